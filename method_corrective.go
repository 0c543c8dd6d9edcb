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
	newton   newton
	budget   newtonBudget
	progress progress

	spectral bool // the last step was
	started  bool

	delta      []float64 // the change in the weights
	direction  Vertex    // the change in x
	candidate  Vertex
	candidates []candidate

	// The last step, for the spectral length of Barzilai and Borwein.
	lastSquare, lastSlope float64
	recent                [10]float64 // values of f
}

// overshoot is the slope, as a share of the first, up to which a full step is taken as it is.
const overshoot = 0.1

func startCorrective(s *solver) (Stepper, error) {
	m := &corrective{active: newActive(s), progress: progress{bestValue: math.Inf(1), bestGap: math.Inf(1)}}
	m.newton = newton{active: m.active, hessian: s.point.Hessian()}
	m.budget.gradient = float64(m.newton.hessian.GradientCost)
	for k := range m.recent {
		m.recent[k] = math.Inf(-1)
	}
	return m, nil
}

func (m *corrective) Step(t int) (bool, error) {
	m.progress.record(m.value, m.descent, m.fenceMoves())
	if m.progress.exhausted() {
		return false, nil
	}
	here := kernel.Dot(m.grad, m.x)
	first := !m.started
	m.started = true
	if first && here > 0 && m.aroundOrigin() {
		return true, m.shrink(t, here)
	}
	m.recent[t%len(m.recent)] = m.value

	m.admit(here)
	gap := m.reweigh(here)
	if !(gap > 0) {
		return m.fallBack(t)
	}
	return true, m.follow(t, gap)
}

// shrink steps towards the origin. A start at a few vertices overshoots, and
// spectral steps would take its weight off only slowly.
func (m *corrective) shrink(t int, here float64) error {
	m.vertex.SetZero()
	m.descent = here
	m.progress.bestGap = math.Inf(1)
	_, err := m.stepToward(t)
	return err
}

// reweigh sets delta, given here = ⟨grad, x⟩, and returns how steeply f falls along it.
func (m *corrective) reweigh(here float64) (gap float64) {
	m.score()
	for k := range m.scores {
		m.scores[k] -= here
	}
	m.delta = slices.Grow(m.delta[:0], len(m.weights))[:len(m.weights)]
	isNewton := m.budget.allows(m.newton.cost(), m.progress.slow()) && m.newton.descend(m.delta)
	m.budget.charge(isNewton)
	m.spectral = !isNewton
	if m.spectral {
		m.newton.forget()
		weights.Project(m.delta, m.weights, m.scores, m.spectralLength(), m.originPlace())
	}
	return -kernel.Dot(m.delta, m.scores)
}

// originPlace returns where the origin is in the active set, or -1. Its weight is the slack of the others.
func (m *corrective) originPlace() int {
	k, ok := m.places[m.ray.origin.hash()]
	if !ok || !m.members[k].equal(&m.ray.origin) {
		return -1
	}
	return k
}

// fallBack takes the plain step, when rounding has left delta no descent.
func (m *corrective) fallBack(t int) (bool, error) {
	m.newton.forget()
	m.prune()
	m.lastSquare = 0
	return m.stepToward(t)
}

// follow moves x and the weights along delta: all the way, or else by a line search.
func (m *corrective) follow(t int, gap float64) (err error) {
	m.combine()
	m.ray.along(&m.direction, gap)
	eta := 1.0
	if m.acceptable() && m.ray.err == nil {
		m.ray.move(eta)
	} else {
		eta, err = m.ray.advance(t)
	}
	if err != nil {
		return err
	}
	kernel.Axpy(m.weights, eta, m.delta)
	if origin := m.originPlace(); origin >= 0 {
		m.delta[origin] = 0
	}
	m.lastSquare = eta * kernel.Dot(m.delta, m.delta)
	m.lastSlope = -gap
	m.prune()
	return nil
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
func (m *corrective) acceptable() bool {
	r := &m.ray
	switch {
	case m.spectral, m.hasValue && m.notConvex():
		top := slices.Max(m.recent[:])
		return r.Value(1) <= top+valueRounding*math.Abs(top)
	case m.newton.hessian.Constant && !m.progress.rising:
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
