package interior

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/kkt"
	"github.com/frankwolfe/frankwolfe/internal/solver/presolve"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/verify"
)

// assessment is what the method makes of its iterate. It decides when the checker is asked, and nothing else.
type assessment struct {
	certificate.Measurement
	misses    certificate.Misses
	tolerance float64
	ahead     *certificate.Measurement // the same after lookAhead, or nil

	// The rows' values A·x, the sizes of their terms, and by how much a kept one may be missed.
	values, sizes, allowed []float64
	keptShare              float64 // the most that one is missed by, over that
	// slope is ∇f + Aᵀy. Reduced is the same for the y that is proposed, in which no row presses on a bound that it
	// lacks.
	slope, y, reduced []float64
	room              []float64
}

func newAssessment(r *presolve.Reduced) assessment {
	return assessment{
		values: make([]float64, r.M), sizes: make([]float64, r.M), allowed: make([]float64, r.Kept),
		y: make([]float64, r.M), slope: make([]float64, r.N), reduced: make([]float64, r.N), room: make([]float64, r.N),
	}
}

const (
	// Patience steps with no gain mean that the run has stalled.
	Patience = 30
	// A slope towards a side with no bound is an error that a repair will have to cancel. It is weighed over wallDistance
	// times the distance of x from its start or from 0, or its unit. A bound counts within nearBound such distances.
	wallDistance, nearBound = 4, 1e4
)

// Estimate returns what the checker is likely to find.
func (s *Solver) Estimate() certificate.Measurement {
	at := &s.at
	if at.ahead == nil {
		at.ahead = new(at.Measurement)
		if s.Distance() <= 1 && !s.isLevel() {
			s.lookAhead(at.ahead)
		}
	}
	return *at.ahead
}

// Distance returns how many times its tolerances the iterate seems to be from converging.
func (s *Solver) Distance() float64 {
	m := &s.at.Measurement
	tol := max(s.Tolerances.For(m), math.SmallestNonzeroFloat64)
	return max(math.Abs(m.Gap)/tol, m.Rows.Complementarity/tol, m.Rows.Share/s.Tolerances.ForRows())
}

// assess estimates the gap of the Lagrangian,
//
//	Σⱼ rⱼ·(xⱼ − the bound that rⱼ leads to) + Σᵢ yᵢ·(the bound that yᵢ presses on − (A·x)ᵢ),   r = ∇f + Aᵀy.
func (s *Solver) assess() {
	s.linearize()
	at, x := &s.at, s.x()
	// The caller's own objective differs from the program's by a surplus, which adds to the gap too.
	own, surplus := s.f.surplus(s.sample, x)
	at.Measurement = certificate.Measurement{
		Objective: s.value + surplus, Gap: surplus, Estimate: true, X: own, Rows: &at.misses, Scale: s.scale,
	}
	at.ahead = nil
	copy(at.slope, s.grad)
	s.A.AddTransposed(at.slope, s.y)
	copy(at.reduced, at.slope)
	s.assessRows()
	at.tolerance = s.Tolerances.For(&at.Measurement)
	for j, r := range at.reduced {
		if s.Program.Costs[j] > 0 {
			at.reduced[j] = max(r, 0) // no multiplier is above its price, so less is rounding
		}
		distance, _ := s.reachOf(j, at.reduced[j])
		at.Gap += math.Abs(at.reduced[j]) * distance
	}
	if s.isLevel() {
		at.Gap, at.misses.Complementarity = 0, 0
	}
}

// isLevel reports whether f has no slope. No point is then lower, with the rows or without, so their multipliers are 0.
func (s *Solver) isLevel() bool {
	return kernel.AbsMax(s.grad) == 0
}

// reachOf returns the distance over which a slope r of variable j is weighed, and whether that is short of its bound.
func (s *Solver) reachOf(j int, r float64) (distance float64, walled bool) {
	distance = s.t[j] - s.implied.Lower[j]
	if r < 0 {
		distance = s.implied.Upper[j] - s.t[j]
	}
	if distance <= nearBound*s.unit[j] {
		return distance, false // a wall is further than a unit
	}
	if wall := s.wall(j); distance > nearBound*wall {
		return wall, true
	}
	return distance, false
}

// assessRows sets their misses and their part of the gap.
func (s *Solver) assessRows() {
	at, bounds, tolerance := &s.at, s.RowBounds(), s.Tolerances.ForRows()
	s.A.Multiply(at.values, s.x())
	s.A.AbsMultiply(at.sizes, s.x())
	at.keptShare = s.keptShare(s.x())
	at.misses = certificate.Misses{Patience: Patience, Share: at.keptShare * tolerance}
	for i, y := range s.y {
		value, bound, price := at.values[i], bounds.Lower[i], s.Price(i)
		if y > 0 {
			bound = bounds.Upper[i]
		}
		if math.IsInf(bound, 0) {
			price, bound = 0, value
		}
		if math.Abs(y) > price {
			index, entries := s.A.Row(i)
			for k, j := range index {
				at.reduced[j] -= (y - math.Copysign(price, y)) * entries[k]
			}
			y = math.Copysign(price, y)
		}
		at.y[i] = y
		at.Gap += y * (bound - value)
		s.largest[i] = max(s.largest[i], at.sizes[i])
		nearest := bounds.Nearest(i, value)
		if miss := math.Abs(value - nearest); i < s.FirstPriced && miss > 0 {
			terms := max(at.sizes[i], math.Abs(nearest), s.Vanished(i))
			at.misses.Complementarity += math.Abs(y) * miss
			at.misses.Share = max(at.misses.Share, tolerance*miss/verify.Allowed(terms, tolerance))
		}
	}
}

