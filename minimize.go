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
		return nil, err
	}
	report, err := Run(ctx, stepper, settings)
	if err != nil {
		return nil, err
	}
	result := &Result{Report: *report, X: slices.Clone(s.x)}
	result.Method, result.Step, result.Elapsed = settings.Method.String(), s.rule.String(), time.Since(began)
	return result, nil
}

func checkSizes(f Objective, set Set) error {
	switch {
	case f == nil:
		return fmt.Errorf("%w: the objective is nil", ErrInvalid)
	case set == nil:
		return fmt.Errorf("%w: the set is nil", ErrInvalid)
	}
	if v, ok := f.(interface{ Validate() error }); ok {
		if err := v.Validate(); err != nil {
			return err
		}
	}
	if s, ok := f.(sized); ok && s.Dim() != set.Dim() {
		return fmt.Errorf("%w: the objective has %d variables and the set %d", ErrDimension, s.Dim(), set.Dim())
	}
	return nil
}
