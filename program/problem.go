package program

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/exact"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Problem returns the arguments for frankwolfe.Minimize. To maximize, the objective is the negative of the model's.
// One that is not convex is then a frankwolfe.ErrInvalid.
func (m *Model) Problem() (frankwolfe.Objective, frankwolfe.Set, error) {
	own, err := m.clone()
	if err == nil {
		err = own.checkNumbers()
	}
	if err != nil {
		return nil, nil, err
	}
	f, _, err := own.objective()
	if err != nil {
		return nil, nil, err
	}
	var rows []set.Rows
	if own.built.Rows() > 0 {
		rows = append(rows, set.Rows{A: own.A, Lower: own.RowLower, Upper: own.RowUpper})
	}
	return f, set.Constrained(set.Box(own.Lower, own.Upper), rows...), nil
}

// clone checks the sizes, and returns a model that shares only Q, the Loss and the names. It has all its bounds, and A
// is built.
func (m *Model) clone() (*Model, error) {
	n := len(m.Cost)
	if m.err != nil {
		return nil, m.err
	} else if n == 0 {
		return nil, fmt.Errorf("%w: the model has no variables", frankwolfe.ErrInvalid)
	}
	a, err := copyRows(m.A, n)
	if err != nil {
		return nil, fmt.Errorf("in A: %w", err)
	}
	rows := a.Rows()
	for _, field := range [...]struct {
		name, of    string
		count, want int
	}{
		{"Lower", "variables", len(m.Lower), n}, {"Upper", "variables", len(m.Upper), n}, {"Columns", "variables", len(m.Columns), n},
		{"RowLower", "rows", len(m.RowLower), rows}, {"RowUpper", "rows", len(m.RowUpper), rows}, {"Rows", "rows", len(m.Rows), rows},
	} {
		if field.count != 0 && field.count != field.want {
			return nil, fmt.Errorf("%w: %s has %d entries, for %d %s", frankwolfe.ErrDimension, field.name, field.count, field.want, field.of)
		}
	}
	own := *m
	own.A, own.built, own.Cost = a, a, slices.Clone(m.Cost)
	columns, limits := problem.Unbounded(n), problem.Unbounded(rows)
	copy(columns.Lower, m.Lower)
	copy(columns.Upper, m.Upper)
	copy(limits.Lower, m.RowLower)
	copy(limits.Upper, m.RowUpper)
	own.Lower, own.Upper, own.RowLower, own.RowUpper = columns.Lower, columns.Upper, limits.Lower, limits.Upper
	return &own, nil
}

// copyRows returns those of a matrix that must have so many columns, with no zeros and no cell twice. Nil has no rows.
func copyRows(a mat.Matrix, cols int) (*sparse.Matrix, error) {
	rows := sparse.New(cols)
	if own, ok := a.(*sparse.Matrix); a == nil || ok && own != nil && own.Rows() == 0 {
		return rows, nil
	} else if ok && own != nil && own.Cols == 0 && cols == 0 {
		rows.Start = make([]int, len(own.Start))
		return rows, nil
	}
	design, err := linear.NewDesign(a)
	if err != nil {
		return rows, err
	}
	if _, has := design.Dims(); has != cols {
		return rows, fmt.Errorf("%w: the matrix has %d columns, for %d variables", frankwolfe.ErrDimension, has, cols)
	}
	linear.AppendRows(rows, design)
	return rows, nil
}

// copySymmetric is copyRows for a matrix that may list one triangle. It returns both.
func copySymmetric(q mat.Symmetric, n int) (*sparse.Matrix, error) {
	whole := symmetric.NewDiagonal(make([]float64, n))
	if q != nil {
		var err error
		if whole, err = linear.NewHessian(q, n); err != nil {
			return nil, err
		}
	}
	return sparse.Collect(n, n, func(visit func(i, j int, value float64)) {
		for j, entry := range whole.Diagonal {
			if entry != 0 {
				visit(j, j, entry)
			}
		}
		whole.Below.DoNonZero(func(i, j int, value float64) {
			visit(i, j, value)
			visit(j, i, value)
		})
	}), nil
}

// checkNumbers looks at the costs and the bounds of a clone, and names a column or a row that has no value left.
func (m *Model) checkNumbers() error {
	if j := kernel.FirstNonFinite(m.Cost); j >= 0 {
		return fmt.Errorf("%w: the cost of %q is %v", frankwolfe.ErrNotFinite, m.columnName(j), m.Cost[j])
	}
	if j := firstEmpty(m.Lower, m.Upper); j >= 0 {
		return boundsError("column", m.columnName(j), m.Lower[j], m.Upper[j])
	}
	if i := firstEmpty(m.RowLower, m.RowUpper); i >= 0 {
		return boundsError("row", m.rowName(i), m.RowLower[i], m.RowUpper[i])
	}
	return nil
}

func firstEmpty(lower, upper []float64) int {
	for k, least := range lower {
		if most := upper[k]; !(least <= most) || least > math.MaxFloat64 || most < -math.MaxFloat64 {
			return k
		}
	}
	return -1
}

