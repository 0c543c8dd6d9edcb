package program

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Solver solves a model again and again, each time from the last answer. It has its own copy of the model's numbers,
// which its methods change. One goroutine at a time may use it.
//
// For a quadratic program in which at most some hundreds of inequalities bind, a change of bounds or costs and the solve
// after it factor nothing and allocate nothing. Other programs keep their ordering, and start on their last face.
type Solver struct {
	// given is the model that the variables and the constraints belong to.
	given, own *Model
	set        feasible
	f          frankwolfe.Objective
	costs      []float64 // within f
	// q is Q once an entry has been set, and stale says that entries have since f and the set were made.
	q     *sparse.Matrix
	stale bool

	err      error
	solution Solution
}

// Solve solves the model once. Settings may be nil. A Hook sees the objective in the model's own sense.
//
// As with frankwolfe.Minimize, reaching a limit is not an error: look at the Status. A model with no optimum is
// an [*InfeasibleError] or an [*UnboundedError].
func (m *Model) Solve(ctx context.Context, settings *frankwolfe.Settings) (*Solution, error) {
	s, err := m.newSolver()
	if err == nil {
		_, err = s.solve(ctx, &s.set, settings)
	}
	if err != nil {
		return nil, err
	}
	return new(s.solution), nil
}

// Solver returns one for the model as it is now.
func (m *Model) Solver() (*Solver, error) {
	s, err := m.newSolver()
	if err != nil {
		return nil, err
	}
	s.keepQ()
	return s, nil
}

func (m *Model) newSolver() (*Solver, error) {
	own, err := m.clone()
	if err != nil {
		return nil, err
	}
	s := &Solver{given: m, own: own, set: feasible{model: own}}
	if err := own.checkNumbers(); errors.Is(err, frankwolfe.ErrNotFinite) {
		return nil, err
	}
	s.f, s.costs, err = own.objective()
	return s, err
}

// Solve is [Model.Solve], from the last answer unless the settings give a start. The solution, and its slices, last
// only until the next call: see [Solution.Clone]. After an error, the solver can go on with other numbers.
func (s *Solver) Solve(ctx context.Context, settings *frankwolfe.Settings) (*Solution, error) {
	return s.solve(ctx, keptFeasible{&s.set}, settings)
}

func (s *Solver) solve(ctx context.Context, set frankwolfe.Set, settings *frankwolfe.Settings) (*Solution, error) {
	if err := s.prepare(); err != nil {
		return nil, err
	}
	if s.own.Maximize && settings != nil && settings.Hook != nil {
		settings = withNegatedHook(*settings)
	}
	result, err := frankwolfe.Minimize(ctx, s.f, set, settings)
	if err != nil {
		return nil, s.own.named(err)
	}
	s.solution.take(result, s.given, s.own)
	return &s.solution, nil
}

func withNegatedHook(settings frankwolfe.Settings) *frankwolfe.Settings {
	watch := settings.Hook
	settings.Hook = func(r frankwolfe.Record, x []float64) bool {
		r.Objective = -r.Objective
		return watch(r, x)
	}
	return &settings
}

// prepare brings f and the set up to date with the changes.
func (s *Solver) prepare() (err error) {
	m := s.own
	err, s.err = s.err, nil
	if err != nil {
		return err
	}
	if err := m.checkNumbers(); err != nil {
		return err
	}
	rows := problem.Bounds{Lower: m.RowLower, Upper: m.RowUpper}
	rows.InfiniteIn(rows)
	if s.stale || m.Loss != nil {
		a, err := copyRows(m.built, len(m.Cost))
		if err != nil {
			return fmt.Errorf("in A: %w", err)
		}
		if s.f, s.costs, err = m.objective(); err != nil {
			return err
		}
		m.A, m.built, s.stale, s.set.kept.Changed = a, a, false, true
	}
	for j := range s.costs {
		s.costs[j] = m.sign() * m.Cost[j]
	}
	return nil
}

// has reports whether a variable or a constraint is one of the solver's. If not, the next solve is an error.
func (s *Solver) has(model *Model, index, count int) bool {
	if model != s.given || index >= count {
		s.err = errStranger
		return false
	}
	return true
}

