package interior

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/scaling"
)

// beginCold finds a point well inside the bounds, with multipliers of the size that f's gradient calls for.
func (s *Solver) beginCold() error {
	clear(s.t)
	clear(s.y)
	s.resumed, s.reference = nil, nil
	place := s.placeCautiously
	if s.isQuadratic() && s.f.User == nil && !s.Feasible {
		place = s.placeQuadratic
	}
	if err := place(); err != nil {
		return err
	}
	s.seatLimits()
	s.estimateMultipliers()
	s.assess()
	return nil
}

// evaluate sets the value and the gradient at x, and reports whether f is defined there.
func (s *Solver) evaluate() (defined bool) {
	s.sample, defined = s.sampleAt(s.grad, s.x())
	if defined {
		s.linearize()
	}
	return defined
}

// placeQuadratic is for a function that may be called anywhere, and whose curvature is the same everywhere.
func (s *Solver) placeQuadratic() error {
	s.Clamp(s.x())
	if !s.evaluate() {
		return ErrUnsuited
	}
	if err := s.firstCurvature(); err != nil {
		return err
	}
	if err := s.setDistances(); err != nil {
		return err
	}
	s.approachRows()
	if !s.evaluate() {
		return ErrUnsuited
	}
	return nil
}

// placeCautiously stays near the given start, or near 0. The constraints alone suggest the first units.
func (s *Solver) placeCautiously() error {
	s.findUnits(nil, nil)
	narrowed, err := s.findMargin()
	if err != nil {
		return err
	}
	if err := s.firstCurvature(); err != nil {
		return err
	}
	if s.Feasible {
		return s.setDistances()
	}
	if narrowed {
		// Now that f has had its say in the units, a whole one is a sound margin.
		s.tryPlace(func() bool { return s.placeWithMargin(1) == nil })
	}
	if err := s.setDistances(); err != nil {
		return err
	}
	// From a start that is many units from meeting the rows, the steps would be short for long.
	const far = 30
	s.tryPlace(func() bool { return s.approachRows() > far })
	return nil
}

// tryPlace takes another start, if place finds it better and f is defined there. Where f is all but flat, its curvature
// suggests units without end, and a value that has lost all the digits of the last one gives those away.
func (s *Solver) tryPlace(place func() bool) {
	before := s.clone()
	terms := math.Abs(s.value) + kernel.AbsDot(s.grad, s.x())
	if place() && s.evaluate() && (terms == 0 || s.value*kernel.Epsilon*kernel.Epsilon < terms) {
		s.hessian.moved, s.hessian.Trusted = true, false
	} else {
		s.point = before
		s.linearize()
	}
}

// keptMargin is the share of the usual margins with which the way into the kept rows begins.
const keptMargin = 1e-2

// placeWithMargin puts the start inside the bounds, by a share of its usual margins, and inside any kept rows.
func (s *Solver) placeWithMargin(share float64) error {
	const narrowMargin = 1e-4
	if s.Narrow {
		share *= narrowMargin
	}
	place := func(share float64) {
		clear(s.t)
		copy(s.t, s.start)
		s.moveInside(func(j int) float64 { return share * s.firstMargin(j) })
	}
	place(share)
	if !s.Feasible {
		return nil
	}
	if !s.isInside() {
		// The way into the rows leads away from the bounds by itself.
		place(share * keptMargin)
	}
	return s.enterKeptRows(share)
}

// findMargin brings the start nearer its bounds for as long as f is not defined, or falls nearly all the way. A bound
// that stands for none can have made the margins vast. It reports whether they are narrower than usual.
func (s *Solver) findMargin() (narrowed bool, err error) {
	const narrowing, times = 1e-2, 4
	if err := s.placeWithMargin(1); err != nil {
		return false, err
	}
	defined := s.evaluate()
	s.vanishing = make([]bool, s.N)
	for share, k := narrowing, 0; k < times; share, k = share*narrowing, k+1 {
		before := s.clone()
		placed := s.placeWithMargin(share) == nil
		if !defined {
			defined = placed && s.evaluate()
		} else if !placed || !s.hasFallenFrom(&before) {
			s.point = before
			s.linearize()
			break
		}
		narrowed = true
		for j, slope := range s.grad {
			s.vanishing[j] = math.Abs(slope) < 10*narrowing*math.Abs(before.grad[j])
		}
	}
	if !defined {
		return false, ErrUnsuited
	}
	return narrowed, nil
}

