package program

import (
	"errors"
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
	"github.com/frankwolfe/frankwolfe/program/internal/format"
)

// ErrMalformed marks a file that is damaged, or that states what cannot be solved.
var ErrMalformed = format.ErrMalformed

// InfeasibleError says that no point meets the constraints and the bounds. It is a frankwolfe.ErrInfeasible, and wraps
// the *frankwolfe.EmptyError that proves it, unless the two bounds of one variable or constraint cross.
type InfeasibleError struct {
	// Conflict names constraints that no point within the bounds meets together.
	Conflict []string

	text  string
	cause error
}

func (e *InfeasibleError) Error() string { return "infeasible: " + e.text }
func (e *InfeasibleError) Unwrap() error { return e.cause }

// UnboundedError says that the objective improves without end. It is a frankwolfe.ErrUnbounded.
type UnboundedError struct {
	// Variable names the one that moves fastest on the way, and Rises says in which direction.
	Variable string
	Rises    bool
}

func (e *UnboundedError) Error() string {
	return fmt.Sprintf("%v: the objective improves without end as the column %s %s; bound that column",
		frankwolfe.ErrUnbounded, suggest.Quote(e.Variable), failure.UnboundedError{Rises: e.Rises}.Way())
}

func (e *UnboundedError) Unwrap() error { return frankwolfe.ErrUnbounded }

// boundsError describes bounds that no number lies between. Kind is "column" or "row".
func boundsError(kind, name string, lower, upper float64) error {
	if math.IsNaN(lower) || math.IsNaN(upper) {
		return fmt.Errorf("%w: a bound of the %s %s is NaN", frankwolfe.ErrNotFinite, kind, suggest.Quote(name))
	}
	e := &InfeasibleError{cause: failure.ErrEmpty, Conflict: []string{}}
	e.text = fmt.Sprintf("the %s %s must be at least %v and at most %v; mend its bounds", kind, suggest.Quote(name), lower, upper)
	if kind == "row" {
		e.Conflict = []string{name}
	}
	return e
}

// named puts the model's names in place of the numbers of rows and of columns.
func (m *Model) named(err error) error {
	if ray, ok := errors.AsType[failure.UnboundedError](err); ok {
		return &UnboundedError{m.columnName(ray.Entry), ray.Rises}
	}
	proof, ok := errors.AsType[*frankwolfe.EmptyError](err)
	if !ok {
		return err
	}
	e := &InfeasibleError{cause: proof}
	for i, y := range proof.Multipliers {
		if y != 0 {
			e.Conflict = append(e.Conflict, m.rowName(i))
		}
	}
	e.text = "no point within the bounds meets all of these rows: " + suggest.Some(e.Conflict) + "; loosen one, or a bound"
	return e
}
