package interior

import (
	"cmp"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/sparse"
)

// begin finds the first iterate.
func (s *Solver) begin() error {
	if resumed, err := s.beginWarm(); resumed || err != nil {
		return err
	}
	return s.beginCold()
}

// beginCold finds a point well inside the bounds, with multipliers of the size that f's gradient calls for.
func (s *Solver) beginCold() error {
	x := s.x()
	clear(s.t)
	clear(s.y)
	if s.f.ConstantHessian && s.f.Track != nil && !s.Feasible {
		// A quadratic may be called anywhere, so its curvature can help to choose the start.
		s.Clamp(x)
		s.value, _ = s.f.eval(s.grad, x)
		if err := s.firstCurvature(); err != nil {
			return err
		}
		if err := s.approachRows(); err != nil {
			return err
		}
	} else {
		copy(x, s.Start)
		s.findUnits(nil, nil)
		s.moveInside(s.firstMargin)
		if err := s.enterKeptRows(); err != nil {
			return err
		}
	}
	var defined bool
	s.value, defined = s.f.eval(s.grad, x)
	if !defined {
		return ErrUnsuited
	}
	if s.model.hessian == nil {
		if err := s.firstCurvature(); err != nil {
			return err
		}
		if err := s.setDistances(); err != nil {
			return err
		}
	}
	s.estimateMultipliers()
	s.assess()
	return nil
}

// firstMargin is how far inside its bounds an entry of t begins. A given start that is inside them at all stays nearly
// where it is, since f may be defined only near there.
func (s *Solver) firstMargin(j int) float64 {
	const givenShare = 1e-2
	if s.Start == nil || j >= s.n+s.kept {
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
	inside(0, s.n)
	s.a.Multiply(s.t[s.n:], s.x())
	inside(s.n, s.n+s.m)
	s.resetSlacks()
}

func (s *Solver) resetSlacks() {
	for k := range s.sides {
		e := &s.sides[k]
		e.s = e.sign * (s.t[e.j] - s.bound(e))
	}
}

// setDistances factors the system in which a change of each bounded entry of t counts by its square, in its unit.
func (s *Solver) setDistances() error {
	theta := s.kkt.theta
	for j, unit := range s.unit {
		switch {
		case s.fixed(j):
			theta[j] = math.Inf(1)
		case kernel.Finite(s.Lower[j]) || kernel.Finite(s.Upper[j]):
			theta[j] = s.fUnit / unit / unit
		default:
			theta[j] = env("FREE", 1e-2) * s.fUnit / unit / unit
		}
	}
	return s.kkt.compute()
}

// approachRows makes the least change to x that meets the rows, and moves that inside the bounds by more than it misses
// any of them, as Mehrotra's start does.
func (s *Solver) approachRows() error {
	if err := s.setDistances(); err != nil {
		return err
	}
	n, x, change := s.n, s.x(), s.last.solution
	s.a.Multiply(s.t[n:], x)
	clear(change)
	for j := n; j < len(s.t); j++ {
		change[j] = s.Nearest(j, s.t[j]) - s.t[j]
	}
	s.kkt.roughly(change)
	kernel.Axpy(x, 1, change)
	s.a.Multiply(s.t[n:], x)
	worst := 0.0
	for j, value := range s.t {
		if !s.fixed(j) {
			worst = max(worst, math.Abs(value-s.Nearest(j, value))/s.unit[j])
		}
	}
	margin := max(env("PM", 1.5)*worst, env("PMIN", 1))
	s.moveInside(func(j int) float64 { return margin * s.unit[j] })
	return nil
}

// estimateMultipliers takes the y that leaves the least of the gradient, after setDistances. Each side gets what is left
// for it, and a margin, so that the products s·z are of one size.
func (s *Solver) estimateMultipliers() {
	n, fit, left := s.n, s.last.solution, s.spare.solution
	clear(fit)
	kernel.Scale(fit[:n], -1, s.grad)
	s.kkt.roughly(fit)
	copy(s.y, fit[n:])
	copy(left, s.grad)
	s.a.AddTransposed(left, s.y)
	kernel.Scale(left[n:], -1, s.y)

	// The mean is of the near sides, since a bound that stands for none would swamp it.
	const near = 10
	var size, slack mean
	for _, e := range s.sides {
		size.add(math.Abs(left[e.j]) * s.unit[e.j])
		slack.add(math.Log(e.s / s.unit[e.j]))
	}
	margin := env("DM", 1) * max(size.or(0), env("DMIN", 1e-2)*s.fUnit)
	typical := math.Exp(slack.or(0))
	for k := range s.sides {
		e := &s.sides[k]
		own := (max(0, e.sign*left[e.j]) + margin/s.unit[e.j]) * min(1, near*typical*s.unit[e.j]/e.s)
		e.z = max(own, env("CENTER", 0.1)*margin*typical/e.s)
	}
}

// enterKeptRows finds a point inside the rows within which f must be called. Its steps are the method's own, with a
// light pull towards the present x in place of f.
func (s *Solver) enterKeptRows() error {
	const maxSteps, pull = 200, 1e-4
	if !s.Feasible {
		return nil
	}
	clear(s.grad)
	clear(s.y)
	diagonal := make([]float64, s.program.N)
	for j := range diagonal {
		diagonal[j] = pull * s.fUnit / s.unit[j] / s.unit[j]
	}
	for k := range s.sides {
		s.sides[k].z = s.fUnit / s.sides[k].s
	}
	if err := s.setHessian(sparse.NewDiagonal(diagonal)); err != nil {
		return err
	}
	for range maxSteps {
		s.assess()
		if s.isInside() {
			return nil
		}
		if err := s.proveEmpty(); err != nil {
			return err
		}
		d, err := s.findDirection(true)
		if s.Pool.Stopped() {
			return halt.ErrStopped
		}
		if d == nil || err != nil {
			return cmp.Or(err, ErrUnsuited)
		}
		primal, dual := s.stepLengths(d)
		s.advance(d, primal, dual)
	}
	return ErrUnsuited
}

// isInside reports whether x meets the kept rows, and their values are those in t.
func (s *Solver) isInside() bool {
	for i := range s.kept {
		if !(math.Abs(s.at.values[i]-s.t[s.n+i]) <= s.at.allowed[i]) {
			return false
		}
	}
	return true
}
