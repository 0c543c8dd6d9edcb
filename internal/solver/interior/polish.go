package interior

import (
	"errors"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// An interior point is on no bound, and meets its rows only nearly. Once it is plain which sides bind, one Newton step
// on that face lands on the optimum itself. If the guess was wrong, the step shows how, and another follows: the
// primal-dual active-set method (Hintermüller, Ito and Kunisch, 2002). From an earlier answer, that alone is often
// enough.

// face has, for each entry of t, the sign of the side that it is on, or 0.
type face []float64

// guessFace takes a side to bind if its multiplier is larger than its slack, in the problem's units.
func (s *Solver) guessFace() face {
	on := make(face, len(s.t))
	for _, e := range s.sides {
		if unit := s.unit[e.J]; e.S/unit <= e.Z*unit/s.fUnit {
			on[e.J] = e.Sign
		}
	}
	return on
}

// setFace factors the system that holds the entries of t on a face, and leaves the others free.
func (s *Solver) setFace(on face) error {
	for j, sign := range on {
		s.kkt.Theta[j] = 0
		if sign != 0 || s.Fixed(j) {
			s.kkt.Theta[j] = math.Inf(1)
		}
	}
	// On a face no barrier keeps the system from being singular, so it needs more regularization.
	const onFace = 1e-8
	defer s.kkt.Regularize(onFace)()
	return s.kkt.Compute()
}

// Polish puts the iterate on its face, until the returned function is called. That is nil, and the iterate stays, unless
// the result seems at least as good as is needed, or as it was before.
func (s *Solver) Polish() (back func()) {
	const maxFaces = 2
	if s.resumed != nil {
		return nil
	}
	before, was := s.clone(), max(1, s.Distance())
	back = func() {
		s.point = before
		s.assess()
	}
	if s.stepOnFaces(s.guessFace(), maxFaces, false) == nil && s.Distance() <= was {
		return back
	}
	back()
	return nil
}

var errNoFace = errors.New("the face was not found")

// estimate is the least point of the model on some face, with the model's gradient there.
type estimate struct {
	t, y, grad []float64
	// reduced is what each entry of t presses with.
	reduced []float64
}

// stepOnFaces minimizes the model of f, trying up to so many faces from the given one, and evaluates f at the result.
// If corrected is set, the model's curvature is f's own, by conjugate gradients.
func (s *Solver) stepOnFaces(on face, maxFaces int, corrected bool) error {
	e := &estimate{slices.Clone(s.t), slices.Clone(s.y), slices.Clone(s.grad), make([]float64, len(s.t))}
	// A rough solve shows well enough whether a face is right.
	const rough = 1e-2
	accuracy := 0.0
	if corrected {
		accuracy = rough
	}
	for tries := 1; ; tries++ {
		if err := s.solveOnFace(on, e, accuracy); err != nil {
			return err
		}
		changed, needed := s.reviseFace(on, e.t, e.reduced), s.neededAccuracy(on, e)
		if !changed && (!corrected || needed >= 1) {
			return s.moveTo(on, e)
		}
		if tries == maxFaces {
			return errNoFace
		}
		if corrected && !changed {
			accuracy = min(rough, max(needed*needed/10, kernel.Epsilon))
		} else if corrected {
			accuracy = rough
		}
	}
}

// neededAccuracy returns the share of their size to which the slopes along a face must fall, for the gap to close.
func (s *Solver) neededAccuracy(on face, e *estimate) float64 {
	gap := 0.0
	for j, r := range e.reduced[:s.N] {
		if on[j] == 0 && !s.Fixed(j) {
			distance, _ := s.reachOf(j, r)
			gap += math.Abs(r) * distance
		}
	}
	return s.at.tolerance / 2 / gap
}

// moveTo makes an estimate the iterate.
func (s *Solver) moveTo(on face, e *estimate) error {
	for j, value := range e.t {
		e.t[j] = s.Nearest(j, value)
	}
	if s.strays(e.t[:s.N]) {
		return errNoFace
	}
	end, defined := s.sampleAt(e.grad, e.t[:s.N])
	if !defined {
		return errNoFace
	}
	s.learnFromStep(e.t, end)
	s.t, s.y, s.sample = e.t, e.y, end
	s.sides.SetSlacks(s.t, s.Bounds)
	for k := range s.sides {
		side := &s.sides[k]
		side.Z = 0
		if on[side.J] == side.Sign {
			side.S, side.Z = 0, max(0, side.Sign*e.reduced[side.J])
		}
	}
	s.assess()
	return nil
}

// solveOnFace moves an estimate to a face. Unless the forcing term is 0, conjugate gradients correct that move.
func (s *Solver) solveOnFace(on face, e *estimate, forcing float64) error {
	if err := s.setFace(on); err != nil {
		return err
	}
	n, b, step := s.N, s.last.rhs, s.last.solution
	from := slices.Clone(e.t[:n])
	for j, sign := range on {
		switch {
		case sign > 0 || s.Fixed(j):
			e.t[j] = s.Lower[j]
		case sign < 0:
			e.t[j] = s.Upper[j]
		case j >= n:
			e.y[j-n] = 0
		}
	}
	// The first part of the move takes the entries that are held to their bounds, and the second solves for the rest.
	first := make([]float64, n)
	kernel.Axpby(first, 1, e.t, -1, from)
	s.follow(e, first)
	kernel.Scale(b[:n], -1, e.reduced)
	s.A.Multiply(b[n:], e.t)
	kernel.Axpby(b[n:], 1, e.t[n:], -1, b[n:])
	if !kernel.Finite(s.kkt.Solve(step, b, kernel.Epsilon)) {
		return errNoFace
	}
	if forcing > 0 {
		kernel.Axpy(step[:n], 1, first)
		unmodelled, err := s.correctForCurvature(step, forcing)
		if err != nil {
			return err
		}
		kernel.Axpy(step[:n], -1, first)
		kernel.Axpy(e.grad, 1, unmodelled)
	}
	kernel.Axpy(e.t[:n], 1, step)
	s.A.Multiply(b[n:], e.t)
	for i := range e.y {
		if s.kkt.Held(int32(n + i)) {
			e.y[i] += step[n+i]
		} else {
			e.t[n+i] = b[n+i]
		}
	}
	s.follow(e, step)
	return nil
}

// follow brings an estimate's gradients up to date with a change of x.
func (s *Solver) follow(e *estimate, change []float64) {
	c := &s.hessian
	c.whole.Multiply(c.room, change)
	kernel.Axpy(e.grad[:len(c.room)], 1, c.room)
	copy(e.reduced, e.grad)
	s.A.AddTransposed(e.reduced, e.y)
	kernel.Scale(e.reduced[s.N:], -1, e.y)
}

// reviseFace adds the sides that t has passed, and drops those that pull. It reports whether there were any.
func (s *Solver) reviseFace(on face, t, reduced []float64) (changed bool) {
	const rounding = 1e-11
	for k := range s.sides {
		e := &s.sides[k]
		j, unit := e.J, s.unit[e.J]
		switch bound := e.Bound(s.Bounds); {
		case on[j] == e.Sign && e.Sign*reduced[j]*unit < -rounding*s.fUnit:
			on[j], changed = 0, true
		case on[j] == 0 && e.Sign*(t[j]-bound) < -rounding*(unit+math.Abs(bound)):
			on[j], changed = e.Sign, true
		}
	}
	return changed
}
