package main

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

type problem struct {
	name string
	f    frankwolfe.Objective
	set  frankwolfe.Set
}

// table returns columns that each have the given correlation with the one before, and a noisy target.
func table(seed uint64, rows, cols int, correlation float64) (*mat.Dense, []float64) {
	rng := testkit.Seed(seed)
	a, y := rng.Matrix(rows, cols), rng.Vector(rows)
	truth := rng.Vector(cols)
	for i := range rows {
		row := a.RawRowView(i)
		for j := range row {
			if j > 0 {
				row[j] = correlation*row[j-1] + math.Sqrt(1-correlation*correlation)*row[j]
			}
			y[i] += row[j] * truth[j] / math.Sqrt(float64(cols))
		}
	}
	return a, y
}

func squares(seed uint64, rows, cols int, correlation float64) loss.Function {
	return testkit.Must(loss.LeastSquares(table(seed, rows, cols, correlation)))
}

// opaque hides an objective's structure, as a user's own functions do.
func opaque(f loss.Function) frankwolfe.Objective {
	return loss.New(f.Func, f.Grad)
}

func logistic(seed uint64, rows, cols int, correlation float64) loss.Function {
	a, y := table(seed, rows, cols, correlation)
	for i, v := range y {
		y[i] = math.Copysign(1, v)
	}
	return testkit.Must(loss.Logistic(a, y))
}

// distance returns ½‖x − c‖² for a random c.
func distance(seed uint64, n int, scale float64) frankwolfe.Objective {
	c := testkit.Seed(seed).Vector(n)
	return loss.New(func(x []float64) (sum float64) {
		for i, v := range x {
			sum += (v - scale*c[i]) * (v - scale*c[i]) / 2
		}
		return sum
	}, func(grad, x []float64) {
		for i, v := range x {
			grad[i] = v - scale*c[i]
		}
	})
}

func problems() []problem {
	box := func(n int, size float64) frankwolfe.Set {
		return set.Box(linear.Constant(n, -size), linear.Constant(n, size))
	}
	rng := testkit.Seed(20)
	polytope := set.Polytope(40, set.Constraints{
		A: rng.Matrix(60, 40), B: linear.Constant(60, 0.5), Lower: linear.Constant(40, -1), Upper: linear.Constant(40, 1),
	})
	simplices := make([]frankwolfe.Set, 20)
	for k := range simplices {
		simplices[k] = set.Simplex(10, 0.2)
	}
	return []problem{
		{"ℓ2 ball, exterior", squares(1, 1000, 200, 0.5), set.LpBall(200, 2, 0.4)},
		{"ℓ5 ball, exterior, logistic", logistic(2, 2000, 100, 0.5), set.LpBall(100, 5, 0.1)},
		{"ℓ2 ball, interior", squares(3, 1000, 200, 0.5), set.LpBall(200, 2, 3)},
		{"ℓ2 ball, ill-conditioned", squares(4, 1000, 100, 0.999), set.LpBall(100, 2, 5)},
		{"simplex, 100 × 2000", squares(5, 100, 2000, 0.5), set.Simplex(2000, 1)},
		{"ℓ1 ball, 300 × 1000", squares(6, 300, 1000, 0.6), set.LpBall(1000, 1, 5)},
		{"ℓ1 ball, logistic", logistic(7, 2000, 200, 0.6), set.LpBall(200, 1, 6)},
		{"box", squares(8, 1000, 200, 0.5), box(200, 0.05)},
		{"box, ill-conditioned", squares(9, 500, 100, 0.99), box(100, 0.3)},
		{"box, user's function", opaque(logistic(10, 500, 50, 0.5)), box(50, 0.2)},
		{"capped simplex", squares(11, 500, 200, 0.5), set.CappedSimplex(linear.Constant(200, 0.05), 2)},
		{"Birkhoff, 20 × 20", distance(12, 400, 0.3), set.Birkhoff(20)},
		{"polytope, 60 inequalities", squares(13, 200, 40, 0.5), polytope},
		{"product of simplices", squares(14, 600, 200, 0.5), set.Product(simplices...)},
		{"D-optimal design", testkit.Must(loss.LogDet(rng.Matrix(200, 8))), set.Simplex(200, 1)},
	}
}
