package method

import "github.com/frankwolfe/frankwolfe/internal/solver/iterate"

// pairwise moves weight from the worst active vertex to the oracle's.
type pairwise struct{ *active }

func startPairwise(s *iterate.State) (Stepper, error) { return pairwise{newActive(s)}, nil }

func (m pairwise) Step(t int) (bool, error) {
	if m.ForcePlain {
		return m.stepToward(t)
	}
	_, worst := m.Score(m.Grad)
	return m.stepPair(t, worst, &m.Vertex, m.Scores[worst]-m.Vertex.Dot(m.Grad))
}
