// Package lagrange is the augmented Lagrangian of the rows lower ≤ A·x ≤ upper.
//
// With multipliers y and a weight ρ, each row adds to f the penalty
//
//	y·d + ρ/2·(d/norm)²,
//
// where d is how far the row's value is from the nearest that its bounds allow, once it is shifted by y·norm²/ρ
// (Rockafellar, 1973). That is smooth, convex, and nowhere positive where the row is met. So a lower bound on f plus
// the penalty is one on the optimum, whatever the multipliers.
//
// A row with a price has its slope cut off there. Its penalty is then nowhere above its cost, which it smooths.
package lagrange

import (
	"cmp"
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Penalty is that of some rows, as a function of their values.
type Penalty struct {
	problem.Bounds
	// Norms are the rows' lengths, so that their units do not matter. Y has the multipliers.
	Norms, Y []float64
	Rho      float64
	// Prices are those of the last rows.
	Prices []float64

	// After Eval, Pull has the derivatives by the rows' values: the next multipliers. Miss has d.
	Pull, Miss []float64
	before     float64 // the size of Miss at the last update
	factor     float64 // by which ρ last grew
}

// New returns the penalty with no multipliers.
func New(bounds problem.Bounds, norms []float64) (*Penalty, error) {
	m := len(norms)
	p := &Penalty{
		Bounds: bounds.Infinite(), Norms: norms, Rho: 1, factor: 1, before: math.Inf(1),
		Y: make([]float64, m), Pull: make([]float64, m), Miss: make([]float64, m),
	}
	for i, norm := range norms {
		if !kernel.Finite(norm) {
			return nil, fmt.Errorf("%w: row %d has a NaN, or an infinite coefficient", failure.ErrNotFinite, i)
		}
		norms[i] = cmp.Or(norm, 1)
	}
	return p, bounds.Validate("row")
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
		if k := i - p.Hard(); k >= 0 && math.Abs(pull) > p.Prices[k] {
			whole := miss
			pull = math.Copysign(p.Prices[k], pull)
			miss = (pull - p.Y[i]) / rho
			sum += pull * (whole - miss)
		} else if math.IsNaN(value) {
			return value // a limit's function is not defined here
		}
		p.Miss[i], p.Pull[i] = miss, pull
		sum += miss * (p.Y[i] + rho*miss/2)
	}
	return sum
}

// Hard counts the rows that have no price.
func (p *Penalty) Hard() int { return len(p.Y) - len(p.Prices) }

// AtStake returns about how much the multipliers' errors cost.
func (p *Penalty) AtStake() float64 {
	return kernel.AbsDot(p.Pull, p.Miss) + kernel.AbsDot(p.Prices, p.Miss[p.Hard():]) + p.Rho*p.Size()*p.Size()
}

// Beyond returns by how much a value is above row i's upper bound or, if negative, below its lower one.
func (p *Penalty) Beyond(i int, value float64) float64 {
	return value - p.Nearest(i, value)
}

// Size returns the length of Miss, with the rows at unit length.
func (p *Penalty) Size() float64 {
	sum := 0.0
	for i, miss := range p.Miss {
		sum += (miss / p.Norms[i]) * (miss / p.Norms[i])
	}
	return math.Sqrt(sum)
}

// Complementarity returns Σ |multiplier·miss|: to first order, how much of the objective the misses stand for.
func (p *Penalty) Complementarity() float64 { return kernel.AbsDot(p.Pull[:p.Hard()], p.Miss) }

// A round should cut the misses by the factor progress. If it does not, ρ grows by stiffening. While the misses keep
// the share unmoved, ρ is too small to be felt at all, and the factor itself grows, up to maxStiffening.
const progress, stiffening, unmoved, maxStiffening = 4, 4, 0.999, 1e3

// Update takes the next multipliers, and reports whether the misses fell too slowly. If so, and if it may, it raises ρ.
func (p *Penalty) Update(mayStiffen bool) (slow bool) {
	size := p.Size()
	copy(p.Y, p.Pull)
	slow = size > p.before/progress
	if size < unmoved*p.before || unmoved*size > p.before {
		p.factor = 1
	}
	p.before = size
	if slow && mayStiffen {
		p.factor = min(stiffening*p.factor, maxStiffening)
		p.Rho = min(p.factor*p.Rho, maxRho)
	}
	return slow
}

// maxRho keeps the penalty of any miss from overflow.
const maxRho = 1e100

// Soften lowers ρ, which makes the next problem easier.
func (p *Penalty) Soften() { p.Rho /= stiffening }
