package semidefinite

import (
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
)

// rounds is the method of multipliers on the factor, as a frankwolfe.Stepper. A step is one round: it moves the
// multipliers or raises the rank if the last round calls for that, and then descends.
type rounds struct {
	*factored
	descent    *descent
	tolerances certificate.Tolerances
	iterations int // the limit on all the steps of descent

	// At the end of the last round.
	at       primal
	dual     dual
	measured bool
	taken    int  // its steps
	extra    int  // those beyond one that the loop has not counted yet
	settled  bool // its descent had ended of itself

	steps     int     // the most that the next round may take
	aim       float64 // the size of gradient at which it may end
	shortfall float64 // what the least eigenvalue cost the bound when that last halved
	waited    int     // rounds since then
}

const (
	// The first round takes firstSteps, and each a tenth more than the last.
	firstSteps = 40
	// The rank grows if patience rounds have not halved what the least eigenvalue costs the bound.
	patience = 4
	// The run has stalled after idleRounds with no gain.
	idleRounds = 40
	// An objective counts as at least the share nearZero of its own terms, so that an optimum of 0 is reached.
	nearZero = 1e-6
	// However generous the trace, no value above mostZero counts as 0.
	mostZero = 1e-8
)

func newRounds(f *factored, s frankwolfe.Settings) *rounds {
	return &rounds{
		factored: f, descent: newDescent(f), iterations: s.Iterations, steps: firstSteps, shortfall: math.Inf(1),
		tolerances: certificate.Tolerances{Abs: s.Tol, Rel: s.RelTol, Row: s.RowTol},
	}
}

// Measure implements frankwolfe.Stepper.
func (r *rounds) Measure(m *frankwolfe.Measurement, _ bool) error {
	if !r.measured {
		r.at = r.measure()
		if !kernel.Finite(r.at.value + r.at.violation) {
			return fmt.Errorf("%w: the program's numbers overflow; scale them down", frankwolfe.ErrNotFinite)
		}
		// The start is random, and a rough bound is all that it deserves.
		width := r.tolerance()
		if r.taken == 0 {
			width = math.Inf(1)
		}
		r.dual, r.measured = r.bound(1, width), true
	}
	*m = frankwolfe.Measurement{Objective: r.at.value, Gap: r.at.value - r.dual.bound}
	return nil
}

// Describe adds to a measurement what the judge needs to know of the rows.
func (r *rounds) Describe(m *certificate.Measurement) {
	m.Rows = &certificate.Misses{Share: r.at.missed, Complementarity: r.at.complementarity, Patience: idleRounds}
	m.Size, m.Extra = r.size(), r.extra
	r.extra = 0
}

// size returns what stands for an objective near 0 in a relative tolerance. The bound has the rounding of an eigenvalue
// times the trace. An objective that is lost in that counts as 0, and a bound as near proves it.
func (r *rounds) size() float64 {
	zero := min(mostZero, 4*r.trace*r.eigenvalueRounding(r.cost))
	if math.Abs(r.at.value) > zero || r.tolerances.Rel == 0 {
		return nearZero * r.at.terms
	}
	return max(nearZero*r.at.terms, zero/r.tolerances.Rel)
}

func (r *rounds) tolerance() float64 {
	m := certificate.Measurement{Objective: r.at.value, Size: r.size()}
	return max(r.tolerances.For(&m), math.SmallestNonzeroFloat64)
}

// Step implements frankwolfe.Stepper.
func (r *rounds) Step(t int) (bool, error) {
	if r.taken > 0 {
		if err := r.update(); err != nil {
			return false, err
		}
	}
	taken, settled := r.descent.descend(min(r.steps, r.iterations-t), r.aim)
	r.taken, r.settled, r.measured = max(taken, 1), settled, false
	r.extra = r.taken - 1
	r.steps = min(r.steps+r.steps/10, r.iterations)
	return true, nil
}

// update prepares the next round.
func (r *rounds) update() error {
	tol, rowTol, missed, lost := r.tolerance(), r.tolerances.ForRows(), r.at.missed, r.dual.lost
	atStake := r.Complementarity() + r.Rho*r.Size()*r.Size()
	if len(r.Y) > 0 && (r.settled || lost < max(atStake, tol)) {
		slow := r.Update(missed > rowTol/2 || atStake > tol/2)
		if slow && missed > rowTol {
			if proof := r.bound(0, 0); proof.bound > 0 {
				return &frankwolfe.EmptyError{Multipliers: proof.multipliers, Margin: proof.bound}
			}
		}
	}
	// The rows may need the multipliers to more digits than the bound does.
	r.aim = max(tol*min(1, rowTol/missed), atStake) / 10
	r.waited++
	if lost < r.shortfall/2 || lost < max(tol, atStake) {
		r.shortfall, r.waited = lost, 0
	} else if r.settled {
		r.aim = 0
		r.waited++
	}
	if r.revive() || r.waited >= patience && r.widen() {
		r.descent, r.shortfall, r.waited = newDescent(r.factored), math.Inf(1), 0
	}
	return nil
}
