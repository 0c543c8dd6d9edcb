// Command portfolio finds a long-only portfolio that trades risk against return,
// with a cap on each holding. The figures are made up.
package main

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

var (
	names   = []string{"bonds", "utilities", "industry", "technology", "mining"}
	returns = []float64{0.03, 0.06, 0.08, 0.11, 0.04}
	caps    = []float64{0.35, 0.3, 0.3, 0.2, 0.3}
	// Each asset has a risk of its own, and moves with the market by its beta.
	ownRisk = []float64{0.04, 0.12, 0.15, 0.22, 0.3}
	beta    = []float64{0.1, 0.6, 1, 1.3, 1.2}
)

const marketRisk, riskAversion = 0.16, 3

func main() {
	// Minimize ½·aversion·xᵀΣx − ⟨returns, x⟩.
	n := len(names)
	q, c := mat.NewSymDense(n, nil), make([]float64, n)
	for i := range n {
		q.SetSym(i, i, riskAversion*ownRisk[i]*ownRisk[i])
		c[i] = -returns[i]
	}
	q.SymRankOne(q, riskAversion*marketRisk*marketRisk, mat.NewVecDense(n, beta))
	f, err := loss.Quadratic(q, c)
	if err != nil {
		log.Fatal(err)
	}

	result, err := frankwolfe.Minimize(context.Background(), f, set.CappedSimplex(caps, 1),
		&frankwolfe.Settings{Method: frankwolfe.Auto, Tol: 1e-12})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status)
	for i, share := range result.X {
		fmt.Printf("%-10s %5.1f%%\n", names[i], 100*share)
	}
}
