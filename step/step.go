// Package step holds the rules that choose how far a Frank-Wolfe method moves.
//
// Start with [LogAdaptive], the solver's default: it needs no tuning and no
// value of f, and where the optimum is pressed against a curved boundary it
// beats every [Fixed] rule. [OpenLoop] takes a g of your own.
//
// The other rules look at f along the direction of the step. [LineSearch] is
// the default of methods that keep an active set, [Short] needs a smoothness
// constant, and [Adaptive] estimates one as it goes.
//
// To write a rule, implement [Rule].
package step

import "errors"

// ErrAssumption marks a g that breaks assumption A1 or A2; see [OpenLoop].
var ErrAssumption = errors.New("step: assumption broken")

// A Rule chooses step sizes. The rules of this package can be shared between runs.
type Rule interface {
	// Start checks the rule's parameters and returns its state for one run.
	Start() (Func, error)
	// String names the rule in results.
	String() string
}

// Func returns the size of step t, between 0 and line.Max(). The first step has t = 0.
type Func func(t int, line Line) (float64, error)

// Line is the objective along the direction d of a step: φ(η) = f(x + η·d).
// It computes only what a rule asks for, and is valid for one call of a [Func].
type Line interface {
	// Max is the longest feasible step: 1 for a step towards a vertex.
	Max() float64
	// Gap is −φ′(0): for a step towards the oracle's vertex, the Frank-Wolfe gap.
	Gap() float64
	// Value is φ(η). It is NaN when the objective has only a gradient, and
	// +Inf outside the objective's domain.
	Value(eta float64) float64
	// Slope is φ′(η), and +Inf outside the objective's domain.
	Slope(eta float64) float64
	// Curvature is φ″, and whether f is known to be quadratic.
	Curvature() (float64, bool)
	// SquaredLength is ‖d‖₂².
	SquaredLength() float64
	// Smoothness is a Lipschitz constant of the gradient, and whether one is known.
	Smoothness() (float64, bool)
}

// parabola returns the minimizer over [0, limit] of −gap·η + ½·curvature·η².
func parabola(gap, curvature, limit float64) float64 {
	switch {
	case gap <= 0:
		return 0
	case gap >= curvature*limit:
		return limit
	}
	return gap / curvature
}
