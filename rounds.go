package frankwolfe

import (
	"cmp"
	"math"
	"time"
)

// rounds is a run that is made of shorter ones. The hook and the trace see the end of each, and the limits are of them all together.
type rounds struct {
	Settings
	limit *limit
	trace recorder
	steps int
	calls Calls
	last  *Result // of the last shorter run, or nil
}

func newRounds(limit *limit, settings Settings) rounds {
	return rounds{Settings: settings, limit: limit, trace: recorder{thin: settings.Trace == ThinTrace}}
}

// left returns the steps that may still be taken.
func (r *rounds) left() int { return cmp.Or(r.Iterations, defaultIterations) - r.steps }

// run minimizes f to the given tolerance, from where the last one ended. With no steps to take, it only measures.
func (r *rounds) run(f Objective, set Set, tol float64, steps int) error {
	s := r.Settings
	s.Tol, s.RelTol, s.Iterations, s.RunAll, s.Hook, s.Trace = max(tol, leastTolerance), 0, min(steps, r.left()), false, nil, NoTrace
	if s.Iterations <= 0 {
		s.Iterations, s.Hook = 1, func(Record, []float64) bool { return false }
	}
	before := 0
	if r.last != nil {
		s.Start, s.Active, s.Resume, s.Repair = nil, nil, r.last, false
	}
	if s.Resume != nil {
		before = s.Resume.Iterations
	}
	result, err := minimize(r.limit, f, set, s)
	if err != nil {
		return err
	}
	r.last, r.steps = result, r.steps+result.Iterations-before
	r.calls.add(result.Calls)
	return nil
}

// leastTolerance is above 0, which would mean the default.
const leastTolerance = 1e-300

func (c *Calls) add(more Calls) {
	c.Value, c.Gradient, c.Oracle = c.Value+more.Value, c.Gradient+more.Gradient, c.Oracle+more.Oracle
}

// tolerance returns that for an objective of the given value, after a first gap of the given size.
func (r *rounds) tolerance(value, firstGap float64) float64 {
	if r.Tol == 0 && r.RelTol == 0 {
		return max(1e-10*min(1, firstGap), 1e-6*math.Abs(value))
	}
	return max(r.Tol, r.RelTol*math.Abs(value))
}

// review shows a round's result, and sets its status if a limit ends the run there. It reports whether the run is over, as it is if done.
func (r *rounds) review(result *Result, done bool) bool {
	result.Elapsed, result.Calls = time.Since(r.limit.began), r.calls
	record := Record{result.Iterations, result.Objective, result.Gap, result.PrimalDual, result.Elapsed}
	switch goOn := r.Hook == nil || r.Hook(record, result.X); {
	case done:
	case !goOn || r.limit.ctx.Err() != nil:
		result.Status = Interrupted
	case r.limit.reached():
		result.Status = TimeLimit
	case r.left() <= 0:
		result.Status = IterationLimit
	default:
		if r.Trace != NoTrace {
			r.trace.add(record)
		}
		return false
	}
	if r.Trace != NoTrace {
		result.Trace = r.trace.finish(record)
	}
	return true
}
