package frankwolfe

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// fenced runs a method within a fence, in two phases. While the iterate presses
// on the walls, they make room. Once it has converged well inside, it looks
// beyond: a gentle slope can hide in a small box, so the walls that the oracle's
// vertex touches move far out, again and again, for as long as the method can
// converge there too. Where it cannot, the last region that it proved stands.
type fenced struct {
	Stepper
	s *solver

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
	bound  lowerBound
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

func (m *fenced) Step(t int) (bool, error) {
	s := m.s
	if m.measured != s.fence.moves {
		m.measured, m.firstGap, m.movedAt = s.fence.moves, s.descent, t
	}
	m.dropStaleProof()
	if m.proof != nil && t >= m.until {
		return false, nil
	}
	if s.descent <= stageShare*m.firstGap || m.longStanding(t) {
		if _, err := s.fence.makeRoom(s.x); err != nil {
			return false, err
		}
	}
	moved, err := m.Stepper.Step(t)
	if moved || err != nil {
		return moved, err
	}
	return s.fence.makeRoom(s.x)
}

// longStanding reports whether the walls have stood for a good part of the run.
func (m *fenced) longStanding(t int) bool {
	return m.measured == m.s.fence.moves && t >= aWhileAfter(m.movedAt)
}

// dropStaleProof forgets the proof once x is no longer well inside the walls at which the run first converged.
func (m *fenced) dropStaleProof() {
	if m.proof == nil {
		return
	}
	f := m.s.fence
	for j, room := range m.proof.inside {
		if room < f.room[j] && math.Abs(m.s.x[j]-f.center[j]) > room/2 {
			m.proof = nil
			return
		}
	}
}

// revise implements provisional.
func (m *fenced) revise(j *judge, t int, converged, last bool) (err error) {
	f := m.s.fence
	m.dropStaleProof()
	switch {
	case m.finished && !converged:
		f.remove()
	case m.finished:
	case converged:
		moved, err := f.makeRoom(m.s.x)
		if !moved && err == nil {
			m.record(j.certain, t)
			m.lookBeyond(last)
		}
		return err
	case m.proof != nil && (!f.bounded() || m.proof.stretch() >= lookEnough):
		m.finished = true
		f.setRooms(m.proof.rooms)
		j.restart(f.moves, m.proof.bound)
	default:
		m.finished = true
		f.remove()
	}
	return nil
}

func (m *fenced) moves() int { return m.s.fence.moves }

func (m *fenced) record(bound lowerBound, t int) {
	rooms := slices.Clone(m.s.fence.room)
	if m.proof == nil {
		m.proof, m.until = &proof{inside: rooms}, t
		// An open-loop step would throw the answer away.
		if !m.s.blind {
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
func (m *fenced) lookBeyond(last bool) {
	s, f, before := m.s, m.s.fence, m.s.fence.moves
	s.vertex.AddTo(s.spread, 1)
	for j, v := range s.spread {
		if !last && f.near(j, v) && (f.bounded() || f.room[j] < lookLimit*m.proof.inside[j]) {
			f.setRoom(j, lookStride*f.room[j])
		}
	}
	s.clearSpread(&s.vertex)
	if f.moves == before {
		f.remove()
	}
}

func (m *fenced) finish(r *Result) {
	finish(m.Stepper, r)
	r.Region = m.s.fence.result()
	settled := r.Status == Converged || r.Status == Stalled || m.proof != nil || m.longStanding(r.Iterations)
	for j, x := range r.X {
		settled = settled && !m.s.fence.near(j, x)
	}
	if r.Region != nil && !settled && !r.NotConvex {
		r.LowerBound, r.PrimalDual = math.Inf(-1), math.Inf(1)
	}
}

// fitFence shrinks the fence if the first step would use only a sliver of it. An
// iterate made of distant vertices has only the digits that they leave it.
func (s *solver) fitFence() error {
	const sliver, margin = 1e-4, 1e3
	var m Measurement
	if err := s.Measure(&m, false); err != nil || s.descent <= 0 {
		return err
	}
	s.ray.toward(&s.vertex, s.descent)
	eta := 1.0
	for eta > 1/endless && s.ray.Slope(eta) > 0 {
		eta /= growth
	}
	if room := s.fence.limit / endless; eta < sliver && slices.Equal(s.x, s.fence.center) {
		s.fence.resize(margin * eta * room)
	}
	return s.ray.err
}
