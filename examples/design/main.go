// Command design chooses where in [−1, 1] to take measurements so that a cubic
// is estimated most precisely: a D-optimal design. The objective, a log-det, is
// defined only on part of the simplex, and the solver stays inside that part.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

func main() {
	const sites, degree = 201, 3
	features := mat.NewDense(sites, degree+1, nil)
	features.Apply(func(i, power int, _ float64) float64 {
		return math.Pow(2*float64(i)/(sites-1)-1, float64(power))
	}, features)
	f, err := loss.LogDet(features)
	if err != nil {
		log.Fatal(err)
	}

	result, err := frankwolfe.Minimize(context.Background(), f, set.Simplex(sites, 1),
		&frankwolfe.Settings{Tol: 1e-9})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status)
	for i, share := range result.X {
		if share > 1e-6 {
			fmt.Printf("%2.0f%% of the measurements at %5.2f\n", 100*share, features.At(i, 1))
		}
	}
}
