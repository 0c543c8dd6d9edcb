package step_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
	"github.com/frankwolfe/frankwolfe/step"
)

// A g of your own is checked against the paper's assumptions as it runs.
func ExampleOpenLoop() {
	f := loss.New(nil, func(grad, x []float64) { grad[0], grad[1] = x[0]-1, 9*(x[1]-1) })
	for _, rule := range []step.OpenLoop{
		{Name: "root", G: func(t int) float64 { return 2 + math.Sqrt(float64(t)) }},
		{Name: "cube", G: func(t int) float64 { return 2 + float64(t*t*t) }},
	} {
		result, err := frankwolfe.Minimize(context.Background(), f, set.LpBall(2, 2, 1), &frankwolfe.Settings{Step: rule})
		switch {
		case errors.Is(err, step.ErrAssumption):
			fmt.Println(rule, "breaks an assumption")
		case err != nil:
			log.Fatal(err)
		default:
			fmt.Println(rule, result.Status)
		}
	}
	// Output:
	// root converged
	// cube breaks an assumption
}
