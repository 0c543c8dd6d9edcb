package method

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
)

// descender is an objective that knows its set, and takes steps of its own within it: a linear model's, on a working set of columns.
type descender interface {
	// Descend moves x, at which f has the given gradient and gap. It reports false, and leaves x, once it can do no better.
	Descend(pool *kernel.Pool, x, grad []float64, gap float64) bool
}

// own is the rung of those steps. Each point is measured from the data, as any other is.
type own struct {
	*iterate.State
	evaluated bool // X has been, from the data
}

func startOwn(s *iterate.State) (Stepper, error) { return &own{State: s}, nil }

func (m *own) Measure(out *certificate.Measurement, confirm bool) error {
	if !m.evaluated {
		m.Point.Refresh()
		if err := m.Evaluate(); err != nil {
			return err
		}
	}
	m.evaluated = true
	return m.Assess(out, confirm)
}

func (m *own) Step(int) (bool, error) {
	m.Land(true)
	moved := m.F.(descender).Descend(m.Pool, m.X, m.Grad, m.Descent)
	m.evaluated = false
	return moved, nil
}
