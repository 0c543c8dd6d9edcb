//go:build python

package dataset

import (
	"errors"

	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
)

// Python's library takes tables from memory alone. It does without Parquet's decoder, whose
// imports link to the system's network and security libraries, which a cross-build lacks.
func (r *reader) parquet() (frame.Source, error) {
	return nil, errors.New("a build with the tag python reads no Parquet")
}
