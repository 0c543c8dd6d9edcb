package lowrank

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

// progress is the corrective method's stopping rule: it gives up when several
// steps in a row lower neither the loss nor the gap.
type progress struct {
	loss, gap float64 // the best so far
	idle      int
}

var noProgress = progress{loss: math.Inf(1), gap: math.Inf(1)}

const (
	// maxIdle steps that improve nothing mean that rounding has won.
	maxIdle = 4
	// A gap counts as lower at gapProgress of the best.
	gapProgress = 0.9
)

func (p *progress) record(loss, gap float64) {
	p.idle++
	if loss < p.loss*(1-lossNoise) || gap < gapProgress*p.gap {
		*p = progress{loss: loss, gap: min(gap, p.gap)}
	}
}

func (p *progress) exhausted() bool { return p.idle > maxIdle }

// separation is what a Lanczos run knows of the distance from its top value to the next eigenvalue.
type separation struct {
	distance float64
	proven   bool // it comes from an audit, and not from the second Ritz value
}

// minUnproven is the fewest steps from which an error is estimated.
const minUnproven = 4

// miss returns how far the top eigenvalue is above the run's value: by Temple's
// inequality, which as an estimate is used only where it improves on the residual.
func (s separation) miss(residual float64) float64 {
	switch {
	case s.distance > residual:
		return residual * (residual / s.distance)
	case s.proven:
		return residual * residual / s.distance
	}
	return residual
}

// residualRule ends a Lanczos run at a fixed relative residual. A trajectory can
// amplify the oracle's error by 1e8, so the run is then polished for a while.
type residualRule struct {
	tol  float64
	last int // the step at which polishing ends; 0 until tol is met
}

func (r *residualRule) met(l *spectral.Lanczos) bool {
	if r.last == 0 && l.Residual <= r.tol*l.Value {
		r.last = l.Steps() + int(polish*float64(l.Steps()))
	}
	polished := r.last > 0 && l.Steps() >= r.last
	return polished || l.Residual <= spectral.Resolution*l.Value
}

// boundGoal says how closely to bracket the top eigenvalue of GᵀG, on which the gap inner + radius·σ rests.
type boundGoal struct {
	inner, radius float64
	enough        float64 // the summed gap that would end the run
	residual      float64 // a fixed relative width, if positive
}

const (
	// The bound's error is at most looseShare of the gap while that is above the tolerance, and finalShare at the end.
	looseShare, finalShare = 0.3, 0.03
	// Above cheapCells, a final bound is not tightened beyond what the tolerance needs.
	cheapCells = 1 << 20
)

// within returns the width, for an eigenvalue near value, that is the given share of the gap.
func (g boundGoal) within(share, value float64) float64 {
	sigma := math.Sqrt(max(value, 0))
	width := 2 * sigma * share * (g.inner/g.radius + sigma)
	if g.residual > 0 {
		width = min(width, g.residual*value)
	}
	return max(width, 2*spectral.Resolution*value)
}

func (g boundGoal) tight(value float64) float64 { return g.within(finalShare, value) }

// sufficient asks of a bound only that it decide whether the tolerance is met.
func (g boundGoal) sufficient(value float64) float64 {
	const margin = 0.99
	sigma := (margin*g.enough - g.inner) / g.radius
	if room := sigma*sigma - value; sigma > 0 && room > 0 {
		return max(room, g.tight(value))
	}
	return g.within(looseShare, value)
}

// hurried returns the width for a bound: any at all once the run has to stop, after enough steps for the bound to say something.
func hurried(stop func() bool, width func(value float64) float64) func(float64) float64 {
	const fewest = 12
	asked := 0
	return func(value float64) float64 {
		if asked++; asked > fewest && stop() {
			return math.MaxFloat64
		}
		return width(value)
	}
}
