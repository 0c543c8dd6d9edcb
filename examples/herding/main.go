// Command herding picks a few weighted points whose mean stands in for that of
// a distribution. This is kernel herding: Frank-Wolfe on the distance between
// the two in a kernel's space, where each iteration adds one point.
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

const candidates = 401

func point(i int) float64 { return 10*float64(i)/(candidates-1) - 5 }

func main() {
	// With k(a, b) = exp(−(a−b)²/2), the squared distance from the standard
	// normal distribution is wᵀKw − 2⟨μ, w⟩ + 1/√3, where μ(a) = exp(−a²/4)/√2.
	k, c := mat.NewSymDense(candidates, nil), make([]float64, candidates)
	for i := range candidates {
		a := point(i)
		c[i] = -math.Exp(-a*a/4) / math.Sqrt2
		for j := range i + 1 {
			k.SetSym(i, j, math.Exp(-(a-point(j))*(a-point(j))/2))
		}
	}
	f, err := loss.Quadratic(k, c)
	if err != nil {
		log.Fatal(err)
	}

	result, err := frankwolfe.Minimize(context.Background(), f, set.Simplex(candidates, 1),
		&frankwolfe.Settings{Method: frankwolfe.Blended, Tol: 1e-4})
	if err != nil {
		log.Fatal(err)
	}
	var mean float64
	for _, atom := range result.Active {
		atom.Vertex.Each(func(i int, _ float64) { mean += atom.Weight * math.Cos(point(i)) })
	}
	fmt.Println(result.Status, "with under 30 points:", len(result.Active) < 30)
	fmt.Printf("their mean of cos x: %.2f\nthe true one:        %.2f\n", mean, math.Exp(-0.5))
}
