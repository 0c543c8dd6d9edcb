package lp

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Enclose narrows the bounds of x that are at least far in size, if the set is bounded without
// them, to ones that enclose it. It returns ErrUnbounded if it is not, and takes one solve.
func (s *Solver) Enclose(lower, upper []float64, far float64) error {
	c, n, open := newSimplex(s.clone(), s.stop), len(s.x), false
	for j := range n {
		if lower[j] <= -far {
			c.lower[j], open = math.Inf(-1), true
		}
		if upper[j] >= far {
			c.upper[j], open = math.Inf(1), true
		}
	}
	if !open {
		return nil
	}
	room, err := c.slacks()
	if err == nil {
		err = c.bindFreeVariables()
	}
	if err != nil {
		return err
	}
	// Every variable with a bound now has a range, and those with none are basic, and follow from the others.
	width := func(v int) float64 {
		if both := c.upper[v] - c.lower[v]; kernel.Finite(both) {
			return both
		}
		return room[v]
	}
	for j, v := range c.free {
		c.atFree[j] = width(v)
	}
	reach := make([]float64, n)
	for j := range reach {
		reach[j] = width(j)
	}
	for i, v := range c.basic {
		if v < n && c.isFree(v) {
			reach[v] = kernel.AbsDot(c.t.Row(i), c.atFree)
		}
	}
	// A little more than the reach leaves any rounding inside.
	for j, unit := range s.unit {
		margin := 1.01*reach[j] + exact*math.Abs(c.z[j])
		lower[j], upper[j] = max(lower[j], unit*(c.z[j]-margin)), min(upper[j], unit*(c.z[j]+margin))
	}
	return nil
}

func (s *simplex) isFree(v int) bool { return math.IsInf(s.lower[v], -1) && math.IsInf(s.upper[v], 1) }

// slacks bounds how far each variable with one bound can be from it, by maximizing their
// weighted sum. A loose constraint weighs little, so that it does not widen the others.
func (s *simplex) slacks() ([]float64, error) {
	slack := func(v int) float64 {
		return math.Abs(min(s.z[v]-s.lower[v], s.upper[v]-s.z[v])) + exact*math.Abs(s.z[v])
	}
	cost, usual := make([]float64, len(s.z)), max(1, kernel.AbsMax(s.z[:len(s.free)]))
	for v := range cost {
		switch {
		case s.isFree(v):
		case math.IsInf(s.upper[v], 1):
			cost[v] = -1 / max(slack(v), usual)
		case math.IsInf(s.lower[v], -1):
			cost[v] = 1 / max(slack(v), usual)
		}
	}
	if err := s.descend(cost); err != nil {
		return nil, err
	}
	s.settle()
	total := 0.0
	for v, weight := range cost {
		if weight != 0 {
			total += math.Abs(weight) * slack(v)
		}
	}
	for v, weight := range cost {
		if weight != 0 {
			cost[v] = total / math.Abs(weight)
		}
	}
	return cost, nil
}

// bindFreeVariables makes each variable with no bound basic. One that nothing blocks lies along a line of the set.
func (s *simplex) bindFreeVariables() error {
	for j := range s.free {
		if !s.isFree(s.free[j]) {
			continue
		}
		if err := s.checkStop(); err != nil {
			return err
		}
		m := s.plan(j, 1)
		if m.row < 0 {
			m = s.plan(j, -1)
		}
		if m.row < 0 {
			return ErrUnbounded
		}
		s.take(m)
	}
	return nil
}
