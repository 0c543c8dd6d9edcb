// Package regression fits linear models whose coefficients are held in a convex
// set: the lasso, the group lasso, ridge regression and the elastic net in their
// constrained forms, weights that sum to one, bounds. Every fit carries a bound on its distance from the optimum.
//
// [Fit] scales the data, solves, and returns a [Model] in the units of the data.
// The radius and the objective stay on the scale of the fit.
package regression

import (
	"context"
	"fmt"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/regression/internal/glm"
)

// Data is what a model is fitted to. It is not changed.
type Data struct {
	// X has a row for each observation. It is kept sparse if it has a DoNonZero method.
	X mat.Matrix
	Y []float64
	// Weights, if not nil, count row i as Weights[i] copies of itself.
	Weights []float64
	// FoldBy, if not nil, labels each row for cross-validation: rows with the
	// same label stay in one fold. Under OrderedFolds the labels are times.
	FoldBy []float64
	// Splits, if not nil, are the folds of cross-validation.
	Splits []Split
	// Offset, if not nil, is added to each row's score. Under a logarithmic link, that is the logarithm of an exposure.
	Offset []float64
	// Times, if not nil, has when each row happened. Cross-validation then takes ordered folds, unless others are asked for,
	// or the early rows lack a class.
	Times []float64
}

// Fit fits a model. Options may be nil. As in frankwolfe.Minimize, a limit or a
// cancelled context is not an error: look at the model's Status. The model's
// Elapsed leaves out scaling the data.
func Fit(ctx context.Context, data Data, options *Options) (*Model, error) {
	pl, err := options.resolve()
	if err != nil {
		return nil, err
	}
	if !pl.validates() && (data.FoldBy != nil || data.Splits != nil) {
		return nil, fitting.Invalid("folds apply only where cross-validation chooses the radius of a ball")
	}
	p, err := newProblem(pl, data)
	if err != nil {
		return nil, err
	}
	m := p.describe()
	p.takeOutLevel()
	began, settings := time.Now(), pl.settings
	searching, cancel := p.searchContext(ctx)
	defer cancel()
	switch {
	case pl.RadiusFactor > 0:
		m.Radius, err = p.relativeRadius(searching)
		m.CutShort = searching.Err() != nil
	case pl.penalized():
		settings.Start, err = p.fitPenalty(searching, m, pl.Lambda)
	case pl.validates() && pl.L1Ratio != nil && pl.p == 1:
		settings.Start, err = p.validateNet(searching, m)
	case pl.validates():
		settings.Start, err = p.crossValidate(searching, m)
	}
	if err == nil && pl.Resume != nil && settings.Start == nil {
		settings.Resume, err = p.resume(m.Radius)
	}
	if err != nil {
		return nil, err
	}
	if settings.TimeLimit > 0 {
		settings.TimeLimit = max(1, settings.TimeLimit-time.Since(began))
	}
	result, err := p.solveWhole(ctx, m.Radius, settings)
	if err == nil {
		m.Tied, m.ByTime = p.leastNorm(ctx, result, settings), p.byTime
		err = p.conclude(m, result)
	}
	if err != nil {
		return nil, err
	}
	if m.CutShort {
		fitting.CutShort(&m.Report, ctx.Err() != nil)
	}
	m.Elapsed = time.Since(began)
	return m, nil
}

// describe returns the model with all that is known of it before the solve.
func (p *problem) describe() *Model {
	m := &Model{
		Loss: p.Loss, Set: p.Set, Radius: p.Radius, Lower: p.Lower, Upper: p.Upper, Standardized: p.standardize, HasIntercept: p.intercept,
		Classes: p.classes, Ridge: p.Ridge, Nonnegative: p.Nonnegative, Free: p.Free, Groups: p.Groups, Counters: p.counters(),
	}
	if p.Loss == Huber {
		m.Rho = p.Rho
	}
	if p.Loss == Tweedie {
		m.Power = p.Power
	}
	m.PenaltyFactors, m.WeighGroups, m.Balanced, m.HasOffset = p.PenaltyFactors, p.WeighGroups, p.Balanced, p.Offset != nil
	m.Uncentered = p.standardize && !p.centered
	m.Constant, m.Repeats = p.redundant()
	return m
}

// conclude puts the result into the model.
func (p *problem) conclude(m *Model, result *frankwolfe.Result) error {
	x := p.withinBounds(result.X)
	p.evenOut(x)
	rest := p.complete(x)
	if p.Loss.LogLink() && result.Status == frankwolfe.Converged {
		for i, score := range rest.Scores {
			if score > glm.MaxLogCount && p.weights[i] > 0 {
				return fmt.Errorf("%w: the expected value of row %d is above 1e43; rescale the columns, or widen the bounds", frankwolfe.ErrNotFinite, i)
			}
		}
	}
	if m.Report, m.Region = result.Report, result.Region; m.Penalty == nil {
		m.Penalty = p.penalty(x, m.Radius)
	} else if p.missedPenalty && m.Status == frankwolfe.Converged {
		m.Status = frankwolfe.Stalled
	}
	m.Separated = rest.Separating && len(p.Free) > 0 && p.whole.general.Complete(make([]float64, len(x))).Separating
	coefficients, intercepts := p.unscale(x, rest.Free)
	if p.Loss == Multinomial {
		m.ClassCoefficients, m.ClassIntercepts = coefficients, intercepts
	} else {
		m.Coefficients, m.Intercept = coefficients[0], intercepts[0]
	}
	return nil
}

// searchContext ends when the search for the radius has had its share of the time limit.
func (p *problem) searchContext(ctx context.Context) (context.Context, func()) {
	if limit := p.settings.TimeLimit; limit > 0 {
		return context.WithTimeout(ctx, time.Duration(searchShare*float64(limit)))
	}
	return ctx, func() {}
}

// resume returns the point of Options.Resume on the scale of the fit, shrunk into a ball if need be.
func (p *problem) resume(radius float64) (*frankwolfe.Result, error) {
	coefficients, _ := p.Resume.outputs()
	if len(coefficients) != p.loss.Outputs {
		return nil, fmt.Errorf("%w: the model to resume has coefficients for %d classes, and this fit for %d", frankwolfe.ErrDimension, len(coefficients), p.loss.Outputs)
	}
	var x []float64
	for _, row := range coefficients {
		if len(row) != len(p.columns.unit) {
			return nil, fmt.Errorf("%w: the model to resume has %d columns and the data %d", frankwolfe.ErrDimension, len(row), len(p.columns.unit))
		}
		for _, j := range p.held {
			x = append(x, row[j]*p.columns.unit[j]*(1/p.target.unit[0]))
		}
	}
	return &frankwolfe.Result{X: p.shrunk(x, radius), Report: frankwolfe.Report{Iterations: p.Resume.Iterations}}, nil
}

// shrunk brings x into a ball.
func (p *problem) shrunk(x []float64, radius float64) []float64 {
	if p.p > 0 && p.norm(p.withinBounds(x)) > radius {
		kernel.Scale(x, radius/p.norm(x), x)
	}
	return x
}
