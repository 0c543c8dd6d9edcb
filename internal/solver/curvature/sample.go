package curvature

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/scaling"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

// The logarithms of the lengths that a sample of differences shows vary by chance, and by the errors of the units. A
// variance of up to sampleNoise means nothing.
const sampleNoise = 0.3

// estimateDiagonal returns a diagonal that preconditions the Hessian, from a sample.
//
// Where the changes of entry j of the gradient follow those of variable j, their ratio is Hⱼⱼ. Elsewhere they show only
// the length of row j, with much noise. Those lengths are drawn towards their mean, as far as their spread is that
// noise (James and Stein, 1961): variables that are alike get one number, and those in mixed units keep their own.
func estimateDiagonal(sample []Pair, unit []float64) []float64 {
	const followed = 0.85 // the share of the squares that the ratio must explain
	n := len(sample[0].D)
	dd, dh, hh := make([]float64, n), make([]float64, n), make([]float64, n)
	var moved scaling.Mean // in units
	for _, p := range sample {
		for j, d := range p.D {
			dd[j] += d * d
			dh[j] += d * p.H[j]
			hh[j] += p.H[j] * p.H[j]
			moved.Add(d / unit[j] * d / unit[j])
		}
	}
	diagonal, logs := make([]float64, n), make([]float64, n)
	var centre, spread scaling.Mean
	for j := range logs {
		logs[j] = math.Log(hh[j]/moved.Or(1)/float64(len(sample)))/2 - math.Log(unit[j])
		if dh[j] > 0 && dh[j]/dd[j]*dh[j] > followed*hh[j] {
			diagonal[j], logs[j] = dh[j]/dd[j], math.NaN()
		} else if !kernel.Finite(logs[j]) {
			logs[j] = math.NaN()
		}
		centre.Add(logs[j])
	}
	for _, log := range logs {
		spread.Add((log - centre.Or(0)) * (log - centre.Or(0)))
	}
	kept := max(0, 1-sampleNoise/spread.Or(0))
	for j, log := range logs {
		if !math.IsNaN(log) {
			diagonal[j] = math.Exp(centre.Or(0) + kept*(log-centre.Or(0)))
		}
	}
	return diagonal
}

// fitFactors returns the Hessian as a diagonal D plus a few factors, if that explains a sample of differences, as it does
// for the covariance of a factor model. Otherwise it returns nil.
//
// Some mixtures of the directions are then at right angles to all the factors, and along those H is D alone. By turns,
// D is fitted to such mixtures, and those to what D leaves. The factors then follow from the rest, as in Nyström's method.
func fitFactors(sample []Pair, unit []float64) *symmetric.Matrix {
	// A turn must cut the share that is not explained by gain, until that is the rounding of a difference.
	const gain, explained = 2, 1e-14
	size, n := len(sample), len(sample[0].D)
	d, h, rest := kernel.NewMatrix(size, n), kernel.NewMatrix(size, n), kernel.NewMatrix(size, n)
	for k, p := range sample {
		floats.DivTo(d.Row(k), p.D, unit[:n])
		kernel.Mul(h.Row(k), p.H, unit)
	}
	diagonal, whole := make([]float64, n), kernel.Dot(h.Data, h.Data)
	for before := math.Inf(1); ; {
		for k := range size {
			kernel.Mul(rest.Row(k), d.Row(k), diagonal)
		}
		kernel.Axpby(rest.Data, 1, h.Data, -1, rest.Data)
		values, mixtures := spectral.Eigen(kernel.RowGram(nil, rest))
		most := 3 * size / 4
		if left := floats.Sum(values[most:]) / whole; left <= explained {
			rank := floats.Count(func(value float64) bool { return value > 100*explained*whole }, values)
			return withFactors(diagonal, times(mixtures.Slice(0, rank), d), times(mixtures.Slice(0, rank), rest), unit)
		} else if !(left < before/gain) {
			return nil
		}
		before = floats.Sum(values[most:]) / whole
		fitDiagonal(diagonal, times(mixtures.Slice(most, size), d), times(mixtures.Slice(most, size), h))
	}
}

func times(a, b kernel.Matrix) kernel.Matrix {
	c := kernel.NewMatrix(a.Rows, b.Cols)
	c.AddMul(a, b)
	return c
}

// fitDiagonal stores the one that best takes the rows of d to those of h.
func fitDiagonal(diagonal []float64, d, h kernel.Matrix) {
	for j := range diagonal {
		dd, dh := 0.0, 0.0
		for k := range d.Rows {
			dd += d.Row(k)[j] * d.Row(k)[j]
			dh += d.Row(k)[j] * h.Row(k)[j]
		}
		diagonal[j] = dh / cmp.Or(dd, 1)
	}
}

// withFactors returns the diagonal plus the matrix of least rank that takes the rows of d to those of h, in the caller's
// units. It returns nil if that is not semidefinite.
func withFactors(diagonal []float64, d, h kernel.Matrix, unit []float64) *symmetric.Matrix {
	if d.Rows == 0 {
		return nil
	}
	values, vectors := spectral.Eigen(times(d, h.Transpose()))
	const negligible = 1e-6 // what is left of the diagonal's error
	if !(slices.Min(values) > -negligible*values[0]) {
		return nil
	}
	values = values[:floats.Count(func(value float64) bool { return value > negligible*values[0] }, values)]
	model := symmetric.NewDiagonal(diagonal)
	model.Factors = times(vectors.Slice(0, len(values)), h)
	for k, value := range values {
		row := model.Factors.Row(k)
		kernel.Scale(row, 1/math.Sqrt(value), row)
		floats.Div(row, unit[:len(row)])
	}
	for j, entry := range diagonal {
		diagonal[j] = max(entry, 0) / unit[j] / unit[j]
	}
	return model
}
