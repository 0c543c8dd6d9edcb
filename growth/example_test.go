package growth_test

import (
	"context"
	"fmt"
	"log"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/growth"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
	"github.com/frankwolfe/frankwolfe/step"
)

// With the optimum inside the ball there is no strong growth, and the gap falls as 1/t.
func ExampleProbe() {
	f := loss.New(nil, func(grad, x []float64) { grad[0], grad[1] = x[0]-0.3, 2*(x[1]-0.4) })
	probe := &growth.Probe{Rule: step.Fixed(2)}
	result, err := frankwolfe.Minimize(context.Background(), f, set.LpBall(2, 2, 1),
		&frankwolfe.Settings{Step: probe, RunAll: true, Iterations: 10_000, Trace: frankwolfe.ThinTrace})
	if err != nil {
		log.Fatal(err)
	}
	var gaps []growth.Point
	for _, r := range result.Trace {
		gaps = append(gaps, growth.Point{T: r.T, Value: r.Gap})
	}
	rate, err := growth.FitRate(gaps, 1e-12)
	if err != nil {
		log.Fatal(err)
	}
	strong, err := probe.Strong(1e-12)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("slope %.1f, strong r = %.1f\n", rate.Slope, strong.R)
	// Output: slope -1.0, strong r = 0.0
}
