// Package sparse holds matrices in compressed rows, the layout that SciPy calls CSR.
//
// A [Matrix] is a gonum mat.Matrix, and every function of this module that takes one of those uses it in place. Build it
// from entries in any order with [Collect], a row at a time with [New], or around three arrays that you already have.
package sparse

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Matrix has the entries Start[i] to Start[i+1]−1 in row i, in any order. Index has their columns. Entries that share a
// cell add up.
type Matrix struct {
	Cols  int
	Start []int
	Index []int32
	Value []float64
}

// Symmetric says that a square matrix is, for functions that take a mat.Symmetric. It may list one triangle or both.
type Symmetric struct{ *Matrix }

var (
	_ mat.NonZeroDoer = (*Matrix)(nil)
	_ mat.Symmetric   = Symmetric{}
)

// New returns a matrix with no rows yet. [Matrix.Add] and [Matrix.EndRow] give it some.
func New(cols int) *Matrix { return &Matrix{Cols: cols, Start: []int{0}} }

// Add puts an entry, unless it is 0, in the row that is being written.
func (a *Matrix) Add(col int, value float64) {
	if value != 0 {
		a.Index = append(a.Index, int32(col))
		a.Value = append(a.Value, value)
	}
}

// EndRow completes the row that is being written.
func (a *Matrix) EndRow() { a.Start = append(a.Start, len(a.Index)) }

// Collect sorts the entries that each lists into rows, and keeps their order within a row. It calls each twice.
// Like an index, a row that is out of range panics.
func Collect(rows, cols int, each func(visit func(i, j int, value float64))) *Matrix {
	a := &Matrix{Cols: cols, Start: make([]int, rows+2)}
	counts := a.Start[2:]
	each(func(i, _ int, _ float64) { counts[i]++ })
	for i := range rows {
		a.Start[i+2] += a.Start[i+1]
	}
	a.Index, a.Value = kernel.Make[int32](a.Start[rows+1]), kernel.Make[float64](a.Start[rows+1])
	// Start[i+1] is first where row i begins. It moves on as the row fills, and so ends where row i+1 begins.
	each(func(i, j int, value float64) {
		at := a.Start[i+1]
		a.Index[at], a.Value[at] = int32(j), value
		a.Start[i+1]++
	})
	a.Start = a.Start[:rows+1]
	return a
}

// Check reports arrays that do not fit together. The other methods take it that they do.
func (a *Matrix) Check() error {
	if len(a.Start) == 0 || a.Start[0] != 0 || a.Start[a.Rows()] != len(a.Index) || len(a.Value) != len(a.Index) {
		return fmt.Errorf("a sparse matrix has %d columns in Index and %d numbers in Value; Start must run from 0 to that count",
			len(a.Index), len(a.Value))
	}
	for i, end := range a.Start[1:] {
		if end < a.Start[i] {
			return fmt.Errorf("row %d of a sparse matrix ends before it starts; Start must not fall", i)
		}
	}
	for k, j := range a.Index {
		if j < 0 || int(j) >= a.Cols {
			return fmt.Errorf("entry %d of a sparse matrix is in column %d, of %d", k, j, a.Cols)
		}
	}
	return nil
}

// Rows counts them.
func (a *Matrix) Rows() int { return len(a.Start) - 1 }

// Row returns the columns and the values of row i, which are not copies.
func (a *Matrix) Row(i int) ([]int32, []float64) {
	lo, hi := a.Start[i], a.Start[i+1]
	return a.Index[lo:hi], a.Value[lo:hi]
}

// Dims implements mat.Matrix.
func (a *Matrix) Dims() (rows, cols int) { return a.Rows(), a.Cols }

// At implements mat.Matrix. It goes through the row.
func (a *Matrix) At(i, j int) (sum float64) {
	index, value := a.Row(i)
	for k, col := range index {
		if int(col) == j {
			sum += value[k]
		}
	}
	return sum
}

// T implements mat.Matrix, with a view that stays sparse.
func (a *Matrix) T() mat.Matrix { return transposed{mat.Transpose{Matrix: a}, a} }

type transposed struct {
	mat.Transpose
	of *Matrix
}

func (t transposed) DoNonZero(visit func(i, j int, value float64)) {
	t.of.DoNonZero(func(i, j int, value float64) { visit(j, i, value) })
}

// DoNonZero visits the entries, row by row.
func (a *Matrix) DoNonZero(visit func(i, j int, value float64)) {
	for i := range a.Rows() {
		for k := a.Start[i]; k < a.Start[i+1]; k++ {
			visit(i, int(a.Index[k]), a.Value[k])
		}
	}
}

// Transpose returns a copy of Aᵀ, with each row in the order of its columns.
func (a *Matrix) Transpose() *Matrix { return Collect(a.Cols, a.Rows(), transposed{of: a}.DoNonZero) }

// Select returns a copy of the listed rows.
func (a *Matrix) Select(rows []int) *Matrix {
	entries := 0
	for _, i := range rows {
		entries += a.Start[i+1] - a.Start[i]
	}
	b := &Matrix{Cols: a.Cols, Start: make([]int, 1, len(rows)+1), Index: make([]int32, 0, entries), Value: make([]float64, 0, entries)}
	for _, i := range rows {
		index, value := a.Row(i)
		b.Index, b.Value = append(b.Index, index...), append(b.Value, value...)
		b.EndRow()
	}
	return b
}

// Multiply sets dst = A·x.
func (a *Matrix) Multiply(dst, x []float64) {
	if len(a.Value) == 0 {
		clear(dst[:a.Rows()])
		return
	}
	kernel.Cells{Start: a.Start, Col: a.Index}.MulVec(dst, a.Value, x[:a.Cols])
}

// AddTransposed adds Aᵀ·y to dst.
func (a *Matrix) AddTransposed(dst, y []float64) {
	for i, weight := range y[:a.Rows()] {
		if weight == 0 {
			continue
		}
		index, value := a.Row(i)
		for k, j := range index {
			dst[j] += weight * value[k]
		}
	}
}

// AbsMultiply sets dst = |A|·|x|, the sizes of the terms of A·x.
func (a *Matrix) AbsMultiply(dst, x []float64) {
	for i := range a.Rows() {
		index, value := a.Row(i)
		sum := 0.0
		for k, j := range index {
			sum += math.Abs(value[k] * x[j])
		}
		dst[i] = sum
	}
}

// SymmetricDim implements mat.Symmetric.
func (s Symmetric) SymmetricDim() int { return s.Cols }

// At implements mat.Matrix.
func (s Symmetric) At(i, j int) float64 { return cmp.Or(s.Matrix.At(i, j), s.Matrix.At(j, i)) }

// T implements mat.Matrix.
func (s Symmetric) T() mat.Matrix { return s }
