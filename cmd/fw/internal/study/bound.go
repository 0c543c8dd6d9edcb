package study

import (
	"math"

	"github.com/frankwolfe/frankwolfe/growth"
	"github.com/frankwolfe/frankwolfe/step"
)

// Bound is Theorem 3.2 with the constants that a run's own samples allow.
type Bound struct {
	growth.Theorem
	Curve []growth.Point
}

// fitBound returns the bound that ends lowest, over a grid of r up to the
// observed one and of S, or nil if the theorem does not apply.
func fitBound(run *Run, floor float64) *Bound {
	rule, ok := run.Rule.(step.OpenLoop)
	if !ok || run.Strong == nil {
		return nil
	}
	var best *Bound
	end := func(b *Bound) float64 { return b.Curve[len(b.Curve)-1].Value }
	for _, r := range []float64{0, 0.25, 0.5, 2.0 / 3, 0.75, 0.8, 0.85, 0.9} {
		for _, from := range []int{1, 3, 10, 30} {
			if r > run.Strong.R || from > run.Strong.To/3 {
				continue
			}
			b := evaluate(run, growth.Theorem{G: rule.G, R: r, S: from, Epsilon: 1}, floor)
			if b != nil && (best == nil || end(b) <= end(best)) {
				best = b
			}
		}
	}
	return best
}

func evaluate(run *Run, th growth.Theorem, floor float64) *Bound {
	for _, s := range run.probe.Samples {
		if s.T >= th.S && s.Gap > floor {
			th.M = max(th.M, s.Curvature/math.Pow(s.Gap, th.R))
		}
	}
	b := &Bound{Theorem: th}
	// A thinned trace keeps all of its first 50 records, so record S is at index S.
	for _, r := range run.Trace[th.S:] {
		value, err := th.Strong(r.T, run.Trace[th.S].PrimalDual)
		if err != nil {
			return nil
		}
		if r.T <= run.Strong.To {
			b.Curve = append(b.Curve, growth.Point{T: r.T, Value: value})
		}
	}
	return b
}
