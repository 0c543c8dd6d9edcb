package method

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// invariant is the decomposition-invariant pairwise method. It finds its away
// vertex by asking the oracle for the worst vertex of the smallest face that holds x.
type invariant struct {
	*iterate.State
	lower, upper  []float64
	costs, before []float64
	worst         vertex.Vertex
}

// onBound is how near its bound, relative to the largest entry, a coordinate counts as on it.
const onBound = 16 * kernel.Epsilon

// StartInvariant begins the decomposition-invariant method.
func StartInvariant(s *iterate.State) (Stepper, error) {
	if s.Set.Faces == nil {
		return nil, incompatible("it needs a simplex, a capped simplex, a box, an ℓ∞ ball, " +
			"transport plans or the Birkhoff polytope")
	}
	m := &invariant{State: s, costs: kernel.Vector(len(s.X))}
	m.lower, m.upper = s.Set.Faces()
	return m, nil
}

func (m *invariant) Step(t int) (bool, error) {
	// A cost above any sum of the others holds a coordinate on its bound.
	barrier := math.SmallestNonzeroFloat64
	for _, g := range m.Grad {
		barrier += 2 * math.Abs(g)
	}
	for i, x := range m.X {
		m.costs[i] = -m.Grad[i]
		switch {
		case x <= m.lower[i]:
			m.costs[i] = barrier
		case x >= m.upper[i]:
			m.costs[i] = -barrier
		}
	}
	if err := m.Ask(&m.worst, m.costs); err != nil {
		return false, err
	}
	d := m.costs
	clear(d)
	m.Vertex.AddTo(d, 1)
	m.worst.AddTo(d, -1)
	limit, near := 1.0, onBound*kernel.AbsMax(m.X)
	for i, rate := range d {
		near := min(near, onBound*(m.upper[i]-m.lower[i]))
		if rate < -near {
			limit = min(limit, (m.lower[i]-m.X[i])/rate)
		} else if rate > near {
			limit = min(limit, (m.upper[i]-m.X[i])/rate)
		}
	}
	if gap := -kernel.Dot(m.Grad, d); limit > 0 && gap > 0 && !m.ForcePlain {
		m.Ray.Between(&m.worst, &m.Vertex, gap, limit)
	} else {
		// Unless a plain step was asked for, rounding has left x on no proper face.
		m.Ray.Toward(&m.Vertex, m.Descent)
	}
	eta, err := m.Ray.Advance(t)
	m.snap(d, near)
	return eta > 0, err
}

// snap puts on their bounds the coordinates that a step along d has left near them, unless f is not defined there.
func (m *invariant) snap(d []float64, near float64) {
	if m.HasDomain() || !m.Trusted {
		m.before = append(m.before[:0], m.X...)
	}
	for i, x := range m.X {
		near := min(near, onBound*(m.upper[i]-m.lower[i]+math.Abs(x)))
		if x-m.lower[i] <= near && d[i] <= 0 {
			m.X[i] = m.lower[i]
		} else if m.upper[i]-x <= near && d[i] >= 0 {
			m.X[i] = m.upper[i]
		}
	}
	if !m.Defined() {
		copy(m.X, m.before)
	}
}
