package method

import "github.com/frankwolfe/frankwolfe/internal/solver/iterate"

// blended moves weight from the worst active vertex to the best active one if
// that is as steep as the plain step, and otherwise takes the plain step.
type blended struct {
	*active
	// localSteps is how many steps within the active set may follow, before the oracle is asked again.
	localSteps int
}

const (
	// lazySteps bounds the steps between two calls of the oracle, so that limits are still checked often.
	lazySteps = 200
	// lazyShare of the last gap is what a step that spares the oracle must still promise.
	lazyShare = 0.5
)

func startBlended(s *iterate.State) (Stepper, error) { return blended{newActive(s), 0}, nil }
func startLazyBlended(s *iterate.State) (Stepper, error) {
	return blended{newActive(s), lazySteps}, nil
}

// stepLocal takes the step within the active set if its slope is at least least.
func (m blended) stepLocal(t int, least float64) (bool, error) {
	best, worst := m.Score(m.Grad)
	if gap := m.Scores[worst] - m.Scores[best]; gap >= least && best != worst {
		return m.stepPair(t, worst, &m.Members[best].Vertex, gap)
	}
	return false, nil
}

func (m blended) Step(t int) (bool, error) {
	if m.ForcePlain {
		return m.stepToward(t)
	}
	moved, err := m.stepLocal(t, m.Descent)
	if !moved && err == nil {
		moved, err = m.stepToward(t)
	}
	for more, left := moved, m.localSteps; more && left > 0 && err == nil && !m.Options.Stop(); left-- {
		err = m.Evaluate()
		if err == nil {
			more, err = m.stepLocal(t, lazyShare*m.Descent)
		}
	}
	return moved, err
}
