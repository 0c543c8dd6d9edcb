package frankwolfe

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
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
	end, err := run(limit, ownStepper{stepper}, *settings, nil)
	if err != nil {
		return nil, err
	}
	return new(end.Report), nil
}

// ownStepper is a caller's Stepper, in the types of the solver's packages.
type ownStepper struct{ Stepper }

func (s ownStepper) Measure(m *certificate.Measurement, confirm bool) error {
	own := Measurement{m.Objective, m.Gap, m.Rounding, m.Estimate, m.NotConvex, m.X}
	err := s.Stepper.Measure(&own, confirm)
	*m = certificate.Measurement{
		Objective: own.Objective, Gap: own.Gap, Rounding: own.Rounding,
		Estimate: own.Estimate, NotConvex: own.NotConvex, X: own.X,
	}
	// A stepper of this module may have more to say, as that of package semidefinite has of its rows.
	if builtIn, ok := s.Stepper.(interface {
		Describe(*certificate.Measurement)
	}); ok {
		builtIn.Describe(m)
	}
	return err
}

// loop is the state of one run.
type loop struct {
	Settings
	limit   *limit
	stepper method.Stepper
	began   time.Time
	// wrongGradient, if not nil, tests a user's gradient before the run ends: more closely if it is in doubt.
	wrongGradient func(inDoubt bool) bool

	t, last int
	m       certificate.Measurement
	judge   certificate.Judge
	trace   recorder
	result  solution
}

// run is the one loop. The solution that it returns has only its Report, and what the judge has seen.
func run(limit *limit, stepper method.Stepper, settings Settings, wrongGradient func(bool) bool) (*solution, error) {
	return new(loop).run(limit, stepper, settings, wrongGradient)
}

// run is that in the loop's own memory, which the solution is part of.
func (l *loop) run(limit *limit, stepper method.Stepper, settings Settings, wrongGradient func(bool) bool) (*solution, error) {
	*l = loop{Settings: settings, limit: limit, stepper: stepper, began: time.Now(), wrongGradient: wrongGradient}
	l.t, l.last = settings.span()
	l.trace.thin = l.Trace == ThinTrace
	cause, err := l.iterate()
	if _, ofRound := errors.AsType[iterationError](err); ofRound ||
		(errors.Is(err, failure.ErrEmpty) || errors.Is(err, ErrUnbounded)) && l.m.Rows != nil {
		return nil, err
	} else if err != nil {
		return nil, iterationError{fmt.Errorf("at iteration %d: %w", l.t, err)}
	}
	last := l.record()
	end := &l.result
	*end = solution{judge: &l.judge, measured: l.m, runAll: l.RunAll, rounding: l.judge.Rounding()}
	end.Report = Report{Iterations: last.T, Elapsed: last.Elapsed, Objective: last.Objective, Gap: last.Gap}
	if l.Trace != NoTrace {
		end.Trace = l.trace.finish(last)
	}
	if end.conclude(cause); l.m.Rows != nil {
		end.missed = l.m.Rows.Share
	}
	if end.Status == Stalled && l.m.Rows != nil && l.m.Scale != nil {
		end.rounding = max(end.rounding, l.m.Scale().Noise())
	}
	return end, nil
}

// iterationError says when an error came. A run that is made of rounds does not say so again.
type iterationError struct{ error }

func (e iterationError) Unwrap() error { return e.error }

// iterate returns what has ended the run, which is its status unless the judge finds a better one.
func (l *loop) iterate() (Status, error) {
	if err := l.stepper.Measure(&l.m, false); err != nil {
		return 0, err
	}
	l.judge = certificate.NewJudge(l.tolerances(), l.NonConvex, &l.m)
	for {
		verdict := l.judge.Weigh(l.t, &l.m)
		if cause := l.ending(); cause != goOn || verdict != certificate.GoOn && !l.RunAll {
			status, err := l.confirm(cause)
			if err == nil && status != goOn && l.Hook != nil {
				l.Hook(l.record(), l.m.X)
			}
			if err != nil || status != goOn {
				return status, err
			}
		}
		var record Record
		if l.Hook != nil || l.Trace != NoTrace {
			record = l.record()
		}
		if l.Hook != nil && !l.Hook(record, l.m.X) {
			return l.confirm(Interrupted)
		}
		if status, err := l.step(); err != nil || status != goOn {
			return status, err
		}
		if l.Trace != NoTrace {
			l.trace.add(record)
		}
		l.t++
		if err := l.stepper.Measure(&l.m, false); err != nil {
			return 0, err
		}
		l.t += l.m.Extra
	}
}

// goOn stands for the status of a run that has not ended.
const goOn Status = -1

// step takes one, and ends the run if the iterate cannot move.
func (l *loop) step() (Status, error) {
	moved, err := l.stepper.Step(l.t)
	if moved || err != nil || l.RunAll {
		return goOn, err
	}
	// A step that has seen the limit may give up.
	if cause := l.ending(); cause != goOn {
		return l.confirm(cause)
	}
	return l.confirm(Stalled)
}

// ending returns the limit that has been reached, or goOn.
func (l *loop) ending() Status {
	switch {
	case l.limit.reached():
		return l.limit.status()
	case l.t >= l.last:
		return IterationLimit
	}
	return goOn
}

// confirm measures the iterate for certain. Cause is why the run would end: a limit, Stalled for a method that cannot
// move, or goOn if only the last verdict says so. It returns why the run does end, or goOn.
func (l *loop) confirm(cause Status) (Status, error) {
	for {
		if err := l.stepper.Measure(&l.m, true); err != nil {
			return 0, err
		}
		if l.m.Estimate {
			return 0, fmt.Errorf("%w: asked to confirm, the stepper gave an estimate", ErrOracle)
		}
		verdict := l.judge.Weigh(l.t, &l.m)
		if verdict == certificate.GoOn && cause == Stalled {
			verdict = l.judge.AtRest(&l.m)
		}
		if verdict == certificate.GoOn && cause == goOn {
			return goOn, nil
		}
		met := verdict == certificate.Met
		revision, err := l.revise(met, cause != goOn && cause != Stalled)
		switch {
		case err != nil:
			return 0, err
		case revision == method.Restarted && cause == Stalled:
			cause = goOn
		case revision == method.Stands:
			return l.end(cause, met), nil
		}
	}
}

func (l *loop) revise(met, atLimit bool) (method.Revision, error) {
	reviser, ok := l.stepper.(method.Reviser)
	if !ok {
		return method.Stands, nil
	}
	return reviser.Revise(&l.judge, method.Ending{T: l.t, Measurement: &l.m, Converged: met, AtLimit: atLimit})
}

// end gathers the last evidence for the judge, and returns the cause.
func (l *loop) end(cause Status, met bool) Status {
	if cause == goOn && l.limit.reached() {
		cause = l.limit.status()
	} else if cause == goOn {
		cause = Stalled
	}
	if l.wrongGradient != nil && (met || cause != Interrupted) {
		l.m.WrongGradient = l.wrongGradient(l.judge.NotConvex() || cause == Stalled && !met)
	}
	return cause
}

func (l *loop) record() Record {
	return Record{
		T: l.t, Objective: l.m.Objective, Gap: l.m.Gap, PrimalDual: l.judge.PrimalDual(), Elapsed: time.Since(l.began),
	}
}
