package main

import (
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

type problem struct {
	name    string
	f       frankwolfe.Objective
	set     frankwolfe.Set
	builtIn bool // the set is
}

type source struct{ *rand.Rand }

func (s source) normal(n int, scale float64) []float64 { return fill(n, scale, s.NormFloat64) }

func (s source) uniform(n int, scale float64) []float64 { return fill(n, scale, s.Float64) }

func fill(n int, scale float64, next func() float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = scale * next()
	}
	return x
}

// ofRows is a user's Σ φ(i, ⟨rowᵢ, x⟩), where φ returns its value and its slope.
func ofRows(rows [][]float64, phi func(i int, z float64) (value, slope float64)) frankwolfe.Objective {
	return loss.NewCombined(func(grad, x []float64) (sum float64) {
		clear(grad)
		for i, row := range rows {
			value, slope := phi(i, floats.Dot(row, x))
			floats.AddScaled(grad, slope, row)
			sum += value
		}
		return sum
	})
}

// regression is noisy least squares on 80 of n correlated columns.
func (s source) regression(m, n int) frankwolfe.Objective {
	truth, y := s.normal(80, 1), s.normal(m, 0.1)
	rows, scale := make([][]float64, m), 1/math.Sqrt(float64(m))
	for i := range rows {
		rows[i] = s.normal(n, scale)
		floats.AddConst(0.3*scale*s.NormFloat64(), rows[i])
		y[i] += floats.Dot(rows[i][:len(truth)], truth)
	}
	return ofRows(rows, func(i int, z float64) (float64, float64) { return (z - y[i]) * (z - y[i]) / 2, z - y[i] })
}

func distanceTo(point []float64) frankwolfe.Objective {
	return loss.NewCombined(func(grad, x []float64) float64 { return floats.Dot(floats.SubTo(grad, x, point), grad) / 2 })
}

// labels is a built-in logistic loss of random labels.
func (s source) labels(m, n int) frankwolfe.Objective {
	y := s.normal(m, 1)
	for i := range y {
		y[i] = math.Copysign(1, y[i])
	}
	f, err := loss.Logistic(mat.NewDense(m, n, s.normal(m*n, 0.5)), y)
	if err != nil {
		log.Fatal(err)
	}
	return f
}

// congestion is the total of delays that rise with the fourth power of each flow.
func (s source) congestion(n int) frankwolfe.Objective {
	free, capacity := s.uniform(n, 1), s.uniform(n, 0.1)
	return loss.NewCombined(func(grad, x []float64) (sum float64) {
		for j, flow := range x {
			load := flow / (0.05 + capacity[j])
			delay := load * load * load * load
			grad[j] = free[j] + delay
			sum += flow * (free[j] + delay/5)
		}
		return sum
	})
}

// counts is the Poisson loss of m counts, whose log-means are mixtures of x.
func (s source) counts(m, n int) frankwolfe.Objective {
	rows, y := make([][]float64, m), make([]float64, m)
	for i := range rows {
		rows[i], y[i] = s.normal(n, 1/math.Sqrt(float64(n))), math.Floor(2*s.ExpFloat64())
	}
	return ofRows(rows, func(i int, z float64) (float64, float64) { return math.Exp(z) - y[i]*z, math.Exp(z) - y[i] })
}

func problems() []problem {
	const n = 1000
	s := source{rand.New(rand.NewPCG(1, 2))}
	regression, wish := s.regression(600, n), s.uniform(60*59/2, 0.2)
	points := mat.NewDense(2000, n, s.normal(2000*n, 0.3))
	paths, cuts := layeredPaths(30, 12), s.cutBase(400)
	return []problem{
		{"ℓ5 ball", regression, set.LpBall(n, 5, 0.5), true},
		{"ℓ1.2 ball", regression, set.LpBall(n, 1.2, 20), true},
		{"k-norm ball", regression, set.KNormBall(n, 100, 15), true},
		{"ordered ℓ1 ball", regression, set.OrderedL1(floats.Span(make([]float64, n), 2, 1), 70), true},
		{"hull of 2,000 points", regression, set.Hull(points), true},
		{"nearest point, spanning trees", distanceTo(wish), spanningTrees(60), false},
		{"logistic, matchings", s.labels(400, 30*30), matchings(30), false},
		{"congestion, acyclic paths", s.congestion(paths.Dim()), paths, false},
		{"least norm, submodular base", distanceTo(make([]float64, cuts.Dim())), cuts, false},
		{"Poisson, rankings", s.counts(600, 200), rankings(200), false},
	}
}
