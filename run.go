package frankwolfe

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/method"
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
	settings = cmp.Or(settings, &Settings{})
	limit := newLimit(ctx, settings.TimeLimit)
	defer limit.close()
	return run(limit, ownStepper{stepper}, *settings)
}

// ownStepper is a caller's Stepper, in the types of the solver's packages.
type ownStepper struct{ Stepper }

func (s ownStepper) Measure(m *certificate.Measurement, confirm bool) error {
	return s.Stepper.Measure((*Measurement)(m), confirm)
}

// limit is the context and the time limit of one call.
type limit struct {
	ctx   context.Context
	began time.Time
	timer *time.Timer // far cheaper than reading the clock in each iteration
	late  atomic.Bool
}

func newLimit(ctx context.Context, allowed time.Duration) *limit {
	l := &limit{ctx: ctx, began: time.Now()}
	if allowed > 0 {
		l.timer = time.AfterFunc(allowed, func() { l.late.Store(true) })
	}
	return l
}

func (l *limit) close() {
	if l.timer != nil {
		l.timer.Stop()
	}
}

func (l *limit) reached() bool { return l.late.Load() || l.ctx.Err() != nil }

// cause returns why a limit was reached.
func (l *limit) cause() error { return cmp.Or(l.ctx.Err(), context.DeadlineExceeded) }

type loop struct {
	Settings
	limit   *limit
	stepper method.Stepper
	fenced  *method.Fenced // nil if the stepper is not
	began   time.Time

	t, last int
	m       certificate.Measurement
	judge   certificate.Judge
	trace   recorder
}

func run(limit *limit, stepper method.Stepper, settings Settings) (*Report, error) {
	l := loop{Settings: settings, limit: limit, stepper: stepper, began: time.Now()}
	l.fenced, _ = stepper.(*method.Fenced)
	if l.Resume != nil {
		l.t = l.Resume.Iterations
	}
	l.last = l.t + min(cmp.Or(l.Iterations, defaultIterations), math.MaxInt-l.t)
	l.trace.thin = l.Trace == ThinTrace
	status, err := l.run()
	if err != nil {
		return nil, fmt.Errorf("at iteration %d: %w", l.t, err)
	}
	return l.report(status), nil
}

func (l *loop) run() (Status, error) {
	if err := l.stepper.Measure(&l.m, false); err != nil {
		return 0, err
	}
	l.judge = certificate.NewJudge(l.Tol, l.RelTol, l.NonConvex, &l.m)
	watched := l.Hook != nil || l.Trace != NoTrace
	for {
		verdict := l.weigh()
		limit, reached := l.ending()
		if reached || verdict != certificate.GoOn && !l.RunAll {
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
			// A step that has seen the limit may give up.
			limit, reached := l.ending()
			if !reached {
				limit = Stalled
			}
			status, _, err := l.confirm(limit, true)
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

// ending returns the limit that has been reached, if any has.
func (l *loop) ending() (Status, bool) {
	switch {
	case l.limit.ctx.Err() != nil:
		return Interrupted, true
	case l.limit.late.Load():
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
		verdict := l.weigh()
		over, converged := verdict != certificate.GoOn, verdict == certificate.Converged
		if l.fenced != nil && (over || must) {
			before := l.fenced.Moves()
			if err := l.fenced.Revise(&l.judge, l.t, converged, must); err != nil {
				return 0, true, err
			}
			if l.fenced.Moves() != before {
				continue
			}
		}
		switch {
		case must && (!converged || l.RunAll):
			return otherwise, true, nil
		case converged:
			return Converged, true, nil
		}
		return Stalled, over, nil
	}
}

func (l *loop) weigh() certificate.Verdict {
	if l.fenced != nil {
		l.judge.Enter(l.fenced.Moves())
	}
	return l.judge.Weigh(l.t, &l.m)
}

func (l *loop) record() Record {
	return Record{l.t, l.m.Objective, l.m.Gap, l.judge.PrimalDual(), time.Since(l.began)}
}

func (l *loop) report(status Status) *Report {
	last := l.record()
	r := &Report{
		Status: status, Iterations: last.T, Elapsed: last.Elapsed,
		Objective: last.Objective, Gap: last.Gap, PrimalDual: last.PrimalDual,
		LowerBound: last.Objective - last.PrimalDual,
	}
	if l.judge.NotConvex() {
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
