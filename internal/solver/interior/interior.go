// Package interior is Auto's stage for linear constraints: a primal-dual interior-point method for any smooth convex f.
//
// It minimizes f(x) with x within bounds, and w = A·x within bounds. Each finite bound has a slack s and a multiplier
// z, which stay positive, and each row a multiplier y. A step is Newton's on
//
//	∇f(x) + Aᵀy = z_lower − z_upper,   A·x = w,   s·z = μ,
//
// where μ falls to 0 by the predictor and corrector of Mehrotra (1992). The system is regularized as in PIQP (Schwan,
// Jiang, Kuhn and Jones, 2023), so that package ldl can factor it in a fixed order.
//
// The method needs no certificate of its own. For any y, the Frank-Wolfe gap of the Lagrangian over the bounds is a
// true bound, and the one loop judges that as it does any other.
//
// Nothing is rescaled, since neither Newton's step nor the factorization depends on units. What does, which is the
// start, the regularization and the length of a difference, is stated in the units that units.go finds.
package interior

import (
	"errors"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/method"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/region"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// ErrUnsuited says that the method cannot go on, where another may: f is not convex, say, or not defined at its start.
var ErrUnsuited = errors.New("the interior-point method does not suit the problem")

// Options describe a run.
type Options struct {
	// Start, if not nil, is a point near which to begin. Memory, if not nil, is what the run that ended there has left,
	// and Multipliers are those of its result.
	Start, Multipliers []float64
	Memory             *problem.Memory
	// Feasible asks that every iterate meet the kept rows, as it does anyway for a user's function.
	Feasible   bool
	Tolerances certificate.Tolerances
	Pool       *kernel.Pool
	Calls      *space.Calls
}

// Solver is the method at work. It is a method.Stepper and a method.Reviser.
type Solver struct {
	Options
	*presolved
	f      *function
	limits []limit
	point

	unit  []float64 // of each variable and each row
	fUnit float64
	// vanishing marks the slopes that are only as large as the start's margin, and so say nothing of a unit.
	vanishing []bool
	model     curvature
	kkt       *system

	origin  []float64 // x at the start
	implied problem.Bounds
	largest []float64 // the greatest size of each row's terms so far
	at      assessment
	// wallShare is 1, unless rounding has called for nearer walls.
	wallShare float64

	steps   int
	damping float64
	last    direction // of the last step
	spare   direction
	// resumed is the face of the iterate while the steps are those of resume.go, from an earlier answer.
	resumed face
	// reference is the point at which differences are taken then, since the iterate has no room for them.
	reference *point
	stuck     bool // the last step did not move
	polished  bool
	restarts  int
	// nearest is the least distance from convergence so far, and idle counts the steps since that last halved.
	nearest float64
	idle    int
}

// point is an iterate.
type point struct {
	// t has the variables x, and then the values w that the rows are meant to have.
	t, y   []float64
	sides  []side
	sample // at x
}

// side is a finite bound of an entry of t that is not fixed.
type side struct {
	j    int32
	sign float64 // 1 for a lower bound, and −1 for an upper one
	s, z float64
}

func (p *point) clone() point {
	return point{
		t: slices.Clone(p.t), y: slices.Clone(p.y), sides: slices.Clone(p.sides),
		sample: sample{p.value, slices.Clone(p.grad), p.tangents},
	}
}

// New returns the solver at its start. If the pool is stopped before it has one, the error is halt.ErrStopped.
func New(f problem.Objective, program *problem.Program, options Options) (*Solver, error) {
	kept := program.Kept
	if f.KeepFeasible {
		kept = program.A.Rows()
	}
	p := presolve(program, kept)
	return newSolver(newFunction(f, p, options), p, options)
}

func newSolver(f *function, p *presolved, options Options) (*Solver, error) {
	size := p.n + p.m
	s := &Solver{Options: options, presolved: p, f: f, wallShare: 1}
	s.Feasible = p.kept > 0 && (s.Feasible || f.user != nil)
	s.t, s.y, s.grad = make([]float64, size), make([]float64, p.m), make([]float64, p.n)
	for j := range size {
		if lower, upper := p.Lower[j], p.Upper[j]; lower < upper {
			if kernel.Finite(lower) {
				s.sides = append(s.sides, side{j: int32(j), sign: 1})
			}
			if kernel.Finite(upper) {
				s.sides = append(s.sides, side{j: int32(j), sign: -1})
			}
		}
	}
	s.last, s.spare = s.newDirection(), s.newDirection()
	if !f.isModel {
		s.watchLimits()
	}
	if !s.isQuadratic() {
		s.damping = mostDamping
	}
	s.largest = make([]float64, p.m)
	s.implied = p.linearPart().Implied()
	s.at = newAssessment(p)
	if err := s.begin(); err != nil {
		return nil, err
	}
	s.origin = slices.Clone(s.x())
	return s, nil
}

// isQuadratic reports whether the Lagrangian has the same Hessian everywhere.
func (s *Solver) isQuadratic() bool { return s.f.ConstantHessian && s.limits == nil }

func (s *Solver) x() []float64 { return s.t[:s.n] }

// bound returns the one that a side stands for.
func (s *Solver) bound(e *side) float64 {
	if e.sign > 0 {
		return s.Lower[e.j]
	}
	return s.Upper[e.j]
}

// complementarity returns Σ s·z.
func (s *Solver) complementarity() (sum float64) {
	for _, e := range s.sides {
		sum += e.s * e.z
	}
	return sum
}

// Step implements method.Stepper.
func (s *Solver) Step(int) (moved bool, err error) {
	s.steps++
	defer func() { s.stuck = !moved }()
	switch {
	case s.resumed != nil:
		moved, err = s.resumeStep()
	case s.polished || s.atRest():
		return false, nil
	default:
		moved, err = s.newtonStep()
	}
	if errors.Is(err, halt.ErrStopped) {
		return false, nil
	}
	if err == nil && moved {
		err = s.diagnose()
	}
	return moved, err
}

// atRest reports whether the steps have stopped gaining although μ no longer holds them back. Rounding has then won.
func (s *Solver) atRest() bool {
	const spent, patience = 1e-6, 4
	size := min(math.Abs(s.at.Gap), math.Abs(s.value)+kernel.Epsilon*s.fUnit)
	if distance := s.distance(); s.steps == 1 || distance < s.nearest/2 {
		s.nearest, s.idle = distance, 0
	} else if s.complementarity() <= spent*size && !s.model.suspect {
		s.idle++
	}
	return s.idle > patience
}

// Revise implements method.Reviser. A run that would end is first put on its face exactly, if that can be found. With
// no rows and few variables, it also follows any valley that the regularization has hidden.
func (s *Solver) Revise(j *certificate.Judge, e method.Ending) (method.Revision, error) {
	if atLimit := e.Last && !e.Converged && !s.stuck; atLimit || s.Pool.Stopped() {
		return method.Stands, nil
	}
	if !s.polished && s.resumed == nil {
		s.polished = true
		if s.polish(e.Converged) {
			return method.Remeasure, nil
		}
	}
	if !e.Converged || e.Measurement.Objective-j.GlobalBound() > j.Tolerance(e.Measurement) {
		if revision, err := s.followValley(s.Tolerances.For(e.Measurement)); revision != method.Stands {
			return revision, err
		}
	}
	for _, l := range s.limits {
		l.At(s.origin)
	}
	if !s.limitsAreConvex() {
		return method.Unproven, ErrUnsuited
	}
	return method.Stands, s.f.lookAcross(s.x(), s.origin)
}

// followValley starts again from a lower point, if region.Search finds one.
func (s *Solver) followValley(tolerance float64) (method.Revision, error) {
	const maxVariables, maxRestarts = 128, 10
	if s.m > 0 || s.n > maxVariables || !(tolerance > 0) {
		return method.Stands, nil
	}
	search := region.Search{Eval: s.f.eval, Set: s.polyhedron(), Tolerance: tolerance, Stop: s.Pool.Stopped}
	lower, settled := search.Lower(s.x())
	switch {
	case settled && s.wallShare == 1 && s.at.Local && s.at.Gap > tolerance && s.at.Gap <= s.scale().Noise():
		// The gradient is all rounding, which only nearer walls can keep out of the gap.
		s.wallShare = tolerance / s.at.Gap / 2
		s.assess()
		return method.Remeasure, nil
	case settled:
		return method.Stands, nil
	case lower == nil || s.restarts == maxRestarts:
		return method.Unproven, nil
	}
	s.restarts++
	copy(s.t, lower)
	if err := s.escaped(); err != nil {
		return method.Unproven, err
	}
	s.resetSlacks()
	s.evaluate()
	s.assess()
	return method.Remeasure, nil
}

// Answer is the end of a run.
type Answer struct {
	X []float64
	// Inside says that X meets the kept rows. Violation is the most that it misses one of the others by.
	Inside      bool
	Violation   float64
	Multipliers []float64
	// Walls is nil if the last bound holds on the whole set.
	Walls  *problem.Bounds
	Memory *problem.Memory
}

// Answer describes the iterate that was measured last.
func (s *Solver) Answer() Answer {
	own := s.program.N
	x := slices.Clone(s.x())
	s.Clamp(x)
	copy(x, s.f.inside(x[:own]))
	return Answer{
		X: x[:own:own], Inside: s.at.keptShare <= 1, Violation: s.program.Violation(x),
		Multipliers: s.program.Multipliers(s.restore(s.at.y, s.at.reduced)),
		Walls:       s.walls(), Memory: s.remember(),
	}
}
