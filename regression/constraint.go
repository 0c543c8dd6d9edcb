package regression

import (
	"fmt"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/set"
)

// resolveSet checks the options that describe the set, and fills in their defaults.
func (pl *plan) resolveSet() error {
	bounded := pl.Lower != nil || pl.Upper != nil
	switch {
	case pl.p == 0 && pl.Set != "simplex" && pl.Set != "box":
		return fitting.Invalid("the set %q is not one of l1, l2, linf, lP for a number P ≥ 1, simplex and box", pl.Set)
	case pl.Radius != 0 && pl.RadiusFactor != 0:
		return fitting.Invalid("give a radius or a radius factor, not both")
	case pl.p == 0 && pl.RadiusFactor != 0:
		return fitting.Invalid("a radius factor applies to norm balls, not to the %s", pl.Set)
	case pl.Set == "box":
		return pl.resolveBox(bounded)
	case bounded:
		return fitting.Invalid("lower and upper bounds do not apply to the set %s; use the set box", pl.Set)
	case pl.p == 0 && pl.Radius == 0:
		pl.Radius = 1
	}
	return nil
}

func (pl *plan) resolveBox(bounded bool) error {
	switch {
	case bounded && pl.Radius != 0:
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
	box, err := pl.set(max(len(pl.Lower), len(pl.Upper)), 0)
	if err == nil {
		_, err = box.Oracle()
	}
	return err
}

// set returns the constraint on n coefficients.
func (pl *plan) set(n int, radius float64) (frankwolfe.Set, error) {
	switch pl.Set {
	case "simplex":
		return set.Simplex(n, radius), nil
	case "box":
		bounds := [2][]float64{pl.Lower, pl.Upper}
		for k, b := range bounds {
			if len(b) == 1 {
				bounds[k] = linear.Constant(n, b[0])
			} else if len(b) != n {
				return nil, fmt.Errorf("%w: %d bounds for %d columns; give one, or one for each", frankwolfe.ErrDimension, len(b), n)
			}
		}
		return set.Box(bounds[0], bounds[1]), nil
	}
	return set.LpBall(n, pl.p, radius), nil
}
