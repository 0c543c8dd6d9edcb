package method

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
)

// walled runs a method within artificial walls, in three phases. While the iterate presses
// on the walls, they make room. Once it has converged well inside, it looks
// beyond: a gentle slope can hide in a small box, so the walls that the oracle's
// vertex touches move far out, again and again, for as long as the method can
// converge there too. Where it cannot, the last region that it proved stands.
// Last, f's curvature must show no lower point anywhere; if it does, the method starts again there.
type walled struct {
	Stepper
	s        *iterate.State
	restart  func() (Stepper, error)
	restarts int

	measured int     // the walls' moves at the last measurement
	firstGap float64 // since then
	movedAt  int     // the iteration of that

	proof    *proof
	until    int  // the iteration at which looking beyond ends
	finished bool // the walls are final
}

// proof is a region in which the run has converged.
type proof struct {
	rooms  []float64
	bound  certificate.Bound
	inside []float64 // the rooms in which it first did
}

const (
	// The walls make room once the gap has fallen to stageShare of what it was when they last moved.
	stageShare = 0.01
	// Looking beyond moves walls by the factor lookStride, up to lookLimit in all if the set has no bound there.
	lookStride, lookLimit = 1e3, 1e9
	// It gets lookSteps iterations, and a share lookShare of those before.
	lookSteps, lookShare = 50, 0.25
	// A region stands in for a set that is bounded only if it has been proven to lookEnough.
	lookEnough = 1e6
	// A run that has been led on maxRestarts times by a lower point beyond its walls is not going to settle.
	maxRestarts = 50
)

func aWhileAfter(t int) int { return t + lookSteps + int(lookShare*float64(t)) }

// Measure implements [Stepper].
func (m *walled) Measure(out *certificate.Measurement, confirm bool) error {
	err := m.Stepper.Measure(out, confirm)
	out.Region, out.Local = m.s.Walls.Moves(), true
	if confirm && err == nil {
		out.Local = m.s.Walls.Touched(m.vertex()) || m.s.Vertex.Slack > out.Rounding && m.s.Walls.Standing()
	}
	return err
}

func (m *walled) vertex() []float64 {
	v := make([]float64, len(m.s.X))
	m.s.Vertex.AddTo(v, 1)
	return v
}

// Step implements [Stepper].
func (m *walled) Step(t int) (bool, error) {
	s := m.s
	if m.measured != s.Walls.Moves() {
		m.measured, m.firstGap, m.movedAt = s.Walls.Moves(), s.Descent, t
	}
	m.dropStaleProof()
	if m.proof != nil && t >= m.until {
		return false, nil
	}
	if s.Descent <= stageShare*m.firstGap || m.longStanding(t) {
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

// longStanding reports whether the walls have stood for a good part of the run.
func (m *walled) longStanding(t int) bool {
	return m.measured == m.s.Walls.Moves() && t >= aWhileAfter(m.movedAt)
}

// dropStaleProof forgets the proof once x is no longer well inside the walls at which the run first converged.
func (m *walled) dropStaleProof() {
	if m.proof != nil && !m.s.Walls.WellInside(m.s.X, m.proof.inside) {
		m.proof = nil
	}
}

// Revise implements [Reviser].
func (m *walled) Revise(j *certificate.Judge, e Ending) (Revision, error) {
	s := m.s
	before := s.Walls.Moves()
	if err := m.moveWalls(j, e); err != nil || s.Walls.Moves() != before {
		return Remeasure, err
	}
	if !e.Converged || !s.Walls.Standing() || j.NotConvex() || s.Options.Inner {
		return Stands, nil
	}
	tolerance := j.Tolerance(e.Measurement)
	if e.Measurement.Objective-j.GlobalBound() <= tolerance {
		return Stands, nil
	}
	lower, settled, err := s.LowerBeyond(tolerance)
	switch {
	case settled:
		return Stands, err
	case lower == nil || m.restarts == maxRestarts:
		return Unproven, err
	}
	s.MoveTo(lower)
	if _, err := s.Walls.MakeRoom(s.X); err != nil {
		return Unproven, err
	}
	s.Walls.Renew()
	stepper, err := m.restart()
	*m = walled{Stepper: stepper, s: s, restart: m.restart, restarts: m.restarts + 1}
	return Restarted, err
}

// moveWalls makes room, or looks beyond, or goes back to the last region that was proved.
func (m *walled) moveWalls(j *certificate.Judge, e Ending) error {
	walls := m.s.Walls
	m.dropStaleProof()
	switch {
	case m.finished && !e.Converged:
		walls.Remove()
	case m.finished:
	case e.Converged:
		moved, err := walls.MakeRoom(m.s.X)
		if !moved && err == nil {
			m.record(j.Bound(), e.T)
			m.lookBeyond(e.Last)
		}
		return err
	case m.proof != nil && (!walls.Bounded() || m.proof.stretch() >= lookEnough):
		m.finished = true
		walls.SetRooms(m.proof.rooms)
		j.Restart(walls.Moves(), m.proof.bound)
	default:
		m.finished = true
		walls.Remove()
	}
	return nil
}

func (m *walled) record(bound certificate.Bound, t int) {
	rooms := m.s.Walls.Rooms()
	if m.proof == nil {
		m.proof, m.until = &proof{inside: rooms}, t
		// An open-loop step would throw the answer away.
		if !m.s.OpenLoop {
			m.until = aWhileAfter(t)
		}
	}
	m.proof.rooms, m.proof.bound = rooms, bound
}

// stretch returns the most that a wall has moved out since the run first converged.
func (p *proof) stretch() (most float64) {
	for j, room := range p.inside {
		if kernel.Finite(room) {
			most = max(most, p.rooms[j]/room)
		}
	}
	return most
}

// lookBeyond moves out the walls that the vertex touches. With none left to move, or no time to, a bounded set takes
// over from the walls.
func (m *walled) lookBeyond(last bool) {
	walls, before := m.s.Walls, m.s.Walls.Moves()
	for j, v := range m.vertex() {
		if !last && walls.Near(j, v) {
			walls.Stretch(j, lookStride, lookLimit*m.proof.inside[j])
		}
	}
	if walls.Moves() == before {
		walls.Remove()
	}
}

func (m *walled) finish(o *Outcome) { Finish(m.Stepper, o) }
