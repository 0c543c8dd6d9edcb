package frankwolfe

import (
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// Objective is a convex, differentiable function. Package loss has the usual
// ones, and makes one from a pair of Go functions.
//
// The gradient is all that a run needs. An objective may also have any of
//
//	Func(x []float64) float64       // its value
//	FuncGrad(grad, x []float64) float64 // the gradient and the value in one call, used in place of the two
//	Curvature(diagonal, x []float64) // f is a sum over the coordinates, and these are its second derivatives: for set.Flows
//	Dim() int                       // its number of variables, checked against the set's
//	InDomain(x []float64) bool      // where it is defined, if not on the whole set
//	Terms() int                     // f is a sum of this many terms, and
//	TermGrad(grad, x []float64, terms []int) // this is the gradient of the sum of some: for stochastic methods
//
// Where the value or the gradient is NaN or infinite, f counts as not defined, and the run takes a shorter step.
// Without Func, primaldual equals gap, and objective values are reported as NaN.
type Objective interface {
	// Grad stores the gradient at x in grad. It must not change or keep x.
	Grad(grad, x []float64)
}

// Set is a closed convex set, known by its linear minimization oracle. Package
// set has the usual ones, and makes one from a Go function.
//
// A set that also has the method
//
//	Check(x []float64) error        // nil if x is in the set, up to rounding
//
// has a given start checked, and the answer too. One with
//
//	Project(x []float64)            // replaces x by the nearest point of the set
//
// gets projected steps under [Auto]. A set must be bounded, but for set.Box and set.Polytope.
type Set interface {
	// Dim returns the number of variables.
	Dim() int
	// Oracle checks the set's parameters and returns its oracle for one run,
	// so that runs can share a set and oracles can keep state.
	Oracle() (Oracle, error)
}

// Oracle stores in v a point of the set that minimizes ⟨grad, v⟩. It must not
// change or keep grad.
type Oracle func(v *Vertex, grad []float64) error

// describe resolves a set, once, into what it offers.
func describe(set Set) problem.Set {
	return problem.SetOf(set, func() (problem.Oracle, error) {
		oracle, err := set.Oracle()
		if oracle == nil || err != nil {
			return nil, err
		}
		return func(v *vertex.Vertex, grad []float64) error { return oracle((*Vertex)(v), grad) }, nil
	})
}
