package impute

import (
	"context"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/weights"
)

// fit is a model on its way, by expectation and maximization.
type fit struct {
	*Model
	table Table
	// residuals has each row less its mean, with the blanks at what is expected of them.
	residuals kernel.Matrix
	// variances are the columns' about that mean, and spreads those of each category's effects.
	variances []float64
	spreads   [][]float64
}

func newFit(m *Model, t Table) *fit {
	n := t.Numbers.Cols
	f := &fit{Model: m, table: t, residuals: kernel.NewMatrix(t.Numbers.Rows, n), variances: linear.Constant(n, 1)}
	m.Mean, m.Precision = make([]float64, n), kernel.NewMatrix(n, n)
	for j := range n {
		m.Precision.Row(j)[j] = 1
	}
	for c := range t.Levels {
		m.Categories, f.spreads = append(m.Categories, newCategory(t, c)), append(f.spreads, linear.Constant(n, 1))
	}
	return f
}

// run takes so many rounds, or one if ctx has ended.
func (f *fit) run(ctx context.Context, shrinking float64, rounds int) {
	for round := 0; round == 0 || round < rounds && ctx.Err() == nil; round++ {
		squares := f.expect()
		f.fitMeans(squares)
		kernel.Axpy(squares.Data, 1, kernel.Gram(nil, f.residuals, f.residuals).Data)
		for j := range squares.Rows {
			squares.Row(j)[j] += shrinking
		}
		kernel.Scale(squares.Data, 1/(float64(f.residuals.Rows)+shrinking), squares.Data)
		for j := range squares.Rows {
			f.variances[j] = squares.Row(j)[j]
		}
		invert(f.Precision, squares, &weights.Factor{})
	}
	f.prepare()
}

// expect sets the residuals, and returns the sum of the covariances of the blanks.
func (f *fit) expect() kernel.Matrix {
	f.prepare()
	r, doubt := newRow(f.Model), kernel.NewMatrix(len(f.Mean), len(f.Mean))
	for i, codes := range f.table.Codes {
		r.infer(f.table.Numbers.Row(i), codes)
		kernel.Axpby(f.residuals.Row(i), 1, r.x, -1, r.mean)
		for a, j := range r.blanks {
			for b, k := range r.blanks {
				doubt.Row(j)[k] += r.covariance.Row(a)[b]
			}
		}
	}
	return doubt
}

// fitMeans moves the mean and each category's effects in turn. An effect is shrunk as a random one is, and its doubt is added to the squares.
func (f *fit) fitMeans(squares kernel.Matrix) {
	rows, step := f.residuals.Rows, make([]float64, len(f.Mean))
	f.residuals.AddMulTrans(step, linear.Constant(rows, 1/float64(rows)))
	kernel.Axpy(f.Mean, 1, step)
	for i := range rows {
		kernel.Axpy(f.residuals.Row(i), -1, step)
	}
	for c, category := range f.Categories {
		steps, spread := kernel.NewMatrix(category.Effects.Rows, len(step)), make([]float64, len(step))
		for i, codes := range f.table.Codes {
			if codes[c] >= 0 {
				kernel.Axpy(steps.Row(int(codes[c])), 1, f.residuals.Row(i))
			}
		}
		for level, count := range category.Counts {
			for j, was := range category.Effects.Row(level) {
				weight := count + f.variances[j]/f.spreads[c][j]
				effect, doubt := (steps.Row(level)[j]+count*was)/weight, f.variances[j]/weight
				steps.Row(level)[j], category.Effects.Row(level)[j] = effect-was, effect
				spread[j] += (effect*effect + doubt) / float64(steps.Rows)
				squares.Row(j)[j] += count * doubt
			}
		}
		for i, codes := range f.table.Codes {
			if codes[c] >= 0 {
				kernel.Axpy(f.residuals.Row(i), -1, steps.Row(int(codes[c])))
			}
		}
		f.spreads[c] = spread
	}
}

// invert sets dst to the inverse of a positive definite matrix, which it overwrites. If rounding has made that singular, dst is 0.
func invert(dst, a kernel.Matrix, factor *weights.Factor) {
	clear(dst.Data)
	if factor.Reset(); !factor.Append(a, math.SmallestNonzeroFloat64) {
		return
	}
	for j := range dst.Rows {
		dst.Row(j)[j] = 1
		factor.Solve(dst.Row(j))
	}
}
