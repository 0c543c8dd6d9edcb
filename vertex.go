package frankwolfe

import "github.com/frankwolfe/frankwolfe/internal/solver/vertex"

// Vertex is an oracle's answer: a vector that keeps its structure, so that a
// sparse one costs only its entries. The Set methods reuse its memory. The zero
// Vertex is the origin. It has one exported field,
//
//	Slack float64
//
// which an inexact oracle sets: ⟨grad, v⟩ may exceed the minimum by this much.
// The gap allows for it. The Set methods reset it to 0.
type Vertex vertex.Vertex

// SetZero makes v the origin, for [Vertex.Append] to add entries to.
func (v *Vertex) SetZero() { (*vertex.Vertex)(v).SetZero() }

// Append adds x to coordinate i, after [Vertex.SetZero].
func (v *Vertex) Append(i int, x float64) { (*vertex.Vertex)(v).Append(i, x) }

// SetDense makes v a vector of n entries, and returns them. The caller sets every one.
func (v *Vertex) SetDense(n int) []float64 { return (*vertex.Vertex)(v).SetDense(n) }

// SetRankOne makes v the row-major matrix left·rightᵀ, and returns the factors.
// The caller sets every entry of both.
func (v *Vertex) SetRankOne(rows, cols int) (left, right []float64) {
	return (*vertex.Vertex)(v).SetRankOne(rows, cols)
}

// Dot returns ⟨v, x⟩. Like [Vertex.AddTo], it needs an x of the set's dimension.
func (v *Vertex) Dot(x []float64) float64 { return (*vertex.Vertex)(v).Dot(x) }

// AddTo adds weight·v to x.
func (v *Vertex) AddTo(x []float64, weight float64) { (*vertex.Vertex)(v).AddTo(x, weight) }

// Each calls visit for the entries of v that are not zero.
func (v *Vertex) Each(visit func(i int, x float64)) { (*vertex.Vertex)(v).Each(visit) }
