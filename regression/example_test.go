package regression_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe/regression"
)

// Synthetic control: the blend of three series that best tracks a fourth.
func ExampleFit() {
	series := mat.NewDense(4, 3, []float64{10, 20, 5, 12, 18, 9, 14, 22, 1, 16, 26, 7})
	model, err := regression.Fit(context.Background(), regression.Data{X: series, Y: []float64{12.5, 13.5, 16, 18.5}},
		&regression.Options{Set: "simplex"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: %.2f\n", model.Status, model.Coefficients)
	// Output: converged: [0.75 0.25 0.00]
}
