package regression

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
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
	SklearnAlpha, L1Ratio, C float64
}

// touching is how near to the radius, as a share of it, a norm counts as held back by it.
const touching = 1e-4

// penalty returns the one that matches the answer x, or nil if the set has none.
func (p *problem) penalty(x []float64, radius float64) *Penalty {
	if p.p != 1 && p.p != 2 || radius == 0 {
		return nil
	}
	// At the optimum the gradient is minus the multiplier times a subgradient of the norm, whose product with x is the norm.
	price := 0.0
	if norm := p.norm(x); norm >= radius*(1-touching) {
		grad, pool := kernel.Vector(len(x)), kernel.NewPool(p.settings.Threads)
		defer pool.Close()
		p.whole.Track(x, pool).Eval(grad)
		price = max(0, -kernel.Dot(grad, x)/norm)
	}
	out := &Penalty{L1: price, L2: p.Ridge}
	if p.p == 2 {
		out.L1, out.L2 = 0, p.Ridge+price/radius
	}
	// Both libraries penalize a mean loss, of the target in its own units.
	rows, scale := kernel.LpNorm(p.weights, 1), kernel.LpNorm(p.loss.W, 1)
	l1, l2 := out.L1/scale*p.target.unit[0], out.L2/scale
	out.SklearnAlpha, out.L1Ratio, out.C = l1+l2, p.shareOfL1(l1, l2), 1/(rows*(l1+l2))
	// glmnet scales a numeric target, and the factors of the penalized columns so that they sum to the number of all.
	if p.numeric() {
		l2 *= p.target.unit[0] * math.Sqrt(p.meanSquare()/scale)
	}
	out.Lambda, out.Alpha = (l1+l2)*float64(len(p.held))/float64(len(p.held)+len(p.Free)), p.shareOfL1(l1, l2)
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
