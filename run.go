package frankwolfe

import (
	"context"
	"fmt"
	"math"
	"sync/atomic"
	"time"
)

// A Stepper is a method at work on one problem: it owns the iterate, in
// whatever form suits it. [Minimize] makes one for each [Method], and package
// completion has one that never forms its matrix. Write your own to give a new
// method the stopping rules, certificate, limits and trace of [Run].
type Stepper interface {
	// Measure describes the current iterate in m. Run calls it once after each
	// step, and again with confirm set before it ends a run. Then the Stepper
	// must compute from scratch what it has been updating, and give no estimate.
	Measure(m *Measurement, confirm bool) error
	// Step takes step t from the iterate last measured. It returns false if the
	// iterate has not moved and would not move at a later t either.
	Step(t int) (bool, error)
}

// Measurement is what a [Stepper] knows about its iterate x.
type Measurement struct {
	// Objective is f(x), or NaN if f has no values.
	Objective float64
	// Gap is at least the Frank-Wolfe gap at x, and not negative.
	Gap float64
	// Rounding is the size of the rounding error in Gap.
	Rounding float64
	// Estimate says that Gap is likely but not certain. An estimate can prompt
	// a confirmation, but never enters a Report.
	Estimate bool
	// NotConvex says that f has been seen not to be convex.
	NotConvex bool
	// X is the iterate, if it is a vector, for the hook.
	X []float64
}

// Run is the loop behind every method: it measures and steps until a tolerance
// or a limit in settings is met. Of Method, Step, Start, Repair, Threads and Seed it
// takes no notice, and it leaves Report.Method and Report.Step to the caller.
//
// A cancelled context is not an error: the run ends as [Interrupted].
func Run(ctx context.Context, stepper Stepper, settings *Settings) (*Report, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	if stepper == nil {
		return nil, fmt.Errorf("%w: the stepper is nil", ErrInvalid)
	}
	l := loop{stepper: stepper, began: time.Now()}
	l.region, _ = stepper.(provisional)
	if settings != nil {
		l.Settings = *settings
	}
	if l.Resume != nil {
		l.t = l.Resume.Iterations
	}
	if l.Iterations == 0 {
		l.Iterations = defaultIterations
	}
	l.last = l.t + min(l.Iterations, math.MaxInt-l.t)
	l.trace.thin = l.Trace == ThinTrace
	if l.TimeLimit > 0 {
		// A timer is far cheaper than reading the clock in each iteration.
		defer time.AfterFunc(l.TimeLimit, func() { l.late.Store(true) }).Stop()
	}
	status, err := l.run(ctx)
	if err != nil {
		return nil, fmt.Errorf("at iteration %d: %w", l.t, err)
	}
	return l.report(status), nil
}

// provisional is a Stepper that works within a region, which it may change.
type provisional interface {
	// moves counts the changes. A bound holds only of the region that it was found in.
	moves() int
	// revise is called when the run would end, and may change the region. If last is set, no step will follow.
	revise(j *judge, t int, converged, last bool) error
}

type loop struct {
	Settings
	stepper Stepper
	region  provisional // nil if the stepper is not
	began   time.Time
	late    atomic.Bool

	t, last int
	m       Measurement
	judge   judge
	trace   recorder
}

func (l *loop) run(ctx context.Context) (Status, error) {
	if err := l.stepper.Measure(&l.m, false); err != nil {
		return 0, err
	}
	l.judge = newJudge(&l.Settings, &l.m)
	watched := l.Hook != nil || l.Trace != NoTrace
	for {
		_, over := l.weigh()
		limit, reached := l.limit(ctx)
		if reached || over && !l.RunAll {
			status, over, err := l.confirm(limit, reached)
			if over || err != nil {
				if err == nil && l.Hook != nil {
					l.Hook(l.record(), l.m.X)
				}
				return status, err
			}
		}
		var record Record
		if watched {
			record = l.record()
			if l.Hook != nil && !l.Hook(record, l.m.X) {
				status, _, err := l.confirm(Interrupted, true)
				return status, err
			}
		}
		moved, err := l.stepper.Step(l.t)
		if err != nil {
			return 0, err
		}
		if !moved && !l.RunAll {
			status, _, err := l.confirm(Stalled, true)
			return status, err
		}
		if l.Trace != NoTrace {
			l.trace.add(record)
		}
		l.t++
		if err := l.stepper.Measure(&l.m, false); err != nil {
			return 0, err
		}
	}
}

func (l *loop) limit(ctx context.Context) (Status, bool) {
	switch {
	case ctx.Err() != nil:
		return Interrupted, true
	case l.late.Load():
		return TimeLimit, true
	}
	return IterationLimit, l.t >= l.last
}

// confirm measures the iterate for certain, and says whether the run is over.
// If must is set it is, with the given status unless it has converged.
func (l *loop) confirm(otherwise Status, must bool) (Status, bool, error) {
	for {
		if err := l.stepper.Measure(&l.m, true); err != nil {
			return 0, true, err
		}
		if l.m.Estimate {
			return 0, true, fmt.Errorf("%w: asked to confirm, the stepper gave an estimate", ErrOracle)
		}
		status, over := l.weigh()
		converged := over && status == Converged
		if l.region != nil && (over || must) {
			before := l.region.moves()
			if err := l.region.revise(&l.judge, l.t, converged, must); err != nil {
				return 0, true, err
			}
			if l.region.moves() != before {
				continue
			}
		}
		if must && (!converged || l.RunAll) {
			return otherwise, true, nil
		}
		return status, over, nil
	}
}

func (l *loop) weigh() (Status, bool) {
	if l.region != nil && l.region.moves() != l.judge.region {
		l.judge.restart(l.region.moves(), noBound)
	}
	return l.judge.weigh(l.t, &l.m)
}

func (l *loop) record() Record {
	return Record{l.t, l.m.Objective, l.m.Gap, l.judge.primalDual, time.Since(l.began)}
}

func (l *loop) report(status Status) *Report {
	last := l.record()
	r := &Report{
		Status: status, Iterations: last.T, Elapsed: last.Elapsed,
		Objective: last.Objective, Gap: last.Gap, PrimalDual: last.PrimalDual,
		LowerBound: last.Objective - last.PrimalDual,
	}
	if l.judge.notConvex {
		r.NotConvex, r.LowerBound = true, math.Inf(-1)
		if status == Converged {
			r.Status = Stationary
		}
	}
	if l.Trace != NoTrace {
		r.Trace = l.trace.finish(last)
	}
	return r
}
