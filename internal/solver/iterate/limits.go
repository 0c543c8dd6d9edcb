package iterate

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// limits keep rounding from taking a coordinate past the set's bounds, where a
// user's function need not be defined. They are the set's own if it shows them, and else
// the range of the start and the vertices so far, of which the iterate is a mixture.
// So a method may make up vertices of its own only on a set that shows its bounds.
type limits struct {
	space.Limits
	learnt, paused bool
}

// newLimits takes the bounds that an opened set gave, if it gave them all.
func newLimits(set problem.Set, opened problem.Bounds) limits {
	if opened.Lower != nil && !slices.ContainsFunc(opened.Lower, math.IsNaN) {
		return limits{Limits: space.Limits(opened.Clone())}
	}
	if set.Faces != nil {
		lower, upper := set.Faces()
		return limits{Limits: space.Limits{Lower: lower, Upper: upper}}
	}
	none := problem.Unbounded(set.Dim)
	l := limits{Limits: space.Limits{Lower: none.Upper, Upper: none.Lower}}
	switch {
	case set.Groups != nil:
		for i := range l.Lower {
			l.Lower[i], l.Upper[i] = 0, set.Groups.Radius
			if set.Groups.Signed {
				l.Lower[i] = -set.Groups.Radius
			}
		}
	case set.Axis != nil:
		for i := range l.Lower {
			l.Lower[i], l.Upper[i] = set.Axis(i)
		}
	default:
		l.learnt = true
	}
	return l
}

// learn takes in the coordinates of a point of the set, from the first on.
func (l *limits) learn(first int, x []float64) {
	if !l.learnt || l.paused {
		return
	}
	lower, upper := l.Lower[first:], l.Upper[first:]
	for i, value := range x {
		lower[i], upper[i] = min(lower[i], value), max(upper[i], value)
	}
}

// learnVertex is learn for a vertex that fits.
func (s *State) learnVertex(v *vertex.Vertex) {
	if s.limits.learnt && !s.limits.paused {
		v.AddTo(s.spread, 1)
		s.limits.learn(0, s.spread)
		v.Erase(s.spread)
	}
}

// Learn takes in some coordinates of a point of the set, from the first on.
func (s *State) Learn(first int, x []float64) { s.limits.learn(first, x) }

// Confine takes off a point of the set what rounding has added to the coordinates at which f is called.
func (s *State) Confine(x []float64) { s.Ray.d.Limits.Clamp(x) }

// Range returns the bounds of the coordinates in the set or, if it does not show them, the range that has been seen.
func (s *State) Range() problem.Bounds { return problem.Bounds(s.limits.Limits) }
