package impute

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/weights"
)

// row is what the model makes of one row at a time.
type row struct {
	*Model
	// x has the numbers, with the blanks at what is expected of them; mean is what the categories alone would make them.
	x, mean []float64
	// codes has the likeliest level for each blank category.
	codes []int32
	// covariance is that of the blank numbers, given the others.
	blanks     []int
	covariance kernel.Matrix

	effects        kernel.Matrix // what each blank category is expected to add
	residual, pull []float64
	room           [2][]float64
	factor         weights.Factor
}

func newRow(m *Model) *row {
	n := len(m.Mean)
	return &row{
		Model: m, x: make([]float64, n), mean: make([]float64, n), residual: make([]float64, n), pull: make([]float64, n),
		effects: kernel.NewMatrix(len(m.Categories), n), room: [2][]float64{make([]float64, n*n), make([]float64, n*n)},
	}
}

// infer takes in a row of z-scores.
func (r *row) infer(x []float64, codes []int32) {
	copy(r.x, x)
	r.codes, r.blanks = append(r.codes[:0], codes...), r.blanks[:0]
	for j, v := range x {
		if math.IsNaN(v) {
			r.blanks = append(r.blanks, j)
		}
	}
	n := len(r.blanks)
	block := kernel.Matrix{Rows: n, Cols: n, Stride: n, Data: r.room[0][:n*n]}
	for a, j := range r.blanks {
		for b, k := range r.blanks {
			block.Row(a)[b] = r.Precision.Row(j)[k]
		}
	}
	r.covariance = kernel.Matrix{Rows: n, Cols: n, Stride: n, Data: r.room[1][:n*n]}
	invert(r.covariance, block, &r.factor)
	copy(r.mean, r.Mean)
	clear(r.effects.Data)
	unknown := 0
	for c, code := range codes {
		if code >= 0 {
			kernel.Axpy(r.mean, 1, r.Categories[c].Effects.Row(int(code)))
		} else {
			unknown++
		}
	}
	// Several blank categories are guessed in turn, and then again with the others' guesses.
	for range min(unknown, 2) {
		for c, code := range codes {
			if code < 0 {
				r.guess(c, codes)
			}
		}
	}
	r.condition()
}

// condition sets the blank numbers, and the residual.
func (r *row) condition() {
	kernel.Axpby(r.residual, 1, r.x, -1, r.mean)
	for _, j := range r.blanks {
		r.residual[j] = 0
	}
	for a, j := range r.blanks {
		r.pull[a] = kernel.Dot(r.Precision.Row(j), r.residual)
	}
	for a, j := range r.blanks {
		r.residual[j] = -kernel.Dot(r.covariance.Row(a), r.pull)
		r.x[j] = r.mean[j] + r.residual[j]
	}
}

// guess weighs the levels of a blank category by Bayes's rule, and puts its expected effect into the mean.
func (r *row) guess(c int, codes []int32) {
	category, effect := &r.Categories[c], r.effects.Row(c)
	kernel.Axpy(r.mean, -1, effect)
	r.condition()
	odds := make([]float64, len(category.Counts))
	category.prior(odds, codes)
	for level := range odds {
		// The blank numbers tell nothing, so their part is taken out of the effect's square.
		pull := category.pulls.Row(level)
		square := kernel.Dot(pull, category.Effects.Row(level))
		for a, j := range r.blanks {
			for b, k := range r.blanks {
				square -= pull[j] * r.covariance.Row(a)[b] * pull[k]
			}
		}
		odds[level] += kernel.Dot(pull, r.residual) - square/2
	}
	top := slices.Max(odds)
	r.codes[c] = int32(max(0, slices.Index(odds, top)))
	for level := range odds {
		odds[level] = math.Exp(odds[level] - top)
	}
	kernel.Scale(odds, 1/linear.Sum(odds), odds)
	clear(effect)
	category.Effects.AddMulTrans(effect, odds)
	kernel.Axpy(r.mean, 1, effect)
}
