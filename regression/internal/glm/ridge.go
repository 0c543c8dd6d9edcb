package glm

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// Objective is a function with a Point of its own.
type Objective interface {
	Dim() int
	Func(x []float64) float64
	Grad(grad, x []float64)
	Track(x []float64, pool *kernel.Pool) space.Point
	Describe(d *problem.Objective)
}

// Ridge is Weight/2·Σ Factors[j]·xⱼ², over the coefficients of each column j. Nil factors are 1.
type Ridge struct {
	Weight  float64
	Factors []float64
}

// Of returns the weight for a column.
func (r Ridge) Of(column int) float64 {
	if r.Factors == nil {
		return r.Weight
	}
	return r.Weight * r.Factors[column]
}

// WithRidge returns f plus the ridge.
func WithRidge(f Objective, r Ridge) Objective {
	if r.Weight == 0 {
		return f
	}
	weights := kernel.Vector(f.Dim())
	for v := range weights {
		weights[v] = r.Of(v % max(1, len(r.Factors)))
	}
	return &ridge{f, weights}
}

type ridge struct {
	Objective
	weights []float64
}

func (r *ridge) Func(x []float64) float64 {
	pull := kernel.Vector(len(x))
	kernel.Mul(pull, r.weights, x)
	return r.Objective.Func(x) + kernel.Dot(pull, x)/2
}

func (r *ridge) Grad(grad, x []float64) {
	r.Objective.Grad(grad, x)
	for v, weight := range r.weights {
		grad[v] += weight * x[v]
	}
}

func (r *ridge) Describe(d *problem.Objective) {
	d.Track, d.NotNegative, d.LeastCurvature = r.Track, true, r.weights
}

func (r *ridge) Track(x []float64, pool *kernel.Pool) space.Point {
	p := &ridgePoint{Point: r.Objective.Track(x, pool), weights: r.weights, x: x}
	p.inner, p.room, p.pull = kernel.Vector(len(x)), kernel.Vector(len(x)), kernel.Vector(len(x))
	return p
}

type ridgePoint struct {
	space.Point
	weights  []float64
	x, inner []float64 // inner is the gradient without the ridge

	d              *space.Direction
	room, expanded []float64 // expanded is d written out, or nil
	pull           []float64 // the ridge's Hessian times that
	xx, xd, dd     float64   // products under the weights
}

func (p *ridgePoint) Eval(grad []float64) float64 { return p.add(p.Point.Eval(p.inner), grad) }

func (p *ridgePoint) EvalPart(grad []float64, lo, hi int) float64 {
	return p.add(p.Point.EvalPart(p.inner, lo, hi), grad)
}

func (p *ridgePoint) add(value float64, grad []float64) float64 {
	kernel.Mul(grad, p.weights, p.x)
	p.xx = kernel.Dot(grad, p.x)
	kernel.Axpy(grad, 1, p.inner)
	return value + p.xx/2
}

func (p *ridgePoint) Aim(d *space.Direction) {
	p.Point.Aim(d)
	p.d, p.expanded = d, nil
}

func (p *ridgePoint) expand() {
	if p.expanded == nil {
		p.expanded = p.d.Expand(p.room, p.x)
		kernel.Mul(p.pull, p.weights, p.expanded)
		p.xd, p.dd = kernel.Dot(p.x, p.pull), kernel.Dot(p.expanded, p.pull)
	}
}

func (p *ridgePoint) Value(eta float64) float64 {
	p.expand()
	return p.Point.Value(eta) + p.xx/2 + eta*(p.xd+eta*p.dd/2)
}

func (p *ridgePoint) Slope(eta float64) float64 {
	p.expand()
	return p.Point.Slope(eta) + p.xd + eta*p.dd
}

func (p *ridgePoint) Curvature() (float64, bool) {
	p.expand()
	curvature, constant := p.Point.Curvature()
	return curvature + p.dd, constant
}

func (p *ridgePoint) Hessian() space.Hessian {
	h := p.Point.Hessian()
	if h.BendCost += len(p.x); h.Root {
		h.Size += len(p.x)
	}
	return h
}

func (p *ridgePoint) Bend(dst []float64) {
	p.expand()
	h := p.Point.Hessian()
	if p.Point.Bend(dst[:h.Size]); h.Root {
		for v, weight := range p.weights {
			dst[h.Size+v] = math.Sqrt(weight) * p.expanded[v]
		}
	} else {
		kernel.Axpy(dst, 1, p.pull)
	}
}
