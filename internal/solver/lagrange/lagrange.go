// Package lagrange is the augmented Lagrangian of the rows lower ≤ A·x ≤ upper: a penalty that is smooth, convex, and nowhere
// positive where they are met. So a lower bound on f plus the penalty is one on the optimum, whatever the multipliers.
package lagrange

import (
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
)

// Penalty is Σ y·d + ρ/2·(d/norm)², where d is how far a row's value is from the nearest that its bounds allow, once it is shifted by its multiplier.
type Penalty struct {
	Lower, Upper []float64
	// Norms are the rows' lengths, so that their units do not matter. Y has the multipliers.
	Norms, Y []float64
	Rho      float64

	// After Eval, Pull has the derivatives by the rows' values: the next multipliers. Miss has d.
	Pull, Miss []float64
	before     float64 // the size of Miss at the last update
}

// New returns the penalty with no multipliers. Bounds of 1e20 or more in size stand for none.
func New(lower, upper, norms []float64) (*Penalty, error) {
	const none = 1e20
	m := len(norms)
	p := &Penalty{Y: make([]float64, m), Pull: make([]float64, m), Miss: make([]float64, m), before: math.Inf(1), Rho: 1}
	for i, norm := range norms {
		low, high := lower[i], upper[i]
		switch {
		case math.IsNaN(low) || math.IsNaN(high) || !kernel.Finite(norm):
			return nil, fmt.Errorf("%w: row %d has a NaN, or an infinite coefficient", failure.ErrNotFinite, i)
		case low > high || math.IsInf(low, 1) || math.IsInf(high, -1):
			return nil, fmt.Errorf("%w: %w: no number lies between the bounds of row %d, %v and %v", failure.ErrInvalid, failure.ErrEmpty, i, low, high)
		case norm == 0:
			norm = 1
		}
		if low <= -none && low < high {
			low = math.Inf(-1)
		}
		if high >= none && low < high {
			high = math.Inf(1)
		}
		p.Lower, p.Upper, p.Norms = append(p.Lower, low), append(p.Upper, high), append(p.Norms, norm)
	}
	return p, nil
}

// Eval returns the penalty at the rows' values.
func (p *Penalty) Eval(values []float64) (sum float64) {
	for i, value := range values {
		rho := p.Rho / p.Norms[i] / p.Norms[i]
		shifted := value + p.Y[i]/rho
		miss, pull := -p.Y[i]/rho, 0.0
		if shifted > p.Upper[i] {
			miss = value - p.Upper[i]
			pull = max(0, p.Y[i]+rho*miss)
		} else if shifted < p.Lower[i] {
			miss = value - p.Lower[i]
			pull = min(0, p.Y[i]+rho*miss)
		}
		p.Miss[i], p.Pull[i], sum = miss, pull, sum+miss*(p.Y[i]+rho*miss/2)
	}
	return sum
}

// Beyond returns by how much a value is above row i's upper bound or, if negative, below its lower one.
func (p *Penalty) Beyond(i int, value float64) float64 {
	return value - min(max(value, p.Lower[i]), p.Upper[i])
}

// Size returns the length of Miss, with the rows at unit length.
func (p *Penalty) Size() float64 {
	sum := 0.0
	for i, miss := range p.Miss {
		sum += (miss / p.Norms[i]) * (miss / p.Norms[i])
	}
	return math.Sqrt(sum)
}

// Worth returns how much of the objective the misses may stand for.
func (p *Penalty) Worth() float64 { return kernel.AbsDot(p.Pull, p.Miss) }

// Violation returns the most that a row is missed by, in its own units and as a share of its bound, or of the given size of its terms.
func (p *Penalty) Violation(values, sizes []float64) (most, share float64) {
	for i, value := range values {
		if beyond := p.Beyond(i, value); beyond != 0 {
			most, share = max(most, math.Abs(beyond)), max(share, math.Abs(beyond)/max(math.Abs(value-beyond), sizes[i]))
		}
	}
	return most, share
}

// Support returns the most that ⟨y, values⟩ can be within the bounds, and the size of its terms.
func (p *Penalty) Support(y []float64) (most, size float64) {
	for i, weight := range y {
		term := 0.0
		if weight > 0 {
			term = weight * p.Upper[i]
		} else if weight < 0 {
			term = weight * p.Lower[i]
		}
		most, size = most+term, size+math.Abs(term)
	}
	return most, size
}

// A round should cut the misses by the factor progress. If it does not, ρ grows by stiffening.
const progress, stiffening = 4, 4

// Update takes the next multipliers, and reports whether the misses fell too slowly. If so, and if it may, it raises ρ.
func (p *Penalty) Update(mayStiffen bool) (slow bool) {
	size := p.Size()
	copy(p.Y, p.Pull)
	if slow, p.before = size > p.before/progress, size; slow && mayStiffen {
		p.Rho *= stiffening
	}
	return slow
}

// Soften lowers ρ, which makes the next problem easier.
func (p *Penalty) Soften() { p.Rho /= stiffening }
