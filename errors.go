package frankwolfe

import "errors"

// Errors of this module wrap one of these, for [errors.Is].
var (
	// ErrInvalid marks a setting or a parameter out of range, such as a negative radius.
	ErrInvalid = errors.New("invalid setting")
	// ErrDimension marks sizes that do not match.
	ErrDimension = errors.New("sizes do not match")
	// ErrInfeasible marks a point outside the set, or outside the objective's domain.
	ErrInfeasible = errors.New("infeasible point")
	// ErrNotFinite marks a NaN or an infinity in the data, a value, a gradient or a vertex.
	ErrNotFinite = errors.New("not a finite number")
	// ErrOracle marks an oracle whose answer cannot be a minimizer.
	ErrOracle = errors.New("wrong answer from the oracle")
	// ErrUnbounded marks an objective that falls without end on an unbounded set.
	ErrUnbounded = errors.New("unbounded")
	// ErrIncompatible marks a method that cannot run with this set, objective or step rule.
	ErrIncompatible = errors.New("method does not apply")
)
