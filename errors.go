package frankwolfe

import (
	"fmt"
	"strings"

	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
)

// Errors of this module wrap one of these, for [errors.Is].
var (
	// ErrInvalid marks a setting or a parameter out of range, such as a negative radius.
	ErrInvalid = failure.ErrInvalid
	// ErrDimension marks sizes that do not match.
	ErrDimension = failure.ErrDimension
	// ErrInfeasible marks a point outside the set, or outside the objective's domain.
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

// EmptyError says that no point of a set meets its rows, and proves it. It is a set.ErrEmpty.
type EmptyError struct {
	// Multipliers has a number y for each row. At every point of the set, ⟨y, A·x⟩ is higher by at least Margin than the rows' bounds allow.
	Multipliers []float64
	Margin      float64
}

func (e *EmptyError) Error() string {
	const most = 5
	var rows []string
	for i, y := range e.Multipliers {
		if y != 0 {
			rows = append(rows, fmt.Sprintf("%.4g × row %d", y, i))
		}
	}
	if len(rows) > most {
		rows = append(rows[:most], fmt.Sprint(len(rows)-most, " more"))
	}
	return fmt.Sprintf("%v: no point meets the constraints, since %s is everywhere at least %.3g above what their bounds allow; loosen one of those",
		failure.ErrEmpty, strings.Join(rows, " + "), e.Margin)
}

func (e *EmptyError) Unwrap() error { return failure.ErrEmpty }
