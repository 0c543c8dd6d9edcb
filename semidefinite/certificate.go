package semidefinite

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

// primal describes the answer at the factor.
type primal struct {
	value, terms      float64 // its cost, and the most that the terms of that could be for its diagonal
	violation, missed float64 // the most that it misses a row by: in the row's units, and as a share of its terms
	complementarity   float64
}

// measure sets the factor to the answer at v, within the limit on the trace, and describes that.
func (f *factored) measure() (p primal) {
	f.eval(make([]float64, len(f.v.Data)), f.v.Data)
	p.complementarity = f.Complementarity()
	shrink := 1.0
	if trace := kernel.Dot(f.factor.Data, f.factor.Data); len(f.rows) > len(f.places) && trace > f.trace {
		shrink = f.trace / trace
		kernel.Scale(f.factor.Data, math.Sqrt(shrink), f.factor.Data)
	}
	// An entry of a semidefinite matrix is at most the product of the lengths of its two rows of the factor.
	lengths := make([]float64, f.n)
	for i := range lengths {
		lengths[i] = kernel.Norm(f.factor.Row(i))
	}
	for i := range f.n {
		for k := f.cells.Start[i]; k < f.cells.Start[i+1]; k++ {
			j := int(f.cells.Col[k])
			p.value += f.cost[k] * kernel.Dot(f.factor.Row(i), f.factor.Row(j))
			p.terms += math.Abs(f.cost[k]) * lengths[i] * lengths[j]
		}
	}
	if f.largest == nil {
		f.largest = make([]float64, f.n) // the start may be anywhere
	} else {
		for i, length := range lengths {
			f.largest[i] = max(f.largest[i], length)
		}
	}
	values := make([]float64, len(f.places))
	kernel.Scale(values, shrink, f.values)
	p.violation, p.missed = f.Misses(values, f.rowSizes(lengths), f.rowSizes(f.largest), nil)
	if p.value >= 0 && f.zeroIsFeasible() {
		// X = 0 is at least as good, and no share of its terms could show that the factor has come near it.
		clear(f.factor.Data)
		return primal{}
	}
	return p
}

// rowSizes returns the most that the terms of each row could be, for a factor with rows of the given lengths.
func (f *factored) rowSizes(lengths []float64) []float64 {
	sizes := make([]float64, len(f.places))
	for k := range sizes {
		for _, e := range f.rows[k] {
			sizes[k] = math.Hypot(sizes[k], e.times()*e.Value*lengths[e.I]*lengths[e.J])
		}
	}
	return sizes
}

// dual is a lower bound, with the multipliers of the program's rows that give it.
type dual struct {
	bound       float64
	lost        float64 // what the least eigenvalue takes from it, beyond what a limit on the trace that binds would
	multipliers []float64
}

// bound returns the Frank-Wolfe bound of the Lagrangian with so much of the cost, to about the tolerance. With none of
// the cost, a positive bound proves that no matrix meets the rows.
//
// A generous limit on the trace multiplies the least error in the eigenvalue. If the cost itself is positive definite,
// slightly smaller multipliers lift that eigenvalue above 0, where the limit has no part in the bound.
func (f *factored) bound(costShare, tol float64) dual {
	const generous = 10
	d := f.boundFor(1, costShare, tol)
	if costShare == 0 || d.lost <= tol || f.trace < generous*kernel.Dot(f.factor.Data, f.factor.Data) {
		return d
	}
	if safer := f.boundFor(max(0, 1-tol/2/math.Abs(d.bound+d.lost)), 1, tol); safer.bound > d.bound {
		return safer
	}
	return d
}

// boundFor is bound for the given share of the multipliers y:
//
//	min ⟨S, X⟩ − max ⟨y, values⟩ = trace·min(0, least eigenvalue of S) − max ⟨y, values⟩,  S = cost + Σ yₖ·Aₖ.
func (f *factored) boundFor(share, costShare, tol float64) dual {
	const rounding = 1e-13
	y := make([]float64, len(f.Pull))
	kernel.Scale(y[:len(f.places)], share, f.Pull) // the eigenvalue sees to the row of the trace
	multipliers := make([]float64, f.count)
	kernel.Scale(f.slack, costShare, f.cost)
	for k, place := range f.places {
		multipliers[place] = y[k]
		for _, e := range f.rows[k] {
			f.add(f.slack, e, y[k])
		}
	}
	allowed, size := f.Support(y)
	if f.fixed != nil {
		f.multiply(make([]float64, len(f.v.Data)))
	}
	// The multiplier of a fixed entry of the diagonal is the one under which its row of the factor is at rest.
	for i, place := range f.fixed {
		multiplier := -f.along[i] / f.diagonal[i]
		f.slack[f.cell(i, i)] += multiplier
		multipliers[place] = multiplier / f.weights[i]
		allowed -= f.along[i]
		size += math.Abs(f.along[i])
	}
	expected := 0.0
	if len(f.rows) > len(f.places) {
		expected = f.Pull[len(f.places)]
	}
	width := max(tol, -allowed*(1-costShare)) / f.trace / 4
	least := min(0, f.leastEigenvalue(-expected, width))
	return dual{
		bound:       f.trace*least - allowed - rounding*size,
		lost:        f.trace * max(0, -least-expected),
		multipliers: multipliers,
	}
}

// Up to denseSize, the least eigenvalue comes from a whole decomposition.
const denseSize = 64

// leastEigenvalue returns a lower bound on that of the slack. It is as near as width if the eigenvalue is near what is
// expected.
func (f *factored) leastEigenvalue(expected, width float64) float64 {
	floor := f.leastByDiscs()
	if floor >= 0 || math.IsInf(width, 1) {
		return floor
	}
	rounding := f.eigenvalueRounding(f.slack)
	if f.n <= denseSize {
		dense := kernel.NewMatrix(f.n, f.n)
		for i := range f.n {
			for k := f.cells.Start[i]; k < f.cells.Start[i+1]; k++ {
				dense.Row(i)[f.cells.Col[k]] = f.slack[k]
			}
		}
		if values, err := spectral.Eigenvalues(dense, f.pool.Stopped); err == nil {
			return slices.Min(values) - rounding
		}
	}
	negated := func(dst, x []float64) {
		f.cells.MulVec(dst, f.slack, x)
		kernel.Scale(dst, -1, dst)
	}
	_, high := spectral.NewBounder(f.n).Bound(negated, f.rng, func(low float64) float64 {
		if f.pool.Stopped() {
			return math.MaxFloat64
		}
		// Far from the tolerance, a rough bound will do.
		if beyond := low + expected; beyond > 4*width {
			return beyond
		}
		return width
	}, 0)
	return max(floor, -high-rounding)
}

// eigenvalueRounding returns the error of an eigenvalue of the matrix with these entries.
func (f *factored) eigenvalueRounding(entries []float64) float64 {
	return 4 * float64(min(f.n, denseSize)) * kernel.Epsilon * kernel.AbsMax(entries)
}

// leastByDiscs returns Gershgorin's lower bound on the eigenvalues of the slack.
func (f *factored) leastByDiscs() float64 {
	least := math.Inf(1)
	for i := range f.n {
		diagonal := f.slack[f.cell(i, i)]
		others := kernel.LpNorm(f.slack[f.cells.Start[i]:f.cells.Start[i+1]], 1) - math.Abs(diagonal)
		least = min(least, diagonal-others*(1+problem.Drift))
	}
	return least
}
