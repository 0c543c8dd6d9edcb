// Package verify is the checker. A method proposes a point, multipliers or a ray, and this package recomputes each claim
// from the caller's own rows, bounds and functions, with compensated sums. It knows nothing of any method, so a slip in
// one costs time, and never truth.
//
//	claim          what is asked
//	a lower bound  the Frank-Wolfe gap of the Lagrangian over the whole set: [Checker.Bound]
//	a row is met   a miss that is small both beside its terms and outright: [Checker.Point]
//	infeasible     a Farkas certificate: [Checker.Farkas]
//	unbounded      a direction of recession along which f falls: [Checker.Ray]
//
// Multipliers in floating point cannot cancel a slope exactly. So one that is [Negligible] counts as 0, and a claim is
// exact for data that differ from the given ones by some tens of roundings.
package verify

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/exact"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Checker holds claims against one program.
type Checker struct {
	// Reuse lets each Tangent, Plane and Point take the memory of the last.
	Reuse bool

	program      *problem.Program
	f            *problem.Functions
	bounds, rows problem.Bounds
	implied      problem.Implied

	origin, originSlope []float64

	tangent *Tangent
	plane   *Plane
	misses  []float64
}

// New returns the checker of a program with these functions.
func New(program *problem.Program, f *problem.Functions) *Checker {
	c := &Checker{program: program, f: f}
	c.ReadBounds()
	return c
}

// ReadBounds takes those that the program has now.
func (c *Checker) ReadBounds() {
	c.bounds, c.rows, c.implied = c.program.InfiniteIn(c.bounds), c.program.RowBounds.InfiniteIn(c.rows), problem.Implied{}
}

// Bounds returns those of the variables.
func (c *Checker) Bounds() problem.Bounds { return c.bounds }

// Implied returns them with those that the rows imply in place of infinite ones.
func (c *Checker) Implied() problem.Bounds {
	if c.implied.Lower == nil {
		c.implied = c.program.Implied()
	}
	return c.implied.Bounds
}

// Noise is the share of its terms below which a sum may be their rounding.
const Noise = 32 * kernel.Epsilon

// Horizon is how far a verdict must hold in spite of such sums: no point, or no multiplier, of up to so many times the
// usual size may be able to refute it. Nearly parallel rows can call for large ones.
const Horizon = 1e11

// Negligible reports whether a sum is within that.
func Negligible(s exact.Sum) bool { return math.Abs(s.Value()) <= Noise*s.Terms }

// Point is what is true of a proposed answer.
type Point struct {
	// Objective is f there, with the cost of the penalty terms.
	Objective float64
	// Violation is the most that a constraint is missed by, in its own units. Excess is the greatest ratio of a miss to
	// what is allowed, so the constraints are met if that is at most 1.
	Violation, Excess float64
	// Misses has that of each row.
	Misses []float64
	// Outside says that it clearly misses a kept row, which no answer may.
	Outside bool
}

// Allowed returns by how much a row with terms of the given size may be missed: by the share tolerance of them, and by
// no more than that outright, so that a large level excuses nothing. Only their rounding does.
func Allowed(terms, tolerance float64) float64 {
	const resolution = 1e-12
	return max(tolerance*min(terms, 1), min(tolerance, resolution)*terms)
}

// Point measures the point at which a tangent was taken.
func (c *Checker) Point(t *Tangent, tolerance float64) Point {
	p, x := c.program, t.at
	point := Point{Objective: t.planes[0].value, Misses: kernel.Zeros(c.misses, p.A.Rows())}
	if c.Reuse {
		c.misses = point.Misses
	}
	record := func(i int, miss, terms float64) {
		point.Misses[i] = miss
		if miss != 0 {
			point.Violation, point.Excess = max(point.Violation, miss), max(point.Excess, miss/Allowed(terms, tolerance))
			point.Outside = point.Outside || i < p.Kept && miss > 1e-6*max(terms, 1)
		}
	}
	for i, value := range c.rowsAt(t) {
		if i >= p.FirstPriced {
			index, entries := p.A.Row(i)
			for len(index) > 0 && int(index[len(index)-1]) >= p.N {
				index = index[:len(index)-1] // the cost is that of the miss, whatever the slack variables say
			}
			value = exact.Dot(index, entries, x)
		}
		if miss := max(beyond(value, c.rows.Upper[i], 1), beyond(value, c.rows.Lower[i], -1)); i >= p.FirstPriced {
			point.Objective += p.Priced.Prices[i-p.FirstPriced] * miss
		} else {
			record(i, miss, max(value.Terms, math.Abs(c.rows.Nearest(i, value.Value()))))
		}
	}
	for k, l := range c.f.Limits {
		g := t.planes[k+1]
		record(l.Row, max(0, g.value-l.Upper), max(math.Abs(l.Upper), g.terms))
	}
	return point
}

// beyond returns how far a sum is past a bound in the given direction, or 0.
func beyond(value exact.Sum, bound, direction float64) float64 {
	if math.IsInf(bound, 0) {
		return 0
	}
	value.Add(-bound)
	return max(0, direction*value.Value())
}

// room returns a new T or, if reuse is set, the last.
func room[T any](last **T, reuse bool) *T {
	if *last == nil || !reuse {
		*last = new(T)
	}
	return *last
}