// sign turns the objective into one that is minimized, and back.
func (m *Model) sign() float64 {
	if m.Maximize {
		return -1
	}
	return 1
}

// objective returns the one that is minimized, and the memory in which that has its costs.
func (m *Model) objective() (f frankwolfe.Objective, costs []float64, err error) {
	n, q := len(m.Cost), m.Q
	if q == nil || m.Maximize {
		negative, err := copySymmetric(q, n)
		if err != nil {
			return nil, nil, fmt.Errorf("in Q: %w", err)
		}
		floats.Scale(-1, negative.Value)
		q = sparse.Symmetric{Matrix: negative}
	} else if size := q.SymmetricDim(); size != n {
		return nil, nil, fmt.Errorf("%w: Q is %d×%d, for %d variables", frankwolfe.ErrDimension, size, size, n)
	}
	f, err = loss.QuadraticPlus(q, floats.ScaleTo(make([]float64, n), m.sign(), m.Cost), m.sign()*m.Constant)
	if errors.Is(err, frankwolfe.ErrInvalid) && m.Maximize {
		err = fmt.Errorf("%w: Q has a positive eigenvalue, so maximizing it is not a convex problem", frankwolfe.ErrInvalid)
	}
	switch {
	case err != nil:
		return nil, nil, err
	case m.Loss == nil:
		return f, problem.ObjectiveOf(f).Costs, nil
	case m.Q == nil && m.Constant == 0 && kernel.AbsMax(m.Cost) == 0:
		return m.Loss, nil, nil
	}
	return withLoss{f, m.Loss, n}, nil, nil
}

// withLoss is a quadratic of n variables, plus a loss.
type withLoss struct {
	quadratic, loss frankwolfe.Objective
	n               int
}

func (w withLoss) Grad(grad, x []float64) { problem.ObjectiveOf(w).Grad(grad, x) }

func (w withLoss) Describe(d *problem.Objective) {
	q, f := problem.ObjectiveOf(w.quadratic), problem.ObjectiveOf(w.loss)
	d.Err = f.Check(w.n)
	if d.Err == nil && !f.HasValue() {
		d.Err = fmt.Errorf("%w: the Loss needs a value as well as a gradient", frankwolfe.ErrIncompatible)
	}
	if d.Err != nil {
		return
	}
	own, eval := make([]float64, w.n), q.Evaluator(w.n, new(space.Calls))
	*d = f.Plus(w.n, new(space.Calls), func(grad, x []float64) float64 {
		value := eval(own, x)
		kernel.Axpy(grad, 1, own)
		return value
	})
	d.Dim, d.Priced, d.KeepFeasible = w.n, f.Priced, f.KeepFeasible
	if f.Hessian != nil {
		d.ConstantHessian, d.DenseHessian = f.ConstantHessian, f.DenseHessian || q.DenseHessian
		d.Hessian = func(x []float64, pool *kernel.Pool) (*symmetric.Matrix, error) {
			one, errOne := q.Hessian(x, pool)
			other, errOther := f.Hessian(x, pool)
			if err := cmp.Or(errOne, errOther); err != nil || pool.Stopped() {
				return one, err
			}
			return one.Plus(1, other), nil
		}
	}
	if f.Tangent != nil {
		d.LeastCurvature = q.LeastCurvature
		d.Tangent = func(slope []exact.Sum, x, tail []float64) exact.Sum {
			value, more := f.Tangent(slope, x, tail), make([]exact.Sum, w.n)
			value.AddTimes(1, q.Tangent(more, x, tail))
			for j, sum := range more {
				slope[j].AddTimes(1, sum)
			}
			return value
		}
	}
}

// feasible is the set of a clone, which shares its bounds.
type feasible struct {
	model *Model
	kept  problem.Kept
}

// keptFeasible is that for a solver that is kept.
type keptFeasible struct{ *feasible }

func (s keptFeasible) Kept() *problem.Kept { return &s.kept }

func (s *feasible) Dim() int { return len(s.model.Cost) }

func (s *feasible) Oracle() (frankwolfe.Oracle, error) { return nil, problem.ErrNoOracle }

func (s *feasible) Describe(d *problem.Set) {
	m := s.model
	d.Joined = func() (*problem.Joined, error) {
		whole := problem.Polyhedron{
			Bounds: problem.Bounds{Lower: m.Lower, Upper: m.Upper}, RowBounds: problem.Bounds{Lower: m.RowLower, Upper: m.RowUpper},
			A: m.built, Open: problem.Count(0, len(m.Cost)),
		}
		j := &problem.Joined{Sets: []problem.Set{problem.Box(whole.Bounds)}, Rows: linear.Rows(&linear.Sparse{Matrix: m.built})}
		j.Rows.Bounds = whole.RowBounds
		if m.Loss == nil {
			j.Stated = problem.NewProgram(whole)
		}
		return j, nil
	}
}
