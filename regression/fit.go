// Package regression fits linear models whose coefficients are held in a convex
// set: the lasso and ridge regression in their constrained forms, weights that
// sum to one, bounds. Every fit carries a bound on its distance from the optimum.
//
// [Fit] scales the data, solves, and returns a [Model] in the units of the data.
// The radius and the objective stay on the scale of the fit.
package regression

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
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
// cancelled context is not an error: look at the model's Status. The model's
// Elapsed leaves out scaling the data.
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
	m := &Model{
		Loss: pl.Loss, Set: pl.Set, Radius: pl.Radius, Lower: pl.Lower, Upper: pl.Upper,
		Standardized: pl.standardize, HasIntercept: pl.intercept, Classes: s.classes,
	}
	if pl.Loss == Huber {
		m.Rho = pl.Rho
	}
	m.Constant, m.Repeats = p.redundant()
	began, settings := time.Now(), pl.settings
	switch {
	case pl.RadiusFactor > 0:
		m.Radius, err = p.relativeRadius(ctx)
	case pl.Radius == 0 && pl.p > 0:
		err = p.choose(ctx, s, m)
	}
	if err == nil && pl.Resume != nil {
		settings.Resume, err = p.resume(m.Radius)
	}
	if err != nil {
		return nil, err
	}
	if settings.TimeLimit > 0 {
		settings.TimeLimit = max(1, settings.TimeLimit-time.Since(began))
	}
	result, err := p.solve(ctx, m.Radius, settings)
	if err != nil {
		return nil, err
	}
	m.Report = result.Report
	m.Coefficients, m.Intercept = p.unscale(p.withinBounds(result.X))
	m.Elapsed = time.Since(began)
	return m, nil
}

// choose sets the model's path and radius. The final fit starts afresh, so
// that it is the one that giving this radius would give.
func (p *problem) choose(ctx context.Context, s *sample, m *Model) (err error) {
	if limit := p.settings.TimeLimit; limit > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, limit/2)
		defer cancel()
	}
	if m.Path, err = p.crossValidate(ctx, s); err != nil {
		return err
	}
	best := slices.MinFunc(m.Path, func(a, b PathPoint) int { return cmp.Compare(a.Error, b.Error) })
	m.Radius = best.Radius
	return nil
}

// resume returns the point of Options.Resume on the scale of the fit, shrunk into a ball if need be.
func (p *problem) resume(radius float64) (*frankwolfe.Result, error) {
	x := slices.Clone(p.Resume.Coefficients)
	if len(x) != p.f.Dim() {
		return nil, fmt.Errorf("%w: the model to resume has %d columns and the data %d", frankwolfe.ErrDimension, len(x), p.f.Dim())
	}
	kernel.Mul(x, x, p.columns.unit)
	kernel.Scale(x, 1/p.target.unit[0], x)
	if p.p > 0 && kernel.LpNorm(x, p.p) > radius {
		kernel.Scale(x, radius/kernel.LpNorm(x, p.p), x)
	}
	return &frankwolfe.Result{X: x, Report: frankwolfe.Report{Iterations: p.Resume.Iterations}}, nil
}
