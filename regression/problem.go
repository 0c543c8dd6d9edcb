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
	"github.com/frankwolfe/frankwolfe/regression/internal/glm"
	"github.com/frankwolfe/frankwolfe/regression/internal/lasso"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// problem is a sample on the scale of the fit. Its variables are the
// coefficients of the constrained columns, for one output after another.
type problem struct {
	*plan
	*sample
	columns, target scaling

	// scaled holds the constrained columns, less center if that is not nil, and held their places in the data.
	scaled linear.Design
	center []float64
	held   []int
	// free has a row for each free column, after one of ones if there is a constant.
	free kernel.Matrix
	loss glm.Loss

	whole *objective
	empty float64 // the loss with no coefficients

	// groups lists the variables of each, unless the norm is no group norm. Ridges weigh the held columns in the ridge, unless nil.
	groups [][]int
	ridges []float64
	// mirrors are sets of held columns that are the same but for their signs, which differ.
	mirrors       [][]signed
	missedPenalty bool // the fit at a given penalty is not exact
	byTime        bool // the folds follow Data.Times
	net           *net // nil unless the elastic net is being cross-validated
}

func newProblem(pl *plan, data Data) (*problem, error) {
	s, err := newSample(data, pl)
	if err == nil {
		err = pl.checkMemory(s)
	}
	if err != nil {
		return nil, err
	}
	rows, cols := s.a.Dims()
	p := &problem{plan: pl, sample: s}
	if p.held, err = pl.constrained(cols); err != nil {
		return nil, err
	}
	if pl.Balanced {
		s.balance()
	}
	shares := kernel.Vector(rows)
	kernel.Scale(shares, 1/kernel.LpNorm(s.weights, 1), s.weights)
	pool := kernel.NewPool(pl.settings.Threads)
	defer pool.Close()
	p.columns = measure(pool, s.a, shares, p.centered, pl.standardize)
	p.scaleTarget(shares)
	p.groups = p.findGroups()
	p.applyFactors()
	p.scaleColumns(pool)
	p.whole = p.objective(p.loss.W)
	p.empty = p.lossWithOnly(p.free)
	if !kernel.Finite(p.empty + slices.Max(p.columns.unit) + p.target.unit[0]) {
		return nil, fmt.Errorf("%w: the data are so large that their squares overflow; rescale them", frankwolfe.ErrNotFinite)
	}
	if len(p.Free) > 0 && p.classes != nil && p.empty < separated {
		return nil, fitting.Invalid("the free columns alone tell the labels apart without fail, so their coefficients would grow for ever; put them under the constraint")
	}
	return p, nil
}

// separated is a log loss that only coefficients on their way to infinity reach.
const separated = 1e-10

// lossWithOnly returns the least loss of a model that has just the given free columns.
func (p *problem) lossWithOnly(free kernel.Matrix) float64 {
	nothing := sparse.Collect(len(p.y), 1, func(func(int, int, float64)) {})
	return glm.New(&linear.Sparse{Matrix: nothing}, nil, free, p.loss).Func(make([]float64, p.loss.Outputs))
}

// numeric reports whether the loss is of the differences between the target and the scores.
func (pl *plan) numeric() bool { return pl.Loss == Squared || pl.Loss == Huber }

// constant reports whether the fit has a free constant. Least squares on centered data has one, which is 0.
func (p *problem) constant() bool { return p.intercept || p.Loss == Squared && p.centered }

func (p *problem) scaleTarget(shares []float64) {
	y := linear.Dense{Matrix: kernel.Matrix{Rows: len(p.y), Cols: 1, Stride: 1, Data: p.y}}
	shifted := p.numeric() && p.centered
	p.target = measure(nil, y, shares, shifted, p.numeric() && p.standardize)
	p.loss = glm.Loss{Y: kernel.Vector(len(p.y)), W: shares, Rho: p.Rho, Outputs: 1}
	factor := p.target.factors(shifted)[0]
	for i, v := range p.y {
		p.loss.Y[i] = (v - p.target.shift[0]) * factor
	}
	if !p.numeric() {
		p.loss.Offset = p.Offset
	}
	switch p.Loss {
	case Squared:
		p.loss.W, p.loss.Rho = p.weights, math.Inf(1)
	case Logistic:
		p.loss.Kind = glm.Logistic
	case Poisson, Gamma, Tweedie:
		p.loss.Kind, p.loss.Power = kindOf(p.Power), p.Power
	case Multinomial:
		p.loss.Kind, p.loss.Outputs = glm.Multinomial, len(p.classes)
	}
}

// kindOf returns the loss that has a logarithmic link and the given power.
func kindOf(power float64) glm.Kind {
	if power == 1 {
		return glm.Poisson
	}
	return glm.Tweedie
}

