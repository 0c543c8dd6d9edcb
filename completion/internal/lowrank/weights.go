package lowrank

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// Weights make the ball that of ‖Z‖, where X[i,j] = Row[i]·Z[i,j]·Col[j]. The
// methods work on Z, so that to them the ball is the plain one.
type Weights struct {
	Alpha    float64
	Row, Col []float64
	// exposure is each row's, and then each column's, number of cells times its squared weight.
	exposure []float64
	largest  float64
}

// CountWeights returns the weights of Salakhutdinov and Srebro (2010) for rows and
// columns with the given numbers of cells: ((count + 1) / (mean count + 1))^(−alpha/2).
func CountWeights(r ranks.Ranks, rows, cols []float64, alpha float64) *Weights {
	w := &Weights{Alpha: alpha, Row: sideWeights(r, rows, alpha), Col: sideWeights(ranks.Ranks{}, cols, alpha), exposure: slices.Concat(rows, cols)}
	w.largest = slices.Max(ranks.Each(r, kernel.AbsMax(w.Row))) * kernel.AbsMax(w.Col)
	for i, weight := range slices.Concat(w.Row, w.Col) {
		w.exposure[i] *= weight * weight
	}
	return w
}

func sideWeights(r ranks.Ranks, counts []float64, alpha float64) []float64 {
	mean := 0.0
	for _, count := range counts {
		mean += count
	}
	mean = r.Total(mean) / float64(r.Count(len(counts)))
	weights := make([]float64, len(counts))
	for i, count := range counts {
		weights[i] = math.Pow((count+1)/(mean+1), -alpha/2)
	}
	return weights
}

// Largest returns a bound on the weight of any cell.
func (w *Weights) Largest() float64 { return w.largest }

// ScaleRows returns a copy of a, with each row times its weight.
func ScaleRows(a kernel.Matrix, weights []float64) kernel.Matrix {
	scaled := kernel.NewMatrix(a.Rows, a.Cols)
	for i, weight := range weights {
		kernel.Scale(scaled.Row(i), weight, a.Row(i))
	}
	return scaled
}

// Plain returns the factors of X, given those of Z.
func (w *Weights) Plain(z Factors) (left, right kernel.Matrix) {
	return ScaleRows(z.Left().Columns(0, z.Rank), w.Row), ScaleRows(z.Right().Columns(0, z.Rank), w.Col)
}

// Weighted is the inverse of Plain.
func (w *Weights) Weighted(left, right kernel.Matrix) Factors {
	z := NewFactors(left.Rows, right.Rows, left.Cols)
	side := func(to, from kernel.Matrix, weights []float64) {
		for i, weight := range weights {
			kernel.Scale(to.Row(i)[:z.Rank], 1/weight, from.Row(i))
		}
	}
	side(z.Left(), left, w.Row)
	side(z.Right(), right, w.Col)
	return z
}
