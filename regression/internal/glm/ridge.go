package glm

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// Objective is a function with a Point of its own.
type Objective interface {
	Dim() int
	Func(x []float64) float64
	Grad(grad, x []float64)
	space.Tracker
}

// WithRidge returns f plus weight/2·‖x‖².
func WithRidge(f Objective, weight float64) Objective {
	if weight == 0 {
		return f
	}
	return &ridge{f, weight}
}

type ridge struct {
	Objective
	weight float64
}

func (r *ridge) Func(x []float64) float64 { return r.Objective.Func(x) + r.weight/2*kernel.Dot(x, x) }

func (r *ridge) Grad(grad, x []float64) {
	r.Objective.Grad(grad, x)
	kernel.Axpy(grad, r.weight, x)
}

func (r *ridge) Track(x []float64, pool *kernel.Pool) space.Point {
	return &ridgePoint{Point: r.Objective.Track(x, pool), weight: r.weight, x: x, inner: kernel.Vector(len(x)), room: kernel.Vector(len(x))}
}

type ridgePoint struct {
	space.Point
	weight   float64
	x, inner []float64 // inner is the gradient without the ridge

	d              *space.Direction
	room, expanded []float64 // expanded is d written out, or nil
	xx, xd, dd     float64
}

func (p *ridgePoint) Eval(grad []float64) float64 { return p.add(p.Point.Eval(p.inner), grad) }

func (p *ridgePoint) EvalPart(grad []float64, lo, hi int) float64 {
	return p.add(p.Point.EvalPart(p.inner, lo, hi), grad)
}

func (p *ridgePoint) add(value float64, grad []float64) float64 {
	kernel.Axpby(grad, 1, p.inner, p.weight, p.x)
	p.xx = kernel.Dot(p.x, p.x)
	return value + p.weight/2*p.xx
}

func (p *ridgePoint) Aim(d *space.Direction) {
	p.Point.Aim(d)
	p.d, p.expanded = d, nil
}

func (p *ridgePoint) expand() {
	if p.expanded == nil {
		p.expanded = p.d.Expand(p.room, p.x)
		p.xd, p.dd = kernel.Dot(p.x, p.expanded), kernel.Dot(p.expanded, p.expanded)
	}
}

func (p *ridgePoint) Value(eta float64) float64 {
	p.expand()
	return p.Point.Value(eta) + p.weight*(p.xx/2+eta*(p.xd+eta*p.dd/2))
}

func (p *ridgePoint) Slope(eta float64) float64 {
	p.expand()
	return p.Point.Slope(eta) + p.weight*(p.xd+eta*p.dd)
}

func (p *ridgePoint) Curvature() (float64, bool) {
	p.expand()
	curvature, constant := p.Point.Curvature()
	return curvature + p.weight*p.dd, constant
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
		kernel.Scale(dst[h.Size:], math.Sqrt(p.weight), p.expanded)
	} else {
		kernel.Axpy(dst, p.weight, p.expanded)
	}
}
