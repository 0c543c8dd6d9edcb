package tangents

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/verify"
)

// mix returns the level mixture of the directions' ends and one more tangent, the anchor, which has most of the weight.
// It gives each end a small share, puts the anchor where its slopes balance those, and solves for the exact weights.
func (s *Search) mix(here *sample, known []direction) verify.Dual {
	const anchorings, refinements = 5, 3
	dual := verify.Dual{Y: s.Y, Tangents: []*verify.Tangent{here.Tangent}}
	count := len(known)
	if count == 0 {
		return dual
	}
	shares := make([]float64, count)
	for k, next := range known {
		// An end lowers the bound by its weight times half its rise.
		shares[k] = min(1, s.Tolerance/2/next.rise) / 4 / float64(count)
		dual.Tangents = append(dual.Tangents, next.end.Tangent)
	}
	anchor, left := here, 1-floats.Sum(shares)
	for range anchorings {
		mixed, step := make([]float64, len(here.slope)), make([]float64, len(here.slope))
		kernel.Scale(mixed, left, anchor.slope)
		for k, next := range known {
			kernel.Axpy(mixed, shares[k], next.end.slope)
		}
		for _, next := range known {
			kernel.Axpy(step, -kernel.Dot(mixed, next.d)/next.rise/left, next.d)
		}
		if anchor = s.sampleAt(anchor, min(1, s.Face.reach(anchor.At(), step)), step); anchor == nil {
			break
		}
		dual.Tangents[0], dual.Weights = anchor.Tangent, slices.Clone(shares)
		solve := weigher(anchor, known)
		for k := 0; k < refinements && slices.Min(dual.Weights) >= 0; k++ {
			kernel.Axpy(dual.Weights, -1, solve(s.read(dual).slope))
		}
		if slices.Min(dual.Weights) >= 0 && floats.Sum(dual.Weights) < 1 {
			return dual
		}
	}
	return verify.Dual{}
}

// weigher returns a function that gives the weights under which the ends add the given slopes to the anchor's, along
// all the directions.
func weigher(anchor *sample, known []direction) func(slope []float64) []float64 {
	count := len(known)
	along := func(slope []float64) []float64 {
		rates := make([]float64, count)
		for k, next := range known {
			rates[k] = kernel.Dot(slope, next.d) / next.rise
		}
		return rates
	}
	effects, change := mat.NewDense(count, count, nil), make([]float64, len(anchor.slope))
	for k, next := range known {
		effects.SetCol(k, along(floats.SubTo(change, next.end.slope, anchor.slope)))
	}
	var lu mat.LU
	lu.Factorize(effects)
	return func(slope []float64) []float64 {
		weights := mat.NewVecDense(count, nil)
		_ = lu.SolveVecTo(weights, false, mat.NewVecDense(count, along(slope))) // poor weights fail the check
		return weights.RawVector().Data
	}
}
