package frankwolfe

import "github.com/frankwolfe/frankwolfe/internal/kernel"

// notConvex reports whether f is said not to be convex, or has been seen not to be.
func (s *solver) notConvex() bool {
	p, ok := s.point.(interface{ NotConvex() bool })
	return s.settings.NonConvex || ok && p.NotConvex()
}

// watchConvexity shows the point a few more slopes of a user's function, once, before the run claims
// anything. A run can settle in one valley and never see the ridge, so they are
// taken across the set, on the way to the first vertex, the last and, if the oracle takes any cost, its opposite.
func (s *solver) watchConvexity(confirm bool) {
	if s.firstVertex == nil {
		first := s.vertex.clone()
		s.firstVertex = &first
	}
	if !confirm || s.probed || s.notConvex() {
		return
	}
	s.probed = true
	ends := []*Vertex{s.firstVertex, &s.vertex, {}}
	_, isFaceted := s.set.(faceted)
	if kernel.Scale(s.ray.full, -1, s.grad); !isFaceted || s.ask(ends[2], s.ray.full) != nil {
		ends = ends[:2]
	}
	for _, v := range ends {
		s.ray.toward(v, 0)
		for _, eta := range []float64{0.25, 0.5, 0.75} {
			s.ray.Slope(eta)
		}
	}
	s.ray.err = nil // f need not be finite where no step has gone
}
