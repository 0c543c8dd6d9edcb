package frankwolfe

import (
	"math"
	"slices"
	"sync"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// difference is the difference-of-convex algorithm with Frank-Wolfe steps (Maskan, Hou, Sra and Yurtsever, 2025).
// Each round replaces g by its tangent, which leaves a convex function above f − g, and lowers that. The two have the
// same value and the same gap where they touch.
type difference struct {
	rounds
	calls space.Calls

	// above is f less the tangent of g. That is taken at the first point that is asked about while touch is nil.
	above        problem.Objective
	touch, slope []float64
	level        float64

	measured *certificate.Measurement // at the end of the last round, or nil
	idle     int                      // rounds in a row that could not move
}

const (
	// A round ends at the share roundShare of the gap that it starts with: the tangent is stale by then.
	roundShare = 0.3
	// The run has stalled once idleTangents rounds in a row could not move.
	idleTangents = 3
)

func solveDifference(limit *limit, parts problem.Difference, set problem.Set, settings Settings) (*solution, error) {
	n := set.Dim
	d := &difference{rounds: rounds{settings: settings, limit: limit, set: set}, slope: make([]float64, n)}
	d.settings.NonConvex = false // the rounds are convex
	subtracted := parts.Subtracted.Evaluator(n, new(space.Calls))
	convex := parts.Convex.Evaluator(n, &d.calls)
	d.above = problem.Combined(func(grad, x []float64) float64 {
		value := convex(grad, x)
		if d.touch == nil {
			d.level, d.touch = subtracted(d.slope, x), slices.Clone(x)
		}
		for j, slope := range d.slope {
			value -= slope * (x[j] - d.touch[j])
			grad[j] -= slope
		}
		value -= d.level
		if !kernel.Finite(d.level) || kernel.FirstNonFinite(d.slope) >= 0 {
			d.touch = nil // g has no tangent here
		}
		return value
	})
	d.above.Cancelling = d.slope
	if parts.Convex.InDomain != nil || parts.Subtracted.InDomain != nil {
		d.above.InDomain = func(x []float64) bool { return parts.Convex.Defined(x) && parts.Subtracted.Defined(x) }
	}
	return d.run(d, &d.calls)
}

// Measure takes the tangent where the last round ended.
func (d *difference) Measure(m *certificate.Measurement, _ bool) error {
	if d.measured == nil {
		if err := d.takeTangent(); err != nil {
			return err
		}
	}
	*m = *d.measured
	m.Extra = d.takeExtra()
	return nil
}

func (d *difference) takeTangent() error {
	// The search for a start, or its rounding, may have asked about another point first.
	for range 2 {
		d.touch = nil
		if err := d.look(d.above); err != nil {
			return err
		}
		if slices.Equal(d.touch, d.last.X) {
			break
		}
	}
	at := d.last
	d.measured = &certificate.Measurement{
		Objective: at.Objective, Gap: at.Gap, NotConvex: true, X: at.X,
		Scale: sync.OnceValue(func() certificate.Scale {
			return at.state.ScaleOf(d.above, at.state.Grad, new(space.Calls))
		}),
	}
	return nil
}

func (d *difference) Step(t int) (bool, error) {
	if d.idle >= idleTangents && !d.settings.RunAll {
		return false, nil
	}
	tol := max(d.settings.tolerances().For(d.measured)/2, roundShare*d.measured.Gap)
	if err := d.lower(t, d.above, tol, math.MaxInt); err != nil {
		return false, err
	}
	if d.last.Status == WrongGradient {
		return false, nil
	}
	d.idle++
	if d.last.Iterations > t && d.last.Status != Stalled {
		d.idle = 0
	}
	d.measured = nil
	return true, nil
}
