//go:build !mpi

package mpi

import "github.com/frankwolfe/frankwolfe/cluster"

// Start joins the processes of the job, once in a program's life. All of them call finish when they are done. One
// that exits without it ends the others.
func Start() (group cluster.Group, finish func(), err error) { return nil, nil, ErrNotBuilt }
