package regression

import (
	"cmp"
	"errors"
	"math"
	"slices"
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
	// Poisson is half the mean Poisson deviance, for counts. The scores are the logarithms of the expected counts.
	Poisson Loss = "poisson"
	// Multinomial is the mean log loss of a softmax, for targets of two or more labels. Each class has its own coefficients.
	Multinomial Loss = "multinomial"
	// Gamma is half the mean Gamma deviance, for amounts above 0 whose errors are in proportion to them.
	Gamma Loss = "gamma"
	// Tweedie is half the mean Tweedie deviance, for amounts that may be 0, as the claims on a policy are.
	Tweedie Loss = "tweedie"
)

// LogLink reports whether the scores are the logarithms of the expected values: under Poisson, Gamma and Tweedie.
func (l Loss) LogLink() bool { return l == Poisson || l == Gamma || l == Tweedie }

// power returns that of the mean to which the variance is proportional, under a loss with a logarithmic link.
func (l Loss) power(given float64) float64 {
	return map[Loss]float64{Poisson: 1, Gamma: 2, Tweedie: cmp.Or(given, defaultPower)}[l]
}

const defaultPower = 1.5

// Options describe a fit. The zero value is least squares on an ℓ1 ball whose
// radius is chosen by cross-validation.
type Options struct {
	Loss Loss
	// Rho is where the Huber loss turns linear, on the scale of the fit. 0 means 1.
	Rho float64

	// Set names the constraint on the coefficients; the default is "l1".
	//
	//	l1, l2, l1.5, linf, …  ‖x‖ₚ ≤ Radius, for any p ≥ 1
	//	group-l1               the Euclidean norms of the Groups sum to at most Radius
	//	simplex                x ≥ 0 and Σx = Radius, by default 1
	//	unit-simplex           x ≥ 0 and Σx ≤ Radius, by default 1
	//	capped-simplex         the simplex with x ≤ Upper
	//	box                    Lower ≤ x ≤ Upper; with neither, [0, 1], or ±Radius if that is set
	Set string
	// Radius is the size of the set, on the scale of the fit. RadiusFactor gives
	// a ball's radius as a multiple of the norm of the least-squares solution.
	Radius, RadiusFactor float64
	// Lower and Upper have one bound for all the columns, or one for each. They may be infinite. A side of a box that is
	// not given is open, but an Upper of +Inf alone asks for no negative coefficient.
	Lower, Upper []float64

	// Standardize z-scores the columns, with the population deviation, and the
	// target unless it is a label or a count. Intercept adds a constant that is not
	// constrained. Nil means true on a ball, and false on the other sets. An Intercept of false fits through
	// the origin: the columns are then scaled and not centered, unless Standardize asks for z-scores.
	Standardize, Intercept *bool

	// Folds is the number of folds of cross-validation, which chooses a ball's
	// radius if neither Radius nor RadiusFactor is set. 0 means 5.
	Folds int
	// OnPath, if not nil, is told of each radius that cross-validation has tried.
	OnPath func(PathPoint)

	// Solver steers the solve; nil means the method Auto. Its default RelTol is
	// 1e-6. A relative tolerance is taken of at least a millionth of the loss
	// with no coefficients, so that a perfect fit converges too. The hook and the
	// trace see the final fit only, and cross-validation gets most of TimeLimit: see Model.CutShort.
	Solver *frankwolfe.Settings
	// Resume starts from a model of the same columns. Options that are not set default to its own,
	// but for a radius whose search was cut short.
	Resume *Model

	// Ridge adds Ridge/2·‖x‖₂² to the objective. On an ℓ1 ball, that is the elastic net.
	Ridge float64
	// Nonnegative keeps only the part of a ball in which no coefficient is negative.
	Nonnegative bool
	// Free lists columns, from 0, that neither the set nor Ridge applies to.
	Free []int
	// Groups labels each column with its group, for the set group-l1. Nil makes each column
	// a group. Under the multinomial loss, a group has its columns' coefficients for all the classes.
	Groups []int

	// OrderedFolds takes the rows as in order of time, or Data.FoldBy as their times. It cuts
	// them into Folds+1 runs, and scores each but the first by a fit to those before it.
	OrderedFolds bool
	// OneSE chooses the least radius whose error is within one standard error of the best.
	OneSE bool

	// Lambda fits at a penalty in place of a radius, on the sets l1, group-l1 and l2. It and L1Ratio are glmnet's lambda and alpha.
	// SklearnAlpha is the same in scikit-learn's scaling: see [Penalty]. A nil L1Ratio is 1, or 0 on l2. The model gets the radius and the Ridge that match.
	// With L1Ratio alone, cross-validation chooses Lambda, as cv.glmnet does.
	Lambda, SklearnAlpha float64
	L1Ratio              *float64
	// PenaltyFactors has one for each column, which weighs it in a ball's norm and in the ridge, as glmnet's penalty.factor does. 0 makes it free.
	PenaltyFactors []float64
	// WeighGroups weighs each group's norm by the root of its number of columns.
	WeighGroups bool
	// Balanced gives each class the same weight in all.
	Balanced bool
	// Power is that of the Tweedie loss: from 1, which is Poisson's, to 2, which is the Gamma loss. 0 means 1.5.
	Power float64
}

