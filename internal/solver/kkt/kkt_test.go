package kkt

import (
	"math"
	"slices"
	"testing"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/planted"
	"github.com/frankwolfe/frankwolfe/internal/solver/scaling"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func TestASolutionMeetsTheSystemWithoutItsRegularization(t *testing.T) {
	const n, m = 40, 15
	pool := kernel.NewPool(1)
	defer pool.Close()
	for seed := range uint64(30) {
		random, a := Seed(seed), planted.New(seed, n, m, 0).A
		normal := func(count int) []float64 {
			v := make([]float64, count)
			for j := range v {
				v[j] = random.NormFloat64()
			}
			return v
		}
		hessian := symmetric.NewDense(n)
		for range seed % 4 {
			hessian.AddOuter(1, normal(n))
		}
		k := New(a, pool, Ordering{})
		Check(t, k.SetHessian(hessian))
		k.Units = scaling.Units{Of: slices.Repeat([]float64{1}, n+m), F: 1}
		for j := range k.Theta {
			k.Theta[j] = math.Pow(10, random.NormFloat64())
		}
		const held = 3
		k.Theta[held] = math.Inf(1)
		k.Regularize(1e-5)
		Check(t, k.Compute())

		x, b, got := make([]float64, n+m), normal(n+m), make([]float64, n+m)
		b[held] = 0
		k.Solve(x, b, 1e-12)
		Near(t, "the move of a held variable", x[held], 0, 0)
		hessian.Multiply(got[:n], x[:n])
		a.AddTransposed(got[:n], x[n:])
		a.Multiply(got[n:], x[:n])
		for j, theta := range k.Theta {
			if j >= n {
				theta = -1 / theta
			}
			if j != held {
				Near(t, "an equation", got[j]+theta*x[j], b[j], 1e-9)
			}
		}
	}
}
