package space

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Calls counts those of a run.
type Calls struct{ Value, Gradient, Oracle int }

// Function is an objective as Go functions. Func and FuncGrad may be nil.
type Function struct {
	Grad     func(grad, x []float64)
	Func     func(x []float64) float64
	FuncGrad func(grad, x []float64) float64
}

// HasValue reports whether f has values as well as gradients.
func (f *Function) HasValue() bool { return f.Func != nil || f.FuncGrad != nil }

// Call stores the gradient at x in grad, and returns the value, or NaN if f has none.
func (f *Function) Call(grad, x []float64, calls *Calls) float64 {
	value := f.gradient(grad, x, calls)
	if f.FuncGrad == nil {
		return f.value(x, calls)
	}
	return value
}

// gradient is Call for a caller that wants the value only if it comes with the gradient.
func (f *Function) gradient(grad, x []float64, calls *Calls) float64 {
	clear(grad) // so that a Grad which only adds to its entries works too
	calls.Gradient++
	if f.FuncGrad == nil {
		f.Grad(grad, x)
		return math.NaN()
	}
	calls.Value++
	return f.FuncGrad(grad, x)
}

func (f *Function) value(x []float64, calls *Calls) float64 {
	if f.Func == nil {
		return math.NaN()
	}
	calls.Value++
	return f.Func(x)
}

// Opaque is the Point of a function of which nothing is known. It may be undefined in places, and it may not be convex.
type Opaque struct {
	// Fixed lists coordinates that cannot change within the set. Their slopes do not matter, and count as 0 if they
	// are not finite, as an entropy's is not in a cell that has to stay empty.
	Fixed []int

	f     Function
	calls *Calls

	x, atX           []float64 // the iterate and its gradient
	d                *Direction
	trial, trialGrad []float64

	last    convexity // holds the last point at which the gradient was taken
	partial bool      // f has been seen to be undefined somewhere
}

// NewOpaque returns the Point that follows x.
func NewOpaque(f Function, x []float64, pool *kernel.Pool, calls *Calls) *Opaque {
	return &Opaque{f: f, calls: calls, x: x, last: convexity{sweeper: kernel.NewSweeper(len(x), pool)}}
}

// call stores the gradient at x, and reports whether f is defined there. It returns the value if that is wanted or
// comes with the gradient, and else NaN. Asking twice about one point costs nothing.
func (p *Opaque) call(grad, x []float64, wantValue bool) (value float64, defined bool) {
	last := &p.last
	// Beyond its domain a logarithm's slope is finite, and only its value tells.
	wantValue = p.f.HasValue() && (wantValue || p.partial)
	if last.defined && slices.Equal(x, last.x) {
		copy(grad, last.grad)
		if wantValue && math.IsNaN(last.value) {
			last.takeValue(p.f.value(x, p.calls))
		}
	} else {
		value = p.f.gradient(grad, x, p.calls)
		if wantValue && p.f.FuncGrad == nil {
			value = p.f.value(x, p.calls)
		}
		for _, j := range p.Fixed {
			if !kernel.Finite(grad[j]) {
				grad[j] = 0
			}
		}
		last.observe(x, grad, value, wantValue || p.f.FuncGrad != nil)
	}
	if !last.defined {
		p.sawUndefined()
	}
	return last.value, last.defined
}

// sawUndefined drops the evidence against convexity the first time, since slopes from beyond the domain may be in it.
func (p *Opaque) sawUndefined() {
	if !p.partial && p.f.FuncGrad == nil {
		p.last.excess = 0
	}
	p.partial = true
}

// Partial reports whether f has been seen to be undefined somewhere.
func (p *Opaque) Partial() bool { return p.partial }

// Concavity returns the most, in f's units, by which f has been seen to break convexity.
func (p *Opaque) Concavity() float64 { return p.last.excess }

// Defined is Eval for a caller that wants to know whether the value and the gradient are finite.
func (p *Opaque) Defined(grad []float64) bool {
	_, defined := p.call(grad, p.x, true)
	return defined
}

// DefinedAt reports the same of x + η·d. If x then moves there, the next Eval is free.
func (p *Opaque) DefinedAt(eta float64) bool {
	p.placeTrial(eta)
	_, defined := p.call(p.trialGrad, p.trial, true)
	return defined
}

func (p *Opaque) placeTrial(eta float64) {
	if p.trial == nil {
		p.trial, p.trialGrad = kernel.Vector(len(p.x)), kernel.Vector(len(p.x))
	}
	p.d.Advance(p.trial, p.x, eta)
}

// Eval implements Point.
func (p *Opaque) Eval(grad []float64) float64 {
	p.atX = grad
	value, _ := p.call(grad, p.x, true)
	return value
}

// EvalPart implements Point.
func (p *Opaque) EvalPart(grad []float64, _, _ int) float64 { return p.Eval(grad) }

// Value implements Point.
func (p *Opaque) Value(eta float64) float64 {
	p.placeTrial(eta)
	if p.f.FuncGrad != nil {
		value, _ := p.call(p.trialGrad, p.trial, true)
		return value
	}
	value := p.f.value(p.trial, p.calls)
	if !kernel.Finite(value) {
		p.sawUndefined()
	}
	return value
}

// Slope implements Point. It is NaN where f is seen to be undefined.
func (p *Opaque) Slope(eta float64) float64 {
	p.placeTrial(eta)
	before := p.last.excess
	_, defined := p.call(p.trialGrad, p.trial, false)
	if defined && before == 0 && p.last.excess > 0 {
		// The first evidence against convexity counts only if it comes from within the domain.
		_, defined = p.call(p.trialGrad, p.trial, true)
	}
	if !defined {
		return math.NaN()
	}
	return p.d.Dot(p.trialGrad, p.x)
}

// Aim implements Point.
func (p *Opaque) Aim(d *Direction) { p.d = d }

// Curvature implements Point.
func (p *Opaque) Curvature() (float64, bool) { return 0, false }

// Forget implements Point.
func (p *Opaque) Forget() {}

// Refresh implements Point.
func (p *Opaque) Refresh() {}

// Move implements Point.
func (p *Opaque) Move(float64) {}
