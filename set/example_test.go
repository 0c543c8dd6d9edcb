package set_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

// The point nearest to (2, 2) with x ≥ 0 and x₀ + 2x₁ ≤ 3.
func ExamplePolytope() {
	f := loss.New(nil, func(grad, x []float64) { grad[0], grad[1] = x[0]-2, x[1]-2 })
	region := set.Polytope(2, set.Constraints{A: mat.NewDense(1, 2, []float64{1, 2}), B: []float64{3}, Lower: []float64{0, 0}})
	result, err := frankwolfe.Minimize(context.Background(), f, region, &frankwolfe.Settings{Method: frankwolfe.Auto})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", result.X)
	// Output: [1.40 0.80]
}
