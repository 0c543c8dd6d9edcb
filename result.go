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
	// Converged means that the bound holds on the whole set and, with its rounding error, is within the tolerance.
	Converged
	// TimeLimit means that the time ran out.
	TimeLimit
	// Stalled means that the tolerance is out of reach: it lies below the
	// rounding error, or the method can no longer move.
	Stalled
	// Interrupted means that the context was cancelled, or the hook returned false.
	Interrupted
	// Stationary is a success with no proof. The gap is within the tolerance, but a lower point may lie elsewhere:
	// either f is not convex, or the set is unbounded and the gap holds only within a [Region]. Report.Notes says why.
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
	// LowerBound is the best of the run. It holds on the whole set, and is −Inf if none is known.
	LowerBound float64
	// NotConvex says that the run saw proof that f is not convex, or that its gradient is
	// wrong, or was told by Settings.NonConvex. Then LowerBound is −Inf, and PrimalDual is
	// only the Gap. A run can miss such proof, so false does not show that f is convex.
	NotConvex bool
	// Notes are for the user: why a [Stationary] run has no proof, or why [Auto] could not take its usual steps.
	Notes []string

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
	// Region is nil unless Gap holds only within a box, as it may if the run has not converged.
	Region *Region

	// On a set.Constrained or a set.Intersection, X meets the rows only to a tolerance. Violation is the most that it
	// misses one by, in that row's units. LowerBound is true, but Objective may lie below the optimum, and PrimalDual
	// below 0.
	Violation float64
	// Multipliers has one for each constraint that the caller gave: how fast the optimum falls as its bound rises. First
	// come the rows of set.Constrained, then the limits, and then for each set in turn the rows of a set.Polytope, A before
	// AEq, or the radius of a Euclidean ball or an ellipsoid in an intersection.
	Multipliers []float64
	// ReducedCosts has those of the bounds of a set.Box or a set.Polytope, and is nil for other sets: how fast the optimum
	// rises with the bound that a variable is on. It is positive at a lower bound, and negative at an upper one.
	ReducedCosts []float64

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

// Region is a box around the answer, in a set that has infinite bounds or very distant ones. A run that could prove
// nothing of the whole set says by it where its Gap holds: no point of the set in Lower ≤ x ≤ Upper is lower than
// Objective − Gap. By convexity, one that is k times as far from X as the edge of the box, in its own direction, has a
// value of at least Objective − k·Gap.
type Region struct{ Lower, Upper []float64 }
