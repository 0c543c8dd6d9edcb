package frankwolfe

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/step"
)

// Settings steer a run. The zero value, or nil, runs [Auto] to a relative tolerance of 1e-6.
type Settings struct {
	// Method is the variant of Frank-Wolfe to run. If it is not given, that is Auto or, with a Step, Vanilla.
	Method Method
	// Step is the step rule. Nil means the log-adaptive rule or, for a method that
	// takes no open-loop rule and for BlockCoordinate, line search.
	Step step.Rule

	// Start is a point of the set to start from. Nil means the point that goes
	// furthest along the first coordinate, which on a ball is radius·e₁, or
	// one near the origin in an unbounded set and for Auto's projected steps.
	Start []float64
	// Active gives the start as vertices and weights, in place of Start.
	Active []Atom
	// Resume continues an earlier run from its point and iteration count, in
	// place of Start, and from its multipliers and what it has learnt of the problem.
	// The bound is built anew, so the problem may have changed.
	Resume *Result
	// Repair lets the start lie outside the set, as the last answer does when a
	// constraint has changed a little. The run then starts from a point of the set near it.
	Repair bool

	// NonConvex says that f may not be convex. The run then seeks a point whose gap is
	// within the tolerance, ends as [Stationary] there, and claims no lower bound.
	NonConvex bool

	// A run converges when primaldual ≤ Tol, or ≤ RelTol·|objective|. If both are 0, RelTol is 1e-6, and an optimum
	// of 0 is reached within 1e-10 of the terms that f is made of there, or within 1e-10 if that is less. For an
	// objective with no Func, that share is 1e-6, and a RelTol is taken of the first gap.
	Tol, RelTol float64
	// RowTol is the share of its terms by which a row of a set.Constrained may be missed. The miss must be within RowTol
	// outright too, unless that is below 1e-12 of the terms. 0 means RelTol, or 1e-6 if that is 0 or larger.
	RowTol float64
	// RunAll ignores the tolerances, and runs to a limit.
	RunAll bool
	// Iterations limits the steps of this call. 0 means 100,000.
	Iterations int
	// TimeLimit limits the time of this call, its set-up included. A call of your own function or oracle is never cut
	// short. 0 means none.
	TimeLimit time.Duration

	// Hook, if not nil, sees every iterate before its step, and the last one.
	// It ends the run by returning false. The point x is only lent to it, and is
	// nil where the iterate is not a vector, as in matrix completion.
	Hook func(r Record, x []float64) bool
	// Trace says which records the result keeps.
	Trace Tracing

	// Batch is the number of terms in a step of a stochastic method. 0 means the root of their number.
	Batch int
	// Threads limits the threads used. 0 means one per CPU. It never changes a result.
	Threads int
	// Seed seeds all randomness.
	Seed uint64
}

const defaultIterations = 100_000

// ChosenMethod returns the Method or, if none is given, the one that runs: [Auto] or, with a Step, the paper's [Vanilla].
func (s *Settings) ChosenMethod() Method {
	if s.Step != nil {
		return cmp.Or(s.Method, Vanilla)
	}
	return cmp.Or(s.Method, Auto)
}

// span returns the number of a run's first iteration, and that at which it must end.
func (s *Settings) span() (first, last int) {
	if s.Resume != nil {
		first = s.Resume.Iterations
	}
	return first, first + min(cmp.Or(s.Iterations, defaultIterations), math.MaxInt-first)
}

func (s *Settings) tolerances() certificate.Tolerances {
	return certificate.Tolerances{Abs: s.Tol, Rel: s.RelTol, Row: s.RowTol}
}

func (s *Settings) rule() step.Rule {
	if s.Step != nil {
		return s.Step
	}
	return s.Method.defaultRule()
}

// Validate reports the first setting that is out of range, as an [ErrInvalid],
// or a step rule that the method does not take, as an [ErrIncompatible].
func (s *Settings) Validate() error {
	var fault string
	switch {
	case s == nil:
		return nil
	case !s.ChosenMethod().known():
		fault = fmt.Sprintf("Method is %d, which is none of the methods", s.Method)
	case s.Tol < 0 || !kernel.Finite(s.Tol):
		fault = fmt.Sprintf("Tol is %v; it must be 0 or more, and finite", s.Tol)
	case s.RelTol < 0 || !kernel.Finite(s.RelTol):
		fault = fmt.Sprintf("RelTol is %v; it must be 0 or more, and finite", s.RelTol)
	case s.RowTol < 0 || !kernel.Finite(s.RowTol):
		fault = fmt.Sprintf("RowTol is %v; it must be 0 or more, and finite", s.RowTol)
	case s.Iterations < 0:
		fault = fmt.Sprintf("Iterations is %d; it must be 0 or more", s.Iterations)
	case s.TimeLimit < 0:
		fault = fmt.Sprintf("TimeLimit is %v; it must be 0 or more", s.TimeLimit)
	case s.Threads < 0:
		fault = fmt.Sprintf("Threads is %d; it must be 0 or more", s.Threads)
	case s.Trace < NoTrace || s.Trace > ThinTrace:
		fault = fmt.Sprintf("Trace is %d; use NoTrace, FullTrace or ThinTrace", s.Trace)
	case s.Batch < 0:
		fault = fmt.Sprintf("Batch is %d; it must be 0 or more", s.Batch)
	case s.Start != nil && s.Active != nil, s.Resume != nil && (s.Start != nil || s.Active != nil):
		fault = "give only one of Start, Active and Resume"
	case s.Resume != nil && s.Resume.Iterations < 0:
		fault = fmt.Sprintf("Resume.Iterations is %d; it must be 0 or more", s.Resume.Iterations)
	default:
		return s.ChosenMethod().accepts(s.Step)
	}
	return fmt.Errorf("%w: %s", ErrInvalid, fault)
}
