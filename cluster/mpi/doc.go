// Package mpi is a cluster.Group on MPI, for a program that mpirun or a scheduler starts.
// It needs cgo, an MPI library that pkg-config knows as mpi-c, and the build tag mpi.
package mpi

import "errors"

// ErrNotBuilt is what [Start] returns in a program built without the tag.
var ErrNotBuilt = errors.New("this program was built without MPI; install Open MPI (on Debian: libopenmpi-dev, openmpi-bin and pkg-config), and build it with the tag mpi")
