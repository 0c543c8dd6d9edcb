package space

import "github.com/frankwolfe/frankwolfe/internal/kernel"

// Hessian describes what Point.Bend gives for the Hessian H at x.
type Hessian struct {
	// Size is the length of a bent vector.
	Size int
	// Root says that Bend gives B·d for a B with BᵀB = H, and not H·d.
	Root bool
	// Constant says that H is the same at every x, and Bend takes any direction.
	// Otherwise the direction must lead to a point of the set.
	Constant bool
	// Noise is the relative error in a bent vector.
	Noise float64
	// GradientCost and BendCost are rough counts of multiplications.
	GradientCost, BendCost int
}

// DifferenceStep, near the root of the rounding unit, balances the two errors of a forward difference.
const DifferenceStep = 1e-7

// opaqueCost is a guess at an unknown gradient's cost for each variable.
const opaqueCost = 50

// Hessian implements Point.
func (p *Opaque) Hessian() Hessian {
	n := len(p.x)
	return Hessian{Size: n, Noise: DifferenceStep / 100, GradientCost: opaqueCost * n, BendCost: opaqueCost * n}
}

// Bend implements Point. It gives zeros if f is not defined a short way along the direction.
func (p *Opaque) Bend(dst []float64) {
	if !kernel.Finite(p.Slope(DifferenceStep)) {
		clear(dst)
		return
	}
	kernel.Axpby(dst, 1, p.trialGrad, -1, p.atX)
	kernel.Scale(dst, 1/DifferenceStep, dst)
}

// Hessian implements Point.
func (p *Quadratic) Hessian() Hessian {
	n := len(p.x)
	return Hessian{Size: n, Constant: true, Noise: kernel.Epsilon, GradientCost: n * n, BendCost: n}
}

// Bend implements Point.
func (p *Quadratic) Bend(dst []float64) {
	p.Curvature()
	copy(dst, p.bend)
}
