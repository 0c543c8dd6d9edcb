package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

// matrixProblem is that of bench/faces.py: a logistic loss on half the cells of a nuclear ball, or a weighted distance on a spectraplex.
func matrixProblem(kind string, n, rank int) (function, frankwolfe.Set) {
	rng, data, scale := testkit.Seed(uint64(n)), make([]float64, n*n), math.Sqrt(float64(rank))
	u := rng.Matrix(n, rank)
	if kind == "nuclear" {
		mat.NewDense(n, n, data).Mul(u, rng.Matrix(rank, n))
		for i, truth := range data {
			data[i] = float64(rng.IntN(2)) * math.Copysign(1, 2*truth/scale+rng.ExpFloat64()-rng.ExpFloat64())
		}
		return func(grad, x []float64) (sum float64) {
			for i, sign := range data {
				if sign != 0 {
					value, slope := logistic(x[i], sign)
					sum, grad[i] = sum+value, slope
				}
			}
			return sum
		}, set.NuclearBall(n, n, 0.5*float64(n)*scale)
	}
	mat.NewDense(n, n, data).Mul(u, u.T())
	weights := make([]float64, n*n)
	for i, truth := range data {
		data[i], weights[i] = 0.7*truth/scale+rng.NormFloat64(), 0.1+0.9*rng.Float64()
	}
	return func(grad, x []float64) (sum float64) {
		for i, target := range data {
			grad[i] = weights[i] * (x[i] - target)
			sum += grad[i] * (x[i] - target) / 2
		}
		return sum
	}, set.Spectraplex(n, 0.25*float64(n)*scale)
}

// solveMatrix solves one, so that the memory of a whole process can be measured, and prints JSON.
func solveMatrix(kind string) {
	f, ball := matrixProblem(kind, 2000, 20)
	r, err := frankwolfe.Minimize(context.Background(), loss.NewCombined(f), ball, &frankwolfe.Settings{Method: frankwolfe.Auto, RelTol: relTol})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("{\"status\": %q, \"steps\": %d, \"rank\": %d, \"seconds\": %g}\n", r.Status, r.Iterations, len(r.Factors.Values), r.Elapsed.Seconds())
}
