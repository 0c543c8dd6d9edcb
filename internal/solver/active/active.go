// Package active is the dual active-set method of Goldfarb and Idnani (1983), for a quadratic program that is small, or
// that is solved again and again.
//
// The Hessian and the equations are factored once. Each inequality that is missed then costs one solve, whose answer,
// its column, says how everything moves with that constraint's multiplier. The constraints that bind are the working set,
// and their multipliers come from a small dense factor that gains and loses rows, as in DAQP (Arnström, Bemporad and
// Axehill, 2022). Neither factor, and no column, depends on the bounds or the costs. So after a change of those, a solve
// begins on the last face, factors nothing and allocates nothing.
//
// The factor is regularized. So the method works in rounds, each against the true residuals: iterative refinement, and
// where the Hessian is singular, the proximal method of multipliers. It proves nothing, and may give up.
package active

import (
	"errors"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// ErrUnsuited says that the method has given up: too many constraints bind, or the program may have no optimum.
var ErrUnsuited = errors.New("the active-set method does not suit the program")

// Solver is the method, for one program whose bounds and costs may change.
type Solver struct {
	base
	working
	program *problem.Polyhedron
	pool    *kernel.Pool
	// others are the rows that are no equations. Source has the program's row for each equation, and then for each of those.
	others *sparse.Matrix
	source []int
	n, eq  int // count the variables, and those with the equations

	// An entry is a variable, an equation or another row. U has x, the equations' multipliers, and the other rows' values.
	u []float64
	// bounds are those of the entries of u, so none for an equation, whose right side is in sides.
	bounds problem.Bounds
	sides  []float64
	costs  []float64
	// firmness is 1 over the root of each entry's softness. It makes their misses comparable.
	firmness []float64

	residual, before []float64
	rounds, budget   int
	drift            float64 // the slope that ρ has left in the last round, where no curvature bounds its fall
}

// New factors a program with this Hessian. Least is nil, or a diagonal that it is not below. At most so many
// inequalities may bind.
func New(program *problem.Polyhedron, hessian *symmetric.Matrix, least []float64, most int, pool *kernel.Pool) (*Solver, error) {
	n, m := program.A.Cols, program.A.Rows()
	s := &Solver{program: program, pool: pool, n: n, source: make([]int, 0, m)}
	for _, equations := range []bool{true, false} {
		s.eq = n + len(s.source)
		for i, lower := range program.RowBounds.Lower {
			if (lower == program.RowBounds.Upper[i]) == equations {
				s.source = append(s.source, i)
			}
		}
	}
	var err error
	if s.base, err = newBase(hessian, least, program.A, s.source[:s.eq-n], pool); err != nil {
		return nil, err
	}
	s.others, s.bounds = rowsOf(program.A, s.source[s.eq-n:]), problem.Unbounded(n+m)
	s.u, s.firmness, s.sides = make([]float64, n+m), make([]float64, n+m), make([]float64, s.eq-n)
	s.residual, s.before = make([]float64, s.eq), make([]float64, s.eq)
	for j, weight := range s.weights {
		s.firmness[j] = math.Sqrt(weight)
	}
	for k, i := range s.source {
		s.firmness[n+k] = 1 / math.Sqrt(max(softness(program.A, i, s.weights), 1e-200))
	}
	s.working = newWorking(min(most, n), n+m)
	return s, nil
}

// Fits reports whether the rows that were equations still are.
func (s *Solver) Fits() bool {
	rows := s.program.RowBounds
	return !slices.ContainsFunc(s.source[:s.eq-s.n], func(i int) bool { return rows.Lower[i] != rows.Upper[i] })
}

// Begin reads the bounds, and takes f's gradient at 0. The rounds go on from the last answer, and give up once they
// have added more than so many constraints.
func (s *Solver) Begin(costs []float64, budget int) {
	s.costs, s.rounds, s.budget = costs, 0, budget
	copy(s.bounds.Lower, s.program.Lower)
	copy(s.bounds.Upper, s.program.Upper)
	for k, i := range s.source {
		if j := s.n + k; j < s.eq {
			s.sides[k] = s.program.RowBounds.Lower[i]
		} else {
			s.bounds.Lower[j], s.bounds.Upper[j] = s.program.RowBounds.Lower[i], s.program.RowBounds.Upper[i]
		}
	}
	for k, held := range slices.Backward(s.held) {
		if !(math.Abs(s.bound(held)) < problem.NoLimit) {
			s.release(k)
		}
	}
}

// Forget drops the last answer, but not the columns.
func (s *Solver) Forget() {
	clear(s.u)
	for len(s.held) > 0 {
		s.release(len(s.held) - 1)
	}
}

// Hold starts from another method's answer: its point, the multipliers y of its rows, and its reduced costs, which may
// be nil. A constraint binds if its multiplier is larger than its slack. It follows Forget and Begin.
func (s *Solver) Hold(x, y, reduced []float64) error {
	copy(s.u[:s.n], x)
	s.others.Multiply(s.u[s.eq:], s.u)
	var face []constraint
	for j, firmness := range s.firmness {
		multiplier := 0.0
		if j < len(reduced) {
			multiplier = -reduced[j]
		} else if j >= s.n {
			multiplier = y[s.source[j-s.n]]
		}
		c := constraint{j, math.Copysign(1, multiplier)}
		if j >= s.n && j < s.eq {
			s.u[j] = multiplier
		} else if math.Abs(multiplier) > c.side*(s.bound(c)-s.u[j])*firmness*firmness && multiplier != 0 {
			face = append(face, c)
		}
	}
	if len(face) > s.most {
		return ErrUnsuited
	}
	for _, c := range face {
		if pivot, independent := s.project(c.entry); independent {
			s.hold(c, pivot, 0)
		}
	}
	return nil
}

// Round solves the program for a correction of the present point.
func (s *Solver) Round() error {
	s.rounds++
	n, r := s.n, s.residual
	s.hessian.Multiply(r, s.u)
	kernel.Axpy(r[:n], 1, s.costs)
	s.equations.AddTransposed(r, s.u[n:])
	for k, held := range s.held {
		s.addNormal(r, held.entry, s.multipliers[k])
	}
	s.equations.Multiply(r[n:], s.u)
	kernel.Axpy(r[n:], -1, s.sides)
	s.solve(r)
	copy(s.before, s.u)
	kernel.Axpy(s.u[:s.eq], -1, r)
	s.others.Multiply(s.u[s.eq:], s.u)

	s.settle()
	if err := s.meetAll(); err != nil {
		return err
	}
	if s.rounds > 1 {
		s.snap()
	}
	return nil
}

// Settled reports whether the point is likely to have a proof. The first round has the errors of the regularization.
func (s *Solver) Settled() bool { return s.rounds > 1 && s.drift <= kernel.Epsilon*s.size() }

// size returns the mean of x, in the units in which each weight is 1.
func (s *Solver) size() float64 { return kernel.AbsDot(s.u[:s.n], s.firmness) / float64(s.n) }

// snap puts at 0 the variables and the multipliers that are only errors: those that a correction has all but cancelled,
// and multipliers that are lost in rounding. A row or a slope with only such terms would never be negligible.
func (s *Solver) snap() {
	const cancelled = 1e-3
	lost := kernel.Epsilon * s.size()
	s.drift = 0
	for _, j := range s.flat {
		s.drift = max(s.drift, semidefiniteShare*math.Abs(s.u[j]-s.before[j])*s.firmness[j])
	}
	for j, was := range s.before {
		if now := math.Abs(s.u[j]); now < cancelled*math.Abs(was) || j >= s.n && now < lost*s.firmness[j] {
			s.u[j] = 0
		}
	}
}

// addNormal adds a multiple of the gradient of an entry.
func (s *Solver) addNormal(dst []float64, entry int, times float64) {
	if entry < s.n {
		dst[entry] += times
		return
	}
	index, entries := s.others.Row(entry - s.eq)
	for k, j := range index {
		dst[j] += times * entries[k]
	}
}

// Propose stores the point, and the multipliers of the program's rows.
func (s *Solver) Propose(x, y []float64) {
	copy(x, s.u[:s.n])
	clear(y)
	for k, i := range s.source[:s.eq-s.n] {
		y[i] = s.u[s.n+k]
	}
	for k, held := range s.held {
		if held.entry < s.n {
			x[held.entry] = s.bound(held)
		} else {
			y[s.source[held.entry-s.n]] = s.multipliers[k]
		}
	}
}
