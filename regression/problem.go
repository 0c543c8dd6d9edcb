package regression

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// sample is checked Data.
type sample struct {
	a          linear.Design
	y, weights []float64 // labels are ±1
	classes    []float64
}

func newSample(data Data, loss Loss) (*sample, error) {
	a, err := linear.NewDesign(data.X)
	if err != nil {
		return nil, err
	}
	rows, _ := a.Dims()
	s := &sample{a: a, y: slices.Clone(data.Y), weights: data.Weights}
	if err := linear.CheckColumn("target", s.y, rows); err != nil {
		return nil, err
	}
	if s.weights == nil {
		s.weights = linear.Constant(rows, 1)
	}
	if err := linear.CheckColumn("weight", s.weights, rows); err != nil {
		return nil, err
	}
	if slices.Min(s.weights) < 0 || slices.Max(s.weights) == 0 {
		return nil, fitting.Invalid("the weights run from %v to %v; none may be negative, and one must be positive", slices.Min(s.weights), slices.Max(s.weights))
	}
	if loss == Logistic {
		return s, s.label()
	}
	return s, nil
}

// label turns the two values of the target into ±1.
func (s *sample) label() error {
	s.classes = slices.Compact(slices.Sorted(slices.Values(s.y)))
	if len(s.classes) != 2 {
		return fitting.Invalid("the logistic loss needs a target with two values, and this one has %d", len(s.classes))
	}
	var weight [2]float64
	for i, y := range s.y {
		class := slices.Index(s.classes, y)
		s.y[i] = float64(2*class - 1)
		weight[class] += s.weights[i]
	}
	if weight[0] == 0 || weight[1] == 0 {
		return fitting.Invalid("the logistic loss needs weight on both classes")
	}
	return nil
}

// problem is a sample on the scale of the fit.
type problem struct {
	*plan
	f               *linear.Model
	columns, target scaling
	centered        bool
	empty           float64 // f(0)
}

// newProblem scales s under the given row weights.
func newProblem(pl *plan, s *sample, weights []float64) (*problem, error) {
	rows, cols := s.a.Dims()
	shares := kernel.Vector(rows)
	kernel.Scale(shares, 1/kernel.LpNorm(weights, 1), weights)
	p := &problem{plan: pl, centered: pl.standardize || pl.intercept}
	p.columns = measure(s.a, shares, p.centered, pl.standardize)
	y := linear.Dense{Matrix: kernel.Matrix{Rows: rows, Cols: 1, Stride: 1, Data: s.y}}
	numeric := pl.Loss != Logistic
	p.target = measure(y, shares, numeric && p.centered, numeric && pl.standardize)

	p.f = &linear.Model{Y: kernel.Vector(rows), W: shares, Logistic: !numeric, Rho: pl.Rho, Intercept: pl.intercept}
	factor := p.target.factors(numeric && p.centered)[0]
	for i, v := range s.y {
		p.f.Y[i] = (v - p.target.shift[0]) * factor
	}
	p.f.A = s.a
	if p.centered {
		pool := kernel.NewPool(pl.settings.Threads)
		defer pool.Close()
		p.f.A, p.f.Center = s.a.Rescale(pool, p.columns.shift, p.columns.factors(true))
	}
	if pl.Loss == Squared {
		// With centered columns and target, the best intercept is 0.
		p.f.W, p.f.Rho, p.f.Intercept = weights, math.Inf(1), false
	}
	p.empty = p.f.Func(make([]float64, cols))
	if !kernel.Finite(p.empty + slices.Max(p.columns.unit) + p.target.unit[0]) {
		return nil, fmt.Errorf("%w: the data are so large that their squares overflow; rescale them", frankwolfe.ErrNotFinite)
	}
	return p, nil
}

func (p *problem) solve(ctx context.Context, radius float64, settings frankwolfe.Settings) (*frankwolfe.Result, error) {
	constraint, err := p.set(p.f.Dim(), radius)
	if err != nil {
		return nil, err
	}
	settings = fitting.Floored(settings, p.empty)
	return frankwolfe.Minimize(ctx, p.f, constraint, &settings)
}

// unscale returns the coefficients and intercept that x stands for, in the units of the data.
func (p *problem) unscale(x []float64) (coefficients []float64, intercept float64) {
	coefficients = make([]float64, len(x))
	unit := p.target.unit[0]
	for j, v := range x {
		// On a ball, a column of zeros may as well have a coefficient of 0.
		if v != 0 && (!p.centered || !p.columns.constant[j] || p.p == 0) {
			coefficients[j] = v * unit / p.columns.unit[j]
		}
	}
	if p.f.Intercept {
		intercept = unit * p.f.Offset(x)
	}
	return coefficients, intercept + p.target.shift[0] - kernel.Dot(coefficients, p.columns.shift)
}

// relativeRadius returns RadiusFactor times the norm of the least-squares solution.
func (p *problem) relativeRadius(ctx context.Context) (float64, error) {
	x, ok := p.f.LeastSquares(ctx)
	if !ok && ctx.Err() == nil {
		return 0, fitting.Invalid("the least-squares solution is too ill-conditioned to scale a radius by; give the radius itself")
	}
	return p.RadiusFactor * kernel.LpNorm(x, p.p), nil
}
