package lowrank

import (
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Vanilla is the paper's method as a frankwolfe.Stepper.
type Vanilla struct {
	iterate
	atoms  atoms
	vertex []float64
	reach  float64 // the largest weight of a cell
	lower  float64 // the best lower bound, on the summed loss
}

var _ frankwolfe.Stepper = (*Vanilla)(nil)

// NewVanilla starts at start or, if that is nil, at radius·e₁e₁ᵀ.
func NewVanilla(p *Problem, start *Factors) (*Vanilla, error) {
	x, err := newIterate(p)
	if err != nil {
		return nil, err
	}
	m := &Vanilla{iterate: x, vertex: kernel.Vector(p.Rows)}
	m.lower = math.Inf(-1)
	m.reach = p.Weights.Largest()
	if start == nil {
		corner := NewFactors(p.Rows, p.Cols, 1)
		if corner.Right().Data[0] = 1; p.hasCorner() {
			corner.Left().Data[0] = p.Radius
		}
		start = &corner
	}
	m.atoms = atoms{rows: p.Rows, cols: p.Cols, floor: lossless * p.Radius, maxRank: p.MaxRank, team: p.Team}
	m.atoms.load(*start)
	m.sync(*start)
	return m, nil
}

// fill stores the vertex's residuals, by default where the line keeps them, and returns its loss.
func (m *Vanilla) fill(residuals []float64) float64 {
	if residuals == nil {
		residuals = m.line.room()
	}
	return m.step(residuals, m.r, m.vertex, m.v, 1).loss
}

// sync computes the residuals from z.
func (m *Vanilla) sync(z Factors) {
	m.factors(nil, m.r, z)
	m.recount()
	m.second = math.Inf(1)
}

func (m *Vanilla) compress(final bool) {
	if z, ok := m.atoms.compress(final); ok {
		second := m.second
		if m.sync(z); m.atoms.maxRank == 0 {
			m.second = second + 2*m.reach*m.reach*m.atoms.floor
		}
	}
}

// Measure implements frankwolfe.Stepper.
func (m *Vanilla) Measure(out *frankwolfe.Measurement, confirm bool) error {
	if confirm {
		return m.confirmed(out)
	}
	m.search(m.r, m.sums.inner, (m.sums.loss-m.sums.inner-m.lower)/m.radius)
	if m.proven {
		m.lower = max(m.lower, m.sums.loss-m.sums.inner-m.radius*(m.sigma+m.slack))
	}
	err := m.describe(out, m.sigma+m.slack)
	out.Estimate = !m.proven
	return err
}

func (m *Vanilla) confirmed(out *frankwolfe.Measurement) error {
	if !m.atoms.dense || m.atoms.maxRank > 0 {
		m.compress(true)
	}
	low, high := m.confirm(m.r, m.sums.inner, oracleShare, polish)
	if err := m.describe(out, high); err != nil {
		return err
	}
	if low > m.sigma+2*m.slack {
		// The search missed the top pair: look again, with no warm start.
		clear(m.v)
		m.second = math.Inf(1)
	}
	// The residuals may have been recomputed, and a step needs a pair that fits them.
	m.sigma = math.NaN()
	return nil
}

// Step implements frankwolfe.Stepper.
func (m *Vanilla) Step(t int) (bool, error) {
	if math.IsNaN(m.sigma) {
		m.search(m.r, m.sums.inner, 0)
	}
	kernel.Scale(m.vertex, -m.radius, m.u)
	eta, err := m.stepSize(t, m.sigma, m.fill)
	if err != nil {
		return false, err
	}
	m.sums = m.step(m.r, m.r, m.vertex, m.v, eta)
	m.drift(m.reach * eta * math.Sqrt(m.sums.moved))
	if a := &m.atoms; eta > 0 {
		a.add(eta, m.vertex, m.v)
		if count := len(a.weights); count >= a.due || a.maxRank > 0 && count >= 2*a.maxRank+8 {
			m.compress(false)
		}
	}
	// A search that is not proven may find a better pair next time.
	return eta > 0 || !m.proven && m.slack > 0, nil
}

// Factors returns X.
func (m *Vanilla) Factors() Factors { return m.atoms.factors() }

// Rank returns the number of factors, which can exceed the rank of X.
func (m *Vanilla) Rank() int { return len(m.atoms.weights) }

// Detach returns a function that gives Factors, and keeps nothing else alive.
func (m *Vanilla) Detach() func() Factors {
	a := &m.atoms
	atoms := atoms{rows: a.rows, cols: a.cols, weights: a.weights, u: a.u, v: a.v}
	return atoms.factors
}
