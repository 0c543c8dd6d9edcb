package loss

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/exact"
	"github.com/frankwolfe/frankwolfe/internal/solver/verify"
)

// addProduct adds Q·x to the sums.
func (f *quadratic) addProduct(sums []exact.Sum, x []float64) {
	for i := range f.c {
		if f.listed == nil {
			sums[i].AddTimes(1, exact.Dot(f.columns, f.q.Row(i), x))
			continue
		}
		sums[i].AddProduct(f.listed.Diagonal[i], x[i])
		if index, values := f.listed.Below.Row(i); len(index) > 0 {
			sums[i].AddTimes(1, exact.Dot(index, values, x))
			exact.Scatter(sums, index, values, x[i])
		}
	}
}

// tangent is problem.Objective's. The one at w has the value constant + ⟨c + Q·w, x⟩ − ½⟨Q·w, w⟩ at x.
func (f *quadratic) tangent(slope []exact.Sum, x, tail []float64) exact.Sum {
	// The terms of Q·x count for little, or a point far along a ray could make any slope negligible. Those of a tail are
	// rounded, and count until they are as large.
	const share = 1e-6
	f.addProduct(slope, x)
	var before []exact.Sum
	if tail != nil {
		before = slices.Clone(slope)
		f.addProduct(slope, tail)
	}
	var value exact.Sum
	value.Add(f.constant)
	for j, c := range f.c {
		value.AddProduct(c, x[j])
		value.AddTimes(x[j]/2, slope[j])
		terms := math.Abs(slope[j].Value()) + share*slope[j].Terms
		if tail != nil {
			value.AddTimes(-tail[j]/2, slope[j])
			terms += min(slope[j].Terms-before[j].Terms, before[j].Terms)
		}
		slope[j].Terms = terms
		slope[j].Add(c)
	}
	return value
}

// linear is problem.Objective's.
func (f *quadratic) linear(d []float64) bool {
	bends := make([]exact.Sum, len(d))
	f.addProduct(bends, d)
	for _, bend := range bends {
		if !verify.Negligible(bend) {
			return false
		}
	}
	return true
}
