// Package interior is a primal-dual interior-point method for any smooth convex f.
//
// It minimizes f(x) with x within bounds, and w = A·x within bounds. Each finite bound has a slack s and a multiplier
// z, which stay positive, and each row a multiplier y. A step is Newton's on
//
//	∇f(x) + Aᵀy = z_lower − z_upper,   A·x = w,   s·z = μ,
//
// where μ falls to 0 by the predictor and corrector of Mehrotra (1992). Package cone has the barrier, kkt the linear
// system, scaling the units, and curvature the model of a Hessian that f does not give.
//
// The method proves nothing. It works on a presolved program, estimates how near it is, and proposes its iterate.
package interior

import (
	"errors"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/cone"
	"github.com/frankwolfe/frankwolfe/internal/solver/kkt"
	"github.com/frankwolfe/frankwolfe/internal/solver/presolve"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/repair"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
)

// ErrUnsuited says that the method cannot go on, where another may: f is not convex, say, or not defined at its start.
var ErrUnsuited = errors.New("the interior-point method does not suit the problem")

// Options describe a run. Their points and bounds are those of the program, and not of its reduction.
type Options struct {
	// Start, if not nil, is a point near which to begin. Memory, if not nil, is what the run that ended there has left,
	// and Multipliers are those of its result.
	Start, Multipliers []float64
	Memory             *problem.Memory
	// Implied are the bounds of the variables, with those that the rows imply.
	Implied problem.Bounds
	// Feasible asks that every iterate meet the kept rows, as it does anyway for a user's function.
	Feasible bool
	// Patient spends more on each step, for a program on which a first run has stalled. Narrow begins far nearer the
	// bounds than usual, so as not to retrace such a run.
	Patient, Narrow bool
	Tolerances      certificate.Tolerances
	Pool            *kernel.Pool
}

// Solver is the method at work.
type Solver struct {
	Options
	*presolve.Reduced
	f      *function
	limits []limit
	point

	unit  []float64 // of each variable and each row
	fUnit float64
	// vanishing marks the slopes that are only as large as the start's margin, and so say nothing of a unit.
	vanishing []bool
	hessian   hessian
	kkt       *kkt.System

	start, origin []float64 // the one that was given, or nil, and x at the first step
	implied       problem.Bounds
	largest       []float64 // the greatest size of each row's terms so far
	at            assessment

	steps     int
	lastShare float64 // by which the rows were missed before the last step
	damping   float64
	last      direction // of the last step
	spare     direction
	// resumed is the face of the iterate while the steps are those of resume.go, from an earlier answer.
	resumed face
	// reference is the point at which differences are taken then, since the iterate has no room for them.
	reference *point
	// nearest is the least distance from convergence so far, and level is f there. Idle counts the steps
	// since that distance last halved, or f moved.
	nearest, level float64
	idle           int
}

// point is an iterate.
type point struct {
	// t has the variables x, and then the values w that the rows are meant to have.
	t, y   []float64
	sides  cone.Sides
	sample // at x
}

func (p *point) clone() point {
	c := point{t: slices.Clone(p.t), y: slices.Clone(p.y), sides: slices.Clone(p.sides), sample: p.sample}
	c.grad = slices.Clone(p.grad)
	return c
}

// New returns the solver at its start. If the pool is stopped before it has one, the error is halt.ErrStopped.
func New(f *problem.Functions, r *presolve.Reduced, options Options) (*Solver, error) {
	return newSolver(newFunction(f, r, options.Memory != nil), r, options)
}

