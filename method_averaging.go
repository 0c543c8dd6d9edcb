package frankwolfe

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/step"
)

// averaging takes the gradient at y = x + η·(v − x), a step ahead towards the
// last vertex. With momentum the oracle gets θ ← θ + η·(∇f(y) − θ) instead.
type averaging struct {
	*solver
	g        func(t int) float64
	momentum bool
	ahead    space.Point
	y, atY   []float64
	theta    []float64
	target   Vertex
}

func newAveraging(s *solver, momentum bool) (Stepper, error) {
	n := len(s.x)
	m := &averaging{solver: s, g: s.rule.(step.OpenLoop).G, momentum: momentum, y: kernel.Vector(n), atY: kernel.Vector(n)}
	m.ahead = space.Track(s.f, m.y, s.pool)
	return m, blindSteps(s)
}

func startMomentum(s *solver) (Stepper, error)  { return newAveraging(s, true) }
func startAveraging(s *solver) (Stepper, error) { return newAveraging(s, false) }

func (m *averaging) Step(t int) (bool, error) {
	if m.theta == nil {
		m.theta = kernel.Clone(m.grad)
		return true, m.stepBlind(t, &m.target, m.theta)
	}
	// A bad g is reported by the step itself.
	if g := m.g(t); g > 0 && kernel.Finite(g) {
		eta := g / (float64(t) + g)
		kernel.Scale(m.y, 1-eta, m.x)
		m.target.AddTo(m.y, eta)
		m.ray.d.Limits.Clamp(m.y)
		m.ahead.Forget()
		m.ahead.Eval(m.atY)
		if m.momentum {
			kernel.Lerp(m.theta, eta, m.atY)
		} else {
			copy(m.theta, m.atY)
		}
	}
	return true, m.stepBlind(t, &m.target, m.theta)
}
