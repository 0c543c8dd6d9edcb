package problem

// Memory is what a run leaves for one that resumes it, beside its point and its multipliers. Any part may be missing,
// or may not fit the later problem, and none enters a bound.
type Memory struct {
	// The interior-point method's variables, its multipliers, and the sides that it found to bind.
	X, Y, Face []float64
	// Units are those of the variables, of the rows and of f. An optimum would be a poor place to find them anew.
	Units []float64
	// Hessian is its model, if f has none: the diagonal, and then any entries below that, row by row. Factors adds to it.
	// Trusted says that
	// this foretold the last change of the gradient.
	Hessian, Factors   []float64
	Separable, Trusted bool
	// Order is that of elimination for the pattern with this hash.
	Order   []int32
	Pattern uint64

	// Rho is the weight that the method of multipliers has come to, if that is the quicker way from a cold start.
	// Pulls are its multipliers, of all its rows.
	Rho   float64
	Pulls []float64
}
