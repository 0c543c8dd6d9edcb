package frankwolfe

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// difference is loss.Difference.
type difference interface{ Parts() (f, g Objective) }

// minimizeDifference is the difference-of-convex algorithm with Frank-Wolfe steps (Maskan, Hou, Sra and Yurtsever, 2025). Each
// round replaces g by its tangent, which leaves a convex function above f − g, and lowers that. The gap of the two is the same where they touch.
func minimizeDifference(limit *limit, parts difference, set Set, settings Settings) (*Result, error) {
	// A round ends at the share partly of the gap that it starts with. Fewer than idleRounds in a row may fail to move.
	const partly, idleRounds = 0.3, 3
	var calls space.Calls
	convex, concave := parts.Parts()
	f, errF := newEvaluator(convex, set.Dim(), &calls)
	g, errG := newEvaluator(concave, set.Dim(), &space.Calls{})
	if err := cmp.Or(errF, errG); err != nil {
		return nil, err
	}
	// The tangent is taken at whichever point a round first asks about.
	var tangent, touch []float64
	var level float64
	above := altered(func(grad, x []float64) float64 {
		if touch == nil {
			level, touch = g.at(x), slices.Clone(x)
			tangent = slices.Clone(g.grad)
		}
		value := f.at(x) - level
		for j, slope := range tangent {
			value -= slope * (x[j] - touch[j])
		}
		kernel.Axpby(grad, 1, f.grad, -1, tangent)
		return value
	}).within(convex, set.Dim())
	r := newRounds(limit, settings)
	r.NonConvex = false
	var method, rule string // of the last round that took steps
	for firstGap, idle := math.NaN(), 0; ; {
		touch = nil
		if err := r.run(above, set, 0, 0); err != nil {
			return nil, err
		} else if !slices.Equal(touch, r.last.X) {
			touch = nil
			if err := r.run(above, set, 0, 0); err != nil {
				return nil, err
			}
		}
		result := *r.last
		result.Method, result.Step = cmp.Or(method, result.Method), cmp.Or(rule, result.Step)
		if math.IsNaN(firstGap) {
			firstGap = result.Gap
		}
		tol := r.tolerance(result.Objective, firstGap)
		result.NotConvex, result.LowerBound, result.PrimalDual, result.Status = true, math.Inf(-1), result.Gap, Stalled
		if result.Gap <= tol && !r.RunAll {
			result.Status = Stationary
		}
		if r.calls.Value, r.calls.Gradient = calls.Value, calls.Gradient; r.review(&result, result.Status == Stationary || idle == idleRounds) {
			return &result, nil
		}
		before := r.steps
		if err := r.run(above, set, max(tol/2, partly*result.Gap), r.left()); err != nil {
			return nil, err
		} else if r.last.Status == WrongGradient {
			return r.last, nil
		}
		if idle++; r.steps > before && r.last.Status != Stalled {
			idle, method, rule = 0, r.last.Method, r.last.Step
		}
	}
}
