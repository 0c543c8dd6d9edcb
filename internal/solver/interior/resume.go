package interior

import (
	"errors"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/scaling"
)

// Remember returns what a later run can use of this one.
func (s *Solver) Remember() *problem.Memory {
	ordering := s.kkt.Ordering()
	m := &problem.Memory{
		X: make([]float64, s.N), Y: slices.Clone(s.y), Face: s.guessFace(),
		Order: ordering.Order, Pattern: ordering.Pattern, Units: append(slices.Clone(s.unit), s.fUnit),
	}
	s.Restore(m.X, s.x())
	if s.resumed != nil {
		m.Face, m.Rho = s.resumed, s.Memory.Rho
	}
	if s.hessian.modelled {
		s.hessian.Remember(m)
	}
	return m
}

// recallUnits returns those of an earlier run, and whether they fit.
func (s *Solver) recallUnits() (scaling.Units, bool) {
	size := s.N + s.M
	if s.resumed == nil || len(s.Memory.Units) != size+1 || !(slices.Min(s.Memory.Units) > 0) {
		return scaling.Units{}, false
	}
	return scaling.Units{Of: slices.Clone(s.Memory.Units[:size]), F: s.Memory.Units[size]}, true
}

// beginWarm starts at an earlier answer, and reports whether there was one that fits.
func (s *Solver) beginWarm() (bool, error) {
	m, x := s.Memory, s.x()
	if m == nil || len(s.Start) != s.N && len(m.X) != s.N {
		return false, nil
	}
	s.Measure(x, m.X)
	s.Measure(x, s.Start)
	s.start = slices.Clone(x)
	s.Clamp(x)
	s.A.Multiply(s.t[s.N:], x)
	s.sides.SetSlacks(s.t, s.Bounds)
	s.recallFace()
	for _, l := range s.limits {
		s.sides[l.side].S = 0 // the face decides
	}
	s.findUnits(nil, nil)
	if s.Feasible && s.keptShare(x) > 1 {
		if err := s.stepInside(); err != nil {
			return false, err
		}
	}
	if !s.evaluate() {
		return false, nil
	}
	if s.needsDifferences() && len(m.Hessian) == 0 {
		if err := s.findReference(); err != nil {
			return false, nil //nolint:nilerr // a cold start may fare better
		}
	}
	back := s.visitReference()
	err := s.firstCurvature()
	back()
	copy(s.largest, s.unit[s.N:]) // as the margins of a cold start would have made them
	s.assess()
	return true, err
}

// recallFace sets the multipliers and the face of the earlier answer. If that is the penalty's, it is exactly on its
// bounds, and has multipliers only for the caller's rows.
func (s *Solver) recallFace() {
	if m := s.Memory; len(m.Y) == s.M && len(m.Face) == len(s.t) {
		copy(s.y, m.Y)
		s.resumed = slices.Clone(m.Face)
		for j, sign := range s.resumed {
			if !(sign > 0 && kernel.Finite(s.Lower[j]) || sign < 0 && kernel.Finite(s.Upper[j])) {
				s.resumed[j] = 0
			}
		}
		return
	}
	for i, row := range s.Source {
		if given := row - s.Program.Kept; given >= 0 && given < min(len(s.Multipliers), s.Program.Given) {
			s.y[i] = s.Multipliers[given]
		}
	}
	s.resumed = make(face, len(s.t))
	for _, e := range s.sides {
		if j := int(e.J); e.S <= 0 || j >= s.N && e.Sign*s.y[j-s.N] < 0 {
			s.resumed[j] = e.Sign
		}
	}
}

// stepInside moves x a little off its bounds, and keeps the multipliers.
func (s *Solver) stepInside() error {
	y := slices.Clone(s.y)
	s.start = slices.Clone(s.x())
	err := s.placeWithMargin(1)
	s.y = y
	return err
}

// findReference sets that to a point near the iterate, and inside its bounds.
func (s *Solver) findReference() error {
	iterate := s.clone()
	defer func() { s.point = iterate }()
	if err := s.stepInside(); err != nil {
		return err
	}
	if !s.evaluate() {
		return errNoFace
	}
	s.reference = new(s.point)
	s.hessian.moved = true // the way inside has used the system for a model of its own
	return nil
}

// visitReference makes that the iterate, if there is one, until the returned function is called.
func (s *Solver) visitReference() (back func()) {
	iterate := s.point
	if s.reference != nil {
		s.point = *s.reference
	}
	return func() { s.point = iterate }
}

// resumeStep is a step of the active-set method. Unless that comes nearer to converging, the run starts afresh.
func (s *Solver) resumeStep() (bool, error) {
	const gain, graceSteps = 0.5, 2
	before, was := s.clone(), s.Distance()
	err := s.activeSetStep()
	if err == nil && (s.Distance() < gain*was || s.steps <= graceSteps) {
		return true, nil
	}
	if s.Memory.Rho > 0 && (err == nil || errors.Is(err, errNoFace)) {
		err = ErrUnsuited // from a cold start, the penalty is the quicker way
	}
	if err == nil || errors.Is(err, errNoFace) {
		s.start = nil
		if s.f.User != nil {
			s.start = slices.Clone(before.t[:s.N])
		}
		err = s.beginCold()
	}
	if err != nil {
		s.point = before
	}
	return err == nil, err
}

func (s *Solver) activeSetStep() error {
	// Each face costs a factorization. If the model is inexact, some of them only refine the solution on the last.
	const maxFaces, maxCorrectedFaces = 6, 16
	if s.hessian.inexact() && s.reference == nil {
		if err := s.findReference(); err != nil {
			return err
		}
	}
	if err := s.updateCurvature(); err != nil {
		return err
	}
	if s.hessian.inexact() {
		return s.stepOnFaces(s.resumed, maxCorrectedFaces, true)
	}
	err := s.stepOnFaces(s.resumed, maxFaces, false)
	if errors.Is(err, errNoFace) {
		return s.stepOnModel()
	}
	return err
}

// stepOnModel minimizes the model by a run of its own, which needs no call of f. Guessing faces can go round in
// circles where the binding constraints depend on each other, as those on a state and on its control do.
func (s *Solver) stepOnModel() error {
	const maxSteps = 100
	own, hessian := s.Program.N, s.hessian.whole
	change := make([]float64, own)
	model := newFunction(s.Program.Functions(problem.Zero(), nil, nil), s.Reduced, true)
	model.Limits, model.constant, model.model = nil, hessian, func(grad, x []float64) float64 {
		kernel.Axpby(change, 1, x, -1, s.t)
		hessian.Multiply(grad, change)
		value := s.value - kernel.Dot(s.f.costs, s.t[own:]) + kernel.Dot(change, s.grad) + kernel.Dot(change, grad)/2
		kernel.Axpy(grad, 1, s.grad)
		return value
	}
	ordering := s.kkt.Ordering()
	inner, err := newSolver(model, s.Reduced, Options{
		Implied: s.Implied, Tolerances: s.Tolerances, Pool: s.Pool,
		Memory: &problem.Memory{Order: ordering.Order, Pattern: ordering.Pattern},
	})
	for moved := err == nil; moved && inner.Distance() > 0.1 && inner.steps < maxSteps; {
		moved, err = inner.Step()
	}
	if s.Pool.Stopped() {
		return halt.ErrStopped
	}
	if err != nil {
		return errNoFace // a cold start will say what is wrong
	}
	inner.Polish()
	s.resumed = inner.guessFace()
	e := &estimate{inner.t, inner.y, inner.grad, make([]float64, len(s.t))}
	s.follow(e, make([]float64, own))
	return s.moveTo(s.resumed, e)
}
