// Package unbounded runs a method with an oracle on a set that has no bounds, or distant ones.
//
// The oracle needs walls, which package region keeps, and a gap within them proves nothing of what lies beyond. So once
// that gap has closed, [Prove] seeks a bound on the whole set.
package unbounded

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/method"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/region"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// Start returns a method at work on s, within walls if it needs them.
func Start(m method.Method, s *iterate.State) (method.Stepper, error) {
	stepper, err := m.Start(s)
	if err != nil || s.Walls == nil {
		return stepper, err
	}
	return &walled{Stepper: stepper, method: m, s: s, sides: sidesOf(s.Given()), bound: math.Inf(-1)}, nil
}

// walled is a method whose walls make room while its iterate presses on them.
type walled struct {
	method.Stepper
	method   method.Method
	s        *iterate.State
	sides    problem.Bounds
	restarts int

	measured int     // the walls' moves at the last measurement
	firstGap float64 // since then
	movedAt  int     // the iteration of that

	proof *Proof  // at the iterate, or nil
	bound float64 // the best from the proofs that have led to a lower point
}

const (
	// The walls make room once the gap has fallen to stageShare of what it was when they last moved, or once they have
	// stood for standingSteps and the share standingShare of the run.
	stageShare, standingSteps, standingShare = 0.01, 50, 0.25
	// A run that has been led on MaxRestarts times by a lower point is not going to settle.
	MaxRestarts = 20
)

// sidesOf returns the bounds of the coordinates that belong to boxes. The others have NaN.
func sidesOf(set problem.Set) (sides problem.Bounds) {
	if set.Box != nil {
		return set.Box.Infinite()
	}
	for _, factor := range set.Factors {
		sides.Append(sidesOf(factor))
	}
	for len(sides.Lower) < set.Dim {
		sides.Lower, sides.Upper = append(sides.Lower, math.NaN()), append(sides.Upper, math.NaN())
	}
	return sides
}

// beyond returns what the set has to add to a gap within the walls, given the slopes and the oracle's vertex for them.
func beyond(walls *region.Walls, sides problem.Bounds, slope []float64, vertex *vertex.Vertex) (gap float64) {
	v := make([]float64, len(slope))
	vertex.AddTo(v, 1)
	for j, g := range slope {
		switch {
		case math.IsNaN(sides.Lower[j]):
			if walls.Near(j, v[j]) {
				return math.Inf(1)
			}
		case g > 0:
			gap += g * (v[j] - sides.Lower[j])
		case g < 0:
			gap += g * (v[j] - sides.Upper[j])
		}
	}
	return gap
}

// Measure implements method.Stepper.
func (m *walled) Measure(out *certificate.Measurement, confirm bool) error {
	s := m.s
	err := m.Stepper.Measure(out, confirm)
	out.Region, out.Local = s.Walls.Moves(), true
	if err != nil || !confirm && !s.Options.Watched {
		return err
	}
	out.Global, out.GlobalGap = true, math.Inf(1)
	if !out.Estimate && (s.Vertex.Slack <= out.Rounding || !s.Walls.Standing()) {
		out.GlobalGap = out.Gap + out.Rounding + beyond(s.Walls, m.sides, s.Grad, &s.Vertex)*(1+certificate.GapRounding)
	}
	// The gradient of a function that is known exactly need not be taken on trust.
	if s.F.Tangent != nil && !math.IsInf(out.GlobalGap, 1) {
		out.GlobalGap = math.Inf(1)
		if confirm {
			out.GlobalGap = out.Objective - newProver(s, 0).bound
		}
	}
	if m.proof != nil {
		out.GlobalGap = min(out.GlobalGap, m.proof.Gap)
	}
	if gap := out.Objective - m.bound; gap < out.GlobalGap {
		out.GlobalGap = gap
	}
	return nil
}

// Step implements method.Stepper.
func (m *walled) Step(t int) (bool, error) {
	s := m.s
	m.proof = nil
	if m.measured != s.Walls.Moves() {
		m.measured, m.firstGap, m.movedAt = s.Walls.Moves(), s.Descent, t
	}
	if s.Descent <= stageShare*m.firstGap || t >= m.movedAt+standingSteps+int(standingShare*float64(m.movedAt)) {
		if _, err := s.Walls.MakeRoom(s.X); err != nil {
			return false, err
		}
	}
	moved, err := m.Stepper.Step(t)
	if moved || err != nil {
		return moved, err
	}
	return s.Walls.MakeRoom(s.X)
}

// Revise implements method.Reviser. It seeks a proof, and starts again if that meets a lower point.
func (m *walled) Revise(j *certificate.Judge, e method.Ending) (method.Revision, error) {
	s := m.s
	if e.AtLimit && !e.Converged || m.proof != nil {
		return method.Stands, nil
	}
	if moved, err := s.Walls.MakeRoom(s.X); moved || err != nil {
		return method.Remeasure, err
	}
	if e.Converged && j.Proven() || j.NotConvex() || s.Options.Inner || s.Options.RunAll {
		return method.Stands, nil
	}
	proof := Prove(s, j.Tolerance(), e.T)
	m.proof = &proof
	if proof.Lower == nil || m.restarts == MaxRestarts {
		return method.Remeasure, nil
	}
	if _, err := s.Walls.MakeRoom(proof.Lower); err != nil {
		return method.Stands, err
	}
	s.MoveTo(proof.Lower)
	s.Walls.Renew()
	stepper, err := m.method.Start(s)
	m.Stepper, m.restarts, m.proof, m.bound = stepper, m.restarts+1, nil, max(m.bound, proof.Bound)
	return method.Restarted, err
}

// Finish implements method.Finisher.
func (m *walled) Finish(o *method.Outcome) {
	if method.Finish(m.Stepper, o); m.proof != nil {
		o.Note = m.proof.Note
	}
}