func newSolver(f *function, r *presolve.Reduced, options Options) (*Solver, error) {
	s := &Solver{Options: options, Reduced: r, f: f, largest: make([]float64, r.M), at: newAssessment(r)}
	s.Feasible = r.Kept > 0 && (s.Feasible || f.User != nil)
	s.t, s.y, s.grad = make([]float64, r.N+r.M), make([]float64, r.M), make([]float64, r.N)
	s.placeSides()
	s.last, s.spare = s.newDirection(), s.newDirection()
	if !s.isQuadratic() {
		s.damping = mostDamping
	}
	s.implied = r.Variables.Or(options.Implied)
	r.Measure(s.implied.Lower, s.implied.Lower)
	r.Measure(s.implied.Upper, s.implied.Upper)
	if s.Start != nil {
		s.start = make([]float64, r.N)
		r.Measure(s.start, s.Start)
	}
	var ordering kkt.Ordering
	if m := s.Memory; m != nil {
		ordering = kkt.Ordering{Order: m.Order, Pattern: m.Pattern}
	}
	s.kkt = kkt.New(r.A, s.Pool, ordering)
	if s.Feasible {
		s.kkt.Allowed = s.at.allowed
	}
	s.kkt.Patient = s.Patient
	resumed, err := s.beginWarm()
	if !resumed && err == nil {
		err = s.beginCold()
	}
	s.origin = slices.Clone(s.x())
	return s, err
}

// isQuadratic reports whether the Lagrangian has the same Hessian everywhere.
func (s *Solver) isQuadratic() bool { return s.f.ConstantHessian && s.limits == nil }

func (s *Solver) x() []float64 { return s.t[:s.N] }

// Step takes one, and reports whether it has moved.
func (s *Solver) Step() (moved bool, err error) {
	s.steps, s.lastShare = s.steps+1, s.at.Rows.Share
	switch {
	case s.resumed != nil:
		moved, err = s.resumeStep()
	case !s.atRest():
		moved, err = s.newtonStep()
	}
	if errors.Is(err, halt.ErrStopped) {
		return false, nil
	}
	if excess := s.f.Concavity(); excess > 0 && excess > s.scale().Noise() || !s.f.LimitsAreConvex() {
		return false, ErrUnsuited
	}
	return moved, err
}

// atRest reports whether the steps have stopped gaining although μ no longer holds them back. Rounding has then won.
func (s *Solver) atRest() bool {
	const spent, patience = 1e-6, 4
	size := min(math.Abs(s.at.Gap), math.Abs(s.value)+kernel.Epsilon*s.fUnit)
	if distance := s.Distance(); s.steps == 1 || distance < s.nearest/2 || math.Abs(s.value-s.level) > s.at.tolerance {
		s.nearest, s.level, s.idle = distance, s.value, 0
	} else if s.sides.Complementarity() <= spent*size && !s.hessian.suspect {
		s.idle++
	}
	return s.idle > patience
}

// Proposal is an iterate, for the checker.
type Proposal struct {
	// X is a point of the program, and Y has the multipliers of the reduced rows.
	X, Y []float64
	// Binds marks the variables, and then the reduced rows, that seem to be on a bound.
	Binds []bool
	// Inside says that X meets the kept rows.
	Inside bool
}

// Propose returns the iterate.
func (s *Solver) Propose() Proposal {
	p := Proposal{X: make([]float64, s.N), Y: slices.Clone(s.at.y), Inside: s.at.keptShare <= 1}
	if s.Restore(p.X, s.x()); s.isLevel() {
		clear(p.Y)
	}
	for j, sign := range s.guessFace() {
		p.Binds = append(p.Binds, sign != 0 || s.Fixed(j))
	}
	return p
}

// Tools lends what a repair of the multipliers needs.
func (s *Solver) Tools() repair.Tools {
	tools := repair.Tools{Reduced: s.Reduced, System: s.kkt, Units: s.kkt.Units, Admits: func(x []float64) bool {
		own := make([]float64, s.N)
		s.Measure(own, x)
		return !s.strays(own)
	}}
	if s.hessian.inexact() {
		tools.Correct = func(solution []float64) error {
			const forcing = 1e-8
			_, err := s.correctForCurvature(solution, forcing)
			return err
		}
	}
	return tools
}

// Hessian returns that of the Lagrangian, as far as the method knows it.
func (s *Solver) Hessian() *symmetric.Matrix { return s.hessian.whole }

// LookBack holds the functions against convexity, and a user's gradient against its values, on the way from the iterate
// back to the start. Any doubt is ErrUnsuited, since the other methods know how to settle it.
func (s *Solver) LookBack() error {
	s.Restore(s.f.actual, s.origin)
	for _, l := range s.limits {
		l.At(s.f.actual)
	}
	if !s.f.LimitsAreConvex() {
		return ErrUnsuited
	}
	return s.f.lookAcross(s.x(), s.origin)
}
