package regression

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/regression/internal/lasso"
)

// Penalty is the penalized problem that has the same answer as a fit on an ℓ1, ℓ2 or group ball.
type Penalty struct {
	// The answer minimizes the loss plus L1·‖x‖₁ + L2/2·‖x‖₂², on the scale of the fit.
	// On a group ball, the sum of the groups' norms takes the place of ‖x‖₁.
	L1, L2 float64
	// Lambda and Alpha are glmnet's arguments for the same data, with its standardize and intercept as in the fit.
	Lambda, Alpha float64
	// SklearnAlpha and L1Ratio are the alpha and l1_ratio of scikit-learn's ElasticNet, Lasso and
	// PoissonRegressor, and C is that of its LogisticRegression. They are for the
	// target as it is, and for z-scored columns if the fit has them. C is +Inf where nothing is penalized.
	// Penalty factors, which scikit-learn lacks, are taken as glmnet takes them.
	SklearnAlpha, L1Ratio, C float64
}

// touching is how near to the radius, as a share of it, a norm counts as held back by it.
const touching = 1e-4

// penalized reports whether a penalty is given in place of a radius.
func (pl *plan) penalized() bool { return pl.Lambda != 0 || pl.SklearnAlpha != 0 }

func (pl *plan) checkPenalty() error {
	err := errors.Join(fitting.NotNegative("lambda", pl.Lambda), fitting.NotNegative("alpha", pl.SklearnAlpha))
	for j := 0; j < len(pl.PenaltyFactors) && err == nil; j++ {
		if factor := pl.PenaltyFactors[j]; factor < 0 || !kernel.Finite(factor) {
			err = fitting.NotNegative(fmt.Sprint("penalty factor ", j), factor)
		}
	}
	switch ratio := pl.L1Ratio; {
	case err != nil:
		return err
	case ratio != nil && !(*ratio >= 0 && *ratio <= 1):
		return fitting.Invalid("the l1 ratio is %v; it must be from 0 to 1", *ratio)
	case ratio == nil && !pl.penalized():
	case pl.Radius != 0 || pl.RadiusFactor != 0 || pl.Ridge != 0 || pl.Lambda != 0 && pl.SklearnAlpha != 0:
		return fitting.Invalid("a penalty or an l1 ratio sets the radius and the ridge; leave those out, and give the l1 ratio for an elastic net")
	case pl.p != 1 && pl.p != 2:
		return fitting.Invalid("a penalty or an l1 ratio applies to the sets l1, group-l1 and l2, not to %s", pl.Set)
	case pl.p == 2 && ratio != nil && *ratio != 0:
		return fitting.Invalid("on the set l2 the l1 ratio is 0; for an elastic net, take the set l1")
	}
	return nil
}

// applyFactors takes the penalty factors and the groups' weights into the units of the columns, so that the ball stays a plain one.
func (p *problem) applyFactors() {
	if p.PenaltyFactors == nil && !p.WeighGroups {
		return
	}
	sizes := map[int]float64{}
	for k := 0; k < len(p.held) && p.Groups != nil && p.WeighGroups; k++ {
		sizes[p.Groups[p.held[k]]]++
	}
	for _, j := range p.held {
		scale := p.factor(j)
		if !math.IsInf(p.p, 1) {
			scale = math.Pow(scale, 1/p.p)
		}
		if len(sizes) > 0 {
			scale *= math.Sqrt(sizes[p.Groups[j]])
		}
		p.columns.unit[j] *= scale
		p.ridges = append(p.ridges, p.factor(j)/scale/scale)
	}
}

func (p *problem) factor(column int) float64 {
	if p.PenaltyFactors == nil {
		return 1
	}
	return p.PenaltyFactors[column]
}

// partsOf returns the two parts of a penalty on the scale of the fit, given glmnet's lambda or scikit-learn's alpha.
func (p *problem) partsOf(lambda, alpha float64) (l1, l2 float64, err error) {
	if p.center != nil && !p.constant() {
		return 0, 0, fitting.Invalid("a penalty or an l1 ratio on sparse data needs an intercept, or no standardizing")
	}
	ratio := 2 - p.p
	if p.L1Ratio != nil {
		ratio = *p.L1Ratio
	}
	// What the other libraries make of a unit of each part gives the parts that make their penalty.
	lasso1, ridge1 := p.penaltyOf(1, 0), p.penaltyOf(0, 1)
	l1 = ratio * (lambda/lasso1.Lambda + alpha/lasso1.SklearnAlpha)
	l2 = (1 - ratio) * (lambda/cmp.Or(ridge1.Lambda, 1) + alpha/ridge1.SklearnAlpha)
	if !kernel.Finite(l1 + l2) {
		return 0, 0, fitting.Invalid("the penalty is so large that it overflows")
	}
	return l1, l2, nil
}

