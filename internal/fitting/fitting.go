// Package fitting holds the conventions that packages regression and completion share.
package fitting

import (
	"cmp"
	"fmt"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// perfect is the share of the empty model's loss below which a fit counts as
// perfect. A relative tolerance is taken of that much at least, or a fit whose
// optimum is 0 could never meet it.
const perfect = 1e-6

// Settings returns a checked copy of s, with the defaults of a model fit.
func Settings(s *frankwolfe.Settings, relTol float64) (frankwolfe.Settings, error) {
	out := *cmp.Or(s, &frankwolfe.Settings{})
	out.Method = out.ChosenMethod()
	if out.Start != nil || out.Active != nil || out.Resume != nil {
		return out, Invalid("Solver.Start, Active and Resume do not apply to a model; use Options.Resume")
	}
	if out.Tol == 0 && out.RelTol == 0 {
		out.RelTol = relTol
	}
	return out, out.Validate()
}

// Floored returns s with the floor under its relative tolerance, given the loss of the empty model.
func Floored(s frankwolfe.Settings, empty float64) frankwolfe.Settings {
	if empty == 0 {
		empty = 1
	}
	if s.Tol == 0 {
		s.Tol = s.RelTol * perfect * empty
	}
	return s
}

// Invalid returns a frankwolfe.ErrInvalid with the given explanation.
func Invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", frankwolfe.ErrInvalid, fmt.Sprintf(format, args...))
}

// NotNegative reports the setting name if it is negative or not finite.
func NotNegative(name string, value float64) error {
	if value < 0 || !kernel.Finite(value) {
		return Invalid("%s is %v; it must be finite and not negative", name, value)
	}
	return nil
}

// CutShort gives a report the status of the limit that ended the search for its settings, however the final fit ended.
func CutShort(r *frankwolfe.Report, interrupted bool) {
	if interrupted {
		r.Status = frankwolfe.Interrupted
	} else if r.Status != frankwolfe.Interrupted {
		r.Status = frankwolfe.TimeLimit
	}
}

// Needs says what a loss with a logarithmic link needs of its target.
func Needs(loss string, aboveZero bool) string {
	switch {
	case aboveZero:
		return "the gamma loss needs amounts above 0 (the tweedie loss takes zeros too)"
	case loss == "poisson":
		return "the poisson loss needs counts"
	}
	return "the " + loss + " loss needs amounts of 0 or more"
}
