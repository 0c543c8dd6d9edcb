package frankwolfe

import (
	"math"
	"math/rand/v2"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// stochastic takes one step for each mini-batch of a pass over the shuffled terms.
type stochastic struct {
	*solver
	sum   summed
	rng   *rand.Rand
	order []int
	batch int
	// estimate is what the oracle is given. With anchor set it is variance-reduced.
	estimate, sample, anchor []float64
	target                   Vertex
}

// blindSteps refuses an objective whose domain a step that does not look at f could leave.
func blindSteps(s *solver) error {
	if s.ray.domain != nil {
		return incompatible("it could step outside the objective's domain")
	}
	return nil
}

func newStochastic(s *solver, anchor []float64) (Stepper, error) {
	sum, ok := s.f.(summed)
	if !ok || sum.Terms() < 1 {
		return nil, incompatible("it needs an objective that is a sum of separate terms, such as a linear model with no free intercept")
	}
	n, terms := len(s.x), sum.Terms()
	m := &stochastic{solver: s, sum: sum, rng: s.random(), batch: min(s.settings.Batch, terms), sample: kernel.Vector(n), anchor: anchor}
	m.order = m.rng.Perm(terms)
	if m.batch == 0 {
		m.batch = int(math.Ceil(math.Sqrt(float64(terms))))
	}
	return m, blindSteps(s)
}

func startStochastic(s *solver) (Stepper, error) { return newStochastic(s, nil) }
func startVarianceReduced(s *solver) (Stepper, error) {
	return newStochastic(s, kernel.Vector(len(s.x)))
}

func (m *stochastic) Step(t int) (bool, error) {
	if m.estimate == nil {
		m.estimate = kernel.Clone(m.grad)
	}
	copy(m.anchor, m.x)
	terms := len(m.order)
	m.rng.Shuffle(terms, func(i, j int) { m.order[i], m.order[j] = m.order[j], m.order[i] })
	steps := terms / m.batch
	for k := range steps {
		batch, count := m.order[k*terms/steps:(k+1)*terms/steps], t*steps+k
		scale := float64(terms) / float64(len(batch))
		m.sum.TermGrad(m.sample, m.x, batch)
		if m.anchor == nil {
			share := 4 / math.Pow(float64(count+8), 2.0/3)
			kernel.Axpby(m.estimate, share*scale, m.sample, 1-share, m.estimate)
		} else {
			m.sum.TermGrad(m.estimate, m.anchor, batch)
			kernel.Axpy(m.sample, -1, m.estimate)
			kernel.Axpby(m.estimate, scale, m.sample, 1, m.grad)
		}
		if err := m.stepBlind(count, &m.target, m.estimate); err != nil {
			return false, err
		}
	}
	return true, nil
}

// stepBlind takes open-loop step t towards the oracle's answer v to an estimate of the gradient.
func (s *solver) stepBlind(t int, v *Vertex, estimate []float64) error {
	if err := checkGradient(estimate); err != nil {
		return err
	}
	if err := s.ask(v, estimate); err != nil {
		return err
	}
	// The point has not seen the last steps, so it must not try to follow this one.
	s.point.Forget()
	s.ray.toward(v, 0)
	_, err := s.ray.advance(t)
	return err
}
