package iterate

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/solver/fence"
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
func newLimits(set Set, opened fence.Box) limits {
	n := set.Dim
	if opened.Lower != nil && !slices.ContainsFunc(opened.Lower, math.IsNaN) {
		own := opened.Clone()
		return limits{Limits: space.Limits{Lower: own.Lower, Upper: own.Upper}}
	}
	if f, ok := set.Shape.(Faceted); ok {
		lower, upper := f.Bounds()
		return limits{Limits: space.Limits{Lower: lower, Upper: upper}}
	}
	l := limits{space.Limits{Lower: slices.Repeat([]float64{math.Inf(1)}, n), Upper: slices.Repeat([]float64{math.Inf(-1)}, n)}, true, false}
	if axes, ok := set.Shape.(Axial); ok {
		for i := range n {
			l.Lower[i], l.Upper[i] = axes.Axis(i)
		}
		l.learnt = false
	}
	if ball, ok := set.Shape.(Grouped); ok {
		_, radius, signed := ball.Groups()
		for i := range n {
			if l.Lower[i], l.Upper[i] = 0, radius; signed {
				l.Lower[i] = -radius
			}
		}
		l.learnt = false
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
