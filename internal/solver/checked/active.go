package checked

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/active"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
	"github.com/frankwolfe/frankwolfe/internal/solver/verify"
)

// Active is the active-set method under the checker. It is a method.Stepper with two iterates, the start and the
// optimum, and it can be kept: after its first solve it allocates nothing.
type Active struct {
	Tolerances certificate.Tolerances
	// Watched says that the caller sees every measurement.
	Watched bool

	program *problem.Program
	hessian *symmetric.Matrix
	checker *verify.Checker
	solver  *active.Solver

	// x and y are the optimum, and start is the iterate until the step has been taken. Found is of one of them.
	x, y, start []float64
	found       finding
	bound       float64
	stepped     bool

	zeros, costs, room []float64
	answer             Answer
}

// NewActive factors a quadratic program that has no auxiliary variables. At most so many inequalities may bind.
func NewActive(f problem.Objective, program *problem.Program, most int, pool *kernel.Pool) (*Active, error) {
	n, m := program.N, program.A.Rows()
	a := &Active{program: program, costs: f.Costs, zeros: make([]float64, max(n, m))}
	var err error
	if a.hessian, err = f.Hessian(a.zeros[:n], pool); err != nil {
		return nil, err
	}
	if a.solver, err = active.New(&program.Polyhedron, a.hessian, f.LeastCurvature, most, pool); err != nil {
		return nil, err
	}
	a.checker = verify.New(program, program.Functions(f, nil, nil))
	a.checker.Reuse, a.found.scale = true, a.scale
	a.x, a.start, a.room, a.y = make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, m)
	return a, nil
}

// Reserve follows NewActive, if no later solve is to allocate.
func (a *Active) Reserve() { a.solver.Reserve() }

// Fits reports whether the program's equations are those that were factored.
func (a *Active) Fits() bool { return a.solver.Fits() }

// Solve finds the optimum for the present bounds and costs, or returns active.ErrUnsuited. It begins on its own last
// face or, unless from is nil, on that of another answer. Start is the first iterate, and may be nil. It may add so many
// constraints.
func (a *Active) Solve(start []float64, from *Answer, budget int) error {
	a.stepped = false
	clear(a.start[copy(a.start, start):])
	a.checker.ReadBounds()
	a.solver.Begin(a.costs, budget)
	var err error
	if from != nil && len(from.Multipliers) == len(a.program.Stated) {
		a.solver.Forget()
		clear(a.y)
		for k, i := range a.program.Stated {
			a.y[i] = from.Multipliers[k]
		}
		err = a.solver.Hold(from.X, a.y, from.ReducedCosts[:min(len(from.ReducedCosts), a.program.N)])
	}
	if err == nil {
		err = a.refine()
	}
	if err != nil {
		a.solver.Forget()
	}
	return err
}

// refine takes rounds until the checker is content.
func (a *Active) refine() error {
	const maxRounds = 6
	for round := range maxRounds {
		if err := a.solver.Round(); err != nil {
			return err
		}
		if !a.solver.Settled() && round < maxRounds/2 {
			continue
		}
		a.solver.Propose(a.x, a.y)
		if a.examine(a.x, a.y) && a.found.distance(a.bound, a.Tolerances) <= 1 {
			return nil
		}
	}
	return active.ErrUnsuited
}

// examine has a point checked, and reports whether that could be done.
func (a *Active) examine(x, y []float64) bool {
	f := &a.found
	f.at = a.checker.Tangent(x, nil)
	if f.at == nil {
		return false
	}
	f.Point, f.walled = a.checker.Point(f.at, a.Tolerances.ForRows()), math.Inf(-1)
	f.plane = a.checker.Lagrangian(verify.Dual{Y: y, Tangents: []*verify.Tangent{f.at}}, true)
	a.bound, f.inside, f.own = f.plane.Bound(a.checker.Bounds()), true, a.program.N
	for i, miss := range f.Misses[:a.program.Kept] {
		index, entries := a.program.A.Row(i)
		terms := 0.0
		for k, j := range index {
			terms += math.Abs(entries[k] * x[j])
		}
		f.inside = f.inside && miss <= problem.Drift*terms
	}
	return true
}

// scale returns the size of f's terms at the point that was examined last.
func (a *Active) scale() certificate.Scale {
	x, root := a.found.at.At(), 0.0
	a.hessian.Multiply(a.room, x)
	kernel.Axpy(a.room, 1, a.costs)
	for j, bend := range a.hessian.Diagonal {
		root += math.Sqrt(bend) * math.Abs(x[j])
	}
	slope := kernel.AbsDot(a.room, x)
	return certificate.Scale{Slope: slope, SlopeAcross: slope, Bend: root * root, BendAcross: root * root}
}

// Measure implements method.Stepper. Unless the caller watches, the start is not worth a check.
func (a *Active) Measure(m *certificate.Measurement, confirm bool) error {
	if a.Watched && !a.stepped && !a.examine(a.start, a.zeros[:len(a.y)]) {
		a.examine(a.x, a.y)
	}
	*m = a.found.measurement(a.bound, a.Tolerances)
	m.Local, m.Global, m.GlobalGap = true, true, m.Gap
	if !a.Watched && !a.stepped && !confirm {
		m.Estimate, m.Global, m.Gap = true, false, math.Inf(1)
	}
	return nil
}

// Step implements method.Stepper.
func (a *Active) Step(int) (moved bool, err error) {
	moved, a.stepped = !a.stepped, true
	if moved && a.Watched {
		a.examine(a.x, a.y)
	}
	return moved, nil
}

// Answer describes the point that was confirmed last, in memory that the next one takes.
func (a *Active) Answer() Answer {
	a.found.describe(&a.answer, a.program, a.room)
	return a.answer
}
