package interior

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// A sample of differences in random directions has sampleSize of them. The logarithms of the lengths that it shows have
// a variance of about 1/(2·sampleSize) by chance. With what the units' own errors add, up to sampleNoise means nothing.
const sampleSize, sampleNoise = 8, 0.3

// estimateDiagonal returns a diagonal that preconditions the Hessian, from a sample.
//
// Where the changes of entry j of the gradient follow those of variable j, their ratio is Hⱼⱼ. Elsewhere they show only
// the length of row j, with much noise. Those lengths are drawn towards their mean, as far as their spread is that
// noise (James and Stein, 1961): variables that are alike get one number, and those in mixed units keep their own.
func estimateDiagonal(sample []pair, unit []float64) []float64 {
	const followed = 0.85 // the share of the squares that the ratio must explain, which chance does once in 2,500
	n := len(sample[0].d)
	dd, dh, hh := make([]float64, n), make([]float64, n), make([]float64, n)
	var moved mean // in units
	for _, p := range sample {
		for j, d := range p.d {
			dd[j] += d * d
			dh[j] += d * p.h[j]
			hh[j] += p.h[j] * p.h[j]
			moved.add(d / unit[j] * d / unit[j])
		}
	}
	diagonal, logs := make([]float64, n), make([]float64, n)
	var centre, spread mean
	for j := range logs {
		logs[j] = math.Log(hh[j]/moved.or(1)/sampleSize)/2 - math.Log(unit[j])
		if dh[j] > 0 && dh[j]/dd[j]*dh[j] > followed*hh[j] {
			diagonal[j], logs[j] = dh[j]/dd[j], math.NaN()
		} else if !kernel.Finite(logs[j]) {
			logs[j] = math.NaN()
		}
		centre.add(logs[j])
	}
	for _, log := range logs {
		spread.add((log - centre.or(0)) * (log - centre.or(0)))
	}
	kept := max(0, 1-sampleNoise/spread.or(0))
	for j, log := range logs {
		if !math.IsNaN(log) {
			diagonal[j] = math.Exp(centre.or(0) + kept*(log-centre.or(0)))
		}
	}
	return diagonal
}
