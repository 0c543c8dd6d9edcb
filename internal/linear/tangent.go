package linear

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/exact"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// tangent is problem.Objective's, for a model with no offset. Each row's loss lies above its own tangent at any score, so
// the scores at x + tail may be rounded, once a target that they would cancel has been taken off.
func (m *Model) tangent(slope []exact.Sum, x, tail []float64) (value exact.Sum) {
	// A residual that should be 0 is left with the rounding of the tail, and that of a sum with twice the usual digits.
	const scoreShare = 1e-9
	rows := len(m.Y)
	scores, offsets, terms := make([]float64, rows), make([]float64, rows), make([]float64, rows)
	row := m.rowReader()
	for i := range rows {
		index, entries := row(i)
		score := exact.Dot(index, entries, x)
		if terms[i] = scoreShare * score.Terms; !m.Logistic {
			score.Add(-m.Y[i])
		}
		touch := score
		if tail != nil {
			more := exact.Dot(index, entries, tail)
			touch.AddTimes(1, more)
			terms[i] += more.Terms
		}
		scores[i] = touch.Value()
		score.Add(-scores[i])
		offsets[i] = score.Value()
	}
	centered := Model{Y: m.Y, W: m.W, Logistic: m.Logistic, Rho: m.Rho}
	if !m.Logistic {
		centered.Y = make([]float64, rows)
	}
	pulls := make([]float64, rows)
	value.Add(centered.loss(pulls, scores, 0))
	for i, pull := range pulls {
		value.AddProduct(pull, offsets[i])
		index, entries := row(i)
		for k, j := range index {
			slope[j].AddProduct(pull, entries[k])
			if !m.Logistic {
				slope[j].Terms += m.W[i] * terms[i] * math.Abs(entries[k])
			}
		}
	}
	if tail != nil {
		// The losses and the pulls are rounded, and a long tail leaves little of them but that.
		value.Add(-8 * kernel.Epsilon * value.Terms)
	}
	return value
}

// rowReader returns a function that gives the columns and the entries of a row.
func (m *Model) rowReader() func(i int) ([]int32, []float64) {
	dense, isDense := m.A.(Dense)
	if !isDense {
		return m.A.(*Sparse).Row
	}
	all := make([]int32, dense.Cols)
	for j := range all {
		all[j] = int32(j)
	}
	return func(i int) ([]int32, []float64) { return all, dense.Row(i) }
}
