package frankwolfe_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	. "github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

func orthants(n int, upper float64) []Set {
	lower, uppers := make([]float64, n), linear.Constant(n, upper)
	return []Set{set.Box(lower, uppers), set.Polytope(n, set.Constraints{Lower: lower, Upper: uppers})}
}

func TestAWideBoundWorksAsWellAsNone(t *testing.T) {
	for _, scale := range []float64{1e-6, 1, 1e6} {
		p, want := Seed(1).Vector(20), 0.0
		for j := range p {
			p[j] *= scale
			want += min(p[j], 0) * min(p[j], 0) / 2
		}
		for _, upper := range []float64{1e9, 1e12, 1e20, math.Inf(1)} {
			for _, s := range orthants(len(p), upper) {
				r := Must(Minimize(t.Context(), toPoint(p...), s, &Settings{Method: Auto, RelTol: 1e-6}))
				if r.Status != Converged || r.LowerBound > want*(1+1e-14) || r.Objective > want*(1+1e-6) || r.Iterations > 500 {
					t.Errorf("scale %g, x ≤ %g: got %+v, want %v", scale, upper, r.Report, want)
				}
				if r.Region != nil {
					t.Errorf("scale %g, x ≤ %g: the region is %v", scale, upper, r.Region)
				}
			}
		}
	}
}

func TestAnObjectiveThatFallsWithoutEndIsAnError(t *testing.T) {
	for _, slope := range []float64{1, 1e-9} {
		f := loss.New(func(x []float64) float64 { return (x[0]-1)*(x[0]-1) + 1 - slope*x[1] }, func(g, x []float64) { g[0], g[1] = 2*(x[0]-1), -slope })
		for _, s := range append(orthants(2, math.Inf(1)), orthants(2, 1e20)...) {
			for _, method := range []Method{Auto, FullyCorrective} {
				if r, err := Minimize(t.Context(), f, s, &Settings{Method: method}); !errors.Is(err, ErrUnbounded) {
					t.Errorf("%v with a slope of %g over %T: got %+v and %v", method, slope, s, r, err)
				}
			}
		}
	}
	falling := loss.New(func(x []float64) float64 { return -x[0] }, func(g, _ []float64) { g[0] = -1 })
	for _, method := range []Method{Vanilla, Away, Pairwise, Blended, Lazy} {
		if _, err := Minimize(t.Context(), falling, orthants(1, math.Inf(1))[0], &Settings{Method: method}); !errors.Is(err, ErrUnbounded) {
			t.Errorf("%v: got %v", method, err)
		}
	}
}

func TestARunThatEndsAtAWallClaimsNoBound(t *testing.T) {
	r := Must(Minimize(t.Context(), toPoint(1e6, 1), orthants(2, math.Inf(1))[0], &Settings{Method: Away, Iterations: 1}))
	if r.Status == Converged || r.LowerBound > 0 {
		t.Errorf("the optimum is 0, and the result %+v", r)
	}
}

func TestAnUnfinishedRunHasNoBoundThatNeedsItsWalls(t *testing.T) {
	seen := map[bool]bool{}
	for steps := 100; steps < 120; steps++ {
		r := Must(Minimize(t.Context(), toPoint(30, -2), orthants(2, math.Inf(1))[0], &Settings{Method: Vanilla, Iterations: steps}))
		// Right of the optimum, the gradient leads to a bound of the set itself.
		global := r.X[0] >= 30
		seen[global] = true
		if global && (r.Region != nil || !(r.LowerBound <= 2)) || r.Region != nil && !math.IsInf(r.LowerBound, -1) {
			t.Errorf("the optimum is 2, and the result %+v", r)
		}
	}
	if len(seen) < 2 {
		t.Errorf("the runs all ended on one side: %v", seen)
	}
}

func TestOneWideBoundLoosensNoOtherConstraint(t *testing.T) {
	f := loss.New(func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] }, func(g, x []float64) { g[0], g[1], g[2] = 2*x[0], 2*x[1], 0 })
	for _, big := range []float64{1e6, 1e10, 1e15, 1e20, math.Inf(1)} {
		atLeast := func(need float64, row ...float64) (*Result, error) {
			return Minimize(t.Context(), f, set.Polytope(3, set.Constraints{
				A: mat.NewDense(1, 3, row), B: []float64{-need}, Lower: []float64{0, 0, -big}, Upper: []float64{1, 1, big},
			}), &Settings{Method: Auto})
		}
		Near(t, fmt.Sprint("the optimum with |z| ≤ ", big), Must(atLeast(0.95, 0, -1, 0)).Objective, 0.9025, 1e-12)
		if _, err := atLeast(2+1e-9, -1, -1, 0); !errors.Is(err, set.ErrEmpty) {
			t.Errorf("x + y > 2 with |z| ≤ %g: got %v", big, err)
		}
	}
}

func ExampleResult_unbounded() {
	// Least squares with x ≥ 0. The bound holds on the whole set.
	f, _ := loss.LeastSquares(mat.NewDense(3, 2, []float64{1, 0, 0, 1, 1, 1}), []float64{40, -10, 20})
	r, _ := Minimize(context.Background(), f, set.Box([]float64{0, 0}, []float64{math.Inf(1), math.Inf(1)}), &Settings{Method: Auto})
	fmt.Printf("%v at %.3f, with the reduced costs %.0f\n", r.Status, r.X, []float64{math.Abs(r.ReducedCosts[0]), r.ReducedCosts[1]})
	// Output: converged at [30.000 0.000], with the reduced costs [0 20]
}