var errStranger = fmt.Errorf("%w: a change names a variable or a constraint that the model did not have when the solver was made",
	frankwolfe.ErrInvalid)

func (s *Solver) hasVar(v Var) bool { return s.has(v.model, v.index, len(s.own.Cost)) }
func (s *Solver) hasConstraint(c Constraint) bool {
	return s.has(c.model, c.index, len(s.own.RowLower))
}

// SetBounds changes those of a variable.
func (s *Solver) SetBounds(v Var, lower, upper float64) {
	if s.hasVar(v) {
		s.own.Lower[v.index], s.own.Upper[v.index] = lower, upper
	}
}

// SetRowBounds changes those of a constraint. For an equation, give its value twice.
func (s *Solver) SetRowBounds(c Constraint, lower, upper float64) {
	if s.hasConstraint(c) {
		constant := s.own.constants[c.index]
		s.own.RowLower[c.index], s.own.RowUpper[c.index] = lower-constant, upper-constant
	}
}

// SetCost changes the coefficient of a variable in the linear part of the objective.
func (s *Solver) SetCost(v Var, cost float64) {
	if s.hasVar(v) {
		s.own.Cost[v.index] = cost
	}
}

// SetEntry changes the coefficient of a variable in a constraint. The next solve factors anew.
func (s *Solver) SetEntry(c Constraint, v Var, value float64) {
	if s.hasConstraint(c) && s.hasVar(v) {
		setCell(s.own.built, c.index, v.index, value)
		s.stale = true
	}
}

// SetQuadratic changes an entry of Q, and its mirror: the objective has value·u·v, or ½·value·v² if u is v.
// The next solve checks convexity and factors anew.
func (s *Solver) SetQuadratic(u, v Var, value float64) {
	if s.hasVar(u) && s.hasVar(v) {
		setCell(s.ownQ(), u.index, v.index, value)
		setCell(s.ownQ(), v.index, u.index, value)
		s.stale = true
	}
}

// SetMatrices replaces A and Q by copies of others of the same size. Nil leaves one as it is, and so does an error.
func (s *Solver) SetMatrices(a mat.Matrix, q mat.Symmetric) (err error) {
	changed := *s.own
	if a != nil {
		if changed.built, err = copyRows(a, len(changed.Cost)); err != nil {
			return fmt.Errorf("in A: %w", err)
		}
		if rows := changed.built.Rows(); rows != len(changed.RowLower) {
			return fmt.Errorf("%w: A has %d rows, and had %d", frankwolfe.ErrDimension, rows, len(changed.RowLower))
		}
	}
	if q != nil {
		changed.Q, changed.Cost = q, make([]float64, len(changed.Cost))
		f, costs, err := changed.objective()
		if err != nil {
			return err
		}
		s.f, s.costs, s.own.Q, s.q = f, costs, q, nil
		s.keepQ()
	}
	s.own.A, s.own.built, s.set.kept.Changed = changed.built, changed.built, true
	return nil
}

// keepQ copies the caller's, which may change, and is needed again if an entry is set.
func (s *Solver) keepQ() {
	if dense, ok := s.own.Q.(*mat.SymDense); ok {
		own := mat.NewSymDense(len(s.own.Cost), nil)
		own.CopySym(dense)
		s.own.Q = own
	} else if s.own.Q != nil {
		s.ownQ()
	}
}

func (s *Solver) ownQ() *sparse.Matrix {
	if s.q == nil {
		s.q, _ = copySymmetric(s.own.Q, len(s.own.Cost)) // the objective has been made of it
		s.own.Q = sparse.Symmetric{Matrix: s.q}
	}
	return s.q
}

// setCell is for a matrix that has no cell twice.
func setCell(a *sparse.Matrix, i, j int, value float64) {
	index, entries := a.Row(i)
	if k := slices.Index(index, int32(j)); k >= 0 {
		entries[k] = value
		return
	}
	end := a.Start[i+1]
	a.Index, a.Value = slices.Insert(a.Index, end, int32(j)), slices.Insert(a.Value, end, value)
	for row := i + 1; row < len(a.Start); row++ {
		a.Start[row]++
	}
}
