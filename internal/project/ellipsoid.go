package project

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

// ellipsoid projects along the axes, where the nearest point of y is yᵢ/(1 + λ·qᵢ) for the eigenvalues q.
type ellipsoid struct {
	q      kernel.Matrix
	center []float64
	radius float64
	length func(d []float64) float64
	pool   *kernel.Pool

	values []float64
	axes   kernel.Matrix
	// In the axes, the derivative of the last projection is diag(rates) − normal·normalᵀ.
	rates, normal, room []float64
	outside             bool
}

// Ellipsoid returns the Projector onto length(x − center) ≤ radius, where length(d)² = ⟨d, Q·d⟩. It decomposes Q when it
// first meets a point outside.
func Ellipsoid(q kernel.Matrix, center []float64, radius float64, length func(d []float64) float64) Smooth {
	n := len(center)
	return &ellipsoid{
		q: q, center: center, radius: radius, length: length,
		rates: kernel.Vector(n), normal: kernel.Vector(n), room: kernel.Vector(n),
	}
}

// Use lets the decomposition see when the run has to stop. Points then go straight towards the center.
func (e *ellipsoid) Use(pool *kernel.Pool) { e.pool = pool }

func (e *ellipsoid) Project(x []float64) {
	kernel.Axpy(x, -1, e.center)
	defer kernel.Axpy(x, 1, e.center)
	length := e.length(x)
	if length > e.radius && e.values == nil {
		e.values, e.axes, _ = spectral.EigenUntil(e.q, e.pool.Stopped)
		for k, value := range e.values {
			e.values[k] = max(value, kernel.Epsilon*e.values[0])
		}
	}
	e.outside = length > e.radius && e.values != nil && e.radius > 0
	if e.outside {
		e.axes.MulVec(e.room, x)
		e.shrink(e.room)
		clear(x)
		e.axes.AddMulTrans(x, e.room)
		length = e.length(x)
	}
	// This takes off the errors of the axes too.
	if length > e.radius || e.outside && length > 0 {
		kernel.Scale(x, e.radius/length, x)
	}
}

// shrink finds λ by Newton's steps on 1/length, which is concave and nearly linear in it (Moré and Sorensen, 1983).
func (e *ellipsoid) shrink(y []float64) {
	for lambda, steps := 0.0, 0; steps < maxNewton; steps++ {
		for k, q := range e.values {
			e.rates[k] = 1 / (1 + lambda*q)
			e.normal[k] = math.Sqrt(q) * e.rates[k] * y[k]
		}
		length, fall := kernel.Norm(e.normal), 0.0
		for k, q := range e.values {
			share := e.normal[k] / length
			fall += share * share * q * e.rates[k]
			e.normal[k] = share * math.Sqrt(q) * e.rates[k]
		}
		if !(length > e.radius*(1+4*kernel.Epsilon)) {
			kernel.Scale(e.normal, 1/math.Sqrt(fall), e.normal)
			break
		}
		lambda += (length/e.radius - 1) / fall
	}
	kernel.Mul(y, y, e.rates)
}

func (e *ellipsoid) Tangent(dst, v []float64) {
	if !e.outside {
		copy(dst, v)
		return
	}
	e.axes.MulVec(e.room, v)
	along := kernel.Dot(e.normal, e.room)
	kernel.Mul(e.room, e.room, e.rates)
	kernel.Axpy(e.room, -along, e.normal)
	clear(dst)
	e.axes.AddMulTrans(dst, e.room)
}

func (e *ellipsoid) Free() int { return len(e.center) }
