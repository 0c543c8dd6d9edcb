//go:build !python

package dataset

import (
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/dataset/internal/parquet"
)

func (r *reader) parquet() (frame.Source, error) {
	return r.typed(parquet.Open(r.file.Parts, &r.settings))
}
