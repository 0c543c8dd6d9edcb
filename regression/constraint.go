package regression

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/set"
)

// The sets that are no ℓp balls.
const (
	groupL1       = "group-l1"
	simplex       = "simplex"
	unitSimplex   = "unit-simplex"
	cappedSimplex = "capped-simplex"
	box           = "box"
)

// resolveSet checks the options that describe the set, and fills in their defaults.
func (pl *plan) resolveSet() error {
	switch {
	case pl.p == 0 && !slices.Contains([]string{simplex, unitSimplex, cappedSimplex, box}, pl.Set):
		return fitting.Invalid("the set %q is not one of l1, l2, linf, lP for a number P ≥ 1, group-l1, simplex, unit-simplex, capped-simplex and box", pl.Set)
	case pl.Radius != 0 && pl.RadiusFactor != 0:
		return fitting.Invalid("give a radius or a radius factor, not both")
	case pl.p == 0 && pl.RadiusFactor != 0:
		return fitting.Invalid("a radius factor applies to norm balls, not to the %s", pl.Set)
	case pl.RadiusFactor != 0 && (pl.Loss == Poisson || pl.Loss == Multinomial || len(pl.Free) > 0):
		return fitting.Invalid("a radius factor does not go with free columns, or the poisson and multinomial losses; give the radius itself")
	case (pl.Groups != nil || pl.WeighGroups) && pl.Set != groupL1:
		return fitting.Invalid("groups apply to the set group-l1, not to %s", pl.Set)
	case pl.PenaltyFactors != nil && pl.p == 0:
		return fitting.Invalid("penalty factors apply to norm balls, not to the %s", pl.Set)
	case pl.Set == box:
		return pl.resolveBox()
	case pl.Lower != nil || pl.Upper != nil && pl.Set != cappedSimplex:
		return fitting.Invalid("those bounds do not apply to the set %s; the box has lower and upper ones, and the capped-simplex upper ones", pl.Set)
	case pl.Set == cappedSimplex && len(pl.Upper) == 0:
		return fitting.Invalid("the capped-simplex needs upper bounds")
	case pl.p == 0:
		pl.Radius = cmp.Or(pl.Radius, 1)
	}
	return nil
}

func (pl *plan) resolveBox() error {
	switch {
	case pl.Nonnegative:
		return fitting.Invalid("nonnegative applies to balls; give the box a lower bound of 0")
	case pl.Radius != 0 && (pl.Lower != nil || pl.Upper != nil):
		return fitting.Invalid("give the box a radius or bounds, not both")
	case pl.Radius != 0:
		pl.Lower, pl.Upper = []float64{-pl.Radius}, []float64{pl.Radius}
	}
	switch isFinite := func(x float64) bool { return !math.IsInf(x, 1) }; {
	case pl.Lower == nil && pl.Upper == nil:
		pl.Lower, pl.Upper = []float64{0}, []float64{1}
	case pl.Upper == nil:
		pl.Upper = []float64{math.Inf(1)}
	case pl.Lower == nil && slices.ContainsFunc(pl.Upper, isFinite):
		pl.Lower = []float64{math.Inf(-1)}
	case pl.Lower == nil:
		pl.Lower = []float64{0} // to open the only side that is named says that the other is meant to stay
	}
	n := max(len(pl.Lower), len(pl.Upper), 1)
	if err := pl.checkLengths(n); err != nil {
		return err
	}
	for j := range n {
		switch lower, upper := pl.Lower[j%len(pl.Lower)], pl.Upper[j%len(pl.Upper)]; {
		case math.IsNaN(lower) || math.IsNaN(upper):
			return fmt.Errorf("%w: a bound of entry %d is NaN", frankwolfe.ErrNotFinite, j)
		case lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1):
			return fmt.Errorf("%w: %w: no number lies between the bounds of entry %d, %v and %v", frankwolfe.ErrInvalid, set.ErrEmpty, j, lower, upper)
		}
	}
	return nil
}

func (pl *plan) checkLengths(cols int) error {
	for _, bounds := range [][]float64{pl.Lower, pl.Upper} {
		if bounds != nil && len(bounds) != 1 && len(bounds) != cols {
			return fmt.Errorf("%w: %d bounds for %d columns; give one, or one for each", frankwolfe.ErrDimension, len(bounds), cols)
		}
	}
	if pl.PenaltyFactors != nil && len(pl.PenaltyFactors) != cols {
		return fmt.Errorf("%w: %d penalty factors for %d columns", frankwolfe.ErrDimension, len(pl.PenaltyFactors), cols)
	}
	if pl.Groups != nil && len(pl.Groups) != cols {
		return fmt.Errorf("%w: %d group labels for %d columns", frankwolfe.ErrDimension, len(pl.Groups), cols)
	}
	return nil
}

