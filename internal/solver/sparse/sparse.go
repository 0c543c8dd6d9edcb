// Package sparse holds matrices in compressed rows.
package sparse

import (
	"math"
	"math/bits"
	"slices"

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

// Select returns the listed rows.
func (a *Matrix) Select(rows []int) *Matrix {
	b := &Matrix{Cols: a.Cols, Start: make([]int, 1, len(rows)+1), Index: make([]int32, 0, len(a.Index))}
	b.Value = make([]float64, 0, len(a.Index))
	for _, i := range rows {
		index, value := a.Row(i)
		b.Index, b.Value = append(b.Index, index...), append(b.Value, value...)
		b.EndRow()
	}
	return b
}

// SamePattern reports whether b has its entries in the same places.
func (a *Matrix) SamePattern(b *Matrix) bool {
	return a == b || slices.Equal(a.Start, b.Start) && slices.Equal(a.Index, b.Index)
}

// PatternHash is the same for matrices with the same pattern. It has 52 bits, so that a float64 can hold it.
func (a *Matrix) PatternHash() uint64 {
	var hash uint64
	for _, start := range a.Start {
		hash = mix(hash, uint64(start))
	}
	for _, j := range a.Index {
		hash = mix(hash, uint64(j))
	}
	return hash >> 12
}

// RowHash is the same for rows that are equal, each times its sign.
func (a *Matrix) RowHash(i int, sign float64) (hash uint64) {
	index, value := a.Row(i)
	for k, j := range index {
		hash = mix(mix(hash, uint64(j)), math.Float64bits(sign*value[k]))
	}
	return hash
}

func mix(hash, word uint64) uint64 {
	const odd = 0x9e3779b97f4a7c15
	return (bits.RotateLeft64(hash, 29) ^ word) * odd
}

// IsNegative reports whether one row is the negative of another.
func (a *Matrix) IsNegative(i, k int) bool {
	index, value := a.Row(i)
	otherIndex, otherValue := a.Row(k)
	return slices.Equal(index, otherIndex) && slices.EqualFunc(value, otherValue,
		func(x, y float64) bool { return x == -y })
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

// Collect sorts the entries that each lists into rows, and keeps their order within a row. It calls each twice.
func Collect(rows, cols int, each func(visit func(i, j int32, value float64))) *Matrix {
	a := &Matrix{Cols: cols, Start: make([]int, rows+2)}
	each(func(i, _ int32, _ float64) { a.Start[i+2]++ })
	for i := range rows {
		a.Start[i+2] += a.Start[i+1]
	}
	a.Index, a.Value = make([]int32, a.Start[rows+1]), make([]float64, a.Start[rows+1])
	// Start[i+1] is first where row i begins. It moves on as the row fills, and so ends where row i+1 begins.
	each(func(i, j int32, value float64) {
		at := a.Start[i+1]
		a.Index[at], a.Value[at] = j, value
		a.Start[i+1]++
	})
	a.Start = a.Start[:rows+1]
	return a
}

// Each visits the entries, row by row.
func (a *Matrix) Each(visit func(i, j int32, value float64)) {
	for i := range a.Rows() {
		for k := a.Start[i]; k < a.Start[i+1]; k++ {
			visit(int32(i), a.Index[k], a.Value[k])
		}
	}
}

// Transpose returns Aᵀ, with each row in the order of its columns.
func (a *Matrix) Transpose() *Matrix {
	return Collect(a.Cols, a.Rows(), func(visit func(i, j int32, value float64)) {
		for i := range a.Rows() {
			for k := a.Start[i]; k < a.Start[i+1]; k++ {
				visit(a.Index[k], int32(i), a.Value[k])
			}
		}
	})
}
