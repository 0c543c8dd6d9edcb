// Package regression fits linear models whose coefficients are held in a convex
// set: the lasso and ridge regression in their constrained forms, weights that
// sum to one, bounds. Every fit carries a bound on its distance from the optimum.
//
// [Fit] scales the data, solves, and returns a [Model] in the units of the data.
// The radius and the objective stay on the scale of the fit.
package regression

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe/internal/fitting"
)

// Data is what a model is fitted to. It is not changed.
type Data struct {
	// X has a row for each observation. It is kept sparse if it has a DoNonZero method.
	X mat.Matrix
	Y []float64
	// Weights, if not nil, count row i as Weights[i] copies of itself.
	Weights []float64
}

// Fit fits a model. Options may be nil. As in frankwolfe.Minimize, a limit or a
// cancelled context is not an error: look at the model's Status.
func Fit(ctx context.Context, data Data, options *Options) (*Model, error) {
	pl, err := options.resolve()
	if err != nil {
		return nil, err
	}
	s, err := newSample(data, pl.Loss)
	if err != nil {
		return nil, err
	}
	p, err := newProblem(pl, s, s.weights)
	if err != nil {
		return nil, err
	}
	m := &Model{Loss: pl.Loss, Set: pl.Set, Radius: pl.Radius, Classes: s.classes}
	switch {
	case pl.RadiusFactor > 0:
		m.Radius, err = p.relativeRadius(ctx)
	case pl.Radius == 0 && pl.p > 0:
		err = fitting.Invalid("give a radius or a radius factor")
	}
	if err != nil {
		return nil, err
	}
	result, err := p.solve(ctx, m.Radius, pl.settings)
	if err != nil {
		return nil, err
	}
	m.Report = result.Report
	m.Coefficients, m.Intercept = p.unscale(result.X)
	return m, nil
}
