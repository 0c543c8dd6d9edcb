package method

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/newton"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
	"github.com/frankwolfe/frankwolfe/internal/weights"
)

// corrective adds the best vertices to the active set, and then changes all the
// weights at once: by a Newton step, which on a quadratic is exact, or where
// that would cost too much by a spectral projected gradient step.
type corrective struct {
	*active
	newton   *newton.Model
	budget   newton.Budget
	progress certificate.Progress

	spectral bool // the last step was
	started  bool

	delta      []float64     // the change in the weights
	direction  vertex.Vertex // the change in x
	candidate  vertex.Vertex
	candidates []candidate

	// The last step, for the spectral length of Barzilai and Borwein.
	lastSquare, lastSlope float64
	recent                [10]float64 // values of f
}

// origin is never changed. In an active set, its weight is the slack of the others.
var origin vertex.Vertex

// overshoot is the slope, as a share of the first, up to which a full step is taken as it is.
const overshoot = 0.1

// correctiveIdle iterations with no record mean that rounding has won. A third of them calls for a Newton step.
const correctiveIdle = 60

// StartCorrective begins the fully corrective method.
func StartCorrective(s *iterate.State) (Stepper, error) {
	m := &corrective{active: newActive(s), progress: certificate.NewProgress(0)}
	m.newton = newton.New(m.Mixture, s.X, s.Point.Hessian(), s.Ray.Bend, s.Pool)
	m.budget.Gradient = float64(m.newton.Hessian.GradientCost)
	for k := range m.recent {
		m.recent[k] = math.Inf(-1)
	}
	return m, nil
}

func (m *corrective) Step(t int) (bool, error) {
	m.progress.Record(m.Value, m.Descent, m.Walls.Moves())
	if m.progress.Stalled(correctiveIdle, 0) {
		return false, nil
	}
	here := kernel.Dot(m.Grad, m.X)
	first := !m.started
	m.started = true
	if first && here > 0 && m.aroundOrigin() {
		return true, m.shrink(t, here)
	}
	m.recent[t%len(m.recent)] = m.Value

	m.admit(here)
	gap := m.reweigh(here)
	if !(gap > 0) {
		return m.fallBack(t)
	}
	return true, m.follow(t, gap)
}

// report says whether the active set is so large that its Newton model would cost many gradients for each vertex that
// joins. Spectral steps do without the model, and get a while to finish.
func (m *corrective) Report(f *Findings) {
	const gradients, fewMembers, spectralSteps = 4, 200, 32
	k := len(m.Members)
	costly := k > fewMembers && float64(k)*float64(k+m.newton.Hessian.Size) > gradients*m.budget.Gradient
	f.Crowded = costly && (!m.spectral || f.Steps >= spectralSteps)
}

// shrink steps towards the origin. A start at a few vertices overshoots, and
// spectral steps would take its weight off only slowly.
func (m *corrective) shrink(t int, here float64) error {
	m.Vertex.SetZero()
	m.Descent = here
	m.progress = certificate.NewProgress(0)
	_, err := m.stepToward(t)
	return err
}

// reweigh sets delta, given here = ⟨grad, x⟩, and returns how steeply f falls along it.
func (m *corrective) reweigh(here float64) (gap float64) {
	m.Score(m.Grad)
	for k := range m.Scores {
		m.Scores[k] -= here
	}
	m.delta = slices.Grow(m.delta[:0], len(m.Weights))[:len(m.Weights)]
	isNewton := m.budget.Allows(m.newton.Cost(&m.Vertex), m.progress.Stalled(correctiveIdle/3, 0)) &&
		m.newton.Descend(m.delta, m.Descent)
	m.budget.Charge(isNewton)
	m.spectral = !isNewton
	if m.spectral {
		m.newton.Forget()
		weights.Project(m.delta, m.Weights, m.Scores, m.spectralLength(), m.Find(&origin))
	}
	return -kernel.Dot(m.delta, m.Scores)
}

// fallBack takes the plain step, when rounding has left delta no descent.
func (m *corrective) fallBack(t int) (bool, error) {
	m.newton.Forget()
	m.Prune()
	m.lastSquare = 0
	return m.stepToward(t)
}

// follow moves x and the weights along delta: all the way, or else by a line search.
func (m *corrective) follow(t int, gap float64) (err error) {
	m.Combine(&m.direction, m.delta, len(m.X))
	m.Ray.Along(&m.direction, gap)
	eta := 1.0
	if m.acceptable() && m.Ray.Defined(eta) {
		m.Ray.Move(eta)
	} else {
		eta, err = m.Ray.Advance(t)
	}
	if err != nil {
		return err
	}
	kernel.Axpy(m.Weights, eta, m.delta)
	if k := m.Find(&origin); k >= 0 {
		m.delta[k] = 0
	}
	m.lastSquare = eta * kernel.Dot(m.delta, m.delta)
	m.lastSlope = -gap
	m.Prune()
	return nil
}

// acceptable reports whether to take the whole step, which drops vertices cleanly, without a line search.
func (m *corrective) acceptable() bool {
	r := &m.Ray
	switch {
	case m.spectral, m.HasValue && m.NotConvex():
		top := slices.Max(m.recent[:])
		return r.Value(1) <= top+certificate.ValueRounding*math.Abs(top)
	case m.newton.Hessian.Constant && !m.progress.Above(m.Value):
		return true
	}
	// By convexity, these two slopes prove a decrease.
	end := r.Slope(1)
	return end <= 0 || end <= overshoot*r.Gap() && r.Slope(0.5) < -end
}

// spectralLength returns the inverse of the curvature that the last step met.
func (m *corrective) spectralLength() float64 {
	cautious := 1 / max(kernel.AbsMax(m.Scores), math.SmallestNonzeroFloat64*1e20)
	if m.lastSquare > 0 {
		if rise := m.direction.Dot(m.Grad) - m.lastSlope; rise > 0 {
			return min(m.lastSquare/rise, 1e6*cautious)
		}
	}
	return cautious
}
