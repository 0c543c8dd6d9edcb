package regression

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/set"
)

// The sets that are no balls.
const (
	simplex       = "simplex"
	unitSimplex   = "unit-simplex"
	cappedSimplex = "capped-simplex"
	box           = "box"
)

// resolveSet checks the options that describe the set, and fills in their defaults.
func (pl *plan) resolveSet() error {
	switch {
	case pl.p == 0 && !slices.Contains([]string{simplex, unitSimplex, cappedSimplex, box}, pl.Set):
		return fitting.Invalid("the set %q is not one of l1, l2, linf, lP for a number P ≥ 1, simplex, unit-simplex, capped-simplex and box", pl.Set)
	case pl.Radius != 0 && pl.RadiusFactor != 0:
		return fitting.Invalid("give a radius or a radius factor, not both")
	case pl.p == 0 && pl.RadiusFactor != 0:
		return fitting.Invalid("a radius factor applies to norm balls, not to the %s", pl.Set)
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
	case pl.Radius != 0 && (pl.Lower != nil || pl.Upper != nil):
		return fitting.Invalid("give the box a radius or bounds, not both")
	case pl.Radius != 0:
		pl.Lower, pl.Upper = []float64{-pl.Radius}, []float64{pl.Radius}
	}
	if pl.Lower == nil {
		pl.Lower = []float64{0}
	}
	if pl.Upper == nil {
		pl.Upper = []float64{1}
	}
	constraint, err := pl.set(max(len(pl.Lower), len(pl.Upper)), 0)
	if err == nil {
		_, err = constraint.Oracle()
	}
	return err
}

// spread returns a bound for each of n columns.
func spread(bounds []float64, n int) ([]float64, error) {
	switch len(bounds) {
	case 1:
		return linear.Constant(n, bounds[0]), nil
	case 0, n:
		return bounds, nil
	}
	return nil, fmt.Errorf("%w: %d bounds for %d columns; give one, or one for each", frankwolfe.ErrDimension, len(bounds), n)
}

// set returns the constraint on n coefficients.
func (pl *plan) set(n int, radius float64) (frankwolfe.Set, error) {
	lower, errLower := spread(pl.Lower, n)
	upper, errUpper := spread(pl.Upper, n)
	err := errors.Join(errLower, errUpper)
	switch pl.Set {
	case simplex:
		return set.Simplex(n, radius), err
	case unitSimplex:
		return set.UnitSimplex(n, radius), err
	case cappedSimplex:
		return set.CappedSimplex(upper, radius), err
	case box:
		return set.Box(lower, upper), err
	}
	return set.LpBall(n, pl.p, radius), err
}

// withinBounds takes off x the last digits by which a sum of vertices can pass a bound.
func (pl *plan) withinBounds(x []float64) []float64 {
	for j := range x {
		if len(pl.Upper) > 0 {
			x[j] = min(x[j], pl.Upper[j%len(pl.Upper)])
		}
		if len(pl.Lower) > 0 {
			x[j] = max(x[j], pl.Lower[j%len(pl.Lower)])
		} else if pl.p == 0 {
			x[j] = max(x[j], 0)
		}
	}
	return x
}
