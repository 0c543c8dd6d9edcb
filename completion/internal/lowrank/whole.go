package lowrank

import (
	"cmp"
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

// Whole minimizes the mean of ½(Z − B)² over every cell of a sparse B, zeros too,
// on the nuclear ball. It is a fully corrective method: a step improves a set of
// singular pairs, and the best Z on them is known, by lowering their values to a
// common price. So Z = B·V·diag(kept)·Vᵀ, and only sparse products are needed.
type Whole struct {
	*Subspace
	problem Problem
	maxRank int
	total   float64 // ‖B‖²

	price     float64
	kept      []float64 // the share of each value that Z has
	sums      totals
	low, high float64 // bracket the top singular value of G = Z − B
	progress  progress
}

var _ frankwolfe.Stepper = (*Whole)(nil)

// maxWholeRank keeps a radius that is far too large from making the factors a full array.
const maxWholeRank = 2048

// Width returns how many columns a Subspace needs to find the given number of pairs quickly.
func Width(pairs int) int { return kernel.RoundUp(pairs+pairs/4+1, panelCols) }

// NewWhole starts at the best Z on s.
func NewWhole(p *Problem, s *Subspace) *Whole {
	m := &Whole{Subspace: s, problem: *p, maxRank: cmp.Or(p.MaxRank, maxWholeRank), progress: noProgress}
	var total [1]float64
	p.Sum(p.Team, total[:], func(sum []float64, i int, cols []int32, _ []float64) {
		row := 0.0
		for k, j := range cols {
			b := p.Weights.Row[i] * s.cells[p.Start[i]+k] * p.Weights.Col[j]
			row += b * b
		}
		sum[0] += row
	})
	m.total = total[0]
	s.Widen(Width(1))
	m.settle()
	return m
}

// EmptyLoss returns the mean loss at Z = 0.
func (m *Whole) EmptyLoss() float64 { return m.total / 2 / m.size() }

// Loss returns the mean loss at Z.
func (m *Whole) Loss() float64 { return max(0, m.sums.loss) / m.size() }

func (m *Whole) size() float64 { return float64(m.AllRows) * float64(m.Cols) }

// settle finds the price at which the values, less that, sum to the radius.
func (m *Whole) settle() {
	values := m.Values[:min(len(m.Values), m.maxRank)]
	m.price = 0
	sum := 0.0
	for c, value := range values {
		sum += value
		m.price = max(m.price, (sum-m.problem.Radius)/float64(c+1))
	}
	// The values come from their squares, so those below this share of the largest are rounding.
	const blurred = 1e-7
	m.kept, m.sums = nil, totals{loss: m.total / 2}
	for _, value := range values {
		if value > max(m.price, blurred*values[0]) {
			m.kept = append(m.kept, 1-m.price/value)
			m.sums.loss -= (value*value - m.price*m.price) / 2
			m.sums.inner -= m.price * (value - m.price)
		}
	}
}

// Rank returns that of Z.
func (m *Whole) Rank() int { return len(m.kept) }

// Price returns what a unit of norm gains in summed loss.
func (m *Whole) Price() float64 { return m.price }

// Factors returns Z, balanced.
func (m *Whole) Factors() Factors {
	k := m.Rank()
	z, image := NewFactors(m.Rows, m.Cols, k), m.Image(k)
	left, right := make([]float64, k), make([]float64, k)
	for c, value := range m.Values[:k] {
		right[c] = math.Sqrt(value * m.kept[c])
		left[c] = right[c] / value
	}
	for i := range m.Rows {
		kernel.Mul(z.Left().Row(i)[:k], image.Row(i), left)
	}
	for j := range m.Cols {
		kernel.Mul(z.Right().Row(j)[:k], m.V.Row(j), right)
	}
	return z
}

// leave multiplies a panel by I − V·diag(kept)·Vᵀ, in place. G is −B times that.
func (m *Whole) leave(panel []float64) {
	x, v := kernel.Matrix{Rows: m.Cols, Cols: panelCols, Stride: panelCols, Data: panel}, m.V.Columns(0, m.Rank())
	overlap := m.team.cross(sumParts, v, x)
	for c, kept := range m.kept {
		kernel.Scale(overlap.Row(c), -kept, overlap.Row(c))
	}
	m.team.multiply(x, v, overlap)
}

// Measure implements frankwolfe.Stepper. Every measurement starts from fresh random vectors, so confirming can only tighten it.
func (m *Whole) Measure(out *frankwolfe.Measurement, confirm bool) error {
	radius, size := m.problem.Radius, m.size()
	goal := boundGoal{inner: m.sums.inner, radius: radius, enough: m.problem.Tolerance(m.sums.loss/size) * size}
	switch {
	case !confirm:
		m.low, m.high = m.bound(goal.sufficient)
	case m.Count <= cheapCells:
		_, high := m.bound(goal.tight)
		m.high = min(m.high, high)
	}
	*out = frankwolfe.Measurement{
		Objective: m.Loss(),
		Gap:       max(0, m.sums.inner+radius*m.high) / size,
		Rounding:  gapRounding * (m.total + radius*m.high) / size,
	}
	return checkFinite(out)
}

func (m *Whole) bound(width func(value float64) float64) (low, high float64) {
	rest := kernel.Vector(m.Cols * panelCols)
	low, high = spectral.BoundPanel(m.Cols, func(dst, x []float64) {
		copy(rest, x)
		m.leave(rest)
		m.apply(dst, rest)
		m.leave(dst)
	}, m.rng, hurried(m.problem.Stop, width))
	return math.Sqrt(max(low, 0)), math.Sqrt(max(high, 0))
}

// Step implements frankwolfe.Stepper.
func (m *Whole) Step(int) (bool, error) {
	m.progress.record(m.sums.loss, m.low-m.price)
	if m.progress.exhausted() {
		return false, nil
	}
	if wanted := m.Rank(); wanted == m.V.Cols {
		m.Widen(Width(min(2*wanted, m.maxRank)))
	} else {
		m.Widen(Width(wanted))
	}
	m.Improve(maxDegree)
	m.settle()
	return true, nil
}
