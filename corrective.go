package frankwolfe

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/weights"
)

// corrective adds the best vertices to the active set, and then changes all the
// weights at once: by a Newton step, which on a quadratic is exact, or where
// that would cost too much by a spectral projected gradient step.
type corrective struct {
	*active
	newton         newton
	waited         int     // spectral steps so far
	illConditioned bool    // they have failed to finish the job
	credit         float64 // work saved up for the next Newton step

	spectral bool // the last step was
	started  bool

	delta      []float64 // the change in the weights
	direction  Vertex    // the change in x
	candidate  Vertex
	candidates []candidate

	// The last step, for the spectral length of Barzilai and Borwein.
	lastSquare, lastSlope float64
	recent                [10]float64 // values of f

	bestValue, bestGap float64
	idle               int
}

const (
	// allowance is how many gradients' work a Newton step may cost at once. A
	// costlier one waits until spectral steps have cost as much.
	allowance = 10
	// maxWait spectral steps are enough for a well-conditioned problem.
	maxWait = 100
	// Beyond that, a Newton step may cost hardAllowance gradients, or some milliseconds.
	hardAllowance, negligibleWork = 200, 1e7
	// maxIdle iterations with no better value and no better gap mean that rounding has won.
	maxIdle = 60
	// overshoot is the slope, as a share of the first, up to which a full step is taken as it is.
	overshoot = 0.1
)

func startCorrective(s *solver) (Stepper, error) {
	m := &corrective{active: newActive(s), bestValue: math.Inf(1), bestGap: math.Inf(1)}
	m.newton = newton{active: m.active, hessian: s.point.Hessian()}
	for k := range m.recent {
		m.recent[k] = math.Inf(-1)
	}
	return m, nil
}

func (m *corrective) Step(t int) (bool, error) {
	rising := m.value > m.bestValue+valueRounding*math.Abs(m.bestValue)
	if m.idle++; m.value < m.bestValue {
		m.bestValue, m.idle = m.value, 0
	}
	if m.descent < m.bestGap {
		m.bestGap, m.idle = m.descent, 0
	}
	if m.idle > maxIdle {
		return false, nil
	}

	here := kernel.Dot(m.grad, m.x)
	if first := !m.started; m.aroundOrigin() {
		// A start at a few vertices overshoots, and spectral steps would take its weight off only slowly.
		if m.started = true; first && here > 0 {
			m.vertex.SetZero()
			m.descent, m.bestGap = here, math.Inf(1)
			_, err := m.stepToward(t)
			return true, err
		}
		if m.spectral {
			m.place(&m.ray.origin)
		}
	}
	m.recent[t%len(m.recent)] = m.value
	m.admit(here)
	m.score()
	for k := range m.scores {
		m.scores[k] -= here
	}
	m.delta = slices.Grow(m.delta[:0], len(m.weights))[:len(m.weights)]
	work := float64(m.newton.hessian.GradientCost)
	m.credit += work
	slack, ok := m.places[m.ray.origin.hash()]
	if !ok || !m.members[slack].equal(&m.ray.origin) {
		slack = -1
	}
	isNewton := m.wantsNewton(work) && m.newton.descend(m.delta)
	if m.spectral = !isNewton; isNewton {
		m.credit = 0
	} else {
		m.waited++
		m.newton.forget()
		weights.Project(m.delta, m.weights, m.scores, m.spectralLength(), slack)
	}

	gap := -kernel.Dot(m.delta, m.scores)
	if !(gap > 0) {
		m.newton.forget()
		m.prune()
		m.lastSquare = 0
		return m.stepToward(t)
	}
	m.combine()
	m.ray.along(&m.direction, gap)
	eta := 1.0
	var err error
	if m.acceptable(isNewton, rising) && m.ray.err == nil {
		m.ray.move(1)
	} else if eta, err = m.ray.advance(t); err != nil {
		return false, err
	}
	if kernel.Axpy(m.weights, eta, m.delta); slack >= 0 {
		m.delta[slack] = 0
	}
	m.lastSquare, m.lastSlope = eta*kernel.Dot(m.delta, m.delta), -gap
	m.prune()
	return true, nil
}

// wantsNewton reports whether a Newton step is affordable, or overdue. Spectral
// steps seldom drop a vertex, so the cost could otherwise outgrow the credit.
func (m *corrective) wantsNewton(work float64) bool {
	cost := m.newton.cost()
	if m.waited > maxWait || m.idle > maxIdle/3 {
		m.illConditioned = true
	}
	return cost <= m.credit+allowance*work || m.illConditioned && cost <= max(hardAllowance*work, negligibleWork)
}

// combine sets direction from delta: sparse if the members have few entries between them.
func (m *corrective) combine() {
	entries := 0
	for _, member := range m.members {
		if entries += len(member.index); member.shape != sparse {
			entries += len(m.x)
		}
	}
	if entries < len(m.x)/2 {
		m.direction.SetZero()
		for k, member := range m.members {
			for at, i := range member.index {
				if m.delta[k] != 0 {
					m.direction.Append(i, m.delta[k]*member.value[at])
				}
			}
		}
		return
	}
	d := m.direction.SetDense(len(m.x))
	clear(d)
	for k, member := range m.members {
		member.AddTo(d, m.delta[k])
	}
}

// acceptable reports whether to take the whole step, which drops vertices cleanly, without a line search.
func (m *corrective) acceptable(isNewton, rising bool) bool {
	r := &m.ray
	switch {
	case !isNewton:
		top := slices.Max(m.recent[:])
		return r.Value(1) <= top+valueRounding*math.Abs(top)
	case m.newton.hessian.Constant && !rising:
		return true
	}
	// By convexity, these two slopes prove a decrease.
	end := r.Slope(1)
	return end <= 0 || end <= overshoot*r.gap && r.Slope(0.5) < -end
}

// spectralLength returns the inverse of the curvature that the last step met.
func (m *corrective) spectralLength() float64 {
	cautious := 1 / max(kernel.AbsMax(m.scores), math.SmallestNonzeroFloat64*1e20)
	if m.lastSquare > 0 {
		if rise := m.direction.Dot(m.grad) - m.lastSlope; rise > 0 {
			return min(m.lastSquare/rise, 1e6*cautious)
		}
	}
	return cautious
}
