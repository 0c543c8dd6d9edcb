package lowrank

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"testing"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func identity(n int) []int32 {
	places := make([]int32, n)
	for k := range places {
		places[k] = int32(k)
	}
	return places
}

// skewed lists cells whose rows and columns have log-normal shares of them.
func skewed(rng Random, rows, cols, count int) Listing {
	draw := func(n int) []int32 {
		shares, total := rng.Vector(n), 0.0
		for k, x := range shares {
			total += math.Exp(x)
			shares[k] = total
		}
		drawn := make([]int32, count)
		for k := range drawn {
			drawn[k] = int32(sort.SearchFloat64s(shares, total*rng.Float64()))
		}
		return drawn
	}
	return Listing{Row: draw(rows), Col: draw(cols), Y: rng.Vector(count), RowPlace: identity(rows), ColPlace: identity(cols)}
}

func BenchmarkPasses(b *testing.B) {
	team := NewTeam(kernel.NewPool(0))
	defer team.Close()
	for _, cols := range []int{1000, 10_000, 100_000} {
		o := skewed(Seed(1), 70_000, cols, 10_000_000).Sort(team.Pool)
		rowCounts, colCounts := o.Tally(team)
		p := newProducts(&Problem{Observed: o, Weights: CountWeights(team.Ranks, rowCounts, colCounts, 1), Rho: math.Inf(1), Team: team})
		run := func(name string, pass func()) {
			b.Run(fmt.Sprint(cols, "/", name), func(b *testing.B) {
				for b.Loop() {
					pass()
				}
			})
		}
		x := kernel.Clone(slices.Repeat([]float64{1}, cols*panelCols))
		run("panel", func() { p.gramPanel(kernel.Vector(len(x)), kernel.Matrix{}, o.Y, x) })
		for _, width := range []int{16, 32, 48} {
			e, n := evaluator[float32]{products: p}, (o.Rows+cols+1)*width
			z, grad := kernel.Lines[float32](n), kernel.Lines[float32](n)
			run(fmt.Sprint("gradient", width), func() { e.at(grad, nil, z) })
		}
	}
}
