// Package symmetric holds Hessians and Newton's systems.
package symmetric

import (
	"math"
	"math/bits"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Matrix is a symmetric matrix, as its Diagonal and the entries Below that, which are in the order of their columns.
type Matrix struct {
	Diagonal []float64
	Below    *sparse.Matrix
	// Each row f of Factors adds f·fᵀ to that. Most matrices have none.
	Factors kernel.Matrix
}

// NewDiagonal returns the matrix that has only a diagonal, which it keeps.
func NewDiagonal(diagonal []float64) *Matrix {
	n := len(diagonal)
	return &Matrix{Diagonal: diagonal, Below: &sparse.Matrix{Cols: n, Start: make([]int, n+1)}}
}

// NewDense returns the matrix of zeros that has a place for every entry.
func NewDense(n int) *Matrix {
	below := &sparse.Matrix{
		Cols: n, Start: make([]int, 1, n+1), Index: make([]int32, 0, n*(n-1)/2), Value: make([]float64, n*(n-1)/2),
	}
	for i := range int32(n) {
		for j := range i {
			below.Index = append(below.Index, j)
		}
		below.EndRow()
	}
	return &Matrix{Diagonal: make([]float64, n), Below: below}
}

// Multiply sets dst = S·x.
func (s *Matrix) Multiply(dst, x []float64) {
	kernel.Mul(dst[:len(s.Diagonal)], s.Diagonal, x)
	for k := range s.Factors.Rows {
		kernel.Axpy(dst[:len(s.Diagonal)], kernel.Dot(s.Factors.Row(k), x), s.Factors.Row(k))
	}
	if len(s.Below.Value) == 0 {
		return
	}
	index, values := s.Below.Index, s.Below.Value[:len(s.Below.Index)]
	dst, x = dst[:len(s.Diagonal)], x[:len(s.Diagonal)]
	k := 0
	for i, end := range s.Below.Start[1:] {
		if k == end {
			continue
		}
		if isFull := i > 8 && end-k == i; isFull {
			dst[i] += kernel.Dot(values[k:end], x)
			kernel.Axpy(dst[:i], x[i], values[k:end])
			k = end
			continue
		}
		sum, own := 0.0, x[i]
		for ; k < end; k++ {
			j, value := index[k], values[k]
			sum += value * x[j]
			dst[j] += value * own
		}
		dst[i] += sum
	}
}

// AddOuter adds weight·v·vᵀ to a matrix from NewDense.
func (s *Matrix) AddOuter(weight float64, v []float64) {
	for i := range s.Diagonal {
		_, row := s.Below.Row(i)
		kernel.Axpy(row, weight*v[i], v)
		s.Diagonal[i] += weight * v[i] * v[i]
	}
}

// FromDense returns the lower triangle of a square matrix, without its zeros.
func FromDense(a kernel.Matrix) *Matrix {
	s := &Matrix{Diagonal: make([]float64, a.Rows), Below: sparse.New(a.Rows)}
	const small = 1 << 16 // a larger matrix may well be mostly zeros
	room := min(small, a.Rows*(a.Rows-1)/2)
	s.Below.Start, s.Below.Index, s.Below.Value = make([]int, 1, a.Rows+1), make([]int32, 0, room), make([]float64, 0, room)
	for i := range a.Rows {
		row := a.Row(i)
		for j, value := range row[:i] {
			s.Below.Add(j, value)
		}
		s.Below.EndRow()
		s.Diagonal[i] = row[i]
	}
	return s
}

// FromEntries returns the matrix of the entries that each lists, in both triangles or in one. Repeats add up.
// It calls each several times.
func FromEntries(n int, each func(visit func(i, j int, value float64))) *Matrix {
	s := &Matrix{Diagonal: make([]float64, n), Below: sparse.New(n)}
	hasLower := false
	each(func(i, j int, value float64) {
		hasLower = hasLower || i > j && value != 0
		if i == j {
			s.Diagonal[i] += value
		}
	})
	// Collecting by columns and then transposing puts each row in order.
	sorted := sparse.Collect(n, n, func(visit func(i, j int, value float64)) {
		each(func(i, j int, value float64) {
			if i != j && (i > j) == hasLower {
				visit(min(i, j), max(i, j), value)
			}
		})
	}).Transpose()
	for i := range n {
		index, values := sorted.Row(i)
		sum := 0.0
		for k, j := range index {
			sum += values[k]
			if k+1 == len(index) || index[k+1] != j {
				s.Below.Add(int(j), sum)
				sum = 0
			}
		}
		s.Below.EndRow()
	}
	return s
}

// Times returns a multiple of the matrix.
func (s *Matrix) Times(factor float64) *Matrix {
	below := *s.Below
	below.Value = slices.Clone(below.Value)
	product := &Matrix{Diagonal: slices.Clone(s.Diagonal), Below: &below}
	kernel.Scale(product.Diagonal, factor, product.Diagonal)
	kernel.Scale(below.Value, factor, below.Value)
	product.Factors = kernel.NewMatrix(s.Factors.Rows, s.Factors.Cols)
	kernel.Scale(product.Factors.Data, math.Sqrt(factor), s.Factors.Data)
	return product
}

// Plus returns s + weight·t, with the entries of both patterns. A nil s is 0, and only t may have factors.
func (s *Matrix) Plus(weight float64, t *Matrix) *Matrix {
	sum := t.Times(weight)
	if s == nil {
		return sum
	}
	kernel.Axpy(sum.Diagonal, 1, s.Diagonal)
	switch {
	case len(s.Below.Value) == 0:
	case len(t.Below.Value) == 0:
		sum.Below = s.Times(1).Below
	case s.SamePattern(t):
		kernel.Axpy(sum.Below.Value, 1, s.Below.Value)
	default:
		sum.Below = merged(s.Below, sum.Below)
	}
	return sum
}

// merged returns the sum of two matrices whose rows are in the order of their columns.
func merged(a, b *sparse.Matrix) *sparse.Matrix {
	sum := sparse.New(a.Cols)
	for i := range a.Rows() {
		for p, q := a.Start[i], b.Start[i]; p < a.Start[i+1] || q < b.Start[i+1]; {
			j, value := int32(a.Cols), 0.0
			if p < a.Start[i+1] {
				j = a.Index[p]
			}
			if q < b.Start[i+1] && b.Index[q] <= j {
				j, value = b.Index[q], b.Value[q]
				q++
			}
			if p < a.Start[i+1] && a.Index[p] == j {
				value += a.Value[p]
				p++
			}
			sum.Index, sum.Value = append(sum.Index, j), append(sum.Value, value)
		}
		sum.EndRow()
	}
	return sum
}

// AppendRows adds to a the rows that are not 0, and then the factors. The matrix vanishes along the directions that
// all of those do, if its parts are semidefinite.
func (s *Matrix) AppendRows(a *sparse.Matrix) {
	above := s.Below.Transpose()
	for i, entry := range s.Diagonal {
		before := len(a.Index)
		for _, part := range []*sparse.Matrix{s.Below, above} {
			index, values := part.Row(i)
			for k, j := range index {
				a.Add(int(j), values[k])
			}
		}
		if a.Add(i, entry); len(a.Index) > before {
			a.EndRow()
		}
	}
	for k := range s.Factors.Rows {
		for j, entry := range s.Factors.Row(k) {
			a.Add(j, entry)
		}
		a.EndRow()
	}
}

// SamePattern reports whether t has its entries in the same places.
func (s *Matrix) SamePattern(t *Matrix) bool {
	return s.Below == t.Below || slices.Equal(s.Below.Start, t.Below.Start) && slices.Equal(s.Below.Index, t.Below.Index)
}

// PatternHash is the same for matrices with the same pattern. It has 52 bits, so that a float64 can hold it.
func (s *Matrix) PatternHash() uint64 {
	var hash uint64
	for _, start := range s.Below.Start {
		hash = Mix(hash, uint64(start))
	}
	for _, j := range s.Below.Index {
		hash = Mix(hash, uint64(j))
	}
	return hash >> 12
}

// Mix adds a word to a hash that is the same in every process.
func Mix(hash, word uint64) uint64 {
	const odd = 0x9e3779b97f4a7c15
	return (bits.RotateLeft64(hash, 29) ^ word) * odd
}

// Bordered returns the entries below the diagonal of [S Aᵀ; A 0]. A may have more columns than S.
func (s *Matrix) Bordered(a *sparse.Matrix) *sparse.Matrix {
	size, own, lo, hi := a.Cols+a.Rows(), len(s.Below.Index), a.Start[0], a.Start[a.Rows()]
	below := &sparse.Matrix{
		Cols: size, Start: append(make([]int, 0, size+1), s.Below.Start...),
		Index: slices.Concat(s.Below.Index, a.Index[lo:hi]), Value: slices.Concat(s.Below.Value, a.Value[lo:hi]),
	}
	for len(below.Start) <= a.Cols {
		below.Start = append(below.Start, own)
	}
	for _, end := range a.Start[1:] {
		below.Start = append(below.Start, own+end-lo)
	}
	return below
}