// fitPenalty solves the penalized problem, and gives the model the radius and the ridge that have the same answer. It returns that answer.
func (p *problem) fitPenalty(ctx context.Context, m *Model, lambda float64) ([]float64, error) {
	l1, l2, err := p.partsOf(lambda, p.SklearnAlpha)
	if err != nil {
		return nil, err
	}
	pool := kernel.NewPool(p.settings.Threads)
	defer pool.Close()
	p.Ridge = l2
	path := lasso.New(pool, p.selection(func() bool { return ctx.Err() != nil }), []lasso.Fit{p.fitUnder(p.loss.W)})
	path.Penalize(l1)
	x := path.Point(0)
	if p.p == 2 {
		p.Ridge = 0
	}
	p.whole = p.objective(p.loss.W)
	m.Radius, m.Ridge, m.Penalty, m.CutShort = p.norm(x), p.Ridge, p.penaltyOf(l1, l2), ctx.Err() != nil
	// The final fit proves only that x is best for its norm. That it has this penalty is seen from a gradient of its own.
	const same = 1e-3
	if found := p.penalty(x, m.Radius); found != nil {
		share := found.SklearnAlpha / m.Penalty.SklearnAlpha
		p.missedPenalty = share > 1+same || share < 1-same && m.Radius > 0
	}
	return x, nil
}

// penalty returns the one that matches the answer x, or nil if the set has none. For the empty model, that is the least that keeps it empty.
func (p *problem) penalty(x []float64, radius float64) *Penalty {
	if p.p != 1 && (p.p != 2 || radius == 0) {
		return nil
	}
	// At the optimum the gradient is minus the multiplier times a subgradient of the norm, whose product with x is the norm.
	price := 0.0
	if norm := p.norm(x); norm >= radius*(1-touching) {
		grad, pool := kernel.Vector(len(x)), kernel.NewPool(p.settings.Threads)
		defer pool.Close()
		if p.whole.Track(x, pool).Eval(grad); norm > 0 {
			price = max(0, -kernel.Dot(grad, x)/norm)
		} else if v, err := p.steepest(grad); err == nil {
			price = max(0, -v.Dot(grad))
		}
	}
	if p.p == 2 {
		return p.penaltyOf(0, p.Ridge+price/radius)
	}
	return p.penaltyOf(price, p.Ridge)
}

// penaltyOf returns a penalty on the scale of the fit in the terms of the other libraries.
func (p *problem) penaltyOf(l1, l2 float64) *Penalty {
	out := &Penalty{L1: l1, L2: l2}
	// glmnet scales the factors so that their mean is 1, where a free column has 0.
	mean := 0.0
	for _, j := range p.held {
		mean += p.factor(j)
	}
	mean /= float64(len(p.held) + len(p.Free))
	// Both libraries penalize a mean loss, of the target in its own units.
	rows, scale := kernel.LpNorm(p.weights, 1), kernel.LpNorm(p.loss.W, 1)
	l1, l2 = l1/scale*p.target.unit[0], l2/scale
	if out.SklearnAlpha = l1 + l2; p.PenaltyFactors != nil {
		out.SklearnAlpha *= mean
	}
	out.L1Ratio, out.C = p.shareOfL1(l1, l2), 1/(rows*out.SklearnAlpha)
	// glmnet scales a numeric target.
	if p.numeric() {
		l2 *= p.target.unit[0] * math.Sqrt(p.meanSquare()/scale)
	}
	out.Lambda, out.Alpha = (l1+l2)*mean, p.shareOfL1(l1, l2)
	return out
}

func (p *problem) shareOfL1(l1, l2 float64) float64 {
	if l1+l2 == 0 {
		return 2 - p.p
	}
	return l1 / (l1 + l2)
}

func (p *problem) meanSquare() (sum float64) {
	for i, y := range p.loss.Y {
		sum += p.loss.W[i] * y * y
	}
	return sum
}
