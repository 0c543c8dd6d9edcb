package interior

import (
	"errors"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/sparse"
)

// remember returns what a later run can use of this one.
func (s *Solver) remember() *problem.Memory {
	m := &problem.Memory{
		X: slices.Clone(s.x()), Y: slices.Clone(s.y), Grad: slices.Clone(s.grad), Face: s.guessFace(),
		Order: s.kkt.factor.Order, Pattern: s.kkt.pattern,
	}
	if c := &s.model; c.kind != given {
		m.Separable, m.Hessian = c.kind == separable, slices.Concat(c.hessian.Diagonal, c.hessian.Below.Value)
	}
	return m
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
	c.kind = learnt
	if m.Separable {
		c.kind = separable
	}
	return true
}

// beginWarm starts at an earlier answer, on its face, and reports whether there was one that fits.
func (s *Solver) beginWarm() (bool, error) {
	m := s.Memory
	if m == nil || len(m.X) != s.n || len(m.Grad) != s.n || len(m.Y) != s.m || len(m.Face) != len(s.t) {
		return false, nil
	}
	x := s.x()
	copy(x, m.X)
	copy(x, s.Start)
	s.Clamp(x)
	s.a.Multiply(s.t[s.n:], x)
	copy(s.y, m.Y)
	copy(s.grad, m.Grad)
	s.resetSlacks()
	for k := range s.sides {
		if e := &s.sides[k]; m.Face[e.j] == e.sign {
			e.s, e.z = 0, 1
		}
	}
	s.findUnits(s.grad, nil)
	// Outside the kept rows f may not be called, and the earlier gradient leads the way in.
	outside := s.Feasible && s.keptShare(x) > 1
	if outside && s.f.Hessian == nil && len(m.Hessian) == 0 || outside && s.f.Hessian != nil && s.f.Track == nil {
		return false, nil
	}
	if !outside {
		var defined bool
		s.value, defined = s.f.eval(s.grad, x)
		if !defined || s.f.Hessian == nil && len(m.Hessian) == 0 {
			return false, nil
		}
	}
	if err := s.firstCurvature(); err != nil {
		return false, err
	}
	if outside && s.stepOnFaces(maxWarmFaces) != nil {
		return false, nil
	}
	s.assess()
	s.resuming = true
	return true, nil
}

// A step from an earlier answer tries up to maxWarmFaces, each at the cost of a factorization and of no call of f.
const maxWarmFaces = 10

// resumeStep is a step of the active-set method. Unless that comes nearer to converging, the run starts afresh.
func (s *Solver) resumeStep() (bool, error) {
	const gain, graceSteps = 0.5, 2
	if err := s.updateCurvature(); err != nil {
		return false, err
	}
	before, was := s.clone(), s.distance()
	err := s.stepOnFaces(maxWarmFaces)
	if err == nil && (s.distance() < gain*was || s.steps <= graceSteps) {
		return true, nil
	}
	if err == nil || errors.Is(err, errNoFace) {
		s.resuming = false
		s.Start = slices.Clone(s.t[:s.program.N])
		s.kkt.rho, s.kkt.delta = firstRegularization, firstRegularization
		s.model.hessian = nil
		err = s.beginCold()
	}
	if err != nil {
		s.point = before
	}
	return err == nil, err
}
