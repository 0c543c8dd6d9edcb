package curvature

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Correction is a linear system in which a model B stands for a Hessian H. Its first N unknowns are the variables.
type Correction struct {
	N int
	// Solve stores in x the solution for b of the system with B.
	Solve func(x, b []float64)
	// Excess stores (H − B)·d.
	Excess func(dst, d []float64) error
	// Enough reports whether an error of the given energy will do, in a solution along which H − B adds so much.
	Enough func(energy float64, solution []float64, unmodelled float64) bool
	// IsEquation reports whether an unknown is the multiplier of one.
	IsEquation func(j int32) bool
}

// Correct turns a solution of the system with B into one with H. It returns (H − B)·dx, and whether that took few steps.
//
// It is the conjugate gradient method with that system as its preconditioner (Gould, Hribar and Nocedal, 2001). The
// rows are the same in both, so every direction keeps to them, and only (B − H)·dx is left to be solved for.
func Correct(c Correction, solution []float64) (unmodelled []float64, quick bool, err error) {
	const maxSteps = 200
	n, size := c.N, len(solution)
	residual, excess := make([]float64, size), make([]float64, n)
	if err := c.Excess(excess, solution); err != nil {
		return nil, false, err
	}
	kernel.Scale(residual[:n], -1, excess)
	unmodelled = slices.Clone(excess)
	// The direction p, the preconditioned residual z, and q = the model's system times p.
	p, z, q := make([]float64, size), make([]float64, size), make([]float64, n)
	before := 0.0
	for k := range maxSteps {
		c.Solve(z, residual)
		now := kernel.Dot(residual[:n], z)
		if c.Enough(now, solution, kernel.Dot(unmodelled, solution)) {
			// What the equations can take of the residual is a change of their multipliers, which costs nothing.
			for j := n; j < size; j++ {
				if c.IsEquation(int32(j)) {
					solution[j] += z[j]
				}
			}
			return unmodelled, true, nil
		}
		share := 0.0
		if k > 0 {
			share = now / before
		}
		kernel.Axpby(p, 1, z, share, p)
		kernel.Axpby(q, 1, residual, share, q)
		if err := c.Excess(excess, p); err != nil {
			return nil, false, err
		}
		bend := kernel.Dot(excess, p) + kernel.Dot(q, p)
		if !(bend > 0) {
			return unmodelled, true, nil
		}
		kernel.Axpy(solution, now/bend, p)
		kernel.Axpy(unmodelled, now/bend, excess)
		kernel.Axpy(residual[:n], -now/bend, excess)
		kernel.Axpy(residual[:n], -now/bend, q)
		before = now
	}
	return unmodelled, false, nil
}
