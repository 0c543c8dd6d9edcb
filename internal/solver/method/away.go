package method

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
)

// away steps towards the oracle's vertex or away from the worst active one, whichever is steeper.
type away struct{ *active }

func startAway(s *iterate.State) (Stepper, error) { return away{newActive(s)}, nil }

// soleWeight is how near 1 a weight may come before x and its vertex differ only by rounding.
const soleWeight = 1e-12

func (m away) Step(t int) (bool, error) {
	_, worst := m.Score(m.Grad)
	gap, weight := m.Scores[worst]-kernel.Dot(m.Grad, m.X), m.Weights[worst]
	if gap <= m.Descent || weight > 1-soleWeight {
		return m.stepToward(t)
	}
	limit := weight / (1 - weight)
	m.Ray.Between(&m.Members[worst].Vertex, nil, gap, limit)
	eta, err := m.Ray.Advance(t)
	kernel.Scale(m.Weights, 1+eta, m.Weights)
	m.Weights[worst] -= eta
	if eta == limit || m.Weights[worst] <= 0 {
		m.Weights[worst] = 0
		m.Prune()
	}
	return eta > 0, err
}