// constrained returns the columns that are not free.
func (pl *plan) constrained(cols int) (held []int, err error) {
	if len(pl.Free) > 0 && (pl.Free[0] < 0 || pl.Free[len(pl.Free)-1] >= cols) {
		return nil, fmt.Errorf("%w: a free column is outside 0 to %d", frankwolfe.ErrDimension, cols-1)
	}
	for j := range cols {
		if _, isFree := slices.BinarySearch(pl.Free, j); !isFree {
			held = append(held, j)
		}
	}
	if held == nil {
		return nil, fitting.Invalid("every column is free; for a fit with no constraint, use the box with infinite bounds")
	}
	return held, pl.checkLengths(cols)
}

// eachVariable returns the value for each variable, given one for all the columns or one for each.
func (p *problem) eachVariable(values []float64) []float64 {
	if len(values) <= 1 {
		return slices.Repeat(values, len(p.held)*p.loss.Outputs)
	}
	return slices.Repeat(pick(values, p.held), p.loss.Outputs)
}

// labels returns the group of each variable. A column's coefficients for all the classes are in one group.
func (p *problem) labels() []int {
	if p.Groups == nil {
		return slices.Repeat(p.held, p.loss.Outputs)
	}
	return slices.Repeat(pick(p.Groups, p.held), p.loss.Outputs)
}

// findGroups returns the variables of each group, or nil if none has several.
func (p *problem) findGroups() (groups [][]int) {
	if p.Set != groupL1 {
		return nil
	}
	labels, places := p.labels(), map[int]int{}
	for v, label := range labels {
		if _, ok := places[label]; !ok {
			places[label], groups = len(groups), append(groups, nil)
		}
		groups[places[label]] = append(groups[places[label]], v)
	}
	if len(groups) == len(labels) {
		return nil
	}
	return groups
}

// isL1 reports whether the set is an ℓ1 ball, as a group ball is whose groups have one variable each.
func (p *problem) isL1() bool { return p.p == 1 && p.groups == nil }

// set returns the constraint on the variables.
func (p *problem) set(radius float64) frankwolfe.Set {
	n := len(p.held) * p.loss.Outputs
	switch {
	case p.Set == simplex:
		return set.Simplex(n, radius)
	case p.Set == unitSimplex, p.Nonnegative && p.isL1():
		return set.UnitSimplex(n, radius)
	case p.Set == cappedSimplex:
		caps := p.eachVariable(p.Upper)
		for i, upper := range caps {
			if math.IsInf(upper, 1) {
				caps[i] = radius
			}
		}
		return set.CappedSimplex(caps, radius)
	case p.Set == box:
		return set.Box(p.eachVariable(p.Lower), p.eachVariable(p.Upper))
	case p.Set == groupL1 && p.Nonnegative:
		return orthant{set.GroupL1(p.labels(), radius).(ball)}
	case p.Set == groupL1 && !p.isL1():
		return set.GroupL1(p.labels(), radius)
	case p.Nonnegative && math.IsInf(p.p, 1):
		return set.Box(make([]float64, n), linear.Constant(n, radius))
	case p.Nonnegative:
		return orthant{set.LpBall(n, p.p, radius).(ball)}
	}
	return set.LpBall(n, p.p, radius)
}

// norm returns that of a ball.
func (p *problem) norm(x []float64) (total float64) {
	if p.groups == nil || x == nil {
		return kernel.LpNorm(x, p.p)
	}
	for _, group := range p.groups {
		size := 0.0
		for _, v := range group {
			if x[v] != 0 {
				size = math.Hypot(size, x[v])
			}
		}
		total += size
	}
	return total
}

// withinBounds takes off x the last digits by which a sum of vertices can pass a bound.
func (p *problem) withinBounds(x []float64) []float64 {
	lower := p.eachVariable(p.Lower)
	if len(lower) == 0 && (p.p == 0 || p.Nonnegative) {
		lower = make([]float64, len(x))
	}
	for i, upper := range p.eachVariable(p.Upper) {
		x[i] = min(x[i], upper)
	}
	for i, bound := range lower {
		x[i] = max(x[i], bound)
	}
	return x
}
