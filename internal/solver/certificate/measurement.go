// Package certificate decides every run's status, from what is measured at its iterates.
//
// At a point x, the Frank-Wolfe gap max ⟨∇f(x), x − v⟩ over the set bounds f(x) − optimum for a convex f. The [Judge]
// keeps the best such lower bound, and holds it against the [Tolerances]. Where rows are met only nearly, the bound is
// that of the Lagrangian, and the misses must be small too. [Progress] tells a method when it has stopped gaining.
package certificate

import "github.com/frankwolfe/frankwolfe/internal/kernel"

const (
	// GapRounding times ⟨|g|, |x|+|v|⟩ is taken as the rounding error of a gap.
	// It covers the sum, and a few units of error in each of its three vectors.
	GapRounding = 4 * kernel.Epsilon
	// ValueRounding is the relative error assumed in a difference of two values of f.
	ValueRounding = 8 * kernel.Epsilon
)

// Measurement is what is known about an iterate x.
type Measurement struct {
	// These are as in frankwolfe.Measurement. Objective − Gap is a lower bound on the optimum.
	Objective, Gap, Rounding float64
	Estimate, NotConvex      bool
	X                        []float64

	// Local says that the bound holds only within artificial walls. Region changes whenever those move.
	Local  bool
	Region int
	// Global says that GlobalGap is certain, and holds beyond them too.
	Global    bool
	GlobalGap float64
	// NotNegative says that 0 is a lower bound, and WrongGradient that the gradient disagrees with the values.
	NotNegative, WrongGradient bool
	// Rows is not nil if x meets some rows only nearly. Objective may then be below the optimum, and Gap below 0.
	Rows *Misses
	// Size takes the place of |Objective| in a relative tolerance, if it is larger.
	Size float64
	// Scale measures the terms that f is made of near x. It may cost a gradient, and it may be nil.
	Scale func() Scale
	// Extra counts the iterations beyond one that the step to x has taken.
	Extra int
}

// Misses says how far x is from meeting its rows.
type Misses struct {
	// Share is the largest miss of a row, over the size of that row's own terms.
	Share float64
	// Complementarity is Σ |multiplier·miss|: to first order, how much of the objective the misses stand for.
	Complementarity float64
	// Patience is how many measurements may pass with no gain before the run has stalled.
	Patience int
}

// Scale is the size of the terms that f is made of near x. It has f's unit, and no variable's. It comes from the
// gradient g, the way d from x to a vertex, and the rate h = H·d at which the gradient changes along that.
type Scale struct {
	Slope, SlopeAcross float64 // ⟨|g|, |x|⟩ and ⟨|g|, |d|⟩
	Bend, BendAcross   float64 // ⟨|h|, |x|⟩ and ⟨|h|, |d|⟩
	// Stretch, if above 1, is how many times too long d is for walls that a distant start has placed.
	Stretch float64
}

// Terms returns that size, where each coordinate counts as |x| + reach·|d|. Its second-order part is at most
// (Σ √Hⱼⱼ·|xⱼ|)², by Cauchy and Schwarz: for least squares, the square of the terms of the residual.
func (s Scale) Terms(reach float64) float64 {
	terms := s.Slope + reach*s.SlopeAcross
	if s.BendAcross > 0 {
		bend := s.Bend + reach*s.BendAcross
		terms += bend * (bend / s.BendAcross)
	}
	return terms
}

// Noise returns the error that rounding may leave in a value of f, or in a gap. A sum that cancels has a few ε of its
// terms, and one direction may show only a hundredth of those.
func (s Scale) Noise() float64 { return 500 * kernel.Epsilon * (s.Terms(0) + s.SlopeAcross) }
