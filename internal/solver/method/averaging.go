package method

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/step"
)

// averaging takes the gradient at y = x + η·(v − x), a step ahead towards the
// last vertex. With momentum the oracle gets θ ← θ + η·(∇f(y) − θ) instead.
type averaging struct {
	*iterate.State
	g        func(t int) float64
	momentum bool
	ahead    space.Point
	y, atY   []float64
	theta    []float64
	target   vertex.Vertex
}

func newAveraging(s *iterate.State, momentum bool) (Stepper, error) {
	n := len(s.X)
	m := &averaging{
		State: s, g: s.Rule.(step.OpenLoop).G, momentum: momentum, y: kernel.Vector(n), atY: kernel.Vector(n),
	}
	m.ahead = s.Follow(m.y)
	return m, blindSteps(s)
}

func startMomentum(s *iterate.State) (Stepper, error)  { return newAveraging(s, true) }
func startAveraging(s *iterate.State) (Stepper, error) { return newAveraging(s, false) }

func (m *averaging) Step(t int) (bool, error) {
	if m.theta == nil {
		m.theta = kernel.Clone(m.Grad)
		return true, stepBlind(m.State, t, &m.target, m.theta)
	}
	// A bad g is reported by the step itself.
	if g := m.g(t); g > 0 && kernel.Finite(g) {
		eta := g / (float64(t) + g)
		kernel.Scale(m.y, 1-eta, m.X)
		m.target.AddTo(m.y, eta)
		m.Confine(m.y)
		m.ahead.Forget()
		m.ahead.Eval(m.atY)
		if m.momentum {
			kernel.Lerp(m.theta, eta, m.atY)
		} else {
			copy(m.theta, m.atY)
		}
	}
	return true, stepBlind(m.State, t, &m.target, m.theta)
}
