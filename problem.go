package frankwolfe

import (
	"fmt"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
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

// The sets of package set show their structure through these, and through those of package iterate.
type (
	// opener is a set that may be unbounded, or slow to set up. Open stores its
	// bounds on each coordinate and a point inside it, both NaN for a part of a product that is no opener.
	// It returns the set for one run, cut to whatever those two slices hold at each call of
	// its oracle. If stop ends the search for a point, the error wraps context.Canceled.
	opener interface {
		Open(stop func() bool, lower, upper, inside []float64) (Set, error)
	}
	// slow is a set whose oracle can take long. Once stop is true, it answers early, and with more slack.
	slow interface {
		OracleUntil(stop func() bool) (Oracle, error)
	}
	// parallel is a slow set whose oracle can use the threads of the run.
	parallel interface {
		OracleOn(pool *kernel.Pool) (Oracle, error)
	}
	// blocked is a product of sets.
	blocked interface{ Blocks() []Set }
)

// describe returns the set in the types of the solver's packages. Its oracles count their calls.
func describe(set Set, calls *int) iterate.Set {
	d := iterate.Set{Shape: set, Dim: set.Dim()}
	d.Oracle = func(pool *kernel.Pool) (iterate.Oracle, error) {
		oracle, err := oracleOf(set, pool)
		return func(v *vertex.Vertex, grad []float64) error {
			*calls++
			return oracle((*Vertex)(v), grad)
		}, err
	}
	if product, ok := set.(blocked); ok {
		d.Blocks = func() (parts []iterate.Set) {
			for _, part := range product.Blocks() {
				parts = append(parts, describe(part, calls))
			}
			return parts
		}
	}
	if o, ok := set.(opener); ok {
		d.Open = func(stop func() bool, lower, upper, inside []float64) (iterate.Set, error) {
			opened, err := o.Open(stop, lower, upper, inside)
			if err != nil {
				return d, err
			}
			return describe(opened, calls), nil
		}
	}
	return d
}

func oracleOf(set Set, pool *kernel.Pool) (Oracle, error) {
	if s, ok := set.(parallel); ok {
		return s.OracleOn(pool)
	}
	if s, ok := set.(slow); ok {
		return s.OracleUntil(pool.Stopped)
	}
	oracle, err := set.Oracle()
	if err == nil && oracle == nil {
		err = fmt.Errorf("%w: the set's oracle is nil", ErrInvalid)
	}
	return oracle, err
}
