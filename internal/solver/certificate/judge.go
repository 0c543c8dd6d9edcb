package certificate

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Verdict is what a measurement means for the run.
type Verdict int

// The verdicts.
const (
	GoOn Verdict = iota
	// Met says that the gap is within the tolerance, though it may be an estimate, or hold only within walls.
	Met
	// Spent says that it has stopped falling.
	Spent
)

const (
	// patience is how many iterations a run gets to halve its bound, once it is
	// known that rounding stands between it and the tolerance.
	patience = 1000
	// exhausted is the share of the first gap below which a bound that has stopped
	// falling is taken to be rounding noise in the gradient.
	exhausted = 64 * kernel.Epsilon
	// With rows, a gain brings the bound and the misses to the share rowsGain of their distance from the tolerances.
	rowsGain = 0.9
	// disproof is the share of |f|, or of the first gap, by which a value must lie below a lower bound to show that f
	// is not convex, and not merely noisy.
	disproof = 1e-4
)

// Judge decides from the measurements whether a run has converged or stalled.
type Judge struct {
	tolerances Tolerances
	firstGap   float64
	notConvex  bool

	// certain rests on exact measurements alone, and hoped on estimates too. Both are of the present region.
	certain, hoped Bound
	region         int
	walled         bool    // some bound has held only within a region
	global         float64 // the best bound that holds beyond any region
	globalGap      float64 // the last measurement's distance from that
	reached        float64 // the least value that another run has found
	lowest         float64 // the least value of f in the region

	primalDual, assured float64 // of the last measurement, without its rounding and with it
	tolerance           float64 // that it was held against
	met                 bool
	best                float64 // the distance from convergence at the last gain
	leastShare          float64
	bestAt, weighed     int
}

// NewJudge returns the judge of a run that starts with the given measurement.
func NewJudge(t Tolerances, nonConvex bool, first *Measurement) Judge {
	hasValue := !math.IsNaN(first.Objective)
	switch {
	case t.IsDefault() && first.Scale == nil:
		// A caller's own Stepper shows nothing of f's size but its first gap.
		size := min(1, first.Gap+first.Rounding/GapRounding)
		t.Abs, t.Rel = zeroShare*size, defaultRel
		if !hasValue {
			t.Abs = defaultRel * size
		}
	case !hasValue:
		t.Abs = max(t.Abs, t.Rel*first.Gap)
	}
	j := Judge{tolerances: t, firstGap: first.Gap, notConvex: nonConvex, global: math.Inf(-1), best: math.Inf(1)}
	j.leastShare, j.reached = math.Inf(1), math.Inf(1)
	j.restart(first.Region, noBound)
	return j
}

// restart begins again in another region, of which the given bound is known.
func (j *Judge) restart(region int, bound Bound) {
	j.region, j.certain, j.hoped, j.lowest = region, bound, noBound, math.Inf(1)
}

// Rounding returns the error that rounding may have left in that.
func (j *Judge) Rounding() float64 {
	return max(0, j.assured-math.Abs(j.primalDual), j.certain.rounding)
}

// PrimalDual returns how far the last measurement is above the best bound on the whole set.
func (j *Judge) PrimalDual() float64 {
	if j.walled && !j.notConvex {
		return j.globalGap
	}
	return j.primalDual
}

// WalledGap is PrimalDual within the walls, if there are any.
func (j *Judge) WalledGap() float64 { return j.primalDual }

// Proven reports whether a gap that has been met holds on the whole set.
func (j *Judge) Proven() bool { return !j.walled || math.Abs(j.globalGap) <= j.tolerance }

// NotConvex reports whether f is said not to be convex, or has been seen not to be.
func (j *Judge) NotConvex() bool { return j.notConvex }

// Tolerance returns the one that the last measurement was held against.
func (j *Judge) Tolerance() float64 { return j.tolerance }

// Weigh takes in the measurement of iterate t.
func (j *Judge) Weigh(t int, m *Measurement) Verdict {
	j.record(m)
	tol := j.tolerances.For(m)
	switch {
	case j.meets(m, tol):
		return Met
	case j.gains(t, m, tol):
		return GoOn
	}
	return j.AtRest(m)
}

