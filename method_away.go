package frankwolfe

import "github.com/frankwolfe/frankwolfe/internal/kernel"

// away steps towards the oracle's vertex or away from the worst active one, whichever is steeper.
type away struct{ *active }

func startAway(s *solver) (Stepper, error) { return away{newActive(s)}, nil }

// soleWeight is how near 1 a weight may come before x and its vertex differ only by rounding.
const soleWeight = 1e-12

func (m away) Step(t int) (bool, error) {
	_, worst := m.score()
	gap, weight := m.scores[worst]-kernel.Dot(m.grad, m.x), m.weights[worst]
	if gap <= m.descent || weight > 1-soleWeight {
		return m.stepToward(t)
	}
	limit := weight / (1 - weight)
	m.ray.between(&m.members[worst].Vertex, nil, gap, limit)
	eta, err := m.ray.advance(t)
	kernel.Scale(m.weights, 1+eta, m.weights)
	if m.weights[worst] -= eta; eta == limit || m.weights[worst] <= 0 {
		m.weights[worst] = 0
		m.prune()
	}
	return eta > 0, err
}
