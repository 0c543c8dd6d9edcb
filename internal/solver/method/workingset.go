package method

import (
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
)

// workingSet is Auto's stage for an objective that takes steps of its own: a linear model's, on a working set of
// columns. Each point is measured from the data, as any other is.
type workingSet struct {
	*iterate.State
	evaluated bool // X has been, from the data
}

// StartWorkingSet begins the steps of an objective that knows its set.
func StartWorkingSet(s *iterate.State) (Stepper, error) { return &workingSet{State: s}, nil }

func (m *workingSet) Measure(out *certificate.Measurement, confirm bool) error {
	if !m.evaluated {
		m.Point.Refresh()
		if err := m.Evaluate(); err != nil {
			return err
		}
	}
	m.evaluated = true
	return m.Assess(out, confirm)
}

func (m *workingSet) Step(int) (bool, error) {
	m.BeginJumps()
	moved := m.F.Descend(m.Pool, m.X, m.Grad, m.Descent)
	m.evaluated = false
	return moved, nil
}
