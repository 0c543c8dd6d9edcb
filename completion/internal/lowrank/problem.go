package lowrank

import (
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/stepsize"
	"github.com/frankwolfe/frankwolfe/step"
)

// Problem is one instance, and how to work on it.
type Problem struct {
	*Observed
	Weights *Weights
	// Rho is where the loss turns from squared to linear: +Inf for never.
	Rho    float64
	Radius float64
	// MaxRank caps the rank of X, if positive.
	MaxRank int
	// OracleTol fixes the oracle's relative residual, if positive.
	OracleTol float64
	Seed      uint64
	Rule      step.Rule
	Team      *Team
	// Stop says that the run is about to end, so that a long step should be cut short.
	Stop func() bool
	// Tolerance returns the gap that would end the run at the given mean loss, so that no bound is sought more closely than that needs.
	Tolerance func(objective float64) float64
}

// gapRounding times the size of a gap's two terms is taken as its rounding
// error. Each term is a sum over all the cells.
const gapRounding = 32 * kernel.Epsilon

// iterate is what the methods share: X as residuals on the cells.
type iterate struct {
	*oracle
	r    []float64
	sums totals
	size stepsize.Chooser
	line line
}

func newIterate(p *Problem) (iterate, error) {
	size, err := stepsize.Start(p.Rule)
	if err != nil {
		return iterate{}, fmt.Errorf("%w: %w", frankwolfe.ErrInvalid, err)
	}
	return iterate{oracle: newOracle(newProducts(p), p.Radius, p.OracleTol, p.Seed, p.Stop), r: kernel.Vector(len(p.Y)), size: size}, nil
}

// Price returns what a unit of norm gains in summed loss, on average over the ball.
// At the optimum every singular pair of Z gains just that.
func (x *iterate) Price() float64 { return max(0, -x.sums.inner/x.radius) }

// recount sets the totals from r.
func (x *iterate) recount() { x.sums = x.step(x.r, x.r, x.u, x.v, 0) }

// describe fills m for the given top singular value.
func (x *iterate) describe(m *frankwolfe.Measurement, sigma float64) error {
	sums, count := x.sums, float64(x.Count)
	*m = frankwolfe.Measurement{
		Objective: sums.loss / count,
		Gap:       max(0, sums.inner+x.radius*sigma) / count,
		Rounding:  gapRounding * (math.Abs(sums.inner) + x.radius*sigma) / count,
	}
	return checkFinite(m)
}

func checkFinite(m *frankwolfe.Measurement) error {
	if !kernel.Finite(m.Objective + m.Gap) {
		return fmt.Errorf("%w: the loss overflows; scale the ratings and the radius down", frankwolfe.ErrNotFinite)
	}
	return nil
}

// stepSize asks the rule for a step towards the vertex with ⟨−G, vertex⟩ = radius·sigma.
// Only if the rule looks along the line is fill called, for the vertex's summed loss and its residuals, unless those are nil.
func (x *iterate) stepSize(t int, sigma float64, fill func(residuals []float64) float64) (float64, error) {
	x.line = line{x: x, gap: (x.sums.inner + x.radius*sigma) / float64(x.Count), fill: fill, d: x.line.d}
	eta, err := x.size.Choose(t, &x.line)
	if err != nil {
		return 0, fmt.Errorf("%w: %w", frankwolfe.ErrInvalid, err)
	}
	return eta, nil
}
