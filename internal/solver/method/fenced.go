package method

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
)

// Fenced runs a method within a fence, in two phases. While the iterate presses
// on the walls, they make room. Once it has converged well inside, it looks
// beyond: a gentle slope can hide in a small box, so the walls that the oracle's
// vertex touches move far out, again and again, for as long as the method can
// converge there too. Where it cannot, the last region that it proved stands.
type Fenced struct {
	Stepper
	s *iterate.State

	measured int     // the fence's moves at the last measurement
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
)

func aWhileAfter(t int) int { return t + lookSteps + int(lookShare*float64(t)) }

// Step implements [Stepper].
func (m *Fenced) Step(t int) (bool, error) {
	s := m.s
	if m.measured != s.Fence.Moves() {
		m.measured, m.firstGap, m.movedAt = s.Fence.Moves(), s.Descent, t
	}
	m.dropStaleProof()
	if m.proof != nil && t >= m.until {
		return false, nil
	}
	if s.Descent <= stageShare*m.firstGap || m.longStanding(t) {
		if _, err := s.Fence.MakeRoom(s.X); err != nil {
			return false, err
		}
	}
	moved, err := m.Stepper.Step(t)
	if moved || err != nil {
		return moved, err
	}
	return s.Fence.MakeRoom(s.X)
}

// longStanding reports whether the walls have stood for a good part of the run.
func (m *Fenced) longStanding(t int) bool {
	return m.measured == m.s.Fence.Moves() && t >= aWhileAfter(m.movedAt)
}

// dropStaleProof forgets the proof once x is no longer well inside the walls at which the run first converged.
func (m *Fenced) dropStaleProof() {
	if m.proof != nil && !m.s.Fence.WellInside(m.s.X, m.proof.inside) {
		m.proof = nil
	}
}

// Revise is called when the run would end, and may move the walls. If last is set, no step will follow.
func (m *Fenced) Revise(j *certificate.Judge, t int, converged, last bool) (err error) {
	f := m.s.Fence
	m.dropStaleProof()
	switch {
	case m.finished && !converged:
		f.Remove()
	case m.finished:
	case converged:
		moved, err := f.MakeRoom(m.s.X)
		if !moved && err == nil {
			m.record(j.Bound(), t)
			m.lookBeyond(last)
		}
		return err
	case m.proof != nil && (!f.Bounded() || m.proof.stretch() >= lookEnough):
		m.finished = true
		f.SetRooms(m.proof.rooms)
		j.Restart(f.Moves(), m.proof.bound)
	default:
		m.finished = true
		f.Remove()
	}
	return nil
}

// Moves counts those of the walls. A bound holds only of the region that it was found in.
func (m *Fenced) Moves() int { return m.s.Fence.Moves() }

func (m *Fenced) record(bound certificate.Bound, t int) {
	rooms := m.s.Fence.Rooms()
	if m.proof == nil {
		m.proof, m.until = &proof{inside: rooms}, t
		// An open-loop step would throw the answer away.
		if !m.s.Blind {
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

// lookBeyond moves out the walls that the vertex touches. With none left to move, or no time to, a bounded set takes over from its fence.
func (m *Fenced) lookBeyond(last bool) {
	f, before := m.s.Fence, m.Moves()
	far := make([]float64, len(m.s.X))
	m.s.Vertex.AddTo(far, 1)
	for j, v := range far {
		if !last && f.Near(j, v) {
			f.Stretch(j, lookStride, lookLimit*m.proof.inside[j])
		}
	}
	if f.Moves() == before {
		f.Remove()
	}
}

func (m *Fenced) finish(o *Outcome) { Finish(m.Stepper, o) }

// Settled reports whether the run, which ended after t steps, had come to rest inside its walls. Ended says that no limit ended it.
func (m *Fenced) Settled(t int, ended bool) bool {
	for j, x := range m.s.X {
		if m.s.Fence.Near(j, x) {
			return false
		}
	}
	return ended || m.proof != nil || m.longStanding(t)
}
