package verify

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/exact"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Ray reports whether the tangent's point meets the constraints, and f falls without end from there along d.
// The tail, unless it is nil, adds more digits to that.
//
// For a quadratic that is a proof. No number of calls can prove it of another function, which must be falling no slower
// than a logarithm where a variable passes the size that stands for infinity.
func (c *Checker) Ray(from *Tangent, d, tail []float64, tolerance float64) bool {
	if c.f.NotNegative || !c.isFeasible(from, tolerance) {
		return false
	}
	leak, recedes := c.recedes(d, tail)
	steepest := kernel.AbsMax(c.program.Costs)
	for _, slope := range from.planes[0].slope {
		steepest = max(steepest, math.Abs(slope.Value()))
	}
	if slope := c.slopeAlong(from, d); !recedes || !(slope < -Horizon*leak*steepest) {
		return false
	}
	if c.f.Linear != nil && c.f.Limits == nil {
		return c.f.Linear(d[:c.program.N])
	}
	return c.keepsFalling(from, d)
}

// isFeasible reports whether a point meets the constraints, and not just by terms that have run away along a ray.
func (c *Checker) isFeasible(t *Tangent, tolerance float64) bool {
	const highestLevel = 1e9
	point := c.Point(t, tolerance)
	for i, miss := range point.Misses {
		_, entries := c.program.A.Row(i)
		terms := highestLevel*kernel.AbsMax(entries) + math.Abs(c.rows.Nearest(i, 0))
		if terms > 0 && miss > Allowed(terms, tolerance) {
			return false
		}
	}
	return point.Excess <= 1
}

// keepsFalling follows a function that is known by its calls, to infinity or to where rounding drowns its slope.
func (c *Checker) keepsFalling(from *Tangent, d []float64) bool {
	const stride, far, noticeable = 1e4, 1e9, 1e-6
	at := func(t, jitter float64) *Tangent {
		x := make([]float64, len(d))
		for j, rate := range d {
			x[j], jitter = (from.at[j]+t*rate)*(1+jitter), -jitter
		}
		return c.Tangent(x, nil)
	}
	speed := kernel.AbsMax(d[:c.program.N])
	first, last := max(1, kernel.AbsMax(from.at))/speed, problem.NoLimit/2/speed
	// These are the slope at the point before, that times the distance, and how much it had risen.
	slope, rate, risen := c.slopeAlong(from, d), 0.0, 0.0
	for t := last / math.Pow(stride, max(1, math.Floor(math.Log(last/first)/math.Log(stride)))); t < 2*last; t *= stride {
		here := at(t, 0)
		if here == nil {
			return false
		}
		for k, l := range c.f.Limits {
			if here.planes[k+1].value > max(l.Upper, from.planes[k+1].value) {
				return false
			}
		}
		next := c.slopeAlong(here, d)
		// A slope that ends by rising ever faster will pass 0, if only beyond our reach.
		turns := t > last/2 && next-slope > max(risen, -noticeable*slope)
		if turns || !(next < 0 && t*next <= rate/2) {
			beside := at(t, 4*kernel.Epsilon)
			if beside == nil || rate == 0 || t < far*first {
				return false
			}
			other := c.slopeAlong(beside, d)
			return math.Abs(other-next) > -slope/10
		}
		slope, rate, risen = next, t*next, next-slope
	}
	return true
}

// recedes reports whether d is a direction that every bound and every row allows for ever, but for negligible rates.
// Leak is the sum of those, with each row scaled to a largest entry of 1.
func (c *Checker) recedes(d, tail []float64) (leak float64, ok bool) {
	allows := func(b problem.Bounds, k int, rate float64) bool {
		return rate == 0 || rate > 0 && math.IsInf(b.Upper[k], 1) || rate < 0 && math.IsInf(b.Lower[k], -1)
	}
	for j, rate := range d {
		if !allows(c.bounds, j, rate) || tail != nil && math.Abs(tail[j]) > Noise*math.Abs(rate) {
			return 0, false
		}
	}
	for i := range c.program.A.Rows() {
		index, entries := c.program.A.Row(i)
		rate := exact.Dot(index, entries, d)
		if tail != nil {
			rate.AddTimes(1, exact.Dot(index, entries, tail))
		}
		if allows(c.rows, i, rate.Value()) {
			continue
		} else if !Negligible(rate) {
			return 0, false
		}
		leak += math.Abs(rate.Value()) / kernel.AbsMax(entries)
	}
	return leak, c.program.PullIn == nil && kernel.AbsMax(d[:c.program.N]) > 0
}

// slopeAlong returns that of f, or 0 if that is negligible.
func (c *Checker) slopeAlong(t *Tangent, d []float64) float64 {
	var sum exact.Sum
	for j, rate := range d {
		if sum.AddProduct(rate, c.program.Costs[j]); j < c.program.N {
			sum.AddTimes(rate, t.planes[0].slope[j])
		}
	}
	if Negligible(sum) {
		return 0
	}
	return sum.Value()
}
