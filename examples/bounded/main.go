// Command bounded takes a problem written for gonum's optimize, which has no
// constraints, and solves it within bounds. The Func and Grad move over as they are.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

// The function must be convex, or the bound means nothing.
var problem = optimize.Problem{
	Func: func(x []float64) float64 {
		return math.Cosh(x[0]-2) + (x[1]-x[0]/2)*(x[1]-x[0]/2)
	},
	Grad: func(grad, x []float64) {
		grad[0] = math.Sinh(x[0]-2) - (x[1] - x[0]/2)
		grad[1] = 2 * (x[1] - x[0]/2)
	},
}

func main() {
	start := []float64{0, 0}
	free, err := optimize.Minimize(problem, start, &optimize.Settings{GradientThreshold: 1e-6}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("free:    %.3f\n", free.X)

	f := loss.New(problem.Func, problem.Grad)
	if err := loss.CheckGradient(f, start); err != nil {
		log.Fatal(err)
	}
	bounded, err := frankwolfe.Minimize(context.Background(), f, set.Box([]float64{-1, -1}, []float64{1, 1}),
		&frankwolfe.Settings{Start: start})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("bounded: %.3f, %v\n", bounded.X, bounded.Status)
}
