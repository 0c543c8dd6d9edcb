// Package certificate keeps the lower bound of a run, and says when the run has converged or stalled.
package certificate

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Measurement is what is known about an iterate. Package frankwolfe has the same fields, and describes them.
type Measurement struct {
	Objective, Gap, Rounding float64
	Estimate, NotConvex      bool
	X                        []float64
}

// Verdict is what a measurement means for the run.
type Verdict int

// The verdicts.
const (
	GoOn Verdict = iota
	Converged
	Stalled
)

const (
	// GapRounding times ⟨|g|, |x|+|v|⟩ is taken as the rounding error of a gap.
	// It covers the sum, and a few units of error in each of its three vectors.
	GapRounding = 4 * kernel.Epsilon
	// ValueRounding is the relative error assumed in a difference of two values of f.
	ValueRounding = 8 * kernel.Epsilon
	// contradiction is how many rounding errors below a lower bound f must fall to refute it.
	contradiction = 64
)

// Bound is the best f − gap so far.
type Bound struct {
	value, rounding float64
	// refuted is set once f has fallen below the bound. Then f is not convex or
	// its values are noisy, and only the current gap can be trusted.
	refuted bool
}

var noBound = Bound{value: math.Inf(-1)}

// update takes in m, and returns primaldual and the least tolerance that it
// meets when rounding is allowed for.
func (b *Bound) update(m *Measurement) (primalDual, assured float64) {
	primalDual = m.Gap
	assured = primalDual + m.Rounding
	distance := m.Objective - b.value
	rounding := b.rounding + ValueRounding*math.Abs(m.Objective)
	switch {
	case !(distance < primalDual) || b.refuted:
		b.value, b.rounding = m.Objective-primalDual, m.Rounding
		return primalDual, assured
	case distance < -contradiction*rounding:
		b.refuted = true
		return primalDual, assured
	case distance < 0:
		distance = 0
	}
	if distance+rounding < assured {
		assured = distance + rounding
	}
	return distance, assured
}

const (
	// patience is how many iterations a run gets to halve its bound, once it is
	// known that rounding stands between it and the tolerance.
	patience = 1000
	// exhausted is the share of the first gap below which a bound that has stopped
	// falling is taken to be rounding noise in the gradient.
	exhausted = 64 * kernel.Epsilon
)

// Judge decides from the measurements whether a run has converged or stalled.
type Judge struct {
	tol, relTol float64
	firstGap    float64
	// certain rests on exact measurements alone, and hoped on estimates too.
	certain, hoped Bound

	notConvex bool
	lowest    float64 // the least value of f so far
	region    int     // which one the bounds are of

	primalDual float64 // of the last measurement
	best       float64 // primaldual when it last halved
	bestAt     int
}

// NewJudge returns the judge of a run that starts with the given measurement. If both tolerances are 0, it takes the defaults.
func NewJudge(tol, relTol float64, nonConvex bool, first *Measurement) Judge {
	j := Judge{tol: tol, relTol: relTol, firstGap: first.Gap, notConvex: nonConvex}
	j.Restart(0, noBound)
	if j.tol == 0 && j.relTol == 0 {
		j.tol, j.relTol = 1e-10, 1e-6
		if math.IsNaN(first.Objective) {
			j.tol = 1e-6
		}
		j.tol *= min(1, first.Gap+first.Rounding/GapRounding)
	} else if math.IsNaN(first.Objective) {
		j.tol = max(j.tol, j.relTol*first.Gap)
	}
	return j
}

// Restart begins again in another region, of which the given bound is known.
func (j *Judge) Restart(region int, bound Bound) {
	j.region, j.certain, j.hoped, j.best, j.lowest = region, bound, noBound, math.Inf(1), math.Inf(1)
}

// Enter begins again with no bound, unless the region is the one that the bound is of.
func (j *Judge) Enter(region int) {
	if region != j.region {
		j.Restart(region, noBound)
	}
}

// Bound returns the one that rests on exact measurements.
func (j *Judge) Bound() Bound { return j.certain }

// PrimalDual returns that of the last measurement.
func (j *Judge) PrimalDual() float64 { return j.primalDual }

// NotConvex reports whether f is said not to be convex, or has been seen not to be.
func (j *Judge) NotConvex() bool { return j.notConvex }

// disproof is the share of |f|, or of the first gap, by which a value must lie below a lower bound to show that f is not convex, and not merely noisy.
const disproof = 1e-4

// checkConvexity holds all the values of the run against all its bounds.
func (j *Judge) checkConvexity(m *Measurement) {
	bound := j.certain.value
	if own := m.Objective - m.Gap; own > bound && !m.Estimate {
		bound = own
	}
	if m.Objective < j.lowest {
		j.lowest = m.Objective
	}
	if m.NotConvex || bound > j.lowest && bound-j.lowest > disproof*max(math.Abs(j.lowest), j.firstGap)+contradiction*(m.Rounding+j.certain.rounding) {
		j.notConvex = true
	}
	if j.notConvex {
		j.certain, j.hoped = noBound, noBound
	}
}

// Weigh takes in the measurement of iterate t.
func (j *Judge) Weigh(t int, m *Measurement) Verdict {
	j.checkConvexity(m)
	var assured float64
	if m.Estimate {
		if j.certain.value > j.hoped.value {
			j.hoped = j.certain
		}
		j.primalDual, assured = j.hoped.update(m)
	} else {
		j.primalDual, assured = j.certain.update(m)
		j.hoped = noBound
	}
	tol := j.tol
	if relative := j.relTol * math.Abs(m.Objective); relative > tol {
		tol = relative
	}
	if assured <= tol {
		return Converged
	}
	if j.primalDual < j.best/2 {
		j.best, j.bestAt = j.primalDual, t
	}
	unreachable := tol < m.Rounding
	slow := t-j.bestAt >= patience
	if unreachable && (slow || m.Gap <= m.Rounding) || slow && j.best <= exhausted*j.firstGap {
		return Stalled
	}
	return GoOn
}