func (p *problem) scaleColumns(pool *kernel.Pool) {
	rows, factors := len(p.y), p.columns.factors(p.centered)
	first := 0
	if p.constant() {
		first = 1
	}
	p.free = kernel.NewMatrix(first+len(p.Free), rows)
	if p.constant() {
		copy(p.free.Row(0), linear.Constant(rows, 1))
	}
	for k, j := range p.Free {
		column := p.free.Row(first + k)
		p.a.AddColumn(column, 1, j)
		for i, v := range column {
			column[i] = (v - p.columns.shift[j]) * factors[j]
		}
	}
	p.scaled = p.a
	if len(p.Free) > 0 {
		p.scaled = pickColumns(p.a, p.held)
	}
	if p.centered || p.standardize || p.ridges != nil {
		p.scaled, p.center = p.scaled.Rescale(pool, pick(p.columns.shift, p.held), pick(factors, p.held))
	}
	if kernel.AbsMax(p.center) == 0 {
		p.center = nil
	}
}

func pick[T any](all []T, places []int) []T {
	picked := make([]T, len(places))
	for k, j := range places {
		picked[k] = all[j]
	}
	return picked
}

func pickColumns(a linear.Design, columns []int) linear.Design {
	rows, cols := a.Dims()
	if dense, ok := a.(linear.Dense); ok {
		out := kernel.NewMatrix(rows, len(columns))
		for i := range rows {
			from, into := dense.Row(i), out.Row(i)
			for k, j := range columns {
				into[k] = from[j]
			}
		}
		return linear.Dense{Matrix: out}
	}
	to := slices.Repeat([]int{-1}, cols)
	for k, j := range columns {
		to[j] = k
	}
	return &linear.Sparse{Matrix: sparse.Collect(rows, len(columns), func(visit func(i, j int, v float64)) {
		a.(*linear.Sparse).DoNonZero(func(i, j int, v float64) {
			if to[j] >= 0 {
				visit(i, to[j], v)
			}
		})
	})}
}

// solveWhole is the final fit, which takes working sets unless a method is asked for, or tall least squares has its Gram matrix.
func (p *problem) solveWhole(ctx context.Context, radius float64, settings frankwolfe.Settings) (*frankwolfe.Result, error) {
	model, isLinear := p.whole.plain.(*linear.Model)
	if !p.selects() || settings.Method != frankwolfe.Auto || settings.Step != nil || radius == 0 || isLinear && model.UsesGram() {
		return p.solve(ctx, p.whole.Objective, radius, settings)
	}
	if settings.Start == nil && settings.Resume == nil {
		settings.Start = make([]float64, p.whole.Dim())
	}
	steps := &lasso.Descent{
		Problem: p.selection(nil), Fit: p.fitUnder(p.loss.W), Radius: radius,
		Gap: fitting.Floored(settings, p.empty).Tol, GapShare: settings.RelTol,
	}
	return p.solve(ctx, steps.With(p.whole.Objective), radius, settings)
}

// selects reports whether package lasso applies. It can center sparse columns only by way of a constant.
func (p *problem) selects() bool { return p.p == 1 && (p.center == nil || p.constant()) }

func (p *problem) selection(stop func() bool) lasso.Problem {
	return lasso.Problem{A: p.scaled, Center: p.center, Free: p.free, Groups: p.groups, Nonnegative: p.Nonnegative, Stop: stop}
}

func (p *problem) fitUnder(weights []float64) lasso.Fit {
	loss := p.loss
	loss.W = weights
	return p.fitOf(loss, kernel.LpNorm(weights, 1))
}

// fitOf returns the fit of a loss that stands for rows of the given weight in all.
func (p *problem) fitOf(loss glm.Loss, weight float64) lasso.Fit {
	return lasso.Fit{Loss: loss, Ridge: p.ridgeUnder(weight), Share: weight / kernel.LpNorm(p.loss.W, 1)}
}

// solve minimizes f on the set of the given radius.
func (p *problem) solve(ctx context.Context, f frankwolfe.Objective, radius float64, settings frankwolfe.Settings) (*frankwolfe.Result, error) {
	constraint := p.set(radius)
	unstarted := settings.Method == frankwolfe.Auto && settings.Step == nil && settings.Start == nil && settings.Resume == nil
	if unstarted && p.startsAtZero() {
		settings.Start = make([]float64, constraint.Dim())
	}
	settings = fitting.Floored(settings, p.empty)
	return frankwolfe.Minimize(ctx, f, constraint, &settings)
}

// startsAtZero reports whether Auto does better from there than from a vertex with the plain method's first steps.
func (p *problem) startsAtZero() bool {
	return p.p > 0 && (p.loss.Kind >= glm.Poisson || p.Set == groupL1 || p.nothingToFit())
}

// nothingToFit reports whether the constant alone fits the target.
func (p *problem) nothingToFit() bool {
	return p.target.constant[0] && p.loss.Offset == nil && (p.constant() || p.numeric() && p.centered)
}

// relativeRadius returns RadiusFactor times the norm of the least-squares solution.
func (p *problem) relativeRadius(ctx context.Context) (float64, error) {
	x, ok := (&linear.Model{A: p.scaled, Center: p.center, Y: p.loss.Y, W: p.loss.W}).LeastSquares(ctx)
	if !ok && ctx.Err() == nil {
		return 0, fitting.Invalid("the least-squares solution is too ill-conditioned to scale a radius by; give the radius itself")
	}
	return p.RadiusFactor * p.norm(x), nil
}
