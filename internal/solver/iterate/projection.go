package iterate

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
)

// jumps is what a run needs whose points come from a projection, and not from mixing vertices.
type jumps struct {
	projector project.Projector
	central   bool // X is the start that it gave
	count     int
}

// Projector returns that of the set as it was given, with no walls, or nil if it has none.
func (s *State) Projector() project.Projector {
	if s.jumps.projector == nil && s.given.Projector != nil && s.Options.Calls.Oracle >= s.given.ProjectorWait {
		s.jumps.projector = s.given.Projector()
		if p, ok := s.jumps.projector.(interface{ Use(*kernel.Pool) }); ok {
			p.Use(s.Pool)
		}
	}
	return s.jumps.projector
}

// LowRank returns the projector of a nuclear ball or a semidefinite set, and else nil.
func (s *State) LowRank() *project.LowRank {
	p, _ := s.Projector().(*project.LowRank)
	return p
}

// Plans returns the projector of a set of transport plans, and else nil.
func (s *State) Plans() *project.Plans {
	p, _ := s.Projector().(*project.Plans)
	return p
}

// SmallModel is the size of problem up to which the corrective method beats the cheaper iterations of the others.
const SmallModel = 1000

// staysFactored reports whether every point of the run will be made from factors. It then needs no limits, which are
// two more matrices.
func (s *State) staysFactored() bool {
	if s.Options.Central == nil || s.Options.RuleGiven || s.given.Open != nil || len(s.X) <= SmallModel {
		return false
	}
	return s.given.Axis == nil && s.LowRank() != nil
}

// Central reports whether X is still the start that the projection gave.
func (s *State) Central() bool { return s.jumps.central }

// startCentrally sets X to the point nearest the origin or, if that is outside the domain, to
// one half way from there to the point nearest some positive one. It reports whether either will do.
func (s *State) startCentrally() bool {
	if s.Options.Central == nil || s.Walls != nil || !s.Options.Central(s) {
		return false
	}
	nearest := s.Projector().Project
	if p := s.LowRank(); p != nil && !s.HasDomain() {
		nearest = p.Approach
	}
	if p := s.Plans(); p != nil {
		nearest = p.Center
	}
	if s.given.Open != nil {
		clear(s.X)
	}
	nearest(s.X)
	if !s.startsHere() {
		ones := slices.Repeat([]float64{1}, len(s.X))
		nearest(ones)
		kernel.Axpby(s.X, 0.5, s.X, 0.5, ones)
	}
	s.jumps.central = s.startsHere()
	return s.jumps.central
}

// Restart goes to the start of the other methods, if X is still the central one and m, which err came with, shows it to
// be of no use: f need not be finite at the origin, and if it is not convex it may be level there. It reports whether
// it did.
func (s *State) Restart(m *certificate.Measurement, err error) (bool, error) {
	useless := s.jumps.central && (err != nil || m.Gap <= m.Rounding)
	s.jumps.central = false
	if !useless {
		return false, err
	}
	s.probe.first = nil
	return true, s.findStart()
}

// Jump evaluates f at X, which the caller has set to a point of the set. An error says that f is not finite there.
func (s *State) Jump() error {
	s.jumps.count++
	s.Atoms = nil
	s.Point.Forget()
	return s.Evaluate()
}

// BeginJumps says that X will be set directly for a while. The limits learn nothing meanwhile.
func (s *State) BeginJumps() {
	s.EndJumps()
	s.limits.paused = true
}

// EndJumps makes X and its vertex the ends of rays that stay within the limits.
func (s *State) EndJumps() {
	s.limits.paused = false
	s.limits.learn(0, s.X)
	s.learnVertex(&s.Vertex)
}
