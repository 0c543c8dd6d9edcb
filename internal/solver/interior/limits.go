package interior

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/cone"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// A nonlinear constraint g(x) ≤ c is linearized at each iterate, to a row like any other:
//
//	⟨∇g, x′⟩ ≤ c − g + ⟨∇g, x⟩.
//
// So the steps are Newton's once y·∇²g is added to f's Hessian.

// limit is one at work.
type limit struct {
	*problem.Watched
	// Its row in the reduced program, and its one side.
	row, side int
}

// placeSides sets up the barrier, with a side for each limit.
func (s *Solver) placeSides() {
	for _, l := range s.f.Limits {
		row, _ := slices.BinarySearch(s.Source, l.Row)
		s.limits, s.Upper[s.N+row] = append(s.limits, limit{Watched: l, row: row}), l.Upper
	}
	s.sides = cone.New(s.Bounds)
	for k, l := range s.limits {
		s.limits[k].side = slices.IndexFunc(s.sides, func(e cone.Side) bool { return int(e.J) == s.N+l.row })
	}
}

// sampleAt evaluates f, whose gradient it stores in grad, and the limits. It reports whether they are all defined.
func (s *Solver) sampleAt(grad, x []float64) (at sample, defined bool) {
	at, defined = s.f.eval(grad, x)
	for _, l := range s.limits {
		t := l.At(at.actual)
		at.tangents, defined = append(at.tangents, t), defined && !math.IsNaN(t.Value)
	}
	return at, defined
}

// linearize makes the limits' rows tangent at the iterate. Their slacks stay as they are.
func (s *Solver) linearize() {
	for k, t := range s.tangents {
		l := &s.limits[k]
		_, entries := s.A.Row(l.row)
		copy(entries, t.Grad)
		// The bound gives way by its own rounding, or a limit that leaves one point could seem to leave none.
		rounding := 4 * kernel.Epsilon * (math.Abs(l.Upper) + math.Abs(t.Value) + kernel.AbsDot(t.Grad, s.actual))
		s.Upper[s.N+l.row] = l.Upper - t.Value + kernel.Dot(t.Grad, s.t) + rounding
		s.t[s.N+l.row] = s.Upper[s.N+l.row] - s.sides[l.side].S
	}
}

// seatLimits gives each its first slack, of at least a unit, and a multiplier that makes its curvature count.
func (s *Solver) seatLimits() {
	for k, l := range s.limits {
		e, unit := &s.sides[l.side], s.unit[s.N+l.row]
		e.S, e.Z = max(l.Upper-s.tangents[k].Value, unit), s.fUnit/unit
	}
	s.linearize()
}

// weight returns that of limit k in the Lagrangian's Hessian.
func (s *Solver) weight(k int) float64 {
	return max(s.y[s.limits[k].row], s.sides[s.limits[k].side].Z)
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
		weight := s.weight(k) + max(0, min(length, d.Dual)*d.DZ[s.limits[k].side])
		sum += weight * of(t.Value, end.tangents[k].Value, t.Grad, end.tangents[k].Grad)
	}
	return sum
}
