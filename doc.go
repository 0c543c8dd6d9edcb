// Package frankwolfe minimizes a smooth convex function over a closed convex
// set, by the Frank-Wolfe method, and bounds the answer's distance from the optimum.
//
// A problem is an [Objective], from package loss or of your own, and a [Set],
// from package set or of your own:
//
//	result, err := frankwolfe.Minimize(ctx, f, set.Simplex(n, 1), nil)
//
// Each iteration asks the set's oracle for the point v that minimizes
// ⟨∇f(x), v⟩, and steps towards it. The same question certifies x: by convexity
// the optimum is at least f(x) − gap, where gap = ⟨∇f(x), x − v⟩. The [Report]
// holds the best such bound, whether or not the run converged. A box or a polytope
// may be unbounded. The bound then holds on all of it, or the run ends as [Stationary].
//
// With nil [Settings] the method is [Auto], which chooses its steps by the set. [Vanilla] is
// that of Wirth, Peña and Pokutta (2025): plain Frank-Wolfe with the log-adaptive open-loop
// step. It is very fast when the optimum is pressed against a curved boundary, and slow on polytopes.
//
// For linear and quadratic programs with named variables, see package program.
//
// The same input gives the same bits at any number of threads. Bad input is an
// error that wraps one of this package's Err values.
package frankwolfe
