package interior

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// A smooth limit g(x) ≤ c is a row like any other, which is its tangent at the iterate:
//
//	⟨∇g, x′⟩ ≤ c − g + ⟨∇g, x⟩.
//
// So the steps are Newton's once y·∇²g is added to f's Hessian, and the bound and the proofs need no change at all.

// limit is one at work.
type limit struct {
	*problem.Watched
	// Its row here and in the program, and its one side.
	row, source, side int
}

// sample is f and the limits at a point.
type sample struct {
	value    float64
	grad     []float64
	tangents []problem.Tangent
}

func (s *Solver) watchLimits() {
	for row, source := range s.source {
		if given, ok := s.program.Limits[source]; ok {
			side := slices.IndexFunc(s.sides, func(e side) bool { return int(e.j) == s.n+row })
			s.limits = append(s.limits, limit{given.Watch(s.program.N), row, source, side})
		}
	}
}

// sampleAt evaluates f, whose gradient it stores in grad, and the limits. It reports whether they are all defined.
func (s *Solver) sampleAt(grad, x []float64) (at sample, defined bool) {
	at.grad = grad
	at.value, defined = s.f.eval(grad, x)
	for _, l := range s.limits {
		t := l.At(x)
		at.tangents, defined = append(at.tangents, t), defined && !math.IsNaN(t.Value)
	}
	return at, defined
}

// linearize makes the limits' rows tangent at the iterate. Their slacks stay as they are.
func (s *Solver) linearize() {
	for k, t := range s.tangents {
		l := &s.limits[k]
		_, here := s.a.Row(l.row)
		_, there := s.program.A.Row(l.source)
		copy(here, t.Grad)
		copy(there, t.Grad)
		s.Upper[s.n+l.row], s.program.RowBounds.Upper[l.source] = t.Bound, t.Bound
		s.t[s.n+l.row] = t.Bound - s.sides[l.side].s
	}
}

// seatLimits gives each its first slack, of at least a unit, and a multiplier that makes its curvature count.
func (s *Solver) seatLimits() {
	for k, l := range s.limits {
		e, unit := &s.sides[l.side], s.unit[s.n+l.row]
		e.s, e.z = max(l.Upper-s.tangents[k].Value, unit), s.fUnit/unit
	}
	s.linearize()
}

// weight returns that of limit k in the Lagrangian's Hessian.
func (s *Solver) weight(k int) float64 {
	return max(s.y[s.limits[k].row], s.sides[s.limits[k].side].z)
}

// excess returns by how much the Lagrangian at the end of a step lies above its tangent. By convexity the slopes bound
// that too, and they keep their digits where the values do not. Each limit has the greater of its weights at the two ends.
func (s *Solver) excess(end sample, d *direction, length float64) float64 {
	of := func(value, endValue float64, grad, endGrad []float64) float64 {
		slope := kernel.Dot(grad, d.dt)
		return min(endValue-value-length*slope, length*(kernel.Dot(endGrad, d.dt)-slope))
	}
	sum := of(s.value, end.value, s.grad, end.grad)
	for k, t := range s.tangents {
		weight := s.weight(k) + max(0, min(length, d.dual)*d.dz[s.limits[k].side])
		sum += weight * of(t.Value, end.tangents[k].Value, t.Grad, end.tangents[k].Grad)
	}
	return sum
}

// holdsLimits reports whether a far point is within them all.
func (s *Solver) holdsLimits(x []float64) bool {
	return !slices.ContainsFunc(s.limits, func(l limit) bool { return !(l.At(x).Value <= l.Upper) })
}

// limitsAreConvex reports whether none has been seen not to be.
func (s *Solver) limitsAreConvex() bool {
	return !slices.ContainsFunc(s.limits, func(l limit) bool { return l.NotConvex() })
}
