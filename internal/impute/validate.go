package impute

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// fold is a fit with some cells hidden.
type fold struct {
	*fit
	squares []float64 // of the errors, for each shrinking
	cells   []heldCell
}

// heldCell has the error of the linear model, and the neighbours' correction.
type heldCell struct {
	column           int
	miss, correction float64
}

// validate returns the best shrinking, and the share of the neighbours' correction for each column. It sets the model's errors.
func (m *Model) validate(ctx context.Context, pool *kernel.Pool, t Table, rng *rand.Rand) (shrinking float64, shares []float64) {
	all := t.Numbers
	parts := make([]int, len(all.Data))
	for k := range parts {
		parts[k] = rng.IntN(period)
	}
	folds, order := make([]fold, min(period, 1+minHeld*period/len(parts))), make([]int, all.Rows)
	for i := range order {
		order[i] = i
	}
	pool.Run(len(folds), func(k int) {
		seen := t.pick(order)
		for at, part := range parts {
			if part == k && m.Scale[at%all.Cols] > 0 {
				seen.Numbers.Data[at] = math.NaN()
			}
		}
		f := &folds[k]
		f.fit = newFit(&Model{Shift: m.Shift, Scale: m.Scale, Low: m.Low, High: m.High}, seen)
		f.run(ctx, shrinkings[0], firstRounds)
		for try, shrinking := range shrinkings {
			f.run(ctx, shrinking, laterRounds)
			f.squares = append(f.squares, 0)
			for _, c := range f.score(all, false) {
				f.squares[try] += c.miss * c.miss
			}
		}
	})
	total := make([]float64, len(shrinkings))
	for _, f := range folds {
		kernel.Axpy(total, 1, f.squares)
	}
	shrinking = shrinkings[max(0, slices.Index(total, slices.Min(total)))]
	pool.Run(len(folds), func(k int) {
		f := &folds[k]
		f.run(ctx, shrinking, laterRounds)
		f.keepNeighbours(order)
		f.cells = f.score(all, ctx.Err() == nil)
	})
	var cells []heldCell
	for _, f := range folds {
		cells = append(cells, f.cells...)
	}
	shares = chooseShares(cells, all.Cols)
	counts := make([]float64, all.Cols)
	for _, c := range cells {
		counts[c.column]++
	}
	m.Errors = make([]float64, all.Cols)
	for _, c := range cells {
		m.Errors[c.column] = math.Hypot(m.Errors[c.column], (c.miss-shares[c.column]*c.correction)/math.Sqrt(counts[c.column]))
		miss := (c.miss - shares[c.column]*c.correction) / math.Sqrt(float64(len(cells)))
		m.Error, m.RawError = math.Hypot(m.Error, miss), math.Hypot(m.RawError, miss*m.Scale[c.column])
	}
	return shrinking, shares
}

// score returns the cells that the truth has and the fit lacks.
func (f *fit) score(truth kernel.Matrix, corrected bool) (cells []heldCell) {
	r := newRow(f.Model)
	for i, codes := range f.table.Codes {
		r.infer(f.table.Numbers.Row(i), codes)
		if !slices.ContainsFunc(r.blanks, func(j int) bool { return !math.IsNaN(truth.Row(i)[j]) }) {
			continue
		}
		corrections := make([]float64, len(r.blanks))
		if corrected {
			corrections = r.corrections(codes)
		}
		for k, j := range r.blanks {
			if z := truth.Row(i)[j]; !math.IsNaN(z) {
				cells = append(cells, heldCell{j, z - (f.clip(j, r.x[j])-f.Shift[j])/f.Scale[j], corrections[k]})
			}
		}
	}
	return cells
}

// chooseShares regresses the errors on the corrections. A column's own share is drawn towards that of all, as if that had priorCells behind it.
func chooseShares(cells []heldCell, columns int) []float64 {
	const priorCells, tiny = 100, 1e-300
	gains, sizes, counts := make([]float64, columns+1), make([]float64, columns+1), make([]float64, columns+1)
	for _, c := range cells {
		for _, j := range []int{c.column, columns} {
			gains[j], sizes[j], counts[j] = gains[j]+c.miss*c.correction, sizes[j]+c.correction*c.correction, counts[j]+1
		}
	}
	shares := make([]float64, columns)
	for j := range shares {
		own := counts[j] / (counts[j] + priorCells)
		shares[j] = min(1, max(0, own*gains[j]/(sizes[j]+tiny)+(1-own)*gains[columns]/(sizes[columns]+tiny)))
	}
	return shares
}
