package bridge

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/program"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// A Program of Python may be solved in microseconds, so it does without JSON. It has one array of numbers, its state:
//
//	the places below; c, lower, upper, row_lower and row_upper; x, the reduced costs, the activities and the duals
//
// Its matrices come in another, A before Q. Each has one of the forms below, and then its numbers.
const (
	atProgram = iota // its number, or 0 before it has been made
	atColumns
	atRows
	atSolves // 0 only takes the matrices
	atTol
	atRelTol
	atIterations
	atTimeLimit
	atThreads
	// The answer begins here. The kind is a place in plainMethods, from 1, or 0 if the report has to be asked for.
	atKind
	atObjective
	atLowerBound
	atPrimalDual
	atGap
	atViolation
	atSteps
	atSeconds
	headerSize
)

// A compressed matrix has the starts of its rows, its columns and its values.
const unchangedForm, denseForm, compressedForm = 0, 1, 2

var plainMethods = []string{"active-set", "interior-point"}

// keptProgram is one of those. Python lets one thread at a time use it.
type keptProgram struct {
	solver   *program.Solver
	vars     []program.Var
	rows     []program.Constraint
	settings frankwolfe.Settings
	// The last call has left one of these.
	solution *program.Solution
	err      error
}

var (
	programs    sync.Map
	lastProgram atomic.Int64
)

// SolveProgram serves a call on a program's state. The matrices are nil unless one has changed.
func SolveProgram(ctx context.Context, state, matrices []float64) {
	if state[atProgram] == 0 {
		state[atProgram] = float64(lastProgram.Add(1))
		programs.Store(state[atProgram], &keptProgram{})
	}
	held, _ := programs.Load(state[atProgram])
	p := held.(*keptProgram)
	state[atKind] = 0
	p.solution, p.err = guarded(func() (*program.Solution, error) { return p.serve(ctx, state, matrices) })
}

// ReleaseProgram frees one.
func ReleaseProgram(number float64) { programs.Delete(number) }

func (p *keptProgram) serve(ctx context.Context, state, matrices []float64) (*program.Solution, error) {
	n, m, rest := int(state[atColumns]), int(state[atRows]), numbers(state[headerSize:])
	cost, lower, upper, rowLower, rowUpper := rest.take(n), rest.take(n), rest.take(n), rest.take(m), rest.take(m)
	model := program.Model{Cost: cost, Lower: lower, Upper: upper, RowLower: rowLower, RowUpper: rowUpper}
	if matrices != nil {
		if err := p.load(model, matrices); err != nil {
			return nil, err
		}
	}
	if state[atSolves] == 0 {
		state[atKind] = 1
		return nil, nil
	}
	for j, v := range p.vars {
		p.solver.SetCost(v, cost[j])
		p.solver.SetBounds(v, lower[j], upper[j])
	}
	for i, row := range p.rows {
		p.solver.SetRowBounds(row, rowLower[i], rowUpper[i])
	}
	asked := solver{TimeLimit: number(state[atTimeLimit]), Threads: int(state[atThreads])}
	var err error
	if p.settings, err = asked.settings(); err != nil {
		return nil, err
	}
	p.settings.Tol, p.settings.RelTol, p.settings.Iterations = state[atTol], state[atRelTol], int(state[atIterations])
	s, err := p.solver.Solve(ctx, &p.settings)
	if err != nil {
		return nil, err
	}
	if s.Status == frankwolfe.Converged && s.Notes == nil {
		state[atKind] = float64(1 + slices.Index(plainMethods, s.Method))
	}
	copy(state[atObjective:], []float64{s.Objective, s.LowerBound, s.PrimalDual, s.Gap, s.Violation, float64(s.Iterations), s.Elapsed.Seconds()})
	for _, part := range [][]float64{s.X, s.ReducedCosts, s.Activities, s.Duals} {
		copy(rest.take(len(part)), part)
	}
	return s, nil
}

// numbers are read from the front.
type numbers []float64

func (r *numbers) take(count int) []float64 {
	taken := (*r)[:count:count]
	*r = (*r)[count:]
	return taken
}

// load makes the solver, which copies all that it keeps, or gives it new matrices.
func (p *keptProgram) load(model program.Model, rest numbers) (err error) {
	n := len(model.Cost)
	model.A = rest.matrix(len(model.RowLower), n)
	switch q := rest.matrix(n, n).(type) {
	case *mat.Dense:
		if err := checkSymmetric(q); err != nil {
			return err
		}
		model.Q = mat.NewSymDense(n, q.RawMatrix().Data)
	case *sparse.Matrix:
		model.Q = sparse.Symmetric{Matrix: q}
	}
	if p.solver == nil {
		p.vars, p.rows = model.Vars(), model.Constraints()
		p.solver, err = model.Solver()
		return err
	}
	return p.solver.SetMatrices(model.A, model.Q)
}

func (r *numbers) matrix(rows, cols int) mat.Matrix {
	switch r.take(1)[0] {
	case denseForm:
		return mat.NewDense(rows, cols, r.take(rows*cols))
	case compressedForm:
		a := &sparse.Matrix{Cols: cols, Start: whole[int](r.take(rows + 1))}
		a.Index = whole[int32](r.take(a.Start[rows]))
		a.Value = r.take(a.Start[rows])
		return a
	case unchangedForm:
	}
	return nil
}

// checkSymmetric allows the rounding of a product such as AᵀA. Python checks a sparse matrix itself.
func checkSymmetric(q *mat.Dense) error {
	const share = 1e-10
	for i := range q.RawMatrix().Rows {
		for j, entry := range q.RawRowView(i)[:i] {
			mirror := q.At(j, i)
			if miss := entry - mirror; !(miss*miss <= share*share*max(entry*entry, q.At(i, i)*q.At(j, j))) {
				if miss-miss != 0 {
					return fmt.Errorf("%w: Q[%d, %d] is %v, and Q[%d, %d] is %v", frankwolfe.ErrNotFinite, i, j, entry, j, i, mirror)
				}
				return fitting.Invalid("Q is not symmetric: Q[%d, %d] is %v, and Q[%d, %d] is %v; give both triangles", i, j, entry, j, i, mirror)
			}
		}
	}
	return nil
}

type programRequest struct{ State, Matrices array }

// solveProgram is SolveProgram for one that may take long enough for Ctrl-C to matter.
func (c *call) solveProgram(r *programRequest) (fields, error) {
	return interruptible(c, func(ctx context.Context) (fields, error) {
		SolveProgram(ctx, c.floats(r.State), c.floats(r.Matrices))
		return fields{}, nil
	})
}

// reportProgram returns the error of the last call, or what its state has no place for.
func (c *call) reportProgram(r *programRequest) (fields, error) {
	held, found := programs.Load(c.floats(r.State)[atProgram])
	if !found {
		return nil, defect{errors.New("the program has been released")}
	}
	p := held.(*keptProgram)
	if p.err != nil {
		return nil, p.err
	}
	reply := report(&p.solution.Report, &p.settings)
	reply["region"], reply["constr_violation"] = c.region(p.solution.Region), number(p.solution.Violation)
	return reply, nil
}
