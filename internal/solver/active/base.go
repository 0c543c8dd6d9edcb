package active

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/ldl"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// base is the program without its inequalities, as the factor of
//
//	[ H + ρ   Eᵀ ]
//	[ E       −δ ]
//
// for the equations E. No bound and no cost enters it.
type base struct {
	hessian   *symmetric.Matrix
	equations *sparse.Matrix
	factor    *ldl.Factor
	// weights has Hⱼⱼ for each variable or, where that is 0, what its rows suggest. They are the method's only units.
	weights []float64
	// flat lists the variables with no curvature that is certain.
	flat []int
}

// ρ and δ are these shares of the weights. Each round leaves about as much of the error. Where H is not known to be
// definite, ρ alone may hold a direction, and a smaller one would leave the working set's factor no digits.
const definiteShare, semidefiniteShare, equationShare = 1e-10, 1e-8, 1e-8

// newBase factors it. Least is nil, or a diagonal that the Hessian is not below.
func newBase(hessian *symmetric.Matrix, least []float64, a *sparse.Matrix, equations []int, pool *kernel.Pool) (base, error) {
	b := base{hessian: hessian, equations: rowsOf(a, equations), weights: weigh(hessian.Diagonal, a)}
	if b.weights == nil {
		return b, ErrUnsuited
	}
	n, size := a.Cols, a.Cols+len(equations)
	diagonal, added := make([]float64, size), make([]float64, size)
	for j, weight := range b.weights {
		if added[j] = definiteShare * weight; least == nil || least[j] == 0 {
			added[j], b.flat = semidefiniteShare*weight, append(b.flat, j)
		}
		diagonal[j] = hessian.Diagonal[j] + added[j]
	}
	for i := range equations {
		added[n+i] = -equationShare * max(softness(b.equations, i, b.weights), 1e-200)
		diagonal[n+i] = added[n+i]
	}
	below := hessian.Bordered(b.equations)
	analysis, err := ldl.Analyze(below, nil, pool.Stopped)
	if err != nil {
		return b, err
	}
	b.factor = ldl.NewFactor(analysis, pool)
	_, err = b.factor.Compute(diagonal, below.Value, added)
	return b, err
}

// rowsOf returns the listed rows, which rise. If those are a run, it is a view, whose starts need not begin at 0.
func rowsOf(a *sparse.Matrix, rows []int) *sparse.Matrix {
	if len(rows) == 0 || rows[len(rows)-1]-rows[0] >= len(rows) {
		return a.Select(rows)
	}
	return &sparse.Matrix{Cols: a.Cols, Start: a.Start[rows[0]:][:len(rows)+1], Index: a.Index, Value: a.Value}
}

// softness returns how far a unit of its multiplier would move row i, if the weights were the whole Hessian. Variables
// with no weight yet do not count.
func softness(a *sparse.Matrix, i int, weights []float64) (sum float64) {
	index, entries := a.Row(i)
	for k, j := range index {
		if weights[j] > 0 {
			sum += entries[k] * entries[k] / weights[j]
		}
	}
	return sum
}

// weigh gives each variable with no curvature the stiffness of the rows that tie it to the others. It returns nil if a
// few passes leave one with none: so much of the program is linear that the method is of no use.
func weigh(diagonal []float64, a *sparse.Matrix) []float64 {
	const passes = 4
	weights := slices.Clone(diagonal)
	for pass := 0; !(slices.Min(weights) > 0); pass++ {
		if pass == passes {
			return nil
		}
		known := slices.Clone(weights)
		for i := range a.Rows() {
			soft := softness(a, i, known)
			index, entries := a.Row(i)
			for k, j := range index {
				if soft > 0 && known[j] == 0 {
					weights[j] += entries[k] * entries[k] / soft
				}
			}
		}
	}
	if math.IsInf(slices.Max(weights), 1) {
		return nil
	}
	return weights
}

// solve replaces a right side by its solution.
func (b *base) solve(x []float64) {
	b.factor.Forward(x)
	b.factor.Backward(x)
}
