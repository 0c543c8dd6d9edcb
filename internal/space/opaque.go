package space

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Track returns f's own Point for x, or else one that calls Func and Grad.
func Track(f interface{ Grad(grad, x []float64) }, x []float64, pool *kernel.Pool) Point {
	if t, ok := f.(Tracker); ok {
		return t.Track(x, pool)
	}
	p := &opaque{grad: f.Grad, x: x, trial: kernel.Vector(len(x)), trialGrad: kernel.Vector(len(x))}
	p.value = func([]float64) float64 { return math.NaN() }
	if v, ok := f.(interface{ Func([]float64) float64 }); ok {
		p.value = v.Func
	}
	return p
}

// opaque follows a function of which nothing is known.
type opaque struct {
	value            func(x []float64) float64
	grad             func(grad, x []float64)
	x, atX           []float64 // the iterate and its gradient
	d                *Direction
	trial, trialGrad []float64
	bending          bending
}

func (p *opaque) Eval(grad []float64) float64 {
	// Cleared, so that a Grad which only adds to its entries works too.
	clear(grad)
	p.grad(grad, p.x)
	p.atX = grad
	value := p.value(p.x)
	p.bending.observe(p.x, grad, value)
	return value
}

// NotConvex reports whether the function has been seen not to be convex.
func (p *opaque) NotConvex() bool { return p.bending.seen }

func (p *opaque) EvalPart(grad []float64, _, _ int) float64 { return p.Eval(grad) }

func (p *opaque) Value(eta float64) float64 {
	p.d.Advance(p.trial, p.x, eta)
	return p.value(p.trial)
}

func (p *opaque) Slope(eta float64) float64 {
	p.d.Advance(p.trial, p.x, eta)
	clear(p.trialGrad)
	p.grad(p.trialGrad, p.trial)
	p.bending.observe(p.trial, p.trialGrad, math.NaN())
	return p.d.Dot(p.trialGrad, p.x)
}

func (p *opaque) Aim(d *Direction)           { p.d = d }
func (p *opaque) Curvature() (float64, bool) { return 0, false }
func (p *opaque) Forget()                    {}
func (p *opaque) Refresh()                   {}
func (p *opaque) Move(float64)               {}
