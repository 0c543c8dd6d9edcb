// Command matching finds which point of one shape is which of another, from the distances within each alone. That is
// Gromov-Wasserstein transport. Its objective is not convex, so the answer is a stationary point, and has no lower bound.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

func distances(points [][]float64) *mat.Dense {
	d := mat.NewDense(len(points), len(points), nil)
	d.Apply(func(i, j int, _ float64) float64 { return floats.Distance(points[i], points[j], 2) }, d)
	return d
}

// distortion returns Σ (a[i,k] − b[j,l])²·x[i,j]·x[k,l], for plans x whose margins are all equal.
func distortion(a, b *mat.Dense) frankwolfe.Objective {
	n, _ := a.Dims()
	constant := (math.Pow(mat.Norm(a, 2), 2) + math.Pow(mat.Norm(b, 2), 2)) / float64(n*n)
	return loss.NewCombined(func(grad, x []float64) float64 {
		mat.NewDense(n, n, grad).Product(a, mat.NewDense(n, n, x), b)
		floats.Scale(-4, grad)
		return constant + floats.Dot(grad, x)/2
	})
}

func main() {
	// The second shape is the first, a spiral, turned into three dimensions and shuffled.
	const n = 100
	order := rand.New(rand.NewPCG(1, 1)).Perm(n)
	flat, turned := make([][]float64, n), make([][]float64, n)
	for i := range n {
		t := 0.1 * float64(i)
		x, y := t*math.Cos(t), t*math.Sin(t)
		flat[i], turned[order[i]] = []float64{x, y}, []float64{0.6 * y, x, 0.8 * y}
	}
	weights := slices.Repeat([]float64{1.0 / n}, n)
	result, err := frankwolfe.Minimize(context.Background(), distortion(distances(flat), distances(turned)), set.Transport(weights, weights),
		&frankwolfe.Settings{NonConvex: true})
	if err != nil {
		log.Fatal(err)
	}
	right := 0
	for i, j := range order {
		if floats.MaxIdx(result.X[i*n:][:n]) == j {
			right++
		}
	}
	fmt.Printf("%v: %d of %d points matched, with a distortion of %.3f\n", result.Status, right, n, math.Abs(result.Objective))
}
