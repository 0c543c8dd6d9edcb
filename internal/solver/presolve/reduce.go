package presolve

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/exact"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// rounding is the share of its own terms by which a row may contradict the bounds, and still be taken for them.
const rounding = 4 * kernel.Epsilon

// reduce removes rows from the Source.
func (r *Reduced) reduce(rows problem.Bounds, isLimit []bool, kept int) {
	// A variable that one row fixes may let another go.
	const maxPasses = 8
	for pass, before := 0, -1; pass < maxPasses && len(r.removed) > before; pass++ {
		before = len(r.removed)
		r.Source = slices.DeleteFunc(r.Source, func(i int) bool {
			return !isLimit[i] && r.absorb(i, rows.Lower[i], rows.Upper[i])
		})
	}
	r.mergeOpposites(rows, isLimit, kept)
}

// absorb turns row i into bounds, and reports whether it could. It leaves a row that contradicts the bounds, so that
// the method proves the set empty.
func (r *Reduced) absorb(i int, lower, upper float64) bool {
	index, entries := r.Program.A.Row(i)
	v := r.Variables
	// The row's value is constant, plus something from least to most.
	var constant exact.Sum
	var least, most float64
	moving, last := 0, 0
	for k, j := range index {
		if v.Lower[j] == v.Upper[j] {
			constant.AddProduct(entries[k], v.Lower[j])
			continue
		}
		one, other := entries[k]*v.Lower[j], entries[k]*v.Upper[j]
		if one > other {
			one, other = other, one
		}
		least, most, moving, last = least+one, most+other, moving+1, k
	}
	lower, upper = less(lower, constant), less(upper, constant)
	noise := rounding * constant.Terms
	switch {
	case moving == 0:
		return lower <= noise && upper >= -noise
	case moving == 1:
		a := entries[last]
		return r.tighten(int(index[last]), i, lower/a, upper/a, noise/math.Abs(a))
	case least == upper && kernel.Finite(upper):
		return r.force(i, 1, upper)
	case most == lower && kernel.Finite(lower):
		return r.force(i, -1, lower)
	}
	return false
}

// tighten takes in the two ends that a row allows variable j. It reports false if they leave it no value.
func (r *Reduced) tighten(j, row int, one, other, noise float64) bool {
	v := r.Variables
	lower, upper := max(v.Lower[j], min(one, other)), min(v.Upper[j], max(one, other))
	if lower == v.Lower[j] && upper == v.Upper[j] {
		return true
	}
	switch width := upper - lower; {
	case !(lower < problem.NoLimit && upper > -problem.NoLimit):
		return false
	case kernel.Finite(width) && math.Abs(width) <= noise+2*rounding*math.Abs(upper):
		// The ends differ by rounding, either way. One that was there before stays.
		if upper == v.Upper[j] {
			lower = upper
		}
		lower = v.Nearest(j, lower)
		upper = lower
	case width < 0:
		return false
	}
	if lower > v.Lower[j] {
		v.Lower[j], r.lowerFrom[j] = lower, row
	}
	if upper < v.Upper[j] {
		v.Upper[j], r.upperFrom[j] = upper, row
	}
	r.removed = append(r.removed, row)
	return true
}

// force fixes the variables of a row that reaches its bound only with sign times its value at the least. It reports
// false if it was rounding that hid some room, in which a variable with a small entry could still move.
func (r *Reduced) force(row int, sign, bound float64) bool {
	const share = 1e-9 // of its range, that a variable may lose
	index, entries := r.Program.A.Row(row)
	v := r.Variables
	var extreme exact.Sum
	narrowest := math.Inf(1)
	for k, j := range index {
		if v.Lower[j] == v.Upper[j] {
			continue
		}
		end := v.Upper[j]
		if sign*entries[k] > 0 {
			end = v.Lower[j]
		}
		extreme.AddProduct(entries[k], end)
		narrowest = min(narrowest, math.Abs(entries[k])*min(v.Upper[j]-v.Lower[j], max(math.Abs(end), 1)))
	}
	if sign*less(bound, extreme) > share*narrowest {
		return false
	}
	for k, j := range index {
		switch {
		case v.Lower[j] == v.Upper[j]:
		case sign*entries[k] > 0:
			v.Upper[j], r.upperFrom[j] = v.Lower[j], row
		default:
			v.Lower[j], r.lowerFrom[j] = v.Upper[j], row
		}
	}
	r.removed = append(r.removed, row)
	return true
}

// mergeOpposites joins a·x ≤ b and −a·x ≤ c into one row, which is how a range or an equation is often written.
// As two rows, an equation would leave no point strictly inside.
func (r *Reduced) mergeOpposites(rows problem.Bounds, isLimit []bool, kept int) {
	a := r.Program.A
	r.opposite = map[int]int{}
	waiting := map[uint64]int{} // rows with only an upper bound, by their hash
	r.Source = slices.DeleteFunc(r.Source, func(i int) bool {
		if !math.IsInf(rows.Lower[i], -1) || isLimit[i] || i >= r.Program.FirstPriced {
			return false
		}
		first, found := waiting[rowHash(a, i, -1)]
		if found && (first < kept) == (i < kept) && isNegative(a, first, i) {
			if _, taken := r.opposite[first]; !taken && -rows.Upper[i] <= rows.Upper[first] {
				r.opposite[first], rows.Lower[first] = i, -rows.Upper[i]
				return true
			}
		}
		waiting[rowHash(a, i, 1)] = i
		return false
	})
}

// rowHash is the same for rows that are equal, each times its sign.
func rowHash(a *sparse.Matrix, i int, sign float64) (hash uint64) {
	index, value := a.Row(i)
	for k, j := range index {
		hash = symmetric.Mix(symmetric.Mix(hash, uint64(j)), math.Float64bits(sign*value[k]))
	}
	return hash
}

// isNegative reports whether one row is the negative of another.
func isNegative(a *sparse.Matrix, i, k int) bool {
	index, value := a.Row(i)
	otherIndex, otherValue := a.Row(k)
	return slices.Equal(index, otherIndex) && slices.EqualFunc(value, otherValue, func(x, y float64) bool { return x == -y })
}
