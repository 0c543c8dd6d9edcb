package method

import (
	"math"
	"math/rand/v2"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// stochastic takes one step for each mini-batch of a pass over the shuffled terms.
type stochastic struct {
	*iterate.State
	rng   *rand.Rand
	order []int
	batch int
	// estimate is what the oracle is given. With anchor set it is variance-reduced.
	estimate, sample, anchor []float64
	target                   vertex.Vertex
}

// blindSteps refuses an objective whose domain a step that does not look at f could leave.
func blindSteps(s *iterate.State) error {
	if s.HasDomain() {
		return incompatible("it could step outside the objective's domain")
	}
	s.Ray.Unchecked = true
	return nil
}

func newStochastic(s *iterate.State, anchor []float64) (Stepper, error) {
	if s.F.Terms < 1 {
		return nil, incompatible("it needs an objective that is a sum of separate terms, " +
			"such as a linear model with no free intercept")
	}
	n, terms := len(s.X), s.F.Terms
	m := &stochastic{
		State: s, rng: s.Random(), batch: min(s.Options.Batch, terms), sample: kernel.Vector(n), anchor: anchor,
	}
	m.order = m.rng.Perm(terms)
	if m.batch == 0 {
		m.batch = int(math.Ceil(math.Sqrt(float64(terms))))
	}
	return m, blindSteps(s)
}

func startStochastic(s *iterate.State) (Stepper, error) { return newStochastic(s, nil) }
func startVarianceReduced(s *iterate.State) (Stepper, error) {
	return newStochastic(s, kernel.Vector(len(s.X)))
}

func (m *stochastic) Step(t int) (bool, error) {
	if m.estimate == nil {
		m.estimate = kernel.Clone(m.Grad)
	}
	copy(m.anchor, m.X)
	terms := len(m.order)
	m.rng.Shuffle(terms, func(i, j int) { m.order[i], m.order[j] = m.order[j], m.order[i] })
	steps := terms / m.batch
	for k := 0; k < steps && !m.Options.Stop(); k++ {
		batch, count := m.order[k*terms/steps:(k+1)*terms/steps], t*steps+k
		scale := float64(terms) / float64(len(batch))
		m.F.TermGrad(m.sample, m.X, batch)
		if m.anchor == nil {
			share := 4 / math.Pow(float64(count+8), 2.0/3)
			kernel.Axpby(m.estimate, share*scale, m.sample, 1-share, m.estimate)
		} else {
			m.F.TermGrad(m.estimate, m.anchor, batch)
			kernel.Axpy(m.sample, -1, m.estimate)
			kernel.Axpby(m.estimate, scale, m.sample, 1, m.Grad)
		}
		if err := stepBlind(m.State, count, &m.target, m.estimate); err != nil {
			return false, err
		}
	}
	return true, nil
}

// stepBlind takes open-loop step t towards the oracle's answer v to an estimate of the gradient.
func stepBlind(s *iterate.State, t int, v *vertex.Vertex, estimate []float64) error {
	if err := s.Ask(v, estimate); err != nil {
		return err
	}
	// The point has not seen the last steps, so it must not try to follow this one.
	s.Point.Forget()
	s.Ray.Toward(v, 0)
	_, err := s.Ray.Advance(t)
	return err
}
