package frankwolfe

// pairwise moves weight from the worst active vertex to the oracle's.
type pairwise struct{ *active }

func startPairwise(s *solver) (Stepper, error) { return pairwise{newActive(s)}, nil }

func (m pairwise) Step(t int) (bool, error) {
	if m.jolt {
		return m.stepToward(t)
	}
	_, worst := m.score()
	return m.stepPair(t, worst, &m.vertex, m.scores[worst]-m.vertex.Dot(m.grad))
}
