// Package presolve states a program so that a method finds it easier, and takes the method's answers back.
//
// It turns rows into bounds where it can (Andersen and Andersen, 1995). Besides being smaller, the result has a point
// strictly inside more often. And it measures the variables from a center, so that a large level takes none of their
// digits. The columns stay as they are, so a ray needs no undoing.
package presolve

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/exact"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Options say how to state a program.
type Options struct {
	// Kept counts the first rows, within which f must be called.
	Kept int
	// KeepRows leaves out only the rows that have no bounds.
	KeepRows bool
	// Center is moved into the bounds. Entries that it lacks are 0.
	Center []float64
}

// Reduced is the program that the method sees.
type Reduced struct {
	Program *problem.Program
	// It has N variables, auxiliary ones included, and M rows. The first so many are Kept, and those from FirstPriced on
	// may be missed. The rows of limits are empty and have no bounds, for the method to fill in.
	N, M, Kept, FirstPriced int
	A                       *sparse.Matrix
	// Bounds are those of the variables, and then those of the rows, measured from the Center.
	problem.Bounds
	Center []float64
	// Variables has the bounds of those as the program measures them.
	Variables problem.Bounds
	// Source has the program's row for each of these.
	Source []int

	// lowerFrom and upperFrom have the row that gave each variable's bound, or −1.
	lowerFrom, upperFrom []int
	// opposite has, for a row whose lower bound came from its negative, that row.
	opposite map[int]int
	removed  []int // in their order
}

// New returns the reduced program.
func New(program *problem.Program, o Options) *Reduced {
	n, rows := len(program.Lower), program.RowBounds.Infinite()
	r := &Reduced{
		Program: program, N: n, Variables: program.Infinite(), Source: problem.Count(0, len(rows.Lower)),
		lowerFrom: slices.Repeat([]int{-1}, n), upperFrom: slices.Repeat([]int{-1}, n),
	}
	isLimit := make([]bool, len(rows.Lower))
	for _, l := range program.Limits {
		isLimit[l.Row] = true
	}
	r.Source = slices.DeleteFunc(r.Source, func(i int) bool {
		return !isLimit[i] && math.IsInf(rows.Lower[i], -1) && math.IsInf(rows.Upper[i], 1)
	})
	if !o.KeepRows {
		r.reduce(rows, isLimit, o.Kept)
	}
	r.M, r.A = len(r.Source), program.A
	r.Kept, _ = slices.BinarySearch(r.Source, o.Kept)
	r.FirstPriced, _ = slices.BinarySearch(r.Source, program.FirstPriced)
	if r.M < program.A.Rows() || program.Limits != nil {
		r.A = program.A.Select(r.Source)
	}
	for i, source := range r.Source {
		if _, entries := r.A.Row(i); isLimit[source] {
			clear(entries)
		}
	}
	r.shift(rows, o.Center)
	return r
}

// shift sets the Center and the Bounds.
func (r *Reduced) shift(rows problem.Bounds, center []float64) {
	r.Center = make([]float64, r.N)
	r.Bounds = problem.Bounds{Lower: make([]float64, r.N+r.M), Upper: make([]float64, r.N+r.M)}
	copy(r.Center, center)
	for j, x := range r.Center {
		r.Center[j] = r.Variables.Nearest(j, x)
		r.Lower[j], r.Upper[j] = r.Variables.Lower[j]-r.Center[j], r.Variables.Upper[j]-r.Center[j]
	}
	for i, source := range r.Source {
		index, entries := r.A.Row(i)
		level := exact.Dot(index, entries, r.Center)
		r.Lower[r.N+i], r.Upper[r.N+i] = less(rows.Lower[source], level), less(rows.Upper[source], level)
	}
}

// less returns a bound less a sum.
func less(bound float64, sum exact.Sum) float64 {
	if math.IsInf(bound, 0) {
		return bound
	}
	sum.Add(-bound)
	return -sum.Value()
}

// Restore stores the program's point for x. An entry that is on its bound stays exactly so.
func (r *Reduced) Restore(dst, x []float64) {
	for j, center := range r.Center {
		switch value := x[j]; {
		case value <= r.Lower[j]:
			dst[j] = r.Variables.Lower[j]
		case value >= r.Upper[j]:
			dst[j] = r.Variables.Upper[j]
		default:
			dst[j] = center + value
		}
	}
	space.Limits(r.Variables).Clamp(dst)
}

// Measure stores in dst those entries that a point of the program has, measured from the Center.
func (r *Reduced) Measure(dst, x []float64) {
	for j := range min(len(x), r.N) {
		dst[j] = x[j] - r.Center[j]
	}
}

// Spread returns the multipliers of the program's rows, with 0 for those that have become bounds. The signs of y say
// which of two merged rows takes a value.
func (r *Reduced) Spread(values, y []float64) []float64 {
	if values == nil && y != nil {
		return nil
	}
	all := make([]float64, r.Program.A.Rows())
	for k, i := range r.Source {
		if other, merged := r.opposite[i]; merged && y[k] < 0 {
			all[other] = -values[k]
		} else {
			all[i] = values[k]
		}
	}
	return all
}

// Complete gives those rows theirs, from the slopes that the rest have left, and reports whether any is not 0. From the
// last row removed to the first, each takes over the slopes that press on the bounds that it gave. What rounding
// leaves out goes to the tail, unless that is nil.
func (r *Reduced) Complete(all, tail []float64, slopes []exact.Sum) (changed bool) {
	if len(r.removed) > 0 {
		slopes = slices.Clone(slopes)
	}
	for _, row := range slices.Backward(r.removed) {
		index, entries := r.Program.A.Row(row)
		rest := 0.0
		for k, j := range index {
			slope := slopes[j].Value()
			presses := slope > 0 && r.lowerFrom[j] == row || slope < 0 && r.upperFrom[j] == row
			if needed := -slope / entries[k]; presses && math.Abs(needed) > math.Abs(all[row]) {
				left := slopes[j]
				left.AddProduct(needed, entries[k])
				all[row], rest, changed = needed, -left.Value()/entries[k], true
			}
		}
		if tail != nil {
			tail[row] = rest
		}
		for k, j := range index {
			if slopes[j].AddProduct(all[row], entries[k]); tail != nil {
				slopes[j].AddProduct(rest, entries[k])
			}
		}
	}
	return changed
}

// Fixed reports whether a variable, or a row after those, has only one value.
func (r *Reduced) Fixed(j int) bool { return r.Lower[j] == r.Upper[j] }

// RowBounds returns those of the rows.
func (r *Reduced) RowBounds() problem.Bounds { return r.Slice(r.N, r.N+r.M) }

// Price returns that of a miss of row i, which is infinite for a hard constraint.
func (r *Reduced) Price(i int) float64 {
	if i < r.FirstPriced {
		return math.Inf(1)
	}
	return r.Program.Priced.Prices[r.Source[i]-r.Program.FirstPriced]
}

// Clamp takes from x the rounding that has led it past its bounds.
func (r *Reduced) Clamp(x []float64) { space.Limits(r.Slice(0, r.N)).Clamp(x) }
