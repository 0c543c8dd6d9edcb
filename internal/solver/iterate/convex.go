package iterate

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
	"github.com/frankwolfe/frankwolfe/step"
)

// probe is what it takes to look at a user's function away from the iterates. A run can settle in one valley and never
// see the ridge, so it looks across the set: on the way to the first vertex, to the last, and to the last one's opposite.
type probe struct {
	first  *vertex.Vertex
	done   bool
	ends   []*vertex.Vertex
	agreed bool // a step has shown that the gradient fits the values
}

// NotConvex reports whether f is said not to be convex, or has been seen not to be.
func (s *State) NotConvex() bool {
	p, ok := s.Point.(interface{ NotConvex() bool })
	return s.Options.NonConvex || ok && p.NotConvex()
}

// watchConvexity shows the point a few more slopes of a user's function, once, before the run claims anything.
func (s *State) watchConvexity(confirm bool) {
	if s.probe.first == nil {
		s.probe.first = new(s.Vertex.Clone())
	}
	if !confirm || s.probe.done || s.NotConvex() {
		return
	}
	s.probe.done = true
	shares := []float64{0.25, 0.5, 0.75}
	ends := s.farEnds()
	if s.frugal() {
		// Its steps have crossed the set already, and the calls are few: the probes add no more than a quarter.
		shares = shares[1:2]
		ends = ends[len(ends)-min(len(ends), max(1, s.leaps.count/4)):]
	}
	for _, v := range ends {
		s.Ray.Toward(v, 0)
		for _, eta := range shares {
			if !s.Options.Stop() {
				s.Ray.Peek(eta)
			}
		}
	}
}

// frugal reports whether the run is a short one of projected steps, in so many variables that calls are what it costs.
func (s *State) frugal() bool {
	const manyVariables, fewCalls = 100, 100
	return len(s.X) >= manyVariables && s.leaps.count > 0 && s.leaps.count < fewCalls
}

// Compare takes in a step's change in f, and the mean of its slopes at the two ends. Where they agree, the gradient needs no further test.
func (s *State) Compare(change, slope float64) {
	s.probe.agreed = s.probe.agreed || math.Abs(change-slope)+certificate.ValueRounding*math.Abs(s.Value) < gradientTolerance*math.Abs(slope)
}

// gradientTolerance is the share by which a slope may differ from a difference of values.
const gradientTolerance = 1e-3

// farEnds returns the vertices to look towards. Only the oracles of package set are sure to take the opposite of a gradient.
func (s *State) farEnds() []*vertex.Vertex {
	if s.leaps.count > 0 {
		s.Land(false)
	}
	if s.probe.ends != nil {
		return s.probe.ends
	}
	s.probe.ends = []*vertex.Vertex{s.probe.first, &s.Vertex}
	if _, isFaceted := s.Set.Shape.(Faceted); isFaceted || s.checkable() && !s.frugal() && s.isHere(s.probe.first) {
		opposite := &vertex.Vertex{}
		if kernel.Scale(s.Ray.full, -1, s.Grad); s.Ask(opposite, s.Ray.full) == nil {
			s.probe.ends = append(s.probe.ends, opposite)
		}
	}
	return s.probe.ends
}

// isHere aims at v, and reports whether that is the iterate.
func (s *State) isHere(v *vertex.Vertex) bool {
	s.Ray.Toward(v, 0)
	return s.Ray.SquaredLength() <= kernel.Epsilon*kernel.Dot(s.X, s.X)
}

// WrongGradient holds a user's gradient against differences of the values, within the set, after the last Measure.
// It looks along one line, or along all if the run is in doubt. Where they agree, a line costs a gradient and two values.
func (s *State) WrongGradient(inDoubt bool) bool {
	if s.Trusted || !s.HasValue || s.Options.Stop() || s.probe.agreed && s.frugal() && !inDoubt {
		return false
	}
	for _, v := range slices.Backward(s.farEnds()) {
		if s.isHere(v) {
			continue
		}
		if wrong := contradicts(&s.Ray); wrong || !inDoubt {
			return wrong
		}
	}
	return false
}

// contradicts reports whether differences at three scales agree with each other, and not with the slope. A kink, noise and ripples make them disagree.
func contradicts(line step.Line) bool {
	const at, agreement = 0.381966, 10 // at is no round share, where a kink would be likely
	slope := line.Slope(at)
	low, high, miss := math.Inf(1), math.Inf(-1), math.Inf(1)
	for _, h := range []float64{1e-4, 1e-5, 1e-6} {
		up, down := line.Value(at+h), line.Value(at-h)
		difference, noise := (up-down)/(2*h), certificate.ValueRounding*math.Abs(up)/h
		low, high, miss = min(low, difference), max(high, difference), min(miss, math.Abs(difference-slope))
		if !(miss > gradientTolerance*math.Abs(slope)+noise) || up == down {
			return false
		}
	}
	return miss > agreement*(high-low)
}