// ballNorm returns the p of a set's name such as "l1.5", or 0 if it is no ball.
func ballNorm(name string) float64 {
	if name == "linf" {
		return math.Inf(1)
	}
	if name == groupL1 {
		return 1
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
	centered               bool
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
	pl.centered = pl.intercept || orElse(pl.Standardize, false)
	switch {
	case !pl.Loss.LogLink() && !slices.Contains([]Loss{Squared, Huber, Logistic, Multinomial}, pl.Loss):
		return nil, fitting.Invalid("the loss %q is not one of squared, huber, logistic, multinomial, poisson, gamma and tweedie", pl.Loss)
	case pl.Power != 0 && pl.Loss != Tweedie:
		return nil, fitting.Invalid("a power applies to the tweedie loss only")
	case pl.Power != 0 && !(pl.Power >= 1 && pl.Power <= 2):
		return nil, fitting.Invalid("the power is %v; it must be from 1 to 2, where the loss is convex", pl.Power)
	}
	pl.Power = pl.Loss.power(pl.Power)
	pl.Free = slices.Clone(pl.Free)
	for j, factor := range pl.PenaltyFactors {
		if factor == 0 {
			pl.Free = append(pl.Free, j)
		}
	}
	pl.Free = slices.Compact(slices.Sorted(slices.Values(pl.Free)))
	var err error
	pl.settings, err = fitting.Settings(pl.Solver, 1e-6)
	err = errors.Join(err, pl.resolveSet(), pl.checkPenalty(), fitting.NotNegative("rho", pl.Rho), fitting.NotNegative("the ridge", pl.Ridge),
		fitting.NotNegative("the radius", pl.Radius), fitting.NotNegative("the radius factor", pl.RadiusFactor))
	if err == nil && (pl.OrderedFolds || pl.OneSE) && !pl.validates() {
		err = fitting.Invalid("ordered folds and the one-standard-error rule apply only where cross-validation chooses the radius of a ball")
	}
	if err == nil && pl.Balanced && pl.Loss != Logistic && pl.Loss != Multinomial {
		err = fitting.Invalid("balanced classes apply to the logistic and multinomial losses, not to the %s one", pl.Loss)
	}
	return pl, err
}

// validates reports whether cross-validation chooses the radius.
func (pl *plan) validates() bool {
	return pl.p > 0 && pl.Radius == 0 && pl.RadiusFactor == 0 && !pl.penalized()
}

func (pl *plan) inherit(m *Model) {
	pl.Loss, pl.Set, pl.Rho = cmp.Or(pl.Loss, m.Loss), cmp.Or(pl.Set, m.Set), cmp.Or(pl.Rho, m.Rho)
	pl.Intercept = cmp.Or(pl.Intercept, &m.HasIntercept)
	if !m.Uncentered {
		pl.Standardize = cmp.Or(pl.Standardize, &m.Standardized)
	}
	if pl.Loss == Tweedie {
		pl.Power = cmp.Or(pl.Power, m.Power)
	}
	byPenalty := pl.penalized() || pl.L1Ratio != nil
	if pl.Balanced = pl.Balanced || m.Balanced; !byPenalty {
		pl.Ridge = cmp.Or(pl.Ridge, m.Ridge)
	}
	if pl.Free == nil {
		pl.Free = m.Free
	}
	if pl.Set == m.Set {
		if pl.Nonnegative = pl.Nonnegative || m.Nonnegative; pl.Groups == nil {
			pl.Groups = m.Groups
		}
		if pl.WeighGroups = pl.WeighGroups || m.WeighGroups; pl.PenaltyFactors == nil {
			pl.PenaltyFactors = m.PenaltyFactors
		}
	}
	if pl.Set == m.Set && pl.Radius == 0 && pl.RadiusFactor == 0 && pl.Lower == nil && pl.Upper == nil && !byPenalty {
		if pl.Lower, pl.Upper = m.Lower, m.Upper; pl.Set != "box" && !m.CutShort {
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
