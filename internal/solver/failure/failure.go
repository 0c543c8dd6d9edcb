// Package failure holds the errors that package frankwolfe exports and describes, for the packages below it.
package failure

import "errors"

// The kinds of failure.
var (
	ErrInvalid      = errors.New("invalid setting")
	ErrDimension    = errors.New("sizes do not match")
	ErrInfeasible   = errors.New("infeasible point")
	ErrNotFinite    = errors.New("not a finite number")
	ErrOracle       = errors.New("wrong answer from the oracle")
	ErrUnbounded    = errors.New("unbounded")
	ErrIncompatible = errors.New("method does not apply")
)

// ErrEmpty is set.ErrEmpty.
var ErrEmpty = errors.New("the set is empty")
