package frankwolfe_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

func Example() {
	// Least squares, with weights that are not negative and sum to one.
	a := mat.NewDense(3, 3, []float64{1, 0, 2, 0, 1, 1, 1, 1, 0})
	f, err := loss.LeastSquares(a, []float64{0.2, 0.7, 1.3})
	if err != nil {
		log.Fatal(err)
	}
	result, err := frankwolfe.Minimize(context.Background(), f, set.Simplex(3, 1), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v at %.2f\n", result.Status, result.X)
	fmt.Printf("%.4f ≤ optimum ≤ %.4f\n", result.LowerBound, result.Objective)
	// Output:
	// converged at [0.25 0.75 0.00]
	// 0.0475 ≤ optimum ≤ 0.0475
}

// The paper's method needs only a gradient. A run can be watched, stopped and continued.
func ExampleSettings() {
	f := loss.New(nil, func(grad, x []float64) { grad[0], grad[1] = x[0]-3, 2*(x[1]-4) })
	ball := set.LpBall(2, 2, 1)
	first, err := frankwolfe.Minimize(context.Background(), f, ball, &frankwolfe.Settings{
		Method: frankwolfe.Vanilla,
		Hook:   func(r frankwolfe.Record, _ []float64) bool { return r.T < 1 },
	})
	if err != nil {
		log.Fatal(err)
	}
	second, err := frankwolfe.Minimize(context.Background(), f, ball, &frankwolfe.Settings{Method: frankwolfe.Vanilla, Resume: first})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(first.Status, "after", first.Iterations, "step; then", second.Status, "with step", second.Step)
	// Output: interrupted after 1 step; then converged with step log
}
