// Package sparse holds matrices in compressed rows.
package sparse

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Matrix has the entries Start[i] to Start[i+1]−1 in row i. No column comes twice in a row.
type Matrix struct {
	Cols  int
	Start []int
	Index []int32
	Value []float64
}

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

// Append adds the rows of b, whose column j becomes column place(j).
func (a *Matrix) Append(b *Matrix, place func(j int) int) {
	for i := range b.Rows() {
		index, value := b.Row(i)
		for k, j := range index {
			a.Add(place(int(j)), value[k])
		}
		a.EndRow()
	}
}

// Rows counts them.
func (a *Matrix) Rows() int { return len(a.Start) - 1 }

// Row returns the columns and the values of row i.
func (a *Matrix) Row(i int) ([]int32, []float64) {
	lo, hi := a.Start[i], a.Start[i+1]
	return a.Index[lo:hi], a.Value[lo:hi]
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

// Transpose returns Aᵀ, with each row in the order of its columns.
func (a *Matrix) Transpose() *Matrix {
	t := &Matrix{
		Cols:  a.Rows(),
		Start: make([]int, a.Cols+2),
		Index: make([]int32, len(a.Index)),
		Value: make([]float64, len(a.Index)),
	}
	// Start[j+1] is first where row j begins. It moves on as the row fills, and so ends where row j+1 begins.
	for _, j := range a.Index {
		t.Start[j+2]++
	}
	for j := range a.Cols {
		t.Start[j+2] += t.Start[j+1]
	}
	for i := range a.Rows() {
		index, value := a.Row(i)
		for k, j := range index {
			at := t.Start[j+1]
			t.Index[at], t.Value[at] = int32(i), value[k]
			t.Start[j+1]++
		}
	}
	t.Start = t.Start[:a.Cols+1]
	return t
}
