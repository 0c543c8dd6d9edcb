package frankwolfe

import (
	"cmp"
	"errors"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/solver/method"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// rounds is what the steppers share whose step is itself a run, on a simpler problem. They go through the one loop
// like any other, so the hook and the trace see the end of each round, and the limits are of all rounds together.
type rounds struct {
	settings Settings
	limit    *limit
	set      problem.Set

	last         *solution // of the last round, or nil
	extra        int       // the steps that it took beyond one
	method, rule string    // of the last round that took steps
	oracleCalls  int
}

// leastTolerance is above 0, which would mean the default.
const leastTolerance = 1e-300

// lower minimizes f to the given tolerance, from where the last round ended. It is step t of the whole run.
func (r *rounds) lower(t int, f problem.Objective, tol float64, steps int) error {
	_, end := r.settings.span()
	s := r.next(t)
	s.Tol, s.Iterations = max(tol, leastTolerance), min(steps, end-t)
	if err := r.solve(f, s); err != nil {
		return err
	}
	if taken := r.last.Iterations - t; taken > 0 {
		r.extra, r.method, r.rule = taken-1, r.last.Method, r.last.Step
	}
	return nil
}

// look is a round that takes no step: it measures f where the last one ended, or at the start.
func (r *rounds) look(f problem.Objective) error {
	s := r.next(0)
	s.Tol, s.Iterations = leastTolerance, 1
	s.Hook = func(Record, []float64) bool { return false }
	return r.solve(f, s)
}

// next returns the settings of a round that begins at step t.
func (r *rounds) next(t int) Settings {
	s := r.settings
	s.RelTol, s.RunAll, s.Hook, s.Trace = 0, false, nil, NoTrace
	if r.last != nil {
		from := r.last.Result
		from.Iterations = t
		s.Start, s.Active, s.Resume, s.Repair = nil, nil, &from, false
	}
	return s
}

func (r *rounds) solve(f problem.Objective, s Settings) error {
	end, err := solve(r.limit, f, r.set, s, true)
	if errors.Is(err, halt.ErrStopped) && r.last != nil {
		return nil // the limit came while the round was being set up, and the last one stands
	} else if err != nil {
		return err
	}
	r.last = end
	r.oracleCalls += end.Calls.Oracle
	return nil
}

// takeExtra returns the steps that have not been counted yet.
func (r *rounds) takeExtra() int {
	extra := r.extra
	r.extra = 0
	return extra
}

// run takes the stepper through the one loop, and returns the last round's point with the report of them all.
func (r *rounds) run(stepper method.Stepper, calls *space.Calls) (*solution, error) {
	whole, err := run(r.limit, stepper, r.settings, func(bool) bool { return r.last.Status == WrongGradient })
	if err != nil {
		return nil, err
	}
	end := *whole
	end.Result, end.state, end.walls = r.last.Result, r.last.state, r.last.walls
	end.Report = whole.Report
	end.Method, end.Step = cmp.Or(r.method, r.last.Method), cmp.Or(r.rule, r.last.Step)
	end.Calls = Calls{Value: calls.Value, Gradient: calls.Gradient, Oracle: r.oracleCalls}
	end.NotSmooth = end.NotSmooth && end.Status != Converged && end.Status != Stationary
	end.conclude(end.cause)
	return &end, nil
}
