package lowrank

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion/internal/ridge"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Rows and columns with few cells have large weights. The loss hardly sees them,
// so a descent leaves them for last; but in G they stand out, each as a singular
// pair of its own, and hide the pairs that matter. They are cheap to solve exactly.

const (
	// A row or column is light if its weight is above lightWeight.
	lightWeight = 2
	// lightResidual is the relative residual to which it is solved.
	lightResidual = 1e-4
)

// solveLight sets each light row of U, and then of V, to its best at the price, given the other factor.
func (m *Corrective) solveLight(z Factors, price float64) {
	w := m.weights
	if z.Rank == 0 || !(price > 0) || !math.IsInf(m.rho, 1) {
		return
	}
	u, v := z.Left().Columns(0, z.Rank), z.Right().Columns(0, z.Rank)
	if kernel.AbsMax(w.Row) > lightWeight {
		solveRows(m.team, m.Observed, u, v, w.Row, w.Col, price, lightWeight)
	}
	if kernel.AbsMax(w.Col) > lightWeight {
		if m.lightColumns == nil {
			m.lightColumns = m.Transpose(func(j int) bool { return w.Col[j] > lightWeight })
		}
		if m.Ranks.Alone() {
			solveRows(m.team, m.lightColumns, v, u, w.Col, w.Row, price, lightWeight)
		} else {
			m.solveSpreadColumns(v, u, price)
		}
	}
}

// togetherEntries is about the memory of the solvers that move in step.
const togetherEntries = 1 << 20

// solveSpreadColumns is solveRows for the light columns, whose cells lie with several ranks.
func (m *Corrective) solveSpreadColumns(v, u kernel.Matrix, price float64) {
	w := m.weights
	light := slices.DeleteFunc(InOrder(m.Cols), func(j int32) bool { return w.Col[j] <= lightWeight })
	solvers := make([]*ridge.Solver, min(len(light), 1+togetherEntries/(v.Cols*(3*v.Cols+128))))
	for k := range solvers {
		solvers[k] = lightSolver(u, w.Row)
	}
	for columns := range slices.Chunk(light, len(solvers)) {
		for k, j := range columns {
			solvers[k].Ridges[0] = price / (w.Col[j] * w.Col[j])
		}
		ridge.SolveTogether(m.Ranks, m.team.Pool, solvers[:len(columns)], func(k int) ([]int32, []float64) { return m.lightColumns.Row(int(columns[k])) })
		for k, j := range columns {
			kernel.Scale(v.Row(int(j)), 1/w.Col[j], solvers[k].X.Row(0))
		}
	}
}

func lightSolver(other kernel.Matrix, weights []float64) *ridge.Solver {
	return &ridge.Solver{Items: other, Weights: weights, Damping: math.Inf(1), Ridges: []float64{0}, Tol: lightResidual}
}

// SolveLeft sets U to its best under the squared loss and the price, given V.
func (p *Problem) SolveLeft(z Factors, price float64) {
	solveRows(p.Team, p.Observed, z.Left().Columns(0, z.Rank), z.Right().Columns(0, z.Rank), p.Weights.Row, p.Weights.Col, price, 0)
}

// solveRows solves for the rows of own whose weights are above least.
func solveRows(t *Team, o *Observed, own, other kernel.Matrix, weights, otherWeights []float64, price, least float64) {
	chunks := kernel.Chunks(o.Rows, 64)
	t.Run(chunks, func(k int) {
		s := lightSolver(other, otherWeights)
		for i, hi := kernel.Share(o.Rows, k, chunks); i < hi; i++ {
			if weight := weights[i]; weight > least {
				s.Ridges[0] = price / (weight * weight)
				s.Solve(o.Row(i))
				kernel.Scale(own.Row(i), 1/weight, s.X.Row(0))
			}
		}
	})
}

// capped returns p with no weight above lightWeight, in whose G the light rows and columns do not stand out.
func (p *products) capped() *products {
	limit := func(weights []float64) []float64 {
		limited := make([]float64, len(weights))
		for i, weight := range weights {
			limited[i] = min(weight, lightWeight)
		}
		return limited
	}
	q := *p
	q.weights = &Weights{Row: limit(p.weights.Row), Col: limit(p.weights.Col)}
	return &q
}
