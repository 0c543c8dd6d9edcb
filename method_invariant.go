package frankwolfe

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// invariant is the decomposition-invariant pairwise method. It finds its away
// vertex by asking the oracle for the worst vertex of the smallest face that holds x.
type invariant struct {
	*solver
	lower, upper []float64
	costs        []float64
	worst        Vertex
}

// onBound is how near its bound, relative to the largest entry, a coordinate counts as on it.
const onBound = 16 * kernel.Epsilon

func startInvariant(s *solver) (Stepper, error) {
	f, ok := s.set.(faceted)
	if !ok {
		return nil, incompatible("it needs a simplex, a capped simplex, a box, an ℓ∞ ball or the Birkhoff polytope")
	}
	m := &invariant{solver: s, costs: kernel.Vector(len(s.x))}
	m.lower, m.upper = f.Bounds()
	return m, nil
}

func (m *invariant) Step(t int) (bool, error) {
	// A cost above any sum of the others holds a coordinate on its bound.
	barrier := math.SmallestNonzeroFloat64
	for _, g := range m.grad {
		barrier += 2 * math.Abs(g)
	}
	for i, x := range m.x {
		switch m.costs[i] = -m.grad[i]; {
		case x <= m.lower[i]:
			m.costs[i] = barrier
		case x >= m.upper[i]:
			m.costs[i] = -barrier
		}
	}
	if err := m.ask(&m.worst, m.costs); err != nil {
		return false, err
	}
	d := m.costs
	clear(d)
	m.vertex.AddTo(d, 1)
	m.worst.AddTo(d, -1)
	limit, near := 1.0, onBound*kernel.AbsMax(m.x)
	for i, rate := range d {
		near := min(near, onBound*(m.upper[i]-m.lower[i]))
		if rate < -near {
			limit = min(limit, (m.lower[i]-m.x[i])/rate)
		} else if rate > near {
			limit = min(limit, (m.upper[i]-m.x[i])/rate)
		}
	}
	if gap := -kernel.Dot(m.grad, d); limit > 0 && gap > 0 && !m.jolt {
		m.ray.between(&m.worst, &m.vertex, gap, limit)
	} else {
		// Unless for a jolt, rounding has left x on no proper face.
		m.ray.toward(&m.vertex, m.descent)
	}
	eta, err := m.ray.advance(t)
	m.snap(d, near)
	return eta > 0, err
}

// snap puts on their bounds the coordinates that a step along d has left near them, unless f is not defined there.
func (m *invariant) snap(d []float64, near float64) {
	if m.ray.domain != nil {
		copy(m.ray.trial, m.x)
	}
	for i, x := range m.x {
		near := min(near, onBound*(m.upper[i]-m.lower[i]+math.Abs(x)))
		if x-m.lower[i] <= near && d[i] <= 0 {
			m.x[i] = m.lower[i]
		} else if m.upper[i]-x <= near && d[i] >= 0 {
			m.x[i] = m.upper[i]
		}
	}
	if !m.inDomain() {
		copy(m.x, m.ray.trial)
	}
}
