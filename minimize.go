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
// result then holds the point reached, with its bound. Look at its Status.
func Minimize(ctx context.Context, f Objective, set Set, settings *Settings) (*Result, error) {
	began := time.Now()
	if settings == nil {
		settings = &Settings{}
	}
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	pool := kernel.NewPool(settings.Threads)
	defer pool.Close()
	s, err := newSolver(f, set, settings, pool)
	if err != nil {
		return nil, err
	}
	stepper, err := methods[settings.Method].start(s)
	if err != nil {
		return nil, fmt.Errorf("%v: %w", settings.Method, err)
	}
	report, err := Run(ctx, stepper, settings)
	if err != nil {
		return nil, err
	}
	result := &Result{Report: *report, X: slices.Clone(s.x)}
	result.Method, result.Step = settings.Method.String(), s.rule.String()
	if f, ok := stepper.(finisher); ok {
		f.finish(result)
	}
	result.Elapsed = time.Since(began)
	return result, nil
}

// finisher is a method with something to add to its result.
type finisher interface{ finish(*Result) }

// checkProblem returns the set's oracle, if f and set fit together.
func checkProblem(f Objective, set Set) (Oracle, error) {
	if f == nil || set == nil {
		return nil, fmt.Errorf("%w: the objective or the set is nil", ErrInvalid)
	}
	if v, ok := f.(interface{ Validate() error }); ok {
		if err := v.Validate(); err != nil {
			return nil, err
		}
	}
	oracle, err := set.Oracle()
	if err != nil {
		return nil, err
	}
	if set.Dim() < 1 || oracle == nil {
		return nil, fmt.Errorf("%w: a set needs an oracle and at least one variable; this one has %d", ErrInvalid, set.Dim())
	}
	if s, ok := f.(sized); ok && s.Dim() != set.Dim() {
		return nil, fmt.Errorf("%w: the objective has %d variables and the set %d", ErrDimension, s.Dim(), set.Dim())
	}
	return oracle, nil
}
