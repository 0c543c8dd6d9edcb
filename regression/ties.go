package regression

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/weights"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

// On a simplex or a box, more columns than rows can leave many optima, of which a method finds any. They all have the
// scores A·x of one, so the one of least norm is the nearest point to 0 in the set under those equations. It does not
// depend on the order of the columns, and spreads the weights, as the least ridge would.

// leastNorm replaces a result by that optimum. It reports whether there were several.
func (p *problem) leastNorm(ctx context.Context, result *frankwolfe.Result, settings frankwolfe.Settings) (tied bool) {
	if p.p > 0 || p.Ridge > 0 || p.loss.Outputs > 1 || result.Status != frankwolfe.Converged || settings.Method != frankwolfe.Auto || settings.Step != nil {
		return false
	}
	x := slices.Clone(p.withinBounds(result.X))
	lower, upper := p.bounds()
	movable := p.movable(x, lower, upper, result)
	kept := p.invariants(movable)
	if kept == nil {
		return false
	}
	own := pick(x, movable)
	levels := make([]float64, kept.RawMatrix().Rows)
	mat.NewVecDense(len(levels), levels).MulVec(kept, mat.NewVecDense(len(own), own))
	rows := []set.Rows{{A: kept, Lower: levels, Upper: levels}}
	if p.Set == unitSimplex {
		room := p.Radius - linear.Sum(x) + linear.Sum(own)
		rows = append(rows, set.Rows{A: mat.NewDense(1, len(own), linear.Constant(len(own), 1)), Upper: []float64{room}})
	}
	const exact = 1e-12
	norm := loss.Separable(func(_ int, x float64) (value, slope, curvature float64) { return x * x / 2, x, 1 })
	nearest, err := frankwolfe.Minimize(ctx, norm, set.Constrained(set.Box(pick(lower, movable), pick(upper, movable)), rows...),
		&frankwolfe.Settings{Method: frankwolfe.Auto, RelTol: exact, RowTol: exact, Threads: settings.Threads, TimeLimit: settings.TimeLimit})
	// A smaller move is within what the first solve has left open.
	const moved = 1e-4
	if err != nil || kernel.Norm(nearest.X) > (1-moved)*kernel.Norm(own) {
		return false
	}
	for k, v := range movable {
		x[v] = nearest.X[k]
	}
	return p.adopt(ctx, result, x, settings)
}

// adopt makes x the result, if the bound that is known shows it to be as good.
func (p *problem) adopt(ctx context.Context, result *frankwolfe.Result, x []float64, settings frankwolfe.Settings) bool {
	settings = fitting.Floored(settings, p.empty)
	at, err := frankwolfe.Minimize(ctx, p.whole.Objective, p.set(p.Radius), &frankwolfe.Settings{
		Start: p.withinBounds(x), Method: frankwolfe.Auto, Threads: settings.Threads,
		Hook: func(frankwolfe.Record, []float64) bool { return false },
	})
	if err != nil || at.Objective-result.LowerBound > max(settings.Tol, settings.RelTol*math.Abs(at.Objective)) {
		return false
	}
	result.X, result.Objective, result.Gap = at.X, at.Objective, at.Gap
	result.LowerBound = min(result.LowerBound, at.Objective)
	result.PrimalDual = at.Objective - result.LowerBound
	return true
}

// bounds returns those of each variable, on a set that is no ball.
func (p *problem) bounds() (lower, upper []float64) {
	lower, upper = p.eachVariable(p.Lower), p.eachVariable(p.Upper)
	if len(lower) == 0 {
		lower = make([]float64, len(p.held))
	}
	if len(upper) == 0 {
		upper = linear.Constant(len(p.held), math.Inf(1))
	}
	return lower, upper
}

