// Package vertex holds an oracle's answers in the form that they come in, and convex combinations of them.
package vertex

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
)

// Vertex is a vector that keeps its structure, so that a
// sparse one costs only its entries. The Set methods reuse its memory. The zero
// Vertex is the origin.
type Vertex struct {
	// Slack is set by an inexact oracle: ⟨grad, v⟩ may exceed the minimum by this
	// much. The gap allows for it. The Set methods reset it to 0.
	Slack float64

	shape shape
	index []int
	value []float64 // the sparse values, all entries, or the two factors in a row
	rows  int       // length of the left factor
}

type shape uint8

const (
	sparse shape = iota
	dense
	rankOne
)

// Listed returns the vertex with the given entries, which it keeps.
func Listed(index []int, value []float64) Vertex { return Vertex{index: index, value: value} }

// SetZero makes v the origin, for [Vertex.Append] to add entries to.
func (v *Vertex) SetZero() {
	v.Slack, v.shape, v.index, v.value = 0, sparse, v.index[:0], v.value[:0]
}

// Append adds x to coordinate i, after [Vertex.SetZero].
func (v *Vertex) Append(i int, x float64) {
	if v.shape != sparse {
		v.SetZero()
	}
	v.index, v.value = append(v.index, i), append(v.value, x)
}

// SetDense makes v a vector of n entries, and returns them. The caller sets every one.
func (v *Vertex) SetDense(n int) []float64 {
	if v.shape != dense || len(v.value) != n {
		v.reshape(dense, n)
	}
	v.Slack = 0
	return v.value
}

// SetRankOne makes v the row-major matrix left·rightᵀ, and returns the factors.
// The caller sets every entry of both.
func (v *Vertex) SetRankOne(rows, cols int) (left, right []float64) {
	v.reshape(rankOne, rows+cols)
	v.Slack, v.rows = 0, rows
	return v.Factors()
}

func (v *Vertex) reshape(s shape, n int) {
	if cap(v.value) < n {
		v.value = kernel.Vector(n)
	}
	v.shape, v.index, v.value = s, v.index[:0], v.value[:n]
}

// Dense returns the entries of a vertex that has them all, and otherwise nil.
func (v *Vertex) Dense() []float64 {
	if v.shape != dense {
		return nil
	}
	return v.value
}

// Sparse returns the entries of a vertex that lists them, and whether it does.
func (v *Vertex) Sparse() (index []int, value []float64, ok bool) {
	return v.index, v.value, v.shape == sparse
}

// Factors returns those of a vertex of rank one.
func (v *Vertex) Factors() (left, right []float64) { return v.value[:v.rows], v.value[v.rows:] }

// Dot returns ⟨v, x⟩. Like [Vertex.AddTo], it needs an x of the set's dimension.
func (v *Vertex) Dot(x []float64) float64 {
	sum := 0.0
	switch v.shape {
	case sparse:
		for k, i := range v.index {
			sum += v.value[k] * x[i]
		}
	case dense:
		sum = kernel.Dot(v.value, x)
	case rankOne:
		left, right := v.Factors()
		for i, l := range left {
			sum += l * kernel.Dot(right, x[i*len(right):])
		}
	}
	return sum
}

// AddTo adds weight·v to x.
func (v *Vertex) AddTo(x []float64, weight float64) {
	switch v.shape {
	case sparse:
		for k, i := range v.index {
			x[i] += weight * v.value[k]
		}
	case dense:
		kernel.Axpy(x[:len(v.value)], weight, v.value)
	case rankOne:
		left, right := v.Factors()
		for i, l := range left {
			kernel.Axpy(x[i*len(right):][:len(right)], weight*l, right)
		}
	}
}

// Erase sets to zero the entries of x that AddTo may change.
func (v *Vertex) Erase(x []float64) {
	if v.shape != sparse {
		clear(x)
	}
	for _, i := range v.index {
		x[i] = 0
	}
}

// Each calls visit for the entries of v that are not zero.
func (v *Vertex) Each(visit func(i int, x float64)) {
	if v.shape == rankOne {
		left, right := v.Factors()
		for i, l := range left {
			for j, r := range right {
				if l*r != 0 {
					visit(i*len(right)+j, l*r)
				}
			}
		}
		return
	}
	for k, x := range v.value {
		if x != 0 && v.shape == sparse {
			visit(v.index[k], x)
		} else if x != 0 {
			visit(k, x)
		}
	}
}

// Hash is the same for vertices that are Equal.
func (v *Vertex) Hash() uint64 {
	const odd = 0x9e3779b97f4a7c15
	h := uint64(v.shape)
	for _, i := range v.index {
		h = (bits.RotateLeft64(h, 29) ^ uint64(i)) * odd
	}
	for _, x := range v.value {
		h = (bits.RotateLeft64(h, 29) ^ math.Float64bits(x)) * odd
	}
	return h
}

// Equal reports whether w has the same entries, in the same form.
func (v *Vertex) Equal(w *Vertex) bool {
	return v.shape == w.shape && slices.Equal(v.index, w.index) && slices.Equal(v.value, w.value)
}

// Clone returns a copy with no Slack.
func (v *Vertex) Clone() Vertex {
	return Vertex{shape: v.shape, index: slices.Clone(v.index), value: slices.Clone(v.value), rows: v.rows}
}

// Fits reports whether v is a vector of n entries.
func (v *Vertex) Fits(n int) bool {
	switch v.shape {
	case dense:
		return len(v.value) == n
	case rankOne:
		return v.rows*(len(v.value)-v.rows) == n
	}
	for _, i := range v.index {
		if i < 0 || i >= n {
			return false
		}
	}
	return len(v.index) == len(v.value)
}

// Check reports a vertex that does not fit, or is not finite.
func (v *Vertex) Check(n int) error {
	if !v.Fits(n) {
		return fmt.Errorf("%w: a vertex does not fit the set's %d variables", failure.ErrDimension, n)
	}
	if kernel.FirstNonFinite(v.value) >= 0 || !kernel.Finite(v.Slack) {
		return fmt.Errorf("%w: a vertex has a NaN or an infinity", failure.ErrNotFinite)
	}
	return nil
}
