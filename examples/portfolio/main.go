// Command portfolio builds one up, a demand at a time: long only, sectors, trading costs, a limit on risk, and a
// frontier. The figures are made up.
package main

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

var (
	names   = []string{"cash", "bonds", "power", "steel", "chips", "software"}
	returns = []float64{0.01, 0.03, 0.06, 0.08, 0.11, 0.10}
	held    = []float64{0.1, 0.3, 0.2, 0.2, 0.1, 0.1}
	costs   = []float64{0, 0.002, 0.01, 0.01, 0.005, 0.005}
	// Each asset has a risk of its own, and moves with the market by its beta.
	ownRisk = []float64{0, 0.04, 0.12, 0.15, 0.22, 0.2}
	beta    = []float64{0, 0.1, 0.6, 1, 1.3, 1.2}
)

const marketRisk, riskAversion = 0.16, 2

func main() {
	n := len(names)
	covariance := mat.NewSymDense(n, nil)
	for i, risk := range ownRisk {
		covariance.SetSym(i, i, risk*risk)
	}
	covariance.SymRankOne(covariance, marketRisk*marketRisk, mat.NewVecDense(n, beta))
	fmt.Printf("%-14s%9s\n", "", names)

	// Long only: minimize ½·aversion·xᵀΣx − ⟨returns, x⟩ over shares that add up to 1.
	var averse mat.SymDense
	averse.ScaleSym(riskAversion, covariance)
	utility, err := loss.Quadratic(&averse, floats.ScaleTo(make([]float64, n), -1, returns))
	if err != nil {
		log.Fatal(err)
	}
	allowed := set.Simplex(n, 1)
	solve("long only", utility, allowed, nil)

	// Sectors: technology may have 30% at most.
	technology := set.Rows{A: mat.NewDense(1, n, []float64{0, 0, 0, 0, 1, 1}), Upper: []float64{0.3}}
	allowed = set.Constrained(allowed, technology)
	solve("sectors", utility, allowed, nil)

	// Trading costs: each change from what is held has a price.
	net := loss.Plus(utility, loss.Abs(nil, held, costs))
	solve("trading costs", net, allowed, nil)

	// A limit on risk, and the frontier that it traces. Each run goes on from the last.
	var last *frankwolfe.Result
	for _, risk := range []float64{0.12, 0.1, 0.08} {
		limited := set.Intersection(allowed, set.Ellipsoid(covariance, nil, risk))
		last = solve(fmt.Sprintf("risk %.0f%%", 100*risk), net, limited, last)
	}
}

func solve(title string, f frankwolfe.Objective, allowed frankwolfe.Set, last *frankwolfe.Result) *frankwolfe.Result {
	settings := &frankwolfe.Settings{RelTol: 1e-9, Resume: last, Repair: true}
	result, err := frankwolfe.Minimize(context.Background(), f, allowed, settings)
	if err != nil {
		log.Fatal(err)
	}
	percent := floats.ScaleTo(make([]float64, len(names)), 100, result.X)
	fmt.Printf("%-14s%9.1f %v\n", title, percent, result.Status)
	return result
}