// hasFallenFrom evaluates f if it falls from an earlier point towards x, and reports whether it does nearly all the
// way: by much of what its slope there promised or, as an exponential does, until little of that slope is left.
func (s *Solver) hasFallenFrom(before *point) bool {
	promised, _ := kernel.Gap(before.grad, before.t[:s.N], s.x())
	if s.Feasible && promised < kernel.AbsDot(before.grad, s.x())/100 {
		return false // the rows have led to the same point again
	}
	if !(promised > 0) || !s.evaluate() {
		return false
	}
	left, _ := kernel.Gap(s.grad, before.t[:s.N], s.x())
	return before.value-s.value > promised/4 || s.value < before.value && math.Abs(left) < promised/100
}

// firstMargin is how far inside its bounds an entry of t begins. A given start that is inside them at all stays nearly
// where it is, since f may be defined only near there.
func (s *Solver) firstMargin(j int) float64 {
	const givenShare = 1e-2
	if s.start == nil || j >= s.N+s.Kept {
		return s.unit[j]
	}
	if slack := min(s.t[j]-s.Lower[j], s.Upper[j]-s.t[j]); slack > givenShare*givenShare*s.unit[j] {
		return 0
	}
	return givenShare * s.unit[j]
}

// moveInside puts x, and then the rows' values, at least a margin inside their bounds, or in the middle third.
func (s *Solver) moveInside(margin func(j int) float64) {
	const visible = 1e-8 // the share of a bound that a margin needs to show beside it
	inside := func(lo, hi int) {
		for j := lo; j < hi; j++ {
			lower, upper := s.Lower[j], s.Upper[j]
			by := margin(j)
			if s.t[j] <= lower || s.t[j] >= upper {
				by = max(by, visible*math.Abs(s.Nearest(j, s.t[j])))
			}
			by = min(by, (upper-lower)/3)
			s.t[j] = min(max(s.t[j], lower+by), upper-by)
		}
	}
	inside(0, s.N)
	s.A.Multiply(s.t[s.N:], s.x())
	inside(s.N, s.N+s.M)
	s.sides.SetSlacks(s.t, s.Bounds)
}

// setDistances factors the system in which a change of each bounded entry of t counts by its square, in its unit.
func (s *Solver) setDistances() error {
	const free = 1e-2 // the weight of an entry with no bound
	theta := s.kkt.Theta
	for j, unit := range s.unit {
		switch {
		case s.Fixed(j):
			theta[j] = math.Inf(1)
		case kernel.Finite(s.Lower[j]) || kernel.Finite(s.Upper[j]):
			theta[j] = s.fUnit / unit / unit
		default:
			theta[j] = free * s.fUnit / unit / unit
		}
	}
	return s.kkt.Compute()
}

// approachRows makes the least change to x that meets the rows, and moves that inside the bounds by about as much as it
// misses any of them, as Mehrotra's start does. It follows setDistances, and returns that margin in units.
func (s *Solver) approachRows() (margin float64) {
	n, x, change := s.N, s.x(), s.last.solution
	s.A.Multiply(s.t[n:], x)
	clear(change)
	for j := n; j < len(s.t); j++ {
		change[j] = s.Nearest(j, s.t[j]) - s.t[j]
	}
	s.kkt.Roughly(change)
	kernel.Axpy(x, 1, change)
	s.A.Multiply(s.t[n:], x)
	worst := 0.0
	for j, value := range s.t {
		if !s.Fixed(j) {
			worst = max(worst, math.Abs(value-s.Nearest(j, value))/s.unit[j])
		}
	}
	margin = max(worst/2, 1)
	s.moveInside(func(j int) float64 { return margin * s.unit[j] })
	return margin
}

// estimateMultipliers takes the y that leaves the least of the gradient, after setDistances. Each side gets what is
// left for it, and a margin, so that the products s·z are of one size.
func (s *Solver) estimateMultipliers() {
	n, fit, left := s.N, s.last.solution, s.spare.solution
	clear(fit)
	kernel.Scale(fit[:n], -1, s.grad)
	s.kkt.Roughly(fit)
	copy(s.y, fit[n:])
	copy(left, s.grad)
	s.A.AddTransposed(left, s.y)
	kernel.Scale(left[n:], -1, s.y)

	// The mean is of the near sides, since a bound that stands for none would swamp it.
	const near = 10
	var size, slack scaling.Mean
	for _, e := range s.sides {
		size.Add(math.Abs(left[e.J]) * s.unit[e.J])
		slack.Add(math.Log(e.S / s.unit[e.J]))
	}
	margin := max(size.Or(0), kernel.AbsDot(s.grad, s.unit[:n])/float64(n), s.fUnit)
	typical := math.Exp(slack.Or(0))
	for k := range s.sides {
		e := &s.sides[k]
		own := (max(0, e.Sign*left[e.J]) + margin/s.unit[e.J]) * min(1, near*typical*s.unit[e.J]/e.S)
		e.Z = max(own, margin*typical/e.S/near)
	}
}
