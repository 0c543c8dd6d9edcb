// Package project finds the nearest point of those sets for which that costs about as much as a gradient step.
package project

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Projector moves points into a set. It serves one run.
type Projector interface {
	// Project replaces x, which is finite, by the nearest point of the set.
	Project(x []float64)
}

// Smooth is a Projector that knows the face on which its last answer lies.
type Smooth interface {
	Projector
	// Tangent stores in dst the derivative of the last projection along v: on a flat face, the part of v that lies in
	// it.
	Tangent(dst, v []float64)
	// Free counts the coordinates that can move within the face.
	Free() int
}

// Function is a user's projection. It hides any further methods of their set.
type Function func(x []float64)

// Project implements [Projector].
func (f Function) Project(x []float64) { f(x) }

// one is 1 if b holds, and else 0. It compiles to no branch.
func one(b bool) int {
	if b {
		return 1
	}
	return 0
}

type box struct {
	lower, upper []float64
	inside       []float64 // 1 for a free coordinate, and else 0
}

// Box returns the Projector onto lower ≤ x ≤ upper.
func Box(lower, upper []float64) Smooth { return &box{lower, upper, kernel.Vector(len(lower))} }

func (p *box) Project(x []float64)      { kernel.Clamp(x, p.inside, p.lower, p.upper) }
func (p *box) Tangent(dst, v []float64) { kernel.Mul(dst, v, p.inside) }
func (p *box) Free() int                { return int(kernel.Dot(p.inside, p.inside)) }

type ball struct {
	radius float64
	shrink float64   // the factor of the last projection
	normal []float64 // its direction, if that is below 1
}

// Ball returns the Projector onto ‖x‖₂ ≤ radius in n variables.
func Ball(n int, radius float64) Smooth { return &ball{radius, 1, kernel.Vector(n)} }

func (p *ball) Project(x []float64) {
	p.shrink = 1
	if norm := kernel.Norm(x); norm > p.radius {
		p.shrink = p.radius / norm
		kernel.Scale(p.normal, 1/max(norm, math.SmallestNonzeroFloat64/kernel.Epsilon), x)
		kernel.Scale(x, p.radius, p.normal)
	}
}

func (p *ball) Tangent(dst, v []float64) {
	if p.shrink == 1 {
		copy(dst, v)
		return
	}
	kernel.Axpby(dst, p.shrink, v, -p.shrink*kernel.Dot(p.normal, v), p.normal)
}

func (p *ball) Free() int { return len(p.normal) }

type orthant struct{ signs, ball Smooth }

// Orthant returns the Projector onto the part of a ball of n variables that has no negative entry. Its norm must not
// depend on the signs.
func Orthant(n int, ball Smooth) Smooth {
	upper := make([]float64, n)
	for i := range upper {
		upper[i] = math.Inf(1)
	}
	return orthant{Box(make([]float64, n), upper), ball}
}

func (p orthant) Project(x []float64) {
	p.signs.Project(x)
	p.ball.Project(x)
}

func (p orthant) Tangent(dst, v []float64) {
	p.ball.Tangent(dst, v)
	p.signs.Tangent(dst, dst)
}

func (p orthant) Free() int { return min(p.signs.Free(), p.ball.Free()) }

type product struct {
	parts []Projector
	sizes []int
}

type smoothProduct struct{ product }

// Product returns the Projector onto a product of sets of the given sizes. It is Smooth if all the parts are.
func Product(parts []Projector, sizes []int) Projector {
	for _, part := range parts {
		if _, ok := part.(Smooth); !ok {
			return product{parts, sizes}
		}
	}
	return smoothProduct{product{parts, sizes}}
}

func (p product) Project(x []float64) {
	for k, n := range p.sizes {
		p.parts[k].Project(x[:n:n])
		x = x[n:]
	}
}

func (p smoothProduct) Tangent(dst, v []float64) {
	for k, n := range p.sizes {
		p.parts[k].(Smooth).Tangent(dst[:n], v[:n])
		dst, v = dst[n:], v[n:]
	}
}

func (p smoothProduct) Free() (free int) {
	for _, part := range p.parts {
		free += part.(Smooth).Free()
	}
	return free
}
