package space

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Calls counts those of a run.
type Calls struct{ Value, Gradient, Oracle int }

// Count makes a point that calls the user's functions count its calls.
func Count(p Point, calls *Calls) Point {
	if o, ok := p.(*opaque); ok && calls != nil {
		o.calls = calls
	}
	return p
}

// Track returns f's own Point for x, or else one that calls Func and Grad.
func Track(f interface{ Grad(grad, x []float64) }, x []float64, pool *kernel.Pool) Point {
	if t, ok := f.(Tracker); ok {
		return t.Track(x, pool)
	}
	p := &opaque{grad: f.Grad, x: x, calls: &Calls{}, bending: bending{sweeper: kernel.NewSweeper(len(x), pool)}}
	p.value = func([]float64) float64 { return math.NaN() }
	if v, ok := f.(interface{ Func([]float64) float64 }); ok {
		p.value = func(x []float64) float64 {
			p.calls.Value++
			return v.Func(x)
		}
	}
	if both, ok := f.(Combined); ok {
		p.both = both.FuncGrad
	}
	return p
}

// Combined is an objective that gives its value with its gradient, in one call.
type Combined interface {
	FuncGrad(grad, x []float64) float64
}

// opaque follows a function of which nothing is known.
type opaque struct {
	value            func(x []float64) float64
	grad             func(grad, x []float64)
	both             func(grad, x []float64) float64 // or nil
	x, atX           []float64                       // the iterate and its gradient
	d                *Direction
	trial, trialGrad []float64
	bending          bending
	calls            *Calls
}

func (p *opaque) Eval(grad []float64) float64 {
	p.atX = grad
	return p.call(grad, p.x, true)
}

// call stores the gradient at x, and returns the value if that is wanted or comes with it, and else NaN.
func (p *opaque) call(grad, x []float64, wanted bool) float64 {
	if last := &p.bending; p.both != nil && last.known && slices.Equal(x, last.x) {
		copy(grad, last.grad)
		return last.value
	}
	// Cleared, so that a Grad which only adds to its entries works too.
	clear(grad)
	value := math.NaN()
	if p.calls.Gradient++; p.both != nil {
		p.calls.Value++
		value = p.both(grad, x)
	} else if p.grad(grad, x); wanted {
		value = p.value(x)
	}
	p.bending.observe(x, grad, value)
	return value
}

// NotConvex reports whether the function has been seen not to be convex.
func (p *opaque) NotConvex() bool { return p.bending.seen }

func (p *opaque) EvalPart(grad []float64, _, _ int) float64 { return p.Eval(grad) }

func (p *opaque) try(eta float64) {
	if p.trial == nil {
		p.trial, p.trialGrad = kernel.Vector(len(p.x)), kernel.Vector(len(p.x))
	}
	p.d.Advance(p.trial, p.x, eta)
}

func (p *opaque) Value(eta float64) float64 {
	if p.try(eta); p.both != nil {
		return p.call(p.trialGrad, p.trial, true)
	}
	return p.value(p.trial)
}

func (p *opaque) Slope(eta float64) float64 {
	p.try(eta)
	p.call(p.trialGrad, p.trial, false)
	return p.d.Dot(p.trialGrad, p.x)
}

func (p *opaque) Aim(d *Direction)           { p.d = d }
func (p *opaque) Curvature() (float64, bool) { return 0, false }
func (p *opaque) Forget()                    {}
func (p *opaque) Refresh()                   {}
func (p *opaque) Move(float64)               {}
