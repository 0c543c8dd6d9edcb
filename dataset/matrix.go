package dataset

import (
	"io"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/npy"
)

// grid is a dense matrix by rows, with NaN for a missing cell.
type grid struct {
	rows, cols int
	values     []float64
}

// entries is a sparse matrix by rows, each sorted by column.
type entries struct {
	rows, cols int
	start      []int
	col        []int32
	value      []float64
	// LIBSVM has labels, which are also the last column, and may count its columns from 0.
	labels []string
	first  int
}

func (e *entries) names() []string {
	names := numbered("x", e.first, e.cols)
	if e.labels != nil {
		names[e.cols-1] = "y"
	}
	return names
}

func checkSides(rows, cols, count float64) error {
	if limit := min(maxColumns+sidePerEntry*count, maxCells); max(rows, cols) > limit || count > maxCells {
		return fail(ErrLimit, "it claims %.0f rows and %.0f columns for %.0f entries, beyond the limit; if that is so, renumber them", rows, cols, count)
	}
	return nil
}

func checkCells(rows, cols float64) error {
	if rows*cols > maxCells || cols > maxColumns || rows > maxCells {
		return fail(ErrLimit, "it claims %.0f rows of %.0f columns; the limits are %d cells and %d columns", rows, cols, maxCells, maxColumns)
	}
	if rows*cols == 0 {
		return errEmpty
	}
	return nil
}

func (s *source) openNumPy(r io.Reader) error {
	h, err := npy.ReadHeader(r)
	if err != nil {
		return fail(ErrMalformed, "%v", err)
	}
	if len(h.Shape) != 2 {
		return fail(ErrMalformed, "the array has %d dimensions; reshape it to 2", len(h.Shape))
	}
	g := &grid{rows: h.Shape[0], cols: h.Shape[1]}
	if err := checkCells(float64(g.rows), float64(g.cols)); err != nil {
		return err
	}
	if g.values, err = npy.Read[float64](r, h); err != nil {
		return damaged(".npy", err)
	}
	if h.Fortran {
		g.values = kernel.Matrix{Rows: g.cols, Cols: g.rows, Stride: g.rows, Data: g.values}.Transpose().Data
	}
	if k := slices.IndexFunc(g.values, func(x float64) bool { return math.IsInf(x, 0) }); k >= 0 {
		return fail(ErrMalformed, "row %d, column %d is infinite; replace it", k/g.cols+1, k%g.cols+1)
	}
	if s.dense = g; h.Type[len(h.Type)-2] != 'f' && kernel.AbsMax(g.values) >= 1<<53 {
		return fail(ErrLimit, "it has whole numbers of 2⁵³ or more, which would lose digits; export it as CSV")
	}
	return nil
}
