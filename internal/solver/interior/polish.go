package interior

import (
	"errors"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// An interior point is on no bound, and meets its rows only nearly. Once it is plain which sides bind, one Newton step
// on that face lands on the optimum itself. If the guess was wrong, the step shows how, and another follows: the
// primal-dual active-set method (Hintermüller, Ito and Kunisch, 2002). From an earlier answer, that alone is often enough.

// face has, for each entry of t, the sign of the side that it is on, or 0.
type face []float64

// guessFace takes a side to bind if its multiplier is larger than its slack, in the problem's units.
func (s *Solver) guessFace() face {
	on := make(face, len(s.t))
	for _, e := range s.sides {
		if unit := s.unit[e.j]; e.s/unit <= e.z*unit/s.fUnit {
			on[e.j] = e.sign
		}
	}
	return on
}

// setFace factors the system that holds the entries of t on a face, and leaves the others free.
func (s *Solver) setFace(on face) error {
	for j, sign := range on {
		s.kkt.theta[j] = 0
		if sign != 0 || s.fixed(j) {
			s.kkt.theta[j] = math.Inf(1)
		}
	}
	s.kkt.rho, s.kkt.delta = env("POLREG", 1e-8), env("POLREG", 1e-8)
	return s.kkt.compute()
}

// polish puts the iterate on its face, and reports whether it did. It does so only if the result is certified at least
// as well as is needed, or as it was before.
func (s *Solver) polish(converged bool) bool {
	maxFaces := int(env("POLISH", 2))
	before, was := s.clone(), s.distance()
	if converged {
		was = 1
	}
	if s.stepOnFaces(maxFaces) == nil && s.distance() <= was {
		return true
	}
	s.point = before
	s.assess()
	return false
}

// distance returns how many times its tolerances the iterate is from converging.
func (s *Solver) distance() float64 {
	m := &s.at.Measurement
	tol := max(s.Tolerances.For(m), math.SmallestNonzeroFloat64)
	return max(math.Abs(m.Gap)/tol, m.Rows.Complementarity/tol, m.Rows.Share/s.Tolerances.ForRows())
}

var errNoFace = errors.New("the face was not found")

// stepOnFaces minimizes the model of f, trying up to so many faces, and evaluates f at the result.
func (s *Solver) stepOnFaces(maxFaces int) error {
	n, on := s.n, s.guessFace()
	t, y, reduced := make([]float64, len(s.t)), make([]float64, s.m), make([]float64, len(s.t))
	for tries := 1; ; tries++ {
		if err := s.solveOnFace(on, t, y, reduced); err != nil {
			return err
		}
		if !s.reviseFace(on, t, reduced) {
			break
		}
		if tries == maxFaces {
			return errNoFace
		}
	}
	for j, value := range t {
		t[j] = s.Nearest(j, value)
	}
	if s.strays(t[:n]) {
		return errNoFace
	}
	grad := make([]float64, n)
	value, defined := s.f.eval(grad, t[:n])
	if !defined {
		return errNoFace
	}
	s.learnFromStep(t, grad, value)
	s.t, s.y, s.grad, s.value = t, y, grad, value
	s.resetSlacks()
	for k := range s.sides {
		e := &s.sides[k]
		e.z = 0
		if on[e.j] == e.sign {
			e.s, e.z = 0, max(0, e.sign*reduced[e.j])
		}
	}
	s.assess()
	return nil
}

// solveOnFace stores the least point of the model on a face, its multipliers, and what each entry of t presses with.
func (s *Solver) solveOnFace(on face, t, y, reduced []float64) error {
	if err := s.setFace(on); err != nil {
		return err
	}
	n, b, step := s.n, s.last.rhs, s.last.solution
	copy(t, s.t)
	copy(y, s.y)
	for j, sign := range on {
		switch {
		case sign > 0 || s.fixed(j):
			t[j] = s.Lower[j]
		case sign < 0:
			t[j] = s.Upper[j]
		case j >= n:
			y[j-n] = 0
		}
	}
	// setReduced takes the model's gradient at t.
	setReduced := func() {
		kernel.Axpby(b[:n], 1, t, -1, s.t)
		s.model.hessian.Multiply(s.model.room, b)
		copy(reduced, s.grad)
		kernel.Axpy(reduced[:len(s.model.room)], 1, s.model.room)
		s.a.AddTransposed(reduced, y)
		kernel.Scale(reduced[n:], -1, y)
	}
	setReduced()
	kernel.Scale(b[:n], -1, reduced)
	s.a.Multiply(b[n:], t)
	kernel.Axpby(b[n:], 1, t[n:], -1, b[n:])
	if !kernel.Finite(s.kkt.solve(step, b, kernel.Epsilon)) {
		return errNoFace
	}
	kernel.Axpy(t[:n], 1, step)
	s.a.Multiply(b[n:], t)
	for i := range y {
		if s.kkt.held(int32(n + i)) {
			y[i] += step[n+i]
		} else {
			t[n+i] = b[n+i]
		}
	}
	setReduced()
	return nil
}

// reviseFace adds the sides that t has passed, and drops those that pull. It reports whether there were any.
func (s *Solver) reviseFace(on face, t, reduced []float64) (changed bool) {
	const rounding = 1e-11
	for k := range s.sides {
		e := &s.sides[k]
		j, unit := e.j, s.unit[e.j]
		switch bound := s.bound(e); {
		case on[j] == e.sign && e.sign*reduced[j]*unit < -rounding*s.fUnit:
			on[j], changed = 0, true
		case on[j] == 0 && e.sign*(t[j]-bound) < -rounding*(unit+math.Abs(bound)):
			on[j], changed = e.sign, true
		}
	}
	return changed
}
