package frankwolfe

import (
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
)

// Errors of this module wrap one of these, for [errors.Is].
var (
	// ErrInvalid marks a setting or a parameter out of range, such as a negative radius.
	ErrInvalid = failure.ErrInvalid
	// ErrDimension marks sizes that do not match.
	ErrDimension = failure.ErrDimension
	// ErrInfeasible marks a point outside the set or outside the objective's domain, and a set with no point.
	ErrInfeasible = failure.ErrInfeasible
	// ErrNotFinite marks a NaN or an infinity in the data, a value, a gradient or a vertex.
	ErrNotFinite = failure.ErrNotFinite
	// ErrOracle marks an oracle whose answer cannot be a minimizer.
	ErrOracle = failure.ErrOracle
	// ErrUnbounded marks an objective that falls without end on an unbounded set.
	ErrUnbounded = failure.ErrUnbounded
	// ErrIncompatible marks a method that cannot run with this set, objective or step rule.
	ErrIncompatible = failure.ErrIncompatible
)
