package method

import (
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
)

// watched ends a method whose steps move x and gain nothing. Open-loop steps
// are let be: they gain only in the long run, and their sizes do not depend on f.
type watched struct {
	Stepper
	s *iterate.State

	progress certificate.Progress
}

const (
	// A method may go without a record for idleSteps, or for a share idleShare of the run so far.
	idleSteps, idleShare = 200, 0.25
	// Meanwhile, one step in plainEvery is a plain one.
	plainEvery = 3
	// To set a record, f must fall by the share minDecrease of the gap.
	minDecrease = 1e-6
)

func watch(stepper Stepper, s *iterate.State) *watched {
	return &watched{Stepper: stepper, s: s, progress: certificate.NewProgress(minDecrease)}
}

func (m *watched) Step(t int) (bool, error) {
	s := m.s
	if s.OpenLoop {
		return m.Stepper.Step(t)
	}
	m.progress.Record(s.Value, s.Descent, s.Walls.Moves())
	if m.progress.Stalled(idleSteps, idleShare) && !s.Options.RunAll {
		return false, nil
	}
	if idle := m.progress.Idle(); idle > 0 && idle%plainEvery == 0 {
		s.ForcePlain = true
		moved, err := m.Stepper.Step(t)
		s.ForcePlain = false
		if moved || err != nil || s.Options.Stop() {
			return moved, err
		}
	}
	return m.Stepper.Step(t)
}

func (m *watched) Finish(o *Outcome) {
	Finish(m.Stepper, o)
}
