package frankwolfe

import (
	"fmt"
	"time"

	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Status says why a run ended. The bound in its [Report] holds whichever it is.
type Status int

const (
	// IterationLimit means that the run took all the steps it was allowed.
	IterationLimit Status = iota
	// Converged means that the bound, with its rounding error, is within the tolerance.
	Converged
	// TimeLimit means that the time ran out.
	TimeLimit
	// Stalled means that the tolerance is out of reach: it lies below the
	// rounding error, or the method can no longer move.
	Stalled
	// Interrupted means that the context was cancelled, or the hook returned false.
	Interrupted
	// Stationary means that the gap is within the tolerance, of an f that is not convex.
	// No feasible direction leads down, but a lower point may lie elsewhere.
	Stationary
	// WrongGradient means that the gradient disagrees with differences of f's values, so that the
	// point and its gap mean nothing. loss.CheckGradient names the entry.
	WrongGradient
)

var statusNames = [...]string{
	"iteration_limit", "converged", "time_limit", "stalled", "interrupted", "stationary", "wrong_gradient",
}

// String returns the name that the fw command prints, such as "iteration_limit".
func (s Status) String() string {
	if s < 0 || int(s) >= len(statusNames) {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return statusNames[s]
}

// Report describes a finished run, and certifies the point that it returned:
//
//	LowerBound ≤ optimum ≤ Objective,  Objective − optimum ≤ PrimalDual ≤ Gap
//
// up to rounding, provided that the objective is convex.
type Report struct {
	Status Status
	// Method and Step name what ran. Under [Auto], stages are joined by "+".
	Method, Step string
	// Iterations counts the steps taken, those of a resumed run included.
	Iterations int

	// Objective is f at the point.
	Objective float64
	// Gap is the Frank-Wolfe gap at the point, max ⟨∇f(x), x − v⟩ over the set.
	Gap float64
	// PrimalDual is Objective − LowerBound.
	PrimalDual float64
	// LowerBound is the best of f − gap over the run.
	LowerBound float64
	// NotConvex says that the run saw proof that f is not convex, or that its gradient is
	// wrong, or was told by Settings.NonConvex. Then LowerBound is −Inf, and PrimalDual is
	// only the Gap. A run can miss such proof, so false does not show that f is convex.
	NotConvex bool

	Elapsed time.Duration
	// Trace holds the records that Settings.Trace asked for.
	Trace []Record
}

// Result is a point with its certificate.
type Result struct {
	Report
	X []float64
	// Active is X as a convex combination, if the method keeps one.
	Active []Atom
	// Factors is X as a product, if [Auto] has run on a nuclear ball, a spectraplex or a spectrahedron.
	// It is nil if a small problem has ended with another method.
	Factors *Factors
	// Paths carry the flows X, if [Auto] has run on a set.Flows and X is not just the given Start. Give the result as
	// Settings.Resume, and they start the next run, even if links or trips have been added, removed or changed.
	Paths []Path
	ends  [][2]int // of the links that they name
	// Region is nil if the bound holds over the whole set, and else says where it does.
	Region *Region

	// On a set.Constrained or a set.Intersection, X meets the rows only to a tolerance. Violation is the most that it
	// misses one by, in that row's units. LowerBound is true, but Objective may lie below the optimum, and PrimalDual
	// below 0. Multipliers has one for each row: how fast the optimum falls as the row's bounds rise.
	Violation   float64
	Multipliers []float64

	memory *problem.Memory // for a run that resumes this one

	// NotSmooth says that the run has not converged, and that f seems to have a corner at X, as |x| has at 0.
	NotSmooth bool

	Calls Calls
}

// Calls counts how often a run asked for f's value, for its gradient, and for a vertex. A call that gives both value
// and gradient counts as one of each.
// For an objective of package loss, it counts the points that were measured, and not the cheaper trials along a line.
type Calls struct{ Value, Gradient, Oracle int }

func (c *Calls) add(more Calls) {
	c.Value += more.Value
	c.Gradient += more.Gradient
	c.Oracle += more.Oracle
}

// Factors is the matrix Σ Values[k]·Left[k]·Right[k]ᵀ: a thin singular value decomposition or, in a
// set of symmetric matrices, an eigendecomposition. The values are positive and fall, and the vectors have length 1.
type Factors struct {
	Values      []float64
	Left, Right [][]float64
}

// Atom is a vertex, or another point of the set, with its weight in a convex combination.
type Atom struct {
	Vertex Vertex
	Weight float64
}

// Region is the box within which a result's bound holds, where the set has
// infinite bounds, or finite ones so far from the answer that rounding keeps
// the gap over them from closing.
//
// The bound is then of the best point of the set in Lower ≤ x ≤ Upper. It still
// limits what lies beyond: a point of the set that is k times as far from X as
// the edge of the box, in its own direction, has a value of at least
// Objective − k·PrimalDual. Each edge that is not the set's own is at least as far from
// X as X is from the start, unless the gradient is lost in its own rounding. Before a run converges, it tests with f's
// curvature that no lower point lies beyond. One that has not converged reports only a bound that holds on the whole
// set, which may be −Inf.
type Region struct{ Lower, Upper []float64 }
