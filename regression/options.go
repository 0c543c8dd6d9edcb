package regression

import (
	"cmp"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
)

// Loss names what a fit minimizes.
type Loss string

const (
	// Squared is ½‖Ax − y‖², a sum over the rows. It is the default.
	Squared Loss = "squared"
	// Huber is the mean Huber loss, for targets with outliers.
	Huber Loss = "huber"
	// Logistic is the mean logistic loss, for targets of two values. The larger is the positive class.
	Logistic Loss = "logistic"
)

// Options describe a fit. The zero value is least squares on an ℓ1 ball whose
// radius is chosen by cross-validation.
type Options struct {
	Loss Loss
	// Rho is where the Huber loss turns linear, on the scale of the fit. 0 means 1.
	Rho float64

	// Set names the constraint on the coefficients; the default is "l1".
	//
	//	l1, l2, l1.5, linf, …  ‖x‖ₚ ≤ Radius, for any p ≥ 1
	//	simplex                x ≥ 0 and Σx = Radius, by default 1
	//	unit-simplex           x ≥ 0 and Σx ≤ Radius, by default 1
	//	capped-simplex         the simplex with x ≤ Upper
	//	box                    Lower ≤ x ≤ Upper; by default [0, 1], or ±Radius if that is set
	Set string
	// Radius is the size of the set, on the scale of the fit. RadiusFactor gives
	// a ball's radius as a multiple of the norm of the least-squares solution.
	Radius, RadiusFactor float64
	// Lower and Upper have one bound for all the columns, or one for each.
	Lower, Upper []float64

	// Standardize z-scores the columns, with the population deviation, and the
	// target unless it is a label. Intercept adds a constant that is not
	// constrained. Nil means true on a ball, and false on the other sets.
	Standardize, Intercept *bool

	// Folds is the number of folds of cross-validation, which chooses a ball's
	// radius if neither Radius nor RadiusFactor is set. 0 means 5.
	Folds int
	// OnPath, if not nil, is told of each radius that cross-validation has tried.
	OnPath func(PathPoint)

	// Solver steers the solve; nil means the method Auto. Its default RelTol is
	// 1e-6. A relative tolerance is taken of at least a millionth of the loss
	// with no coefficients, so that a perfect fit converges too. The hook and the
	// trace see the final fit only, and cross-validation gets half of TimeLimit.
	Solver *frankwolfe.Settings
	// Resume starts from a model of the same columns. Options that are not set default to its own.
	Resume *Model
}

// ballNorm returns the p of a set's name such as "l1.5", or 0 if it is no ball.
func ballNorm(name string) float64 {
	if name == "linf" {
		return math.Inf(1)
	}
	if digits, ok := strings.CutPrefix(name, "l"); ok {
		if p, err := strconv.ParseFloat(digits, 64); err == nil && p >= 1 {
			return p
		}
	}
	return 0
}

// Validate reports options that cannot be right for any data, as a frankwolfe.ErrInvalid.
func (o *Options) Validate() error {
	_, err := o.resolve()
	return err
}

// plan is Options with the defaults filled in.
type plan struct {
	Options
	p                      float64 // 0 if the set is no ball
	standardize, intercept bool
	settings               frankwolfe.Settings
}

func (o *Options) resolve() (*plan, error) {
	pl := &plan{}
	if o != nil {
		pl.Options = *o
	}
	if m := pl.Resume; m != nil {
		pl.inherit(m)
	}
	pl.Loss, pl.Set, pl.Rho, pl.Folds = cmp.Or(pl.Loss, Squared), cmp.Or(pl.Set, "l1"), cmp.Or(pl.Rho, 1), cmp.Or(pl.Folds, 5)
	if pl.Folds < 2 {
		return nil, fitting.Invalid("cross-validation needs at least 2 folds, not %d", pl.Folds)
	}
	pl.p = ballNorm(pl.Set)
	pl.standardize, pl.intercept = orElse(pl.Standardize, pl.p > 0), orElse(pl.Intercept, pl.p > 0)
	if pl.Loss != Squared && pl.Loss != Huber && pl.Loss != Logistic {
		return nil, fitting.Invalid("the loss %q is not one of squared, huber and logistic", pl.Loss)
	}
	var err error
	pl.settings, err = fitting.Settings(pl.Solver, 1e-6)
	return pl, errors.Join(err, pl.resolveSet(), fitting.NotNegative("rho", pl.Rho),
		fitting.NotNegative("the radius", pl.Radius), fitting.NotNegative("the radius factor", pl.RadiusFactor))
}

func (pl *plan) inherit(m *Model) {
	pl.Loss, pl.Set, pl.Rho = cmp.Or(pl.Loss, m.Loss), cmp.Or(pl.Set, m.Set), cmp.Or(pl.Rho, m.Rho)
	pl.Standardize, pl.Intercept = cmp.Or(pl.Standardize, &m.Standardized), cmp.Or(pl.Intercept, &m.HasIntercept)
	if pl.Set == m.Set && pl.Radius == 0 && pl.RadiusFactor == 0 && pl.Lower == nil && pl.Upper == nil {
		if pl.Lower, pl.Upper = m.Lower, m.Upper; pl.Set != "box" {
			pl.Radius = m.Radius
		}
	}
}

func orElse(choice *bool, otherwise bool) bool {
	if choice == nil {
		return otherwise
	}
	return *choice
}
