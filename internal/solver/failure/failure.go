// Package failure holds the errors that package frankwolfe exports and describes, for the packages below it.
package failure

import (
	"errors"
	"fmt"
)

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

// UnboundedError is an ErrUnbounded, with the entry of x that has gone furthest.
type UnboundedError struct {
	Entry int
	Value float64
}

func (e UnboundedError) Error() string {
	return fmt.Sprintf("%v: the objective is still falling with entry %d at %.3g; bound that entry",
		ErrUnbounded, e.Entry, e.Value)
}

func (UnboundedError) Unwrap() error { return ErrUnbounded }
