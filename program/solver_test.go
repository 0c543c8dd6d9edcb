package program_test

import (
	"context"
	"errors"
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	. "github.com/frankwolfe/frankwolfe/program"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// plant is a control problem of 160 variables. The first rows take the state.
func plant(rng Random, weight func(j int) float64) (m *Model, state []Constraint, forces []Var) {
	const states, inputs, steps = 12, 4, 10
	m = &Model{}
	move, push := rng.Matrix(states, states), rng.Matrix(states, inputs)
	move.Scale(0.25, move)
	var before []Var
	var cost Expr
	for k := range steps {
		u, x := m.AddVars("u"+string(rune('a'+k)), inputs, -0.3, 0.3), m.AddVars("x"+string(rune('a'+k)), states, -Inf, Inf)
		for i, next := range x {
			row := next.Minus(Dot(push.RawRowView(i), u))
			if cost = cost.Plus(Square(next).Times(weight(i))); k == 0 {
				state = append(state, m.Equal("", row, 0))
			} else {
				m.Equal("", row.Minus(Dot(move.RawRowView(i), before)), 0)
			}
		}
		for _, v := range u {
			cost = cost.Plus(Square(v).Times(0.1))
		}
		before, forces = x, append(forces, u...)
	}
	m.Min(cost)
	return m, state, forces
}

func TestAnUpdateAndItsSolveAllocateNothing(t *testing.T) {
	for name, weight := range map[string]func(int) float64{
		"definite": func(int) float64 { return 1 }, "semidefinite": func(i int) float64 { return float64(i % 2) },
	} {
		rng := Seed(1)
		m, state, forces := plant(rng, weight)
		solver, ctx, settings := Must(m.Solver()), context.Background(), &frankwolfe.Settings{TimeLimit: time.Minute}
		bound := 0
		// The mean is rounded down. That hides what the runtime allocates once for its caches, but not one in 200 solves.
		allocations := testing.AllocsPerRun(5, func() {
			for range 200 {
				for _, c := range state {
					value := 3 * rng.NormFloat64()
					solver.SetRowBounds(c, value, value)
				}
				solver.SetCost(forces[rng.IntN(len(forces))], rng.NormFloat64())
				solver.SetBounds(forces[rng.IntN(len(forces))], -rng.Float64(), rng.Float64())
				s, err := solver.Solve(ctx, settings)
				if err != nil || s.Status != frankwolfe.Converged {
					t.Fatal(s, err)
				}
				if s.ReducedCost(forces[0]) != 0 {
					bound++
				}
			}
		})
		if allocations > 0 || bound < 100 {
			t.Errorf("%s: %v allocations, and a bound was met %d times", name, allocations, bound)
		}
	}
}

// randomModel has a Q of the given rank, and rows and bounds of every kind.
func randomModel(rng Random, n, rows, rank int) *Model {
	m := &Model{Cost: rng.Vector(n), A: rng.Matrix(rows, n), Maximize: rng.IntN(2) == 0}
	if rank > 0 {
		var q mat.SymDense
		q.SymOuterK(map[bool]float64{false: 1, true: -1}[m.Maximize]/float64(n), rng.Matrix(n, rank))
		m.Q = &q
	}
	m.Lower, m.Upper, m.RowLower, m.RowUpper = make([]float64, n), make([]float64, n), make([]float64, rows), make([]float64, rows)
	for j := range n {
		m.Lower[j], m.Upper[j] = randomBounds(rng)
	}
	for i := range rows {
		m.RowLower[i], m.RowUpper[i] = randomBounds(rng)
	}
	return m
}

func randomBounds(rng Random) (lower, upper float64) {
	lower, upper = 0.1-rng.Float64(), 0.1+rng.Float64()
	switch rng.IntN(12) {
	case 0:
		return lower / 10, lower / 10
	case 1:
		return -Inf, upper
	case 2:
		return lower, 1e30
	case 3:
		return -Inf, Inf
	}
	return lower, upper
}

// change makes a random one to the solver, and the same to the model.
func change(t *testing.T, rng Random, m *Model, solver *Solver) {
	t.Helper()
	vars, rows := m.Vars(), m.Constraints()
	i, j := rng.IntN(len(rows)), rng.IntN(len(vars))
	switch q, _ := m.Q.(*mat.SymDense); rng.IntN(8) {
	case 0, 1:
		m.Lower[j], m.Upper[j] = randomBounds(rng)
		solver.SetBounds(vars[j], m.Lower[j], m.Upper[j])
	case 2, 3:
		m.RowLower[i], m.RowUpper[i] = randomBounds(rng)
		solver.SetRowBounds(rows[i], m.RowLower[i], m.RowUpper[i])
	case 4:
		m.A.(*mat.Dense).Set(i, j, float64(rng.IntN(3)-1))
		solver.SetEntry(rows[i], vars[j], m.A.At(i, j))
	case 5:
		if q != nil {
			q.SetSym(j, j, 1.5*q.At(j, j))
			solver.SetQuadratic(vars[j], vars[j], q.At(j, j))
		}
	case 6:
		m.A.(*mat.Dense).SetRow(i, rng.Vector(len(vars)))
		Check(t, solver.SetMatrices(m.A, m.Q))
	default:
		m.Cost[j] = 3 * rng.NormFloat64()
		solver.SetCost(vars[j], m.Cost[j])
	}
}

func TestAKeptSolverAgreesWithAFreshOne(t *testing.T) {
	seen := map[string]int{}
	for seed := range uint64(45) {
		rng := Seed(seed)
		n := []int{3, 12, 40, 150, 8}[seed%5]
		m := randomModel(rng, n, 1+rng.IntN(min(2*n, 40)), []int{n + 2, n / 2, 0}[seed%3])
		solver := Must(m.Solver())
		for range 25 {
			change(t, rng, m, solver)
			got, err := solver.Solve(t.Context(), nil)
			want, errFresh := m.Solve(t.Context(), nil)
			if errFresh != nil || err != nil {
				seen["no optimum"]++
				if errors.Is(err, frankwolfe.ErrInfeasible) != errors.Is(errFresh, frankwolfe.ErrInfeasible) || err == nil || errFresh == nil {
					t.Fatalf("seed %d: got %v, want %v", seed, err, errFresh)
				}
				continue
			}
			if seen[got.Method]++; got.Status != frankwolfe.Converged {
				t.Fatalf("seed %d: %+v", seed, got.Report)
			}
			Near(t, "the optimum", got.Objective, want.Objective, 2e-6*max(1, math.Abs(want.Objective)))
			checkConditions(t, m, got)
		}
	}
	if seen["active-set"] < 300 || seen["interior-point"] < 100 || seen["no optimum"] < 50 {
		t.Errorf("the kinds are %v", seen)
	}
}

// checkConditions holds an answer against those of Karush, Kuhn and Tucker, from the model's own numbers.
func checkConditions(t *testing.T, m *Model, s *Solution) {
	t.Helper()
	x, sign := mat.NewVecDense(len(s.X), s.X), map[bool]float64{false: 1, true: -1}[m.Maximize]
	var values, left, bend mat.VecDense
	values.MulVec(m.A, x)
	left.MulVec(m.A.T(), mat.NewVecDense(len(s.Duals), s.Duals))
	if m.Q != nil {
		bend.MulVec(m.Q, x)
		left.SubVec(&left, &bend)
	}
	gap := 0.0
	presses := func(price, value, lower, upper float64) {
		Near(t, "a value's miss", value, min(max(value, lower), upper), 1e-6)
		if sign*price > 0 {
			gap += math.Abs(price * (value - lower))
		} else if price != 0 {
			gap += math.Abs(price * (upper - value))
		}
	}
	for j, cost := range m.Cost {
		Near(t, "a reduced cost", s.ReducedCosts[j], cost-left.AtVec(j), 1e-6)
		presses(s.ReducedCosts[j], s.X[j], m.Lower[j], m.Upper[j])
	}
	for i, dual := range s.Duals {
		Near(t, "an activity", s.Activities[i], values.AtVec(i), 1e-9*(1+mat.Norm(x, 1)))
		presses(dual, values.AtVec(i), m.RowLower[i], m.RowUpper[i])
	}
	Near(t, "the duality gap", gap, 0, 1e-5*max(1, math.Abs(s.Objective)))
}

// More bounds bind than the active-set method may hold, and then fewer, and then so many that its columns take turns.
func TestAKeptSolverGoesPastTheSizeOfItsWorkingSet(t *testing.T) {
	const n = 2000
	q, total := sparse.New(n), sparse.New(n)
	m := &Model{Cost: make([]float64, n), Lower: make([]float64, n), Q: sparse.Symmetric{Matrix: q}, A: total, RowUpper: []float64{1e6}}
	for j := range n {
		q.Add(j, 1)
		q.EndRow()
		total.Add(j, 1)
	}
	total.EndRow()
	solver, methods := Must(m.Solver()), map[string]int{}
	for k, binding := range []int{900, 900, 30, 30, 30, 200, 200, 200, 200, 200, 200, 500, 10} {
		for j, v := range m.Vars() {
			if solver.SetCost(v, -1); (j+n-150*k)%n < binding {
				solver.SetCost(v, 1)
			}
		}
		s := Must(solver.Solve(t.Context(), nil))
		methods[s.Method]++
		Near(t, "the optimum", s.Objective, -float64(n-binding)/2, 1e-3)
	}
	if methods["active-set"] < 5 || methods["interior-point"] < 3 {
		t.Errorf("the methods were %v", methods)
	}
}

func TestASolverGoesOnAfterAnError(t *testing.T) {
	var m Model
	x := m.AddVar("x", 0, 5)
	limit := m.AtMost("limit", x.Plus(Const(1)), 3)
	m.Min(Square(x.Minus(Const(4))))
	solver := Must(m.Solver())
	first := Must(solver.Solve(t.Context(), nil)).Clone()
	late := m.AddVar("late", 0, 1)
	for want, spoil := range map[error][2]func(){
		frankwolfe.ErrNotFinite:  {func() { solver.SetCost(x, math.NaN()) }, func() { solver.SetCost(x, -8) }},
		frankwolfe.ErrInfeasible: {func() { solver.SetRowBounds(limit, -Inf, 0) }, func() { solver.SetRowBounds(limit, -Inf, 3) }},
		frankwolfe.ErrInvalid:    {func() { solver.SetQuadratic(x, x, -1) }, func() { solver.SetQuadratic(x, x, 2) }},
	} {
		spoil[0]()
		if _, err := solver.Solve(t.Context(), nil); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
		spoil[1]()
		Near(t, "the optimum", Must(solver.Solve(t.Context(), nil)).Objective, 4, 1e-9)
	}
	solver.SetCost(late, 1)
	solver.SetRowBounds(limit, -Inf, 4)
	if _, err := solver.Solve(t.Context(), nil); !errors.Is(err, frankwolfe.ErrInvalid) {
		t.Errorf("with a variable that came later: got %v", err)
	}
	Near(t, "the next answer", Must(solver.Solve(t.Context(), nil)).Value(x), 3, 1e-9)
	Near(t, "the first answer", first.Value(x), 2, 1e-9)
}

func TestAWatchedRunShowsItsStartAndStopsThere(t *testing.T) {
	m, _, _ := plant(Seed(2), func(int) float64 { return 1 })
	m.RowLower[0], m.RowUpper[0] = 5, 5
	whole := Must(m.Solve(t.Context(), &frankwolfe.Settings{Trace: frankwolfe.FullTrace}))
	stopped := Must(m.Solve(t.Context(), &frankwolfe.Settings{Hook: func(frankwolfe.Record, []float64) bool { return false }}))
	if whole.Method != "active-set" || len(whole.Trace) != whole.Iterations+1 || whole.Objective != Must(m.Solve(t.Context(), nil)).Objective {
		t.Errorf("got %+v", whole.Report)
	}
	if stopped.Status != frankwolfe.Interrupted || stopped.Iterations != 0 || stopped.LowerBound > whole.Objective || stopped.Violation != 5 {
		t.Errorf("got %+v", stopped.Report)
	}
}