// AtRest returns the verdict on the last measurement, for a run that can gain no more.
func (j *Judge) AtRest(m *Measurement) Verdict {
	tol := j.tolerances.AtRest(m)
	if m.NotNegative && m.Objective <= tol && j.assured > tol && !j.notConvex {
		j.primalDual, j.assured = m.Objective, m.Objective
	}
	if j.meets(m, tol) {
		return Met
	}
	return Spent
}

// meets is the one test of convergence.
func (j *Judge) meets(m *Measurement, tol float64) bool {
	j.tolerance, j.met = tol, j.assured <= tol
	if m.Rows != nil {
		j.met = j.met && m.Rows.Complementarity <= tol && m.Rows.Share <= j.tolerances.ForRows()
	}
	return j.met
}

// record updates the bounds.
func (j *Judge) record(m *Measurement) {
	if m.Region != j.region {
		j.restart(m.Region, Bound{value: j.global})
		if m.Rows == nil {
			j.best = math.Inf(1)
		}
	}
	j.walled = j.walled || m.Local
	if m.NotConvex || j.disproved(m) {
		j.notConvex = true
	}
	if j.notConvex {
		j.certain, j.hoped, j.global = noBound, noBound, math.Inf(-1)
	}
	if j.walled && !j.notConvex {
		j.recordGlobal(m)
	}
	if m.Estimate {
		if j.certain.value > j.hoped.value {
			j.hoped = j.certain
		}
		j.primalDual, j.assured = j.hoped.update(m)
		return
	}
	j.primalDual, j.assured = j.certain.update(m)
	j.hoped = noBound
	if j.walled && math.Abs(j.globalGap) < j.assured {
		j.primalDual, j.assured = j.globalGap, math.Abs(j.globalGap)
	}
	if own := m.Objective - m.Gap - m.Rounding; !j.walled && own > j.global {
		j.global = own
	}
}

// recordGlobal updates the bound on the whole set, in a run that has had walls.
func (j *Judge) recordGlobal(m *Measurement) {
	gap := math.Inf(1)
	switch {
	case m.Global:
		gap = m.GlobalGap
	case !m.Local && !m.Estimate:
		gap = m.Gap + m.Rounding
	}
	if m.NotNegative {
		j.global = max(j.global, 0)
	}
	if earlier := m.Objective - j.global; earlier < gap {
		gap = earlier
	} else if own := m.Objective - gap - kernel.Epsilon*(math.Abs(gap)+math.Abs(m.Objective)); own > j.global {
		j.global = own
	}
	j.globalGap = gap
	if m.Rows == nil {
		j.globalGap = max(gap, 0)
	}
}

// disproved holds all the values in the region against all its bounds. A value at a point that misses its rows
// proves nothing.
func (j *Judge) disproved(m *Measurement) bool {
	if m.Rows != nil {
		return false
	}
	bound := j.certain.value
	if own := m.Objective - m.Gap; own > bound && !m.Estimate {
		bound = own
	}
	if m.Objective < j.lowest {
		j.lowest = m.Objective
	}
	excess := bound - j.lowest
	if !(excess > 0) {
		return false
	}
	clearly := disproof*max(math.Abs(j.lowest), j.firstGap) + contradiction*(m.Rounding+j.certain.rounding)
	return excess > clearly && (m.Scale == nil || excess > m.Scale().Noise())
}

// gains reports whether the run may still reach the tolerance.
func (j *Judge) gains(t int, m *Measurement, tol float64) bool {
	if m.Rows != nil {
		j.weighed++
		tol = max(tol, math.SmallestNonzeroFloat64)
		distance := max(j.assured/tol, m.Rows.Complementarity/tol, m.Rows.Share/j.tolerances.ForRows())
		if distance < rowsGain*j.best {
			j.best, j.bestAt = distance, j.weighed
		}
		// While the rows are missed, the bound may have to get worse before it can close.
		if share := m.Rows.Share; share > j.tolerances.ForRows() && share < j.leastShare/2 {
			j.leastShare, j.bestAt = share, j.weighed
		}
		return j.weighed-j.bestAt < m.Rows.Patience
	}
	if j.primalDual < j.best/2 {
		j.best, j.bestAt = j.primalDual, t
	}
	slow := t-j.bestAt >= patience
	if tol < m.Rounding && (slow || m.Gap <= m.Rounding) {
		return false
	}
	return !slow || j.best > exhausted*j.firstGap
}
