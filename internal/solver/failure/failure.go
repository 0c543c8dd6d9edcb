// Package failure holds the errors that package frankwolfe exports and describes, for the packages below it.
package failure

import (
	"errors"
	"fmt"
	"math"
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

// ErrEmpty is set.ErrEmpty. It is an ErrInfeasible too.
var ErrEmpty error = emptySet{}

type emptySet struct{}

func (emptySet) Error() string { return "the set is empty" }
func (emptySet) Unwrap() error { return ErrInfeasible }

// UnboundedError is an ErrUnbounded, with the entry of x that moves fastest as the objective falls.
type UnboundedError struct {
	Entry int
	Rises bool
}

// Ray returns the error for a direction along which it does.
func Ray(d []float64) UnboundedError {
	var e UnboundedError
	for j, rate := range d {
		if math.Abs(rate) >= math.Abs(d[e.Entry]) {
			e = UnboundedError{j, rate > 0}
		}
	}
	return e
}

// Way says how that entry moves.
func (e UnboundedError) Way() string {
	if e.Rises {
		return "rises"
	}
	return "falls"
}

func (e UnboundedError) Error() string {
	return fmt.Sprintf("%v: the objective falls without end as entry %d %s; bound that entry", ErrUnbounded, e.Entry, e.Way())
}

func (UnboundedError) Unwrap() error { return ErrUnbounded }
