package frankwolfe

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Minimize minimizes f over set. Settings may be nil.
//
// Reaching a limit is not an error, and neither is a cancelled context: the
// result then holds the point reached, with its bound. Look at its Status. Only if
// no point of the set had been found by then is there an error, which wraps
// the context's, or context.DeadlineExceeded.
func Minimize(ctx context.Context, f Objective, set Set, settings *Settings) (*Result, error) {
	began := time.Now()
	own := Settings{}
	if settings != nil {
		own = *settings
	}
	if err := own.Validate(); err != nil {
		return nil, err
	}
	setUp := ctx
	if own.TimeLimit > 0 {
		var cancel func()
		setUp, cancel = context.WithTimeout(ctx, own.TimeLimit)
		defer cancel()
	}
	pool := kernel.NewPool(own.Threads)
	defer pool.Close()
	s, err := newSolver(setUp, f, set, &own, pool)
	if err != nil {
		return nil, err
	}
	stepper, err := s.start()
	if err != nil {
		return nil, fmt.Errorf("%v: %w", own.Method, err)
	}
	if own.TimeLimit > 0 {
		own.TimeLimit = max(1, own.TimeLimit-time.Since(began))
	}
	report, err := Run(ctx, stepper, &own)
	if err != nil {
		return nil, err
	}
	if err := s.checkMember(s.x); err != nil {
		return nil, fmt.Errorf("%w: the point reached is outside the set (%w); if the oracle is right, rounding did this, so rescale the variables", ErrInfeasible, err)
	}
	result := &Result{Report: *report, X: slices.Clone(s.x)}
	result.Method, result.Step = own.Method.String(), s.rule.String()
	finish(stepper, result)
	result.Elapsed = time.Since(began)
	return result, nil
}

// finisher is a method with something to add to its result.
type finisher interface{ finish(*Result) }

func finish(stepper Stepper, r *Result) {
	if f, ok := stepper.(finisher); ok {
		f.finish(r)
	}
}

// start returns the method at work.
func (s *solver) start() (Stepper, error) {
	stepper, err := methods[s.settings.Method].start(s)
	if err != nil {
		return nil, err
	}
	if !s.blind || s.settings.Method == Auto {
		stepper = watch(stepper, s)
	}
	if s.fence != nil {
		stepper = &fenced{Stepper: stepper, s: s}
	}
	return stepper, nil
}

// checkProblem reports an f and a set that do not fit together.
func checkProblem(f Objective, set Set) error {
	if f == nil || set == nil {
		return fmt.Errorf("%w: the objective or the set is nil", ErrInvalid)
	}
	if v, ok := f.(interface{ Validate() error }); ok {
		return v.Validate()
	}
	return nil
}

func checkSizes(f Objective, set Set) error {
	if set.Dim() < 1 {
		return fmt.Errorf("%w: a set needs at least one variable; this one has %d", ErrInvalid, set.Dim())
	}
	if s, ok := f.(sized); ok && s.Dim() != set.Dim() {
		return fmt.Errorf("%w: the objective has %d variables and the set %d", ErrDimension, s.Dim(), set.Dim())
	}
	return nil
}
