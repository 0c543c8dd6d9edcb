package loss

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/exact"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/verify"
)

// each visits the entries of Q on its diagonal and below.
func (f *quadratic) each(visit func(i, j int32, value float64)) {
	if f.listed != nil {
		for j, value := range f.listed.Diagonal {
			visit(int32(j), int32(j), value)
		}
		f.listed.Below.Each(visit)
		return
	}
	for i := range f.q.Rows {
		for j, value := range f.q.Row(i)[:i+1] {
			visit(int32(i), int32(j), value)
		}
	}
}

// measureCurvature sets roots and least. Q less what each entry of its diagonal has beyond the rest of its row is
// semidefinite, by Gershgorin's theorem, if no row falls short.
func (f *quadratic) measureCurvature() {
	f.roots = kernel.Vector(f.Dim())
	spare := make([]exact.Sum, f.Dim())
	f.each(func(i, j int32, value float64) {
		if i == j {
			f.roots[j] = math.Sqrt(math.Abs(value))
			spare[j].Add(value)
		} else {
			spare[i].Add(-math.Abs(value))
			spare[j].Add(-math.Abs(value))
		}
	})
	least := make([]float64, f.Dim())
	for j, sum := range spare {
		if sum.Value() < 0 {
			return
		}
		least[j] = sum.Value() * (1 - verify.Noise)
	}
	f.least = least
}

// addProduct adds Q·x to the sums.
func (f *quadratic) addProduct(sums []exact.Sum, x []float64) {
	f.each(func(i, j int32, value float64) {
		if sums[i].AddProduct(value, x[j]); i != j {
			sums[j].AddProduct(value, x[i])
		}
	})
}

// tangent is problem.Objective's. The one at w has the value constant + ⟨c + Q·w, x⟩ − ½⟨Q·w, w⟩ at x.
func (f *quadratic) tangent(slope []exact.Sum, x, tail []float64) exact.Sum {
	// The terms of Q·x count for little, or a point far along a ray could make any slope negligible. Those of a tail are
	// rounded, and count until they are as large.
	const share = 1e-6
	f.addProduct(slope, x)
	terms := make([]float64, len(x))
	for j := range slope {
		terms[j] = slope[j].Terms
	}
	if tail != nil {
		f.addProduct(slope, tail)
	}
	var value exact.Sum
	value.Add(f.constant)
	for j, c := range f.c {
		value.AddProduct(c, x[j])
		value.AddTimes(x[j]/2, slope[j])
		if tail != nil {
			value.AddTimes(-tail[j]/2, slope[j])
		}
		slope[j].Terms = math.Abs(slope[j].Value()) + share*slope[j].Terms + min(slope[j].Terms-terms[j], terms[j])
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
