package interior

import (
	"errors"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/sparse"
)

// remember returns what a later run can use of this one.
func (s *Solver) remember() *problem.Memory {
	m := &problem.Memory{
		X: slices.Clone(s.x()), Y: slices.Clone(s.y), Face: s.guessFace(), Trusted: s.model.trusted,
		Order: s.kkt.factor.Order, Pattern: s.kkt.pattern, Units: append(slices.Clone(s.unit), s.fUnit),
	}
	if s.resumed != nil {
		m.Face, m.Rho = s.resumed, s.Memory.Rho
	}
	if c := &s.model; c.kind != given {
		m.Separable, m.Hessian = c.kind == separable, slices.Concat(c.hessian.Diagonal, c.hessian.Below.Value)
		m.Factors = c.hessian.Factors.Data
	}
	return m
}

// recallUnits takes those of an earlier run, and reports whether they fit.
func (s *Solver) recallUnits() bool {
	size := s.n + s.m
	if s.resumed == nil || len(s.Memory.Units) != size+1 || !(slices.Min(s.Memory.Units) > 0) {
		return false
	}
	s.unit, s.fUnit = slices.Clone(s.Memory.Units[:size]), s.Memory.Units[size]
	return true
}

// recallModel takes the model of an earlier run, and reports whether there was one that fits.
func (s *Solver) recallModel() bool {
	m, c, own := s.Memory, &s.model, s.program.N
	switch {
	case m == nil:
		return false
	case len(m.Hessian) == own:
		c.hessian = sparse.NewDiagonal(make([]float64, own))
	case len(m.Hessian) == own*(own+1)/2:
		c.hessian = sparse.NewDense(own)
	default:
		return false
	}
	copy(c.hessian.Below.Value, m.Hessian[copy(c.hessian.Diagonal, m.Hessian):])
	if rank := len(m.Factors) / own; len(m.Hessian) == own {
		c.hessian.Factors = kernel.Matrix{Rows: rank, Cols: own, Stride: own, Data: slices.Clone(m.Factors[:rank*own])}
	}
	c.kind, c.trusted = learnt, m.Trusted
	if m.Separable {
		c.kind, c.trusted = separable, false
	}
	return true
}

// beginWarm starts at an earlier answer, and reports whether there was one that fits.
func (s *Solver) beginWarm() (bool, error) {
	m, x := s.Memory, s.x()
	if m == nil || len(s.Start) != s.n && len(m.X) != s.n {
		return false, nil
	}
	copy(x, m.X)
	copy(x, s.Start)
	s.Start = slices.Clone(x)
	s.Clamp(x)
	s.a.Multiply(s.t[s.n:], x)
	s.resetSlacks()
	s.recallFace()
	for _, l := range s.limits {
		s.sides[l.side].s = 0 // the face decides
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
	copy(s.largest, s.unit[s.n:]) // as the margins of a cold start would have made them
	s.assess()
	return true, err
}

// recallFace sets the multipliers and the face of the earlier answer. If that is the penalty's, it is exactly on its
// bounds, and has multipliers only for the caller's rows.
func (s *Solver) recallFace() {
	if m := s.Memory; len(m.Y) == s.m && len(m.Face) == len(s.t) {
		copy(s.y, m.Y)
		s.resumed = slices.Clone(m.Face)
		for j, sign := range s.resumed {
			if !(sign > 0 && kernel.Finite(s.Lower[j]) || sign < 0 && kernel.Finite(s.Upper[j])) {
				s.resumed[j] = 0
			}
		}
		return
	}
	for i, row := range s.source {
		if given := row - s.program.Kept; given >= 0 && given < min(len(s.Multipliers), s.program.Given) {
			s.y[i] = s.Multipliers[given]
		}
	}
	s.resumed = make(face, len(s.t))
	for _, e := range s.sides {
		if j := int(e.j); e.s <= 0 || j >= s.n && e.sign*s.y[j-s.n] < 0 {
			s.resumed[j] = e.sign
		}
	}
}

// stepInside moves x a little off its bounds, and keeps the multipliers.
func (s *Solver) stepInside() error {
	y := slices.Clone(s.y)
	s.Start = slices.Clone(s.x())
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
	s.model.moved = true // the way inside has used the system for a model of its own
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
	before, was := s.clone(), s.distance()
	err := s.activeSetStep()
	if err == nil && (s.distance() < gain*was || s.steps <= graceSteps) {
		return true, nil
	}
	if s.Memory.Rho > 0 && (err == nil || errors.Is(err, errNoFace)) {
		err = ErrUnsuited // from a cold start, the penalty is the quicker way
	}
	if err == nil || errors.Is(err, errNoFace) {
		s.Start = nil
		if s.f.user != nil {
			s.Start = slices.Clone(before.t[:s.n])
		}
		s.kkt.rho, s.kkt.delta = firstRegularization, firstRegularization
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
	if s.model.inexact() && s.reference == nil {
		if err := s.findReference(); err != nil {
			return err
		}
	}
	if err := s.updateCurvature(); err != nil {
		return err
	}
	if s.model.inexact() {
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
	own, hessian := s.program.N, s.model.whole
	change := make([]float64, own)
	model := &function{own: own, isModel: true, costs: s.f.costs, builtIn: func(grad, x []float64) float64 {
		kernel.Axpby(change, 1, x, -1, s.t)
		hessian.Multiply(grad, change)
		value := s.value - kernel.Dot(s.f.costs, s.t[own:]) + kernel.Dot(change, s.grad) + kernel.Dot(change, grad)/2
		kernel.Axpy(grad, 1, s.grad)
		return value
	}}
	model.Hessian = func([]float64, *kernel.Pool) (*sparse.Symmetric, error) { return hessian, nil }
	model.ConstantHessian = true
	options := Options{Tolerances: s.Tolerances, Pool: s.Pool}
	options.Memory = &problem.Memory{Order: s.kkt.factor.Order, Pattern: s.kkt.pattern}
	inner, err := newSolver(model, s.presolved, options)
	for moved := err == nil; moved && inner.distance() > 0.1 && inner.steps < maxSteps; {
		moved, err = inner.Step(0)
	}
	if s.Pool.Stopped() {
		return halt.ErrStopped
	}
	if err != nil {
		return errNoFace // a cold start will say what is wrong
	}
	inner.polish(false)
	s.resumed = inner.guessFace()
	e := &estimate{inner.t, inner.y, inner.grad, make([]float64, len(s.t))}
	s.follow(e, make([]float64, own))
	return s.moveTo(s.resumed, e)
}
