package truth

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

// nest is a set made of wrappers, around a point with no entry below 0.1.
type nest struct {
	name string
	set  frankwolfe.Set
	// pull is a sum of the outward normals of constraints that the point meets.
	pull []float64
	// joined says that it has rows or an intersection, and refused that those lie within a product.
	joined, refused bool
}

func (d dice) nest(point []float64, depth int) nest {
	n := len(point)
	if depth == 0 {
		return d.leaf(point)
	}
	switch kind := d.IntN(3); {
	case kind == 0 && n > 1:
		a, b := d.nest(point[:n/2], d.IntN(depth)), d.nest(point[n/2:], d.IntN(depth))
		return nest{
			name: "(" + a.name + " × " + b.name + ")", set: set.Product(a.set, b.set), pull: slices.Concat(a.pull, b.pull),
			refused: a.joined || b.joined || a.refused || b.refused,
		}
	case kind == 1:
		a, b := d.nest(point, d.IntN(depth)), d.nest(point, d.IntN(depth))
		floats.Add(a.pull, b.pull)
		return nest{"(" + a.name + " ∩ " + b.name + ")", set.Intersection(a.set, b.set), a.pull, true, a.refused || b.refused}
	}
	a, row := d.nest(point, depth-1), d.gauss(n)
	floats.AddScaled(a.pull, d.Float64()/2, row)
	limit := set.Rows{A: mat.NewDense(1, n, row), Upper: []float64{floats.Dot(row, point)}}
	return nest{"rows on " + a.name, set.Constrained(a.set, limit), a.pull, true, a.refused}
}

func (d dice) leaf(point []float64) nest {
	n := len(point)
	leaves := []nest{
		{name: "simplex", set: set.Simplex(n, floats.Sum(point))},
		{name: "box", set: set.Box(make([]float64, n), constant(n, 3))},
		{name: "orthant", set: set.Box(make([]float64, n), constant(n, math.Inf(1)))},
		{name: "ball", set: set.LpBall(n, 2, 2*floats.Norm(point, 2))},
		{name: "ℓ1 ball", set: set.LpBall(n, 1, 2*floats.Sum(point))},
		{name: "polytope", set: set.Polytope(n, set.Constraints{
			A: mat.NewDense(1, n, constant(n, 1)), B: []float64{2 * floats.Sum(point)}, Lower: make([]float64, n),
		})},
		{name: "oracle", set: set.New(n, testkit.Must(set.UnitSimplex(n, 2*floats.Sum(point)).Oracle()))},
	}
	leaf := leaves[d.IntN(len(leaves))]
	leaf.pull = make([]float64, n)
	return leaf
}

// wrapped returns a convex function that has the value 1 at the point, and there the gradient −pull. It may be an
// entropy, with or without a word of its domain, and it may be stated as a difference.
func (d dice) wrapped(point, pull []float64) (name string, f frankwolfe.Objective) {
	name = []string{"squares", "entropy", "entropy with a domain"}[d.IntN(3)]
	extra, entropy := float64(d.IntN(2)), name != "squares"
	both := func(grad, x []float64) float64 {
		value := 1.0
		for j, v := range x {
			term, slope := (v-point[j])*(v-point[j])/2, v-point[j]
			if entropy {
				slope = math.Log(v / point[j])
				term = v*slope - v + point[j]
			}
			value += term - pull[j]*(v-point[j]) + extra*v*v/2
			grad[j] = slope - pull[j] + extra*v
		}
		return value
	}
	f = loss.NewCombined(both)
	if name == "entropy with a domain" {
		f = loss.NewPartial(f.(valued).Func, f.Grad, func(x []float64) bool { return floats.Min(x) > 0 })
	}
	if extra == 0 {
		return name, f
	}
	return "a difference of " + name, loss.Difference(f, loss.NewCombined(func(grad, x []float64) float64 {
		copy(grad, x)
		return floats.Dot(x, x) / 2
	}))
}

func TestWrappersCombine(t *testing.T) {
	refusals := 0
	for seed := *first; seed < *first+share(4); seed++ {
		d := dice{rand.New(rand.NewPCG(uint64(seed), 32))}
		point := vector(2+d.IntN(4), func(int) float64 { return 0.1 + d.Float64() })
		s := d.nest(point, 1+d.IntN(3))
		name, f := d.wrapped(point, s.pull)
		r, err := frankwolfe.Minimize(t.Context(), f, s.set, &frankwolfe.Settings{Method: frankwolfe.Auto, Threads: 1})
		switch {
		case s.refused && errors.Is(err, frankwolfe.ErrIncompatible):
			refusals++
		case err != nil || s.refused:
			t.Errorf("seed %d, %s over %s: got the error %v", seed, name, s.name, err)
		case r.Status != frankwolfe.Converged && r.Status != frankwolfe.Stationary,
			r.NotConvex != strings.Contains(name, "difference"),
			math.Abs(r.Objective-1) > 1e-5, r.LowerBound > 1+1e-12, !floats.EqualApprox(r.X, point, 1e-2):
			t.Errorf("seed %d, %s over %s: %+v", seed, name, s.name, r.Report)
		}
	}
	t.Logf("%d of %d were refused", refusals, share(4))
}