// Vanished returns the size below which the terms of row i seem to be on their way to 0.
func (s *Solver) Vanished(i int) float64 {
	const share = 1e-6
	return share * min(s.largest[i], s.unit[s.N+i])
}

// keptShare returns the most that x misses a kept row by, over what is allowed: a tenth of what a set's Check does.
func (s *Solver) keptShare(x []float64) (share float64) {
	if s.Kept == 0 {
		return 0
	}
	slack := s.at.room
	for j, value := range x {
		size, width := math.Abs(s.Center[j]+value), s.implied.Upper[j]-s.implied.Lower[j]
		if !(width >= 0 && width <= math.MaxFloat64) {
			width = size / 100 // what matters of a variable with no range may lie in its last digits
		}
		slack[j] = problem.Tolerance/10*min(size, width) + problem.Drift*(size+s.unit[j]/100)
	}
	for i := range s.Kept {
		index, entries := s.A.Row(i)
		value, allowed := 0.0, 0.0
		for k, j := range index {
			value += entries[k] * x[j]
			allowed += math.Abs(entries[k]) * slack[j]
		}
		s.at.allowed[i] = allowed
		if miss := math.Abs(value - s.Nearest(s.N+i, value)); miss > share*allowed {
			share = miss / allowed
		}
	}
	return share
}

// strays reports whether x misses a kept row by more than f can be asked to bear: a few times what an answer may, and
// the rounding of the largest terms that the row has had.
func (s *Solver) strays(x []float64) bool {
	const times = 5
	if !s.Feasible || s.keptShare(x) <= times {
		return false
	}
	values := make([]float64, s.M)
	s.A.Multiply(values, x)
	for i, value := range values[:s.Kept] {
		if math.Abs(value-s.Nearest(s.N+i, value)) > times*s.at.allowed[i]+problem.Tolerance/1000*s.largest[i] {
			return true
		}
	}
	return false
}

// wall returns the distance over which a slope of variable j is weighed, if it has no bound nearby.
//
// Over a unit, a slope of the usual size changes f by about its own unit F. If that is lost in the tolerance, such a gap
// would say nothing, so the distance grows until the slopes must have cancelled to some digits.
func (s *Solver) wall(j int) float64 {
	const digits = 1e3
	size := max(math.Abs(s.t[j]), s.unit[j]*max(1, digits*s.at.tolerance/s.fUnit))
	if s.origin != nil {
		size = max(size, math.Abs(s.t[j]-s.origin[j]))
	}
	return wallDistance * size
}

// Walls returns the box of the program over which the estimate holds.
func (s *Solver) Walls() problem.Bounds {
	box := s.Program.Infinite()
	for j, x := range s.x() {
		if distance, walled := s.reachOf(j, 1); walled {
			box.Lower[j] = s.Center[j] + x - distance
		}
		if distance, walled := s.reachOf(j, -1); walled {
			box.Upper[j] = s.Center[j] + x + distance
		}
	}
	return box
}

// lookAhead tests an estimate that would converge against Newton's step from there, which sees what distances do not.
// Beyond the walls, f may fall by about the decrement. And a miss of a long chain of rows may stand for far more than
// the present multipliers say, so it is weighed by those that would close it.
func (s *Solver) lookAhead(m *certificate.Measurement) {
	if !s.kkt.Computed() && s.setFace(s.guessFace()) != nil {
		return
	}
	n, at, bounds := s.N, &s.at, s.RowBounds()
	b, step := s.spare.rhs, s.spare.solution
	if m.Rows.Share > kkt.LeastResidual {
		clear(b)
		for i, value := range at.values[:s.FirstPriced] {
			b[n+i] = bounds.Nearest(i, value) - value
		}
		const digits = 1e-4
		s.kkt.Solve(step, b, digits*s.kkt.Size(b))
		misses := at.misses
		misses.Complementarity += kernel.AbsDot(b[n:], step[n:])
		m.Rows = &misses
	}
	if s.f.IsExact() {
		return // the checker is as quick to say
	}
	clear(b)
	for j, r := range at.reduced {
		if _, walled := s.reachOf(j, r); walled {
			b[j] = -r
		}
	}
	copy(step, b)
	s.kkt.Roughly(step)
	m.Gap = max(m.Gap, kernel.Dot(b[:n], step[:n]))
}

// scale returns the size of f's terms, from the gradient and the model of the Hessian.
func (s *Solver) scale() certificate.Scale {
	x := s.actual
	scale := certificate.Scale{Slope: kernel.AbsDot(x, s.grad), SlopeAcross: kernel.AbsDot(s.grad, s.unit[:s.N])}
	scale.Slope += s.Program.Priced.Terms(x) + kernel.AbsDot(s.f.costs, s.t[len(x):])
	if s.hessian.whole == nil {
		return scale
	}
	here, across := 0.0, 0.0
	for j, bend := range s.hessian.whole.Diagonal {
		root := math.Sqrt(max(bend, 0))
		here += root * math.Abs(x[j])
		across += root * s.unit[j]
	}
	scale.Bend, scale.BendAcross = here*across, across*across
	return scale
}
