package iterate

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// probe is what it takes to look at a user's function away from the iterates. A run can settle in one valley and never
// see the ridge, so it looks across the set: on the way to the first vertex, to the last, and to the last one's
// opposite.
type probe struct {
	first     *vertex.Vertex
	done      bool
	ends      []*vertex.Vertex
	concave   bool    // f has broken convexity by more than its rounding
	dismissed float64 // the most that it has done so by less
	agreed    bool    // a step has shown that the gradient fits the values
}

// NotConvex reports whether f is said not to be convex, or has been seen not to be.
func (s *State) NotConvex() bool { return s.Options.NonConvex || s.probe.concave }

// weighConcavity decides whether what the Point has seen is proof. Near an optimum of 0, the values and the slopes are
// all rounding, of terms that neither shows.
func (s *State) weighConcavity() {
	excess := s.user.Concavity()
	if s.NotConvex() || excess <= s.probe.dismissed {
		return
	}
	s.probe.concave = excess > s.scale.measure().Noise()
	s.probe.dismissed = excess
}

// watchConvexity shows the point a few more slopes of a user's function, once, before the run claims anything.
func (s *State) watchConvexity(confirm bool) {
	if s.probe.first == nil {
		s.probe.first = new(s.Vertex.Clone())
	}
	s.weighConcavity()
	if !confirm || s.probe.done || s.NotConvex() {
		return
	}
	s.probe.done = true
	shares := []float64{0.25, 0.5, 0.75}
	ends := s.farEnds()
	if s.frugal() {
		// Its steps have crossed the set already, and the calls are few: the probes add no more than a quarter.
		shares = shares[1:2]
		ends = ends[len(ends)-min(len(ends), max(1, s.jumps.count/4)):]
	}
	for _, v := range ends {
		s.Ray.Toward(v, 0)
		for _, eta := range shares {
			if !s.Options.Stop() {
				s.Ray.Slope(eta)
			}
		}
	}
	s.weighConcavity()
}

// frugal reports whether the run is a short one of projected steps, in so many variables that calls are what it costs.
func (s *State) frugal() bool {
	const manyVariables, fewCalls = 100, 100
	return len(s.X) >= manyVariables && s.jumps.count > 0 && s.jumps.count < fewCalls
}

// Compare takes in a step's change in f, and the mean of its slopes at the two ends.
func (s *State) Compare(change, slope float64) {
	s.probe.agreed = s.probe.agreed || Agrees(change, slope, s.Value)
}

// Agrees reports whether those two agree, near the given value of f. If so, the gradient needs no further test.
func Agrees(change, slope, value float64) bool {
	return math.Abs(change-slope)+certificate.ValueRounding*math.Abs(value) < gradientTolerance*math.Abs(slope)
}

// Line is f along a segment.
type Line interface {
	Value(eta float64) float64
	Slope(eta float64) float64
}

// gradientTolerance is the share by which a slope may differ from a difference of values.
const gradientTolerance = 1e-3

