package regression

import (
	"context"
	"time"

	"github.com/frankwolfe/frankwolfe"
)

// RefinePath solves the fit to all the rows at each radius of the Path, to the tolerance of the model itself. Data and
// options must be those that it was fitted with. Cross-validation does without that, since it takes about as long
// again.
//
// A time limit or a cancelled context is no error: it leaves points that are not Converged.
func (m *Model) RefinePath(ctx context.Context, data Data, options *Options) error {
	pl, err := options.resolve()
	if err != nil || m.Path == nil {
		return err
	}
	p, err := newProblem(pl, data)
	if err != nil {
		return err
	}
	p.describe() // which finds the columns that mirror each other
	p.takeOutLevel()
	m.Units = p.units()
	if limit := pl.settings.TimeLimit; limit > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, max(time.Nanosecond, limit-m.Elapsed))
		defer cancel()
	}
	var last []float64
	for k := 0; k < len(m.Path) && ctx.Err() == nil && err == nil; k++ {
		last, err = p.refine(ctx, &m.Path[k], last)
	}
	return err
}

// On a smallTable of entries, a start would save no time worth having.
const smallTable = 1 << 16

// refine solves one point, given the fit at a smaller radius, and returns its own.
func (p *problem) refine(ctx context.Context, point *PathPoint, last []float64) (x []float64, err error) {
	own := p.settings
	settings := frankwolfe.Settings{
		Method: frankwolfe.Auto, Tol: own.Tol, RelTol: own.RelTol, Threads: own.Threads, Seed: own.Seed,
	}
	radius := point.Radius
	switch {
	case p.L1Ratio != nil && p.p == 1 && radius > 0:
		var fit Model
		if settings.Start, err = p.fitPenalty(ctx, &fit, point.Lambda); err != nil {
			return nil, err
		}
		radius = fit.Radius
	case p.scaled.Entries() < smallTable:
		// Where several fits are equally good, starting afresh finds the one that giving this radius does.
	case point.Coefficients != nil && radius > 0:
		settings.Start = p.shrunk(p.withinBounds(p.variablesOf(*point)), radius)
	case p.norm(last) > 0:
		settings.Start = p.shrunk(last, radius)
	}
	result, err := p.solveWhole(ctx, radius, settings)
	if err == nil && settings.Start != nil && p.L1Ratio == nil && p.isLoose(result, radius) {
		settings.Start = nil
		result, err = p.solveWhole(ctx, radius, settings)
	}
	if err != nil || ctx.Err() != nil {
		return nil, err
	}
	x = p.withinBounds(result.X)
	p.evenOut(x)
	p.setFit(point, x, p.complete(x).Free)
	point.Radius, point.Converged = radius, result.Status == frankwolfe.Converged
	if penalty := p.penalty(x, radius); penalty != nil && (p.L1Ratio == nil || p.p != 1) {
		point.Lambda = penalty.Lambda
	}
	return x, nil
}

// isLoose reports whether the ball does not hold a fit back, or that leaves next to nothing of the loss. Many fits may
// then be equally good.
func (p *problem) isLoose(result *frankwolfe.Result, radius float64) bool {
	const nothing = 1e-6
	return result.Objective <= nothing*p.empty || p.norm(result.X) < radius*(1-touching)
}

// units returns the factor that takes each column's coefficient to the units of the data.
func (p *problem) units() (factors []float64) {
	for _, unit := range p.columns.unit {
		factors = append(factors, p.target.unit[0]/unit)
	}
	return factors
}
