package interior

import (
	"errors"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// assessment is what is known of the iterate.
type assessment struct {
	certificate.Measurement
	misses    certificate.Misses
	tolerance float64

	// The rows' values A·x, the sizes of their terms, and by how much a kept one may be missed.
	values, sizes, allowed []float64
	keptShare              float64 // the most that one is missed by, over that
	// slope is ∇f + Aᵀy. Reduced is the same for the y that certifies, in which no row presses on a bound that it
	// lacks.
	slope, y, reduced []float64
	room              []float64
}

func newAssessment(p *presolved) assessment {
	return assessment{
		values: make([]float64, p.m), sizes: make([]float64, p.m), allowed: make([]float64, p.kept),
		y:     make([]float64, p.m),
		slope: make([]float64, p.n), reduced: make([]float64, p.n), room: make([]float64, p.n+p.m),
	}
}

const (
	// idleSteps with no gain mean that the run has stalled.
	idleSteps = 30
	// A wall stands wallDistance times as far from x as x is from its start or from 0, and as its unit.
	wallDistance = 4
	// A bound serves as the wall if it is within nearBound such distances.
	nearBound = 1e4
)

// Measure implements method.Stepper.
func (s *Solver) Measure(m *certificate.Measurement, _ bool) error {
	*m = s.at.Measurement
	if m.Gap <= s.Tolerances.For(m) && m.Rows.Share <= s.Tolerances.ForRows() {
		return s.lookAhead(m)
	}
	return nil
}

// assess measures the iterate. For any y, the least of the Lagrangian's tangent over the bounds is a lower bound on
// the optimum. It falls short of f(x) by
//
//	Σⱼ rⱼ·(xⱼ − the bound that rⱼ leads to) + Σᵢ yᵢ·(the bound that yᵢ presses on − (A·x)ᵢ),   r = ∇f + Aᵀy.
func (s *Solver) assess() {
	s.linearize()
	at, x := &s.at, s.x()
	// The caller's own objective differs from the program's by a surplus, which adds to the gap too.
	own := s.f.inside(x[:s.program.N])
	surplus := 0.0
	if !s.f.isModel {
		surplus = s.program.Priced.Cost(nil, own) - s.f.added(s.grad, x, own)
	}
	at.Measurement = certificate.Measurement{
		Objective: s.value + surplus, Gap: surplus, X: own, Rows: &at.misses, Region: at.Region + 1, Scale: s.scale,
	}
	copy(at.slope, s.grad)
	s.a.AddTransposed(at.slope, s.y)
	copy(at.reduced, at.slope)
	size := s.assessRows()
	at.tolerance = s.Tolerances.For(&at.Measurement)

	global := at.Gap
	for j, r := range at.reduced {
		if s.program.Costs[j] > 0 {
			// No multiplier is above its price, so this is rounding if it is below 0.
			at.Gap += max(r, 0) * (x[j] - s.Lower[j])
			global += max(r, 0) * (x[j] - s.Lower[j])
			at.reduced[j], size = max(r, 0), size+s.grad[j]*x[j]
			continue
		}
		noise := kernel.Epsilon * math.Abs(s.grad[j])
		distance, toBound := s.reachOf(j, r)
		at.Local = at.Local || distance < toBound
		at.Gap += (math.Abs(r) + noise) * distance
		global += (math.Abs(r) + noise) * toBound
		size += math.Abs(s.grad[j] * x[j])
	}
	rounding := certificate.GapRounding*size + certificate.ValueRounding*math.Abs(s.value)
	// Far from the optimum, the bound is a small difference of vast numbers, and f's own errors would show in it.
	const ownError = 1e-10
	rounding += ownError * math.Abs(at.Gap)
	at.Gap, at.GlobalGap = at.Gap+rounding, global+rounding
	if at.Local && at.GlobalGap <= at.tolerance {
		at.Gap, at.Local = at.GlobalGap, false
	}
}

// reachOf returns how far the slope r leads variable j: to its bound or its wall, and to its bound.
func (s *Solver) reachOf(j int, r float64) (distance, toBound float64) {
	below, above := s.t[j]-s.implied.Lower[j], s.implied.Upper[j]-s.t[j]
	switch far := max(below, above); {
	case math.Abs(r) < kernel.Epsilon*math.Abs(s.grad[j]) && kernel.Finite(far):
		toBound = far // a slope that is all rounding may lead either way
	case r > 0:
		toBound = below
	case r < 0:
		toBound = above
	}
	if wall := s.wall(j); toBound > nearBound*wall {
		return s.wallShare * wall, toBound
	}
	return toBound, toBound
}

// assessRows sets their misses and their part of the gap, and returns the size of the terms of that.
func (s *Solver) assessRows() (size float64) {
	at, bounds := &s.at, s.rowBounds()
	s.a.Multiply(at.values, s.x())
	s.a.AbsMultiply(at.sizes, s.x())
	at.misses = certificate.Misses{Patience: idleSteps}
	earlier, hard := at.room[:s.m], 0
	for i, y := range s.y {
		value, bound := at.values[i], bounds.Lower[i]
		if y > 0 {
			bound = bounds.Upper[i]
		}
		price, isPriced := s.price(i)
		if math.IsInf(bound, 0) {
			price, bound = 0, value
		}
		if math.Abs(y) > price {
			index, entries := s.a.Row(i)
			for k, j := range index {
				at.reduced[j] -= (y - math.Copysign(price, y)) * entries[k]
			}
			y = math.Copysign(price, y)
		}
		at.y[i] = y
		at.Gap += y * (bound - value)
		if !isPriced {
			at.misses.Complementarity += math.Abs(y * (value - bounds.Nearest(i, value)))
			hard = i + 1
		}
		size += math.Abs(y) * (at.sizes[i] + math.Abs(bound))
		// The iterates begin far inside the bounds, so their early sizes count for little. However large they were,
		// they never excuse a miss that would be too much for terms of size 1.
		const early = 1e-3
		s.largest[i] = max(s.largest[i], at.sizes[i])
		earlier[i] = min(early*min(s.largest[i], s.unit[s.n+i]), 1/problem.Vanished)
	}
	_, share := bounds.Misses(at.values[:hard], at.sizes, earlier)
	at.keptShare = s.keptShare(s.x())
	at.misses.Share = max(share, at.keptShare*s.Tolerances.ForRows())
	return size
}

// price returns that of a miss of row i, which no multiplier of a true bound may exceed.
func (s *Solver) price(i int) (price float64, isPriced bool) {
	if k := s.source[i] - s.program.FirstPriced; k >= 0 {
		return s.program.Priced.Prices[k], true
	}
	return math.Inf(1), false
}

// keptShare returns the most that x misses a kept row by, over what is allowed: a tenth of what a set's Check does.
func (s *Solver) keptShare(x []float64) (share float64) {
	if s.kept == 0 {
		return 0
	}
	slack := s.at.room[:s.n]
	for j, value := range x {
		size, width := math.Abs(value), s.implied.Upper[j]-s.implied.Lower[j]
		if !(width >= 0 && width <= math.MaxFloat64) {
			width = size / 100 // what matters of a variable with no range may lie in its last digits
		}
		slack[j] = problem.Tolerance/10*min(size, width) + problem.Drift*(size+s.unit[j]/100)
	}
	for i := range s.kept {
		index, entries := s.a.Row(i)
		value, allowed := 0.0, 0.0
		for k, j := range index {
			value += entries[k] * x[j]
			allowed += math.Abs(entries[k]) * slack[j]
		}
		s.at.allowed[i] = allowed
		if miss := math.Abs(value - s.Nearest(s.n+i, value)); miss > share*allowed {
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
	values := make([]float64, s.m)
	s.a.Multiply(values, x)
	for i, value := range values[:s.kept] {
		if math.Abs(value-s.Nearest(s.n+i, value)) > times*s.at.allowed[i]+problem.Tolerance/1000*s.largest[i] {
			return true
		}
	}
	return false
}

// wall returns the distance from x at which one stands for variable j.
//
// Over a unit, a slope of the usual size changes f by about its own unit F. If that is lost in the tolerance, a gap
// within such walls would prove nothing, so they move out until the slopes must have cancelled to some digits.
func (s *Solver) wall(j int) float64 {
	const digits = 1e3
	size := max(math.Abs(s.t[j]), s.unit[j]*max(1, digits*s.at.tolerance/s.fUnit))
	if s.origin != nil {
		size = max(size, math.Abs(s.t[j]-s.origin[j]))
	}
	return wallDistance * size
}

// walls returns the box within which the last bound holds, or nil if that is the whole set.
func (s *Solver) walls() *problem.Bounds {
	own := s.program.N
	box, standing := s.program.Slice(0, own).Infinite(), false
	for j, x := range s.t[:own] {
		wall := s.wall(j)
		if x-s.implied.Lower[j] > nearBound*wall {
			box.Lower[j], standing = x-s.wallShare*wall, true
		}
		if s.implied.Upper[j]-x > nearBound*wall {
			box.Upper[j], standing = x+s.wallShare*wall, true
		}
	}
	if !standing {
		return nil
	}
	return &box
}

// lookAhead tests a measurement that would converge against Newton's step from there, which sees what distances do not.
// Beyond the walls, f may fall by about the decrement. And a miss of a long chain of rows may stand for far more than
// the present multipliers say, so it is weighed by those that would close it.
func (s *Solver) lookAhead(m *certificate.Measurement) error {
	if !s.kkt.computed {
		if err := s.setFace(s.guessFace()); err != nil {
			return ignoreStop(err, m)
		}
	}
	n, at, bounds := s.n, &s.at, s.rowBounds()
	b, step := s.spare.rhs, s.spare.solution
	if m.Rows.Complementarity > 0 {
		clear(b)
		for i, value := range at.values {
			if _, isPriced := s.price(i); !isPriced {
				b[n+i] = bounds.Nearest(i, value) - value
			}
		}
		s.kkt.solve(step, b, 0)
		misses := at.misses
		misses.Complementarity += kernel.AbsDot(b[n:], step[n:])
		m.Rows = &misses
	}
	if !m.Local {
		return nil
	}
	clear(b)
	for j, r := range at.reduced {
		if distance, toBound := s.reachOf(j, r); distance < toBound {
			b[j] = -r
		}
	}
	copy(step, b)
	s.kkt.roughly(step)
	m.Gap = max(m.Gap, kernel.Dot(b[:n], step[:n]))
	return nil
}

// ignoreStop leaves a measurement whose test was cut short unable to converge.
func ignoreStop(err error, m *certificate.Measurement) error {
	if !errors.Is(err, halt.ErrStopped) {
		return err
	}
	m.Gap, m.Local = m.GlobalGap, false
	return nil
}

// scale returns the size of f's terms, from the gradient and the model of the Hessian.
func (s *Solver) scale() certificate.Scale {
	x := s.x()
	scale := certificate.Scale{Slope: kernel.AbsDot(s.grad, x), SlopeAcross: kernel.AbsDot(s.grad, s.unit[:s.n])}
	scale.Slope += s.program.Priced.Terms(x)
	if s.model.whole == nil {
		return scale
	}
	here, across := 0.0, 0.0
	for j, bend := range s.model.whole.Diagonal {
		root := math.Sqrt(max(bend, 0))
		here += root * math.Abs(x[j])
		across += root * s.unit[j]
	}
	scale.Bend, scale.BendAcross = here*across, across*across
	return scale
}
