package method

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
)

// watched ends a method whose steps move x and gain nothing. Open-loop steps
// are let be: they gain only in the long run, and their sizes do not depend on f.
type watched struct {
	Stepper
	s *iterate.State

	value, gap float64 // at the last gain
	gainedAt   int
	moves      int // of the fence, then
}

const (
	// A method may go without a gain for idleSteps, or for a share idleShare of the run so far.
	idleSteps, idleShare = 200, 0.25
	// Meanwhile, it is jolted once in joltEvery steps.
	joltEvery = 3
	// A gain lowers the gap to gapGain of what it was, or f by valueGain of the gap.
	gapGain, valueGain = 0.99, 1e-6
)

func watch(stepper Stepper, s *iterate.State) *watched {
	return &watched{Stepper: stepper, s: s, value: math.Inf(1), gap: math.Inf(1)}
}

func (m *watched) Step(t int) (bool, error) {
	s := m.s
	if s.Blind {
		return m.Stepper.Step(t)
	}
	if moves := s.Fence.Moves(); moves != m.moves {
		m.moves, m.gap = moves, math.Inf(1)
	}
	if s.Descent < gapGain*m.gap {
		m.gap, m.gainedAt = s.Descent, t
	}
	if s.Value < m.value-max(valueGain*s.Descent, certificate.ValueRounding*math.Abs(s.Value)) {
		m.value, m.gainedAt = s.Value, t
	}
	idle := t - m.gainedAt
	if float64(idle) > max(idleSteps, idleShare*float64(t)) && !s.Options.RunAll {
		return false, nil
	}
	if idle > 0 && idle%joltEvery == 0 {
		s.Jolt = true
		moved, err := m.Stepper.Step(t)
		if s.Jolt = false; moved || err != nil || s.Options.Stop() {
			return moved, err
		}
	}
	return m.Stepper.Step(t)
}

func (m *watched) finish(o *Outcome) {
	Finish(m.Stepper, o)
}