// farEnds returns the vertices to look towards. Only the oracles of package set are sure to take the opposite of a
// gradient.
func (s *State) farEnds() []*vertex.Vertex {
	if s.jumps.count > 0 {
		s.EndJumps()
	}
	if s.probe.ends != nil {
		return s.probe.ends
	}
	s.probe.ends = []*vertex.Vertex{s.probe.first, &s.Vertex}
	if s.Set.Faces != nil || s.given.Check != nil && !s.frugal() && s.isHere(s.probe.first) {
		opposite := &vertex.Vertex{}
		kernel.Scale(s.Ray.full, -1, s.Grad)
		if s.Ask(opposite, s.Ray.full) == nil {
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
// It looks along one line, or along all if the run is in doubt. Where they agree, a line costs a gradient and two
// values.
func (s *State) WrongGradient(inDoubt bool) bool {
	if s.Trusted || !s.HasValue || s.Options.Stop() || s.probe.agreed && s.frugal() && !inDoubt {
		return false
	}
	for _, v := range slices.Backward(s.farEnds()) {
		if s.isHere(v) {
			continue
		}
		if excess := Disagreement(&s.Ray); excess > 0 || !inDoubt {
			return excess > 0 && excess > s.scale.measure().Noise()
		}
	}
	return false
}

// Disagreement returns by how much the values differ from what the slope says, if differences at three scales agree
// with each other and not with it, and else 0. A kink, noise and ripples make them disagree with each other.
func Disagreement(line Line) float64 {
	const at = 0.381966 // no round share, where a kink would be likely
	const agreement, widest = 10, 1e-4
	slope := line.Slope(at)
	low, high, miss := math.Inf(1), math.Inf(-1), math.Inf(1)
	for _, h := range []float64{widest, widest / 10, widest / 100} {
		up, down := line.Value(at+h), line.Value(at-h)
		difference := (up - down) / (2 * h)
		noise := certificate.ValueRounding * math.Abs(up) / h
		low, high = min(low, difference), max(high, difference)
		miss = min(miss, math.Abs(difference-slope))
		if !(miss > gradientTolerance*math.Abs(slope)+noise) || up == down {
			return 0
		}
	}
	if !(miss > agreement*(high-low)) {
		return 0
	}
	return 2 * widest * miss
}

// AtCorner reports whether a user's function seems to have a corner at X, after the last Measure. On the way to the
// vertex, a smooth function's slope rises in proportion to the step. Past a corner it has risen all at once.
func (s *State) AtCorner() bool {
	// The rise must take the share material of the gap, and grow by less than level over a step wider times as long.
	const material, level, wider = 0.1, 1.5, 100
	if s.Trusted || s.Options.Stop() || !(s.Descent > 0) {
		return false
	}
	s.EndJumps()
	s.Ray.Toward(&s.Vertex, s.Descent)
	for _, eta := range []float64{1e-10, 1e-8, 1e-6} {
		rise := s.Ray.Slope(eta) + s.Descent
		jumped := rise > material*s.Descent && s.Ray.Slope(wider*eta)+s.Descent < level*rise
		if jumped {
			// A gradient that is all rounding jumps too, but not by a share of the terms that it had before.
			return rise > gradientTolerance*s.largest
		}
	}
	return false
}

// Separable reports whether f seems to be a sum over the coordinates. On the way from X to each of two random vertices,
// each entry of its gradient must change at one rate with its own coordinate.
func (s *State) Separable() bool {
	const agreement = 1e-2
	n, rng := len(s.X), s.Random()
	if s.Evaluate() != nil {
		return false
	}
	var ways, changes [2][]float64
	for k := range ways {
		cost, near := make([]float64, n), make([]float64, n)
		for j := range cost {
			cost[j] = rng.NormFloat64()
		}
		if s.Ask(&s.Vertex, cost) != nil {
			return false
		}
		kernel.Scale(near, 1-space.DifferenceStep, s.X)
		s.Vertex.AddTo(near, space.DifferenceStep)
		s.limits.Clamp(near)
		if !s.F.Defined(near) {
			return false
		}
		s.F.Call(cost, near, &s.Options.Calls)
		kernel.Axpy(near, -1, s.X)
		kernel.Axpy(cost, -1, s.Grad)
		ways[k], changes[k] = near, cost
	}
	for j, g := range s.Grad {
		one, other := changes[0][j]*ways[1][j], changes[1][j]*ways[0][j]
		noise := 1e3 * kernel.Epsilon * (math.Abs(g) + math.Abs(changes[0][j])/space.DifferenceStep)
		allowed := agreement*math.Abs(one) + noise*(math.Abs(ways[0][j])+math.Abs(ways[1][j]))
		if math.Abs(one-other) > allowed || ways[0][j] == 0 && math.Abs(changes[0][j]) > noise {
			return false
		}
	}
	return true
}
