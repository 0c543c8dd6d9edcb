package nearest

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// Both ways to correct the weights find the nearest point of a hypersimplex, which has a projection of its own.
func TestBothCorrectionsFindTheNearestPoint(t *testing.T) {
	const n, k = 150, 6
	least := func(cost []float64, _ int) []vertex.Vertex {
		order := make([]int, n)
		floats.Argsort(slices.Clone(cost), order)
		slices.Sort(order[:k])
		return []vertex.Vertex{vertex.Listed(order[:k], slices.Repeat([]float64{1}, k))}
	}
	y := Seed(1).Vector(n)
	floats.Scale(0.05, y)
	want := slices.Clone(y)
	project.Budget{N: n, Total: k, Caps: slices.Repeat([]float64{1}, n)}.Projector().Project(want)
	for _, byPairs := range []bool{false, true} {
		p, x := New(n, nil), slices.Repeat([]float64{1}, n)
		p.Ask, p.Confine, p.Stop, p.pairs.inUse = least, func([]float64) {}, halt.Never, byPairs
		for range 30 {
			p.pairs.work = 0
			p.Begin(slices.Clone(x), &least(y, 1)[0], 1e-9)
			copy(x, y)
			p.Project(x)
		}
		Near(t, "the distance", floats.Distance(x, want, 2), 0, 1e-7)
		if p.KnowsFace() == byPairs {
			t.Errorf("pairwise steps were in use: %v", !byPairs)
		}
	}
}
