package regression

import (
	"context"
	"slices"

	"github.com/frankwolfe/frankwolfe/regression/internal/lasso"
)

// net is the elastic net at a given share of the lasso. Its ridge goes with its penalty, so all the folds are fitted at
// one penalty, as in cv.glmnet, and not at one radius. The search takes λ₀/λ − 1 in place of the radius, where λ₀ is
// the least penalty that keeps the model empty: that too begins at 0, and the fit grows with it.
type net struct {
	// The parts, on the scale of the fit, are those of λ₀.
	lambda, l1, l2 float64
}

const (
	// netReach is where the search's doubling ends, at a fifth of λ₀, and deepestNet where it ends at the latest.
	netReach, deepestNet = 4, 1e9
	// A pure ridge never keeps the model empty, so it begins where this share of the lasso would.
	leastRatio = 1e-3
)

// validateNet is crossValidate for that.
func (p *problem) validateNet(ctx context.Context, m *Model) ([]float64, error) {
	empty := p.penalty(make([]float64, p.whole.Dim()), 0)
	lambda := empty.Lambda / max(*p.L1Ratio, leastRatio)
	l1, l2, err := p.partsOf(lambda, 0)
	if err != nil {
		return nil, err
	}
	p.net = &net{lambda, l1, l2}
	if _, err := p.crossValidate(ctx, m); err != nil {
		return nil, err
	}
	chosen := &m.Path[slices.IndexFunc(m.Path, func(point PathPoint) bool { return point.Radius == m.Radius })]
	for k, point := range m.Path {
		m.Path[k] = p.inRadii(point)
	}
	if m.Radius == 0 || m.CutShort {
		m.Radius, m.Ridge, p.Ridge = chosen.Radius, chosen.Ridge, chosen.Ridge
		p.whole = p.objective(p.loss.W)
		return p.shrunk(p.variablesOf(*chosen), m.Radius), nil
	}
	start, err := p.fitPenalty(ctx, m, chosen.Lambda)
	chosen.Radius = m.Radius
	return start, err
}

// inRadii returns a point of the search as the caller sees it.
func (p *problem) inRadii(point PathPoint) PathPoint {
	if n := p.net; n != nil {
		share := 1 / (1 + point.Radius)
		point.Radius, point.Lambda, point.Ridge = p.norm(p.variablesOf(point)), share*n.lambda, share*n.l2
	}
	return point
}

// move takes fits to the given point of the search.
func (p *problem) move(fits *lasso.Path, radius float64) {
	if n := p.net; n != nil {
		fits.MoveToPenalty(n.l1/(1+radius), n.l2/(1+radius))
	} else {
		fits.MoveTo(radius)
	}
}
