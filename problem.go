package frankwolfe

// Objective is a convex, differentiable function. Package loss has the usual
// ones, and makes one from a pair of Go functions.
//
// The gradient is all that a run needs. An objective may also have any of
//
//	Func(x []float64) float64       // its value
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
// has a given start checked, and the answer too. A set must be bounded, but for set.Box and set.Polytope.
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

type (
	valuer  interface{ Func(x []float64) float64 }
	sized   interface{ Dim() int }
	limited interface{ InDomain(x []float64) bool }
	checker interface{ Check(x []float64) error }
	summed  interface {
		Terms() int
		TermGrad(grad, x []float64, terms []int)
	}

	// The sets of package set show their structure through the rest.

	// axial is a set whose vertices lie on the axes: at the low and high of each
	// that are not 0, and perhaps at the origin.
	axial interface {
		Axis(i int) (low, high float64)
	}
	// grouped is a ball whose vertices each lie within one group of coordinates, and have the radius
	// as their Euclidean length. Unless it is signed, it has only those with no negative entry.
	grouped interface {
		Groups() (members [][]int, radius float64, signed bool)
	}
	// faceted is a polytope whose faces are where coordinates meet their bounds,
	// and whose edges change coordinates by equal amounts.
	faceted interface {
		Bounds() (lower, upper []float64)
	}
	// opener is a set that may be unbounded, or slow to set up. Open stores its
	// bounds on each coordinate and a point inside it, both NaN for a part of a product that is no opener.
	// It returns the set for one run, cut to whatever those two slices hold at each call of
	// its oracle. If stop ends the search for a point, the error wraps context.Canceled.
	opener interface {
		Open(stop func() bool, lower, upper, inside []float64) (Set, error)
	}
	// blocked is a product of sets.
	blocked interface{ Blocks() []Set }
)