// movable lists the variables that another optimum could change: those whose slope is that of the ones between their bounds.
func (p *problem) movable(x, lower, upper []float64, result *frankwolfe.Result) (movable []int) {
	grad := kernel.Vector(len(x))
	p.whole.Track(x, nil).Eval(grad)
	inside := func(v int) bool { return lower[v] < x[v] && x[v] < upper[v] }
	level := 0.0
	if p.Set != box {
		freest := 0
		for v := range x {
			if min(x[v], upper[v]-x[v]) > min(x[freest], upper[freest]-x[freest]) {
				freest = v
			}
		}
		level = grad[freest]
	}
	// A smooth loss within g of its least has slopes within about the root of g times its scale. Too many variables only cost time.
	const margin = 100
	scale := max(p.empty, result.Objective)
	slack := margin * math.Sqrt(max(result.PrimalDual, kernel.Epsilon*scale)*scale) / max(kernel.LpNorm(x, 1), math.SmallestNonzeroFloat64)
	for v, slope := range grad {
		if lower[v] < upper[v] && (inside(v) || math.Abs(slope-level) <= slack) {
			movable = append(movable, v)
		}
	}
	return movable
}

// invariants returns independent rows that some variables must keep for the scores, and a fixed sum, to stay as they are.
// It returns nil if that leaves them no freedom, or would take long beside the fit.
func (p *problem) invariants(variables []int) *mat.Dense {
	const mostWork, dependent = 4e9, 1e-10
	n, rows := len(variables), len(p.y)
	if short := float64(min(n, rows)); n < 2 || short*short*float64(n) > mostWork {
		return nil
	}
	// Columns that are independent on some of the rows are so on all, which settles most tall tables.
	for _, stride := range slices.Compact([]int{max(1, rows/(2*n+16)), 1}) {
		a := p.columnsOf(variables, stride)
		if a.RawMatrix().Rows >= n && isWellConditioned(a) {
			return nil
		}
		if stride > 1 {
			continue
		}
		if rows+1 < n && isWellConditioned(mat.DenseCopyOf(a.T())) {
			return a
		}
		var svd mat.SVD
		if float64(rows)*float64(n)*float64(min(n, rows)) > mostWork || !svd.Factorize(a, mat.SVDThinV) {
			return nil
		}
		if rank := svd.Rank(dependent); rank > 0 && rank < n {
			var v mat.Dense
			svd.VTo(&v)
			return mat.DenseCopyOf(v.Slice(0, n, 0, rank).T())
		}
	}
	return nil
}

// columnsOf returns every so many rows of some variables' columns, over one for their sum if that is fixed.
func (p *problem) columnsOf(variables []int, stride int) *mat.Dense {
	rows, column := (len(p.y)+stride-1)/stride, kernel.Vector(len(p.y))
	a, hasSum := mat.NewDense(rows+1, len(variables), nil), p.Set == simplex || p.Set == cappedSimplex
	dense, isDense := p.scaled.(linear.Dense)
	for k, v := range variables {
		if !isDense {
			clear(column)
			p.scaled.AddColumn(column, 1, v)
		}
		for i := range rows {
			entry := column[i*stride]
			if isDense {
				entry = dense.Row(i * stride)[v]
			}
			if p.center != nil {
				entry -= p.center[v]
			}
			a.Set(i, k, entry*math.Sqrt(p.loss.W[i*stride]))
		}
	}
	if !hasSum {
		return a.Slice(0, rows, 0, len(variables)).(*mat.Dense)
	}
	a.SetRow(rows, linear.Constant(len(variables), kernel.AbsMax(a.RawMatrix().Data)+math.SmallestNonzeroFloat64))
	return a
}

func isWellConditioned(a *mat.Dense) bool {
	const leastPivot = 1e-10
	raw := a.RawMatrix()
	m := kernel.Matrix{Rows: raw.Rows, Cols: raw.Cols, Stride: raw.Stride, Data: raw.Data}
	gram, largest := kernel.Gram(nil, m, m), 0.0
	for j := range gram.Rows {
		largest = max(largest, gram.Row(j)[j])
	}
	return new(weights.Factor).Append(gram, leastPivot*largest)
}
