package ridge

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func TestEveryRidgeAgreesWithADirectSolve(t *testing.T) {
	rng, ridges := Seed(1), []float64{1e-3, 0.1, 3, 500}
	for _, rank := range []int{1, 7, 70} {
		items, weights := kernel.Matrix{Rows: 400, Cols: rank, Stride: rank, Data: rng.Vector(400 * rank)}, rng.Vector(400)
		for _, damping := range []float64{5, math.Inf(1)} {
			s := Solver{Items: items, Weights: weights, Damping: damping, Ridges: ridges, Tol: 1e-13}
			for _, count := range []int{300, 1, 2 * rank, 2*rank + 1, 0} {
				rated, y := make([]int32, count), rng.Vector(count)
				for k, item := range rng.Perm(items.Rows)[:count] {
					rated[k] = int32(item)
				}
				s.Solve(rated, y)
				for r, ridge := range ridges {
					// The penalties are further rows of a plain least-squares problem. The bias comes last.
					a, b := mat.NewDense(count+rank+1, rank+1, nil), mat.NewVecDense(count+rank+1, append(y[:count:count], make([]float64, rank+1)...))
					for k, item := range rated {
						kernel.Scale(a.RawRowView(k)[:rank], weights[item], items.Row(int(item)))
						a.Set(k, rank, 1)
					}
					for c := range rank {
						a.Set(count+c, c, math.Sqrt(ridge))
					}
					a.Set(count+rank, rank, math.Sqrt(min(damping, 1e14)))
					var want mat.VecDense
					Check(t, want.SolveVec(a, b))
					for c, x := range append(s.X.Row(r)[:rank:rank], s.Bias[r]) {
						Near(t, fmt.Sprint("rank ", rank, ", ", count, " items, ridge ", ridge), x, want.AtVec(c), 1e-8)
					}
				}
			}
		}
	}
}
