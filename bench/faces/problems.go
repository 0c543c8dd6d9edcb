package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/set"
)

// shape is one set, for Auto and for the baseline.
type shape struct {
	set   frankwolfe.Set
	plain plainSet
}

type problem struct {
	name string
	f    function
	shape
}

func box(n int, lower, upper float64) shape {
	return shape{set.Box(linear.Constant(n, lower), linear.Constant(n, upper)), plainBox(lower, upper)}
}

func simplex(n int, total float64) shape { return shape{set.Simplex(n, total), plainSimplex(n, total)} }
func l1(n int, radius float64) shape     { return shape{set.LpBall(n, 1, radius), plainL1(n, radius)} }
func l2(n int, radius float64) shape {
	return shape{set.LpBall(n, 2, radius), plainGroups(n, n, radius)}
}

func groups(n, size int, radius float64) shape {
	labels := make([]int, n)
	for i := range labels {
		labels[i] = i / size
	}
	return shape{set.GroupL1(labels, radius), plainGroups(n, size, radius)}
}

func product(parts ...shape) shape {
	sets, plains := make([]frankwolfe.Set, len(parts)), make([]plainSet, len(parts))
	for k, part := range parts {
		sets[k], plains[k] = part.set, part.plain
	}
	return shape{set.Product(sets...), plainProduct(sets[0].Dim(), plains...)}
}

// link returns the loss of a score z for a target y, and its derivative.
type link func(z, y float64) (loss, slope float64)

func squared(z, y float64) (loss, slope float64) { return (z - y) * (z - y) / 2, z - y }

func logistic(z, y float64) (loss, slope float64) {
	sign := math.Copysign(1, y)
	e := math.Exp(-sign * z)
	return math.Log1p(e), -sign * e / (1 + e)
}

func poisson(z, y float64) (loss, slope float64) {
	count, mean := math.Floor(math.Exp(y/2)), math.Exp(z)
	return mean - count*z, mean - count
}

func robust(z, y float64) (loss, slope float64) {
	root := math.Sqrt(0.1 + (z-y)*(z-y))
	return root, (z - y) / root
}

// fit is a linear model of a table whose columns each have the given correlation with the one before.
func fit(rows, cols int, correlation float64, l link) function {
	rng := testkit.Seed(uint64(rows + cols))
	a, y, truth := rng.Matrix(rows, cols), rng.Vector(rows), rng.Vector(cols)
	for i := range rows {
		row := a.RawRowView(i)
		for j := 1; j < cols; j++ {
			row[j] = correlation*row[j-1] + math.Sqrt(1-correlation*correlation)*row[j]
		}
		y[i] += floats.Dot(row, truth) / math.Sqrt(float64(cols))
	}
	z := mat.NewVecDense(rows, nil)
	return func(grad, x []float64) (sum float64) {
		z.MulVec(a, mat.NewVecDense(cols, x))
		for i, target := range y {
			loss, slope := l(z.AtVec(i), target)
			z.SetVec(i, slope)
			sum += loss
		}
		mat.NewVecDense(cols, grad).MulVec(a.T(), z)
		return sum
	}
}

// smooth denoises a random walk, with the given weight on its roughness. It is as cheap as a function can be.
func smooth(n int, weight float64, l link) function {
	rng, walk := testkit.Seed(uint64(n)), 0.0
	y := rng.Vector(n)
	for i := range y {
		walk = 0.999*walk + 0.05*rng.NormFloat64()
		y[i] = walk + y[i]/2
	}
	return func(grad, x []float64) (sum float64) {
		for i, v := range x {
			loss, slope := l(v, y[i])
			if sum, grad[i] = sum+loss, slope; i > 0 {
				d := v - x[i-1]
				sum, grad[i], grad[i-1] = sum+weight*d*d/2, slope+weight*d, grad[i-1]-weight*d
			}
		}
		return sum
	}
}

// weighted is a squared distance whose weights spread evenly over the given number of decades.
func weighted(n int, decades float64) function {
	rng := testkit.Seed(uint64(n))
	center, weights := rng.Vector(n), make([]float64, n)
	for i := range weights {
		weights[i] = math.Pow(10, decades*rng.Float64())
	}
	return func(grad, x []float64) (sum float64) {
		for i, v := range x {
			grad[i] = weights[i] * (v - center[i])
			sum += grad[i] * (v - center[i]) / 2
		}
		return sum
	}
}

func problems() []problem {
	return []problem{
		{"box, least squares", fit(1000, 500, 0, squared), box(500, 0, 1)},
		{"box, least squares, correlated", fit(600, 300, 0.99, squared), box(300, -0.2, 0.2)},
		{"box, logistic", fit(1000, 200, 0.8, logistic), box(200, -0.15, 0.15)},
		{"box, smoothing", smooth(100_000, 10, squared), box(100_000, -1, 1)},
		{"box, smoothing, stiff", smooth(5000, 2500, squared), box(5000, -1, 1)},
		{"box, robust smoothing", smooth(20_000, 30, robust), box(20_000, -1, 1)},
		{"box, weighted distance", weighted(200, 3), box(200, -1, 1)},
		{"simplex, least squares", fit(100, 20_000, 0.5, squared), simplex(20_000, 1)},
		{"simplex, smoothing", smooth(50_000, 10, squared), simplex(50_000, 20_000)},
		{"simplex, weighted distance", weighted(2000, 3), simplex(2000, 500)},
		{"ℓ1 ball, logistic", fit(500, 1000, 0.6, logistic), l1(1000, 12)},
		{"ℓ1 ball, least squares, correlated", fit(300, 600, 0.98, squared), l1(600, 15)},
		{"ℓ1 ball, weighted distance", weighted(100_000, 1), l1(100_000, 30_000)},
		{"ℓ2 ball, Poisson", fit(1000, 300, 0.9, poisson), l2(300, 0.8)},
		{"ℓ2 ball, smoothing, stiff", smooth(10_000, 1000, squared), l2(10_000, 80)},
		{"group ball, least squares", fit(600, 400, 0.3, squared), groups(400, 10, 4)},
		{"group ball, smoothing", smooth(30_000, 100, robust), groups(30_000, 5, 7000)},
		{"product of simplices, logistic", fit(800, 1000, 0.7, logistic), product(slices.Repeat([]shape{simplex(10, 0.1)}, 100)...)},
		{"product of a box, a simplex and balls", fit(1500, 800, 0.9, squared), product(box(200, -0.1, 0.1), simplex(200, 4), l1(200, 5), l2(200, 0.7))},
	}
}
