package frankwolfe

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

const (
	// valueRounding is the relative error assumed in a difference of two values of f.
	valueRounding = 8 * kernel.Epsilon
	// contradiction is how many rounding errors below a lower bound f must fall to refute it.
	contradiction = 64
)

// lowerBound is the best f − gap so far.
type lowerBound struct {
	value, rounding float64
	// refuted is set once f has fallen below the bound. Then f is not convex or
	// its values are noisy, and only the current gap can be trusted.
	refuted bool
}

var noBound = lowerBound{value: math.Inf(-1)}

// update takes in m, and returns primaldual and the least tolerance that it
// meets when rounding is allowed for.
func (b *lowerBound) update(m *Measurement) (primalDual, assured float64) {
	primalDual = m.Gap
	assured = primalDual + m.Rounding
	distance := m.Objective - b.value
	rounding := b.rounding + valueRounding*math.Abs(m.Objective)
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

// judge decides from the measurements whether a run has converged or stalled.
type judge struct {
	tol, relTol float64
	firstGap    float64
	// certain rests on exact measurements alone, and hoped on estimates too.
	certain, hoped lowerBound

	notConvex bool
	lowest    float64 // the least value of f so far
	region    int     // which one the bounds are of

	primalDual float64 // of the last measurement
	best       float64 // primaldual when it last halved
	bestAt     int
}

func newJudge(s *Settings, first *Measurement) judge {
	j := judge{tol: s.Tol, relTol: s.RelTol, firstGap: first.Gap, certain: noBound, hoped: noBound, best: math.Inf(1), lowest: math.Inf(1), notConvex: s.NonConvex}
	if j.tol == 0 && j.relTol == 0 {
		j.tol, j.relTol = 1e-10, 1e-6
		if math.IsNaN(first.Objective) {
			j.tol = 1e-6
		}
		j.tol *= min(1, first.Gap+first.Rounding/gapRounding)
	} else if math.IsNaN(first.Objective) {
		j.tol = max(j.tol, j.relTol*first.Gap)
	}
	return j
}

// restart begins again in another region, of which the given bound is known.
func (j *judge) restart(region int, bound lowerBound) {
	j.region, j.certain, j.hoped, j.best, j.lowest = region, bound, noBound, math.Inf(1), math.Inf(1)
}

// disproof is the share of |f|, or of the first gap, by which a value must lie below a lower bound to show that f is not convex, and not merely noisy.
const disproof = 1e-4

// checkConvexity holds all the values of the run against all its bounds.
func (j *judge) checkConvexity(m *Measurement) {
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

// weigh takes in the measurement of iterate t, and says whether it ends the run, and how.
func (j *judge) weigh(t int, m *Measurement) (Status, bool) {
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
		return Converged, true
	}
	if j.primalDual < j.best/2 {
		j.best, j.bestAt = j.primalDual, t
	}
	unreachable := tol < m.Rounding
	slow := t-j.bestAt >= patience
	return Stalled, unreachable && (slow || m.Gap <= m.Rounding) || slow && j.best <= exhausted*j.firstGap
}
