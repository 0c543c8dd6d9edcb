package loss_test

import (
	"errors"
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe/loss"
)

func ExampleCheckGradient() {
	f := loss.New(
		func(x []float64) float64 { return math.Exp(2 * x[0]) },
		func(grad, x []float64) { grad[0] = math.Exp(2 * x[0]) }, // the factor 2 is missing
	)
	fmt.Println(errors.Is(loss.CheckGradient(f, []float64{0.5}), loss.ErrGradient))
	// Output: true
}
