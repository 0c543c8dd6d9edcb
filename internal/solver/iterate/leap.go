package iterate

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
)

// leaps is what a run needs whose points come from a projection, and not from mixing vertices.
type leaps struct {
	projector project.Projector
	asked     bool // for the projector
	central   bool // X is the start that it gave
	count     int
}

// Projector returns that of the set as it was given, with no fence, or nil if it has none.
func (s *State) Projector() project.Projector {
	if !s.leaps.asked {
		s.leaps.asked, s.leaps.projector = true, project.Of(s.given.Shape)
		if p, ok := s.leaps.projector.(interface{ Use(*kernel.Pool) }); ok {
			p.Use(s.Pool)
		}
	}
	return s.leaps.projector
}

// SmallModel is the size of problem up to which the corrective method beats the cheaper iterations of the others.
const SmallModel = 1000

// staysFactored reports whether every point of the run will be made from factors. It then needs no limits, which are two more matrices.
func (s *State) staysFactored() bool {
	if s.Options.Central == nil || s.Options.RuleGiven || s.given.Open != nil || len(s.X) <= SmallModel {
		return false
	}
	_, isAxial := s.given.Shape.(Axial)
	if isAxial {
		return false
	}
	_, isLowRank := s.Projector().(*project.LowRank)
	return isLowRank
}

// Central reports whether X is still the start that the projection gave.
func (s *State) Central() bool { return s.leaps.central }

// startCentrally sets X to the point nearest the origin or, if that is outside the domain, to
// one half way from there to the point nearest some positive one. It reports whether either will do.
func (s *State) startCentrally() bool {
	if s.Options.Central == nil || s.Fence != nil || !s.Options.Central(s) {
		return false
	}
	nearest := s.Projector().Project
	if p, ok := s.Projector().(*project.LowRank); ok && !s.HasDomain() {
		nearest = p.Approach
	}
	if p, ok := s.Projector().(*project.Plans); ok {
		nearest = p.Center
	}
	if s.given.Open != nil {
		clear(s.X)
	}
	if nearest(s.X); !s.InDomain() {
		ones := slices.Repeat([]float64{1}, len(s.X))
		nearest(ones)
		kernel.Axpby(s.X, 0.5, s.X, 0.5, ones)
	}
	s.leaps.central = kernel.FirstNonFinite(s.X) < 0 && s.InDomain()
	return s.leaps.central
}

// Restart goes to the start of the other methods, if X is still the central one and m, which err came with, shows it to be of no
// use: f need not be finite at the origin, and if it is not convex it may be level there. It reports whether it did.
func (s *State) Restart(m *certificate.Measurement, err error) (bool, error) {
	useless := s.leaps.central && (err != nil || m.Gap <= m.Rounding)
	if s.leaps.central = false; !useless {
		return false, err
	}
	clear(s.Grad)
	s.probe.first = nil
	return true, s.findStart()
}

// Leap evaluates f at X, which the caller has set to a point of the set. An error says that f is not finite there.
func (s *State) Leap() error {
	s.leaps.count++
	s.Atoms = nil
	s.Point.Forget()
	return s.Evaluate()
}

// Land makes X and its vertex the ends of rays that stay within the limits. Until the next call, the limits learn nothing.
func (s *State) Land(leaping bool) {
	s.limits.paused = false
	s.limits.learn(0, s.X)
	s.learnVertex(&s.Vertex)
	s.limits.paused = leaping
}
