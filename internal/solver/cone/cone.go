// Package cone is the barrier of an interior-point method. Today's one cone is that of bounds.
//
// Each finite bound of an entry of t has a slack s and a multiplier z, which stay positive. Newton's step aims each
// product s·z at a target. With ds = ±dt that gives dz = (target − z·ds)/s − z, so the bounds leave in the linear
// system only Θ = Σ z/s on its diagonal, and a pull of Σ ±target/s on its right side.
package cone

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Side is a finite bound of an entry that is not fixed.
type Side struct {
	J    int32
	Sign float64 // 1 for a lower bound, and −1 for an upper one
	S, Z float64
}

// Bound returns the one that it stands for.
func (e *Side) Bound(b problem.Bounds) float64 {
	if e.Sign > 0 {
		return b.Lower[e.J]
	}
	return b.Upper[e.J]
}

// Sides is the barrier of some bounds.
type Sides []Side

// New returns the sides of the bounds, with no slacks or multipliers yet.
func New(b problem.Bounds) (c Sides) {
	for j, lower := range b.Lower {
		if upper := b.Upper[j]; lower < upper {
			if kernel.Finite(lower) {
				c = append(c, Side{J: int32(j), Sign: 1})
			}
			if kernel.Finite(upper) {
				c = append(c, Side{J: int32(j), Sign: -1})
			}
		}
	}
	return c
}

// Step is the barrier's part of a direction.
type Step struct {
	// Target is what each side's s·z is aimed at, and DZ the change of its multiplier.
	Target, DZ []float64
	// The longest steps that keep the slacks, and their multipliers, from 0.
	Primal, Dual float64
}

// NewStep returns the room for one.
func (c Sides) NewStep() Step {
	return Step{Target: make([]float64, len(c)), DZ: make([]float64, len(c))}
}

// Lengths returns those of the step, which stop short of the nearest side: by less where that is hardly in the way.
func (d *Step) Lengths() (primal, dual float64) {
	fraction := 0.99
	if min(d.Primal, d.Dual) > 0.9 {
		fraction = 0.999
	}
	return min(1, fraction*d.Primal), min(1, fraction*d.Dual)
}

// SetSlacks takes them from t.
func (c Sides) SetSlacks(t []float64, b problem.Bounds) {
	for k := range c {
		e := &c[k]
		e.S = e.Sign * (t[e.J] - e.Bound(b))
	}
}

// Complementarity returns Σ s·z.
func (c Sides) Complementarity() (sum float64) {
	for _, e := range c {
		sum += e.S * e.Z
	}
	return sum
}

// AddCurvature adds Θ.
func (c Sides) AddCurvature(theta []float64) {
	for _, e := range c {
		theta[e.J] += e.Z / e.S
	}
}

// AddPull adds that of a step's targets.
func (c Sides) AddPull(pull []float64, d *Step) {
	for k, e := range c {
		pull[e.J] += e.Sign * d.Target[k] / e.S
	}
}

// Complete derives the rest of a step from its targets and the change of t.
func (c Sides) Complete(d *Step, dt []float64) {
	slackRate, multiplierRate := 0.0, 0.0
	for k, e := range c {
		ds := e.Sign * dt[e.J]
		dz := (d.Target[k]-e.Z*ds)/e.S - e.Z
		d.DZ[k] = dz
		if -ds > slackRate*e.S {
			slackRate = -ds / e.S
		}
		if -dz > multiplierRate*e.Z {
			multiplierRate = -dz / e.Z
		}
	}
	d.Primal, d.Dual = 1/slackRate, 1/multiplierRate
}

// After returns Σ s·z after a step of the given lengths.
func (c Sides) After(d *Step, dt []float64, primal, dual float64) (sum float64) {
	for k, e := range c {
		sum += (e.S + primal*e.Sign*dt[e.J]) * (e.Z + dual*d.DZ[k])
	}
	return sum
}

// Aim sets the targets of a step to the goal, less a share of the products ds·dz that it had before (Mehrotra, 1992).
func (c Sides) Aim(d *Step, dt []float64, goal, share float64) {
	for k, e := range c {
		d.Target[k] = goal - share*e.Sign*dt[e.J]*d.DZ[k]
	}
}

// Recenter sets the targets of next to those of d, changed so that the products which are far from the goal after the
// given lengths move back towards it (Gondzio, 1996). A side that blocks the step at once has a vast negative product
// there, and making all of that up would fling the iterate away.
func (c Sides) Recenter(next, d *Step, dt []float64, goal, primal, dual float64) {
	const spread = 10
	for k, e := range c {
		product := (e.S + primal*e.Sign*dt[e.J]) * (e.Z + dual*d.DZ[k])
		change := min(max(product, goal/spread), goal*spread) - product
		next.Target[k] = d.Target[k] + min(max(change, -goal*spread), goal*spread*spread)
	}
}

// Advance takes a step. The slacks move by themselves, since near a large bound t has too few digits for them.
func (c Sides) Advance(d *Step, dt []float64, primal, dual float64) {
	for k := range c {
		e := &c[k]
		e.S += primal * e.Sign * dt[e.J]
		e.Z += dual * d.DZ[k]
	}
}

// Reach returns the longest step along dt that keeps the first so many entries within the bounds that they are not on.
func (c Sides) Reach(dt []float64, count int) float64 {
	longest := math.Inf(1)
	for _, e := range c {
		if rate := -e.Sign * dt[e.J]; int(e.J) < count && rate > 0 && e.S > 0 {
			longest = min(longest, e.S/rate)
		}
	}
	return longest
}
