package regression

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// levelled reports whether the coefficients have a fixed sum, so that what all the columns have in common can be taken out.
func (p *problem) levelled() bool {
	_, isDense := p.scaled.(linear.Dense)
	return isDense && p.numeric() && (p.Set == simplex || p.Set == cappedSimplex)
}

// takeOutLevel keeps the level of the data out of the rounding errors, and out of the floor under the tolerance.
func (p *problem) takeOutLevel() {
	if p.levelled() {
		p.subtractColumn(p.nearestColumn())
		p.whole = p.objective(p.loss.W)
		p.lowerEmpty(p.lossWithOnly(p.free))
	}
	// What a constant leaves of a constant target is only rounding.
	if !p.constant() && p.classes == nil && !p.target.constant[0] {
		p.lowerEmpty(p.lossWithOnly(kernel.Matrix{Rows: 1, Cols: len(p.y), Stride: len(p.y), Data: linear.Constant(len(p.y), 1)}))
	}
}

func (p *problem) lowerEmpty(loss float64) {
	if loss > 0 && loss < p.empty {
		p.empty = loss
	}
}

// nearestColumn returns the one that fits the target best with all the weight.
func (p *problem) nearestColumn() (nearest int) {
	a := p.scaled.(linear.Dense)
	distances, miss := kernel.Vector(a.Cols), kernel.Vector(a.Cols)
	for i, y := range p.loss.Y {
		for j, v := range a.Row(i) {
			miss[j] = p.Radius*v - y
		}
		kernel.Mul(miss, miss, miss)
		kernel.Axpy(distances, p.loss.W[i], miss)
	}
	least := math.Inf(1)
	for j, distance := range distances {
		if distance < least {
			nearest, least = j, distance
		}
	}
	return nearest
}

// subtractColumn takes column j off every column, and its multiple by the radius off the target.
// Where the coefficients sum to the radius, the residuals stay as they were.
func (p *problem) subtractColumn(j int) {
	a := p.scaled.(linear.Dense)
	out := kernel.NewMatrix(a.Rows, a.Cols)
	for i := range a.Rows {
		level, into := a.Row(i)[j], out.Row(i)
		for k, v := range a.Row(i) {
			into[k] = v - level
		}
		p.loss.Y[i] = math.FMA(-p.Radius, level, p.loss.Y[i])
	}
	p.scaled = linear.Dense{Matrix: out}
}
