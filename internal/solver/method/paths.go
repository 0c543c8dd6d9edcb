package method

import (
	"errors"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/flow"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
)

// paths is Auto's stage for flows in a network. An iteration gives each trip its shortest path, which is the oracle
// and gives the bound. Then it shifts flow between each trip's paths, until they are far nearer balance than the gap.
type paths struct {
	spectral
	routing *flow.Routing
	shifts  *flow.Shifts
	routed  bool // X is the sum of the paths
	loaded  bool // there has been a vertex

	// curvature is the diagonal of f's Hessian: f's own, or else from the last steps.
	curvature []float64
	separable bool // f has given one
	coupled   bool // a link's cost has changed with another's flow
	costs, d  []float64
}

// StartPaths begins steps that shift flow between paths.
func StartPaths(s *iterate.State) (Stepper, error) {
	n := len(s.X)
	m := &paths{
		spectral: newSpectral(s), routing: s.Options.Routing, curvature: kernel.Vector(n), costs: kernel.Vector(n),
		d: kernel.Vector(n),
	}
	m.shifts, m.routed = flow.NewShifts(m.routing), s.Options.Routed && !s.Options.RuleGiven
	return m, nil
}

func (m *paths) Measure(out *certificate.Measurement, confirm bool) error {
	if !m.routed {
		return m.State.Measure(out, confirm)
	}
	if confirm {
		// The sum leaves no trace of rounding on a link that has been emptied.
		copy(m.from, m.X)
		m.routing.Sum(m.X)
		if !m.Defined() {
			copy(m.X, m.from)
		}
		m.evaluated = false
	}
	return m.measure(out, confirm, m.assess, func() {})
}

func (m *paths) assess(out *certificate.Measurement, confirm bool) error {
	var vertex []float64
	if confirm || !m.loaded {
		vertex, m.loaded = m.Vertex.SetDense(len(m.X)), true
	}
	least, err := m.routing.Extend(vertex, m.Grad)
	if errors.Is(err, halt.ErrStopped) {
		copy(vertex, m.X)
	} else if err != nil {
		return err
	}
	m.Descent = kernel.Dot(m.Grad, m.X) - least
	return m.Describe(out, kernel.AbsDot(m.Grad, m.X)+math.Abs(least), confirm)
}

// reroute replaces a start that has no paths by the shortest ones under its gradient.
func (m *paths) reroute() (bool, error) {
	m.routing.Clear()
	if err := m.routing.Adopt(nil, nil, m.Grad); errors.Is(err, halt.ErrStopped) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	copy(m.from, m.X)
	m.routing.Sum(m.X)
	m.routed = m.InDomain() && m.Jump() == nil
	if !m.routed {
		return m.giveUp(true)
	}
	m.evaluated = true
	return true, nil
}

const (
	// An iteration shifts flow until the gap over the known paths is balanced times the whole gap,
	// or until that has passed effort times as many links as a search for shortest paths does.
	balanced, effort = 0.03, 12
	// One Newton step lowers the gap of its model to modelShare, in at most maxSweeps over the shifts.
	modelShare, maxSweeps = 0.1, 20
)

func (m *paths) Step(int) (moved bool, err error) {
	if !m.routed {
		return m.reroute()
	}
	m.BeginJumps()
	if m.exhausted() {
		return false, nil
	}
	const maxRounds = 50
	budget := effort * m.shifts.Find()
	for round := 0; round < maxRounds && err == nil && !m.Options.Stop(); round++ {
		gap := m.shifts.Gap(m.Grad)
		if moved && (gap <= balanced*m.Descent || m.shifts.Work > budget) {
			break
		}
		var again bool
		again, err = m.balance(max(modelShare*gap, balanced*m.Descent/2))
		if !again {
			break
		}
		moved = true
	}
	m.shifts.Apply()
	m.steps++
	return moved, err
}

// balance takes one Newton step on the shifts, which it solves for until the gap of its model is enough.
func (m *paths) balance(enough float64) (bool, error) {
	// A step that overshoots shows which links bend more than the model does. After a few such lessons it is only
	// shortened.
	const lessons = 2
	m.value = m.Value
	copy(m.from, m.X)
	copy(m.fromGrad, m.Grad)
	clear(m.above[:])
	m.askCurvature()
	var slope, eta float64
	for trial := 0; trial < maxTrials && !m.Options.Stop(); trial++ {
		if trial <= lessons {
			copy(m.costs, m.fromGrad)
			slope, eta = m.shifts.Descend(m.d, m.costs, m.curvature, enough, maxSweeps), 1
			if !(slope < 0) {
				return m.giveUp(trial > 0)
			}
		}
		for i, x := range m.from {
			m.X[i] = max(0, x+eta*m.d[i])
		}
		m.squared = 0
		share := m.try(func(float64) float64 { return eta * slope })
		if m.squared > 0 {
			m.learnCurvature(share < 1)
		}
		if share == 1 {
			m.shifts.Accept(eta)
			return true, nil
		}
		eta *= share
	}
	return m.giveUp(true)
}

// askCurvature takes f's own. That only steers the steps: where it is of no use, as that of x^1.5 is at 0, the last
// steps give one.
func (m *paths) askCurvature() {
	if m.F.Curvature == nil {
		return
	}
	copy(m.costs, slices.Repeat([]float64{math.NaN()}, len(m.X)))
	m.F.Curvature(m.costs, m.X)
	for i, c := range m.costs {
		if c >= 0 && kernel.Finite(c) {
			m.curvature[i], m.separable = c, true
		}
	}
}

// learnCurvature takes each link's from the step to X. After a step that overshot, it only raises them.
func (m *paths) learnCurvature(overshot bool) {
	const clearly = 1e3 * kernel.Epsilon
	for i, x := range m.X {
		step, rise := x-m.from[i], m.Grad[i]-m.fromGrad[i]
		switch {
		case math.Abs(rise) <= clearly*math.Abs(m.Grad[i]):
			// A rise that is lost in rounding still shows that the curvature is small.
			if step != 0 && !m.separable {
				m.curvature[i] = min(m.curvature[i], clearly*math.Abs(m.Grad[i]/step))
			}
		case rise*step <= 0:
			m.coupled = !m.separable
		case !overshot || rise/step > m.curvature[i]:
			m.curvature[i] = rise / step
		}
	}
	if m.coupled {
		copy(m.curvature, slices.Repeat([]float64{max(0, m.rise/m.squared)}, len(m.X)))
	}
}

func (m *paths) Report(f *Findings) { f.Blocked = !m.routed }

func (m *paths) Finish(o *Outcome) {
	if m.routed {
		o.Paths = m.routing.Paths()
	}
}
