package verify

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/exact"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Tangent holds those of f and of the nonlinear constraints at one point. Only a Checker can make one, so a method
// chooses where they are taken, and has no say in what they are.
type Tangent struct {
	at, tail []float64
	planes   []plane
	slope    []exact.Sum // room for that of an exact f
	rows     []exact.Sum // their values, once they have been needed
}

// plane is an affine function that lies nowhere above a convex one.
type plane struct {
	value float64 // at the tangent's point
	slope []exact.Sum
	// The value has the rounding of terms of this size.
	terms float64
}

// Tangent returns the one at the nearest point to x at which f may be called, or nil if a function is not defined there.
// If f is known exactly, it touches at x + tail, which has more digits than any x can. The tail may be nil.
func (c *Checker) Tangent(x, tail []float64) *Tangent {
	if kernel.FirstNonFinite(x) >= 0 || kernel.FirstNonFinite(tail) >= 0 {
		return nil
	}
	n := c.program.N
	t := room(&c.tangent, c.Reuse)
	*t = Tangent{at: kernel.Zeros(t.at, len(x)), planes: t.planes[:0], slope: t.slope, rows: t.rows[:0]}
	for j, value := range x {
		t.at[j] = c.program.Nearest(j, value)
	}
	own := c.f.Inside(t.at[:n])
	copy(t.at, own)
	if c.f.Tangent != nil {
		t.slope = kernel.Zeros(t.slope, n)
		p := plane{slope: t.slope}
		if tail != nil {
			t.tail = slices.Clone(tail[:n])
		}
		value := c.f.Tangent(p.slope, own, t.tail)
		p.value, p.terms = value.Value(), kernel.Epsilon*value.Terms
		if !(kernel.Epsilon*p.terms <= problem.Tolerance*(math.Abs(p.value)+10)) {
			return nil // so far out, even these sums have no digits left
		}
		t.planes = append(t.planes, p)
	} else {
		grad := make([]float64, n)
		value, defined := c.f.Eval(grad, own)
		if !defined {
			return nil
		}
		if !c.f.HasValue() {
			value = c.rise(own, grad)
		}
		t.planes = append(t.planes, sampled(value, grad, own))
	}
	for _, l := range c.f.Limits {
		g := l.At(own)
		if math.IsNaN(g.Value) {
			return nil
		}
		t.planes = append(t.planes, sampled(g.Value, g.Grad, own))
	}
	return t
}

// rowsAt returns the values of the rows at a tangent's point.
func (c *Checker) rowsAt(t *Tangent) []exact.Sum {
	if a := c.program.A; len(t.rows) == 0 {
		t.rows = kernel.Zeros(t.rows, a.Rows())
		for i := range t.rows {
			index, entries := a.Row(i)
			t.rows[i] = exact.Dot(index, entries, t.at)
		}
	}
	return t.rows
}

// rise stands in for the value of a function that has none. It is what convexity says that f has risen at least, since
// the first tangent that was taken. Bounds are then on the optimum less f there.
func (c *Checker) rise(x, grad []float64) float64 {
	if c.origin == nil {
		c.origin, c.originSlope = slices.Clone(x), grad
	}
	rise, _ := kernel.Gap(c.originSlope, x, c.origin)
	return rise
}

// sampled returns the plane of a function that is known only by its calls.
func sampled(value float64, grad, x []float64) plane {
	p := plane{value: value, slope: make([]exact.Sum, len(grad)), terms: math.Abs(value) + kernel.AbsDot(grad, x)}
	for j, g := range grad {
		p.slope[j].Add(g)
	}
	return p
}

// At returns the point, which the caller must not change.
func (t *Tangent) At() []float64 { return t.at }

// Value returns f there.
func (t *Tangent) Value() float64 { return t.planes[0].value }
