package frankwolfe_test

import (
	"math"
	"testing"

	. "github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

func square(x float64) float64 { return x * x }

func TestAnObjectiveSeenNotToBeConvexGetsNoBound(t *testing.T) {
	value := func(x []float64) float64 { return square(x[0]*x[0]-1) + 0.3*x[0] }
	slope := func(g, x []float64) { g[0] = 4*x[0]*(x[0]*x[0]-1) + 0.3 }
	for _, f := range []Objective{loss.New(value, slope), loss.New(nil, slope)} {
		for _, start := range []float64{1.5, 0.5, -0.2} {
			for _, method := range []Method{Auto, Away, FullyCorrective} {
				r := Must(Minimize(t.Context(), f, set.Box([]float64{-2}, []float64{2}), &Settings{Method: method, Start: []float64{start}}))
				if r.Status != Stationary || !r.NotConvex || !math.IsInf(r.LowerBound, -1) || math.Abs(math.Abs(r.X[0])-1) > 0.05 {
					t.Errorf("%v from %v in a double well: %+v", method, start, r)
				}
			}
		}
	}
}

func TestNonConvexSeeksAStationaryPoint(t *testing.T) {
	rosenbrock := loss.New(func(x []float64) float64 { return 100*square(x[1]-x[0]*x[0]) + square(1-x[0]) }, func(g, x []float64) {
		g[0], g[1] = -400*x[0]*(x[1]-x[0]*x[0])-2*(1-x[0]), 200*(x[1]-x[0]*x[0])
	})
	rng, box := Seed(1), set.Box([]float64{-2, -2}, []float64{2, 2})
	for range 100 {
		start := []float64{4*rng.Float64() - 2, 4*rng.Float64() - 2}
		r := Must(Minimize(t.Context(), rosenbrock, box, &Settings{Method: Auto, NonConvex: true, Start: start, Tol: 1e-6}))
		if r.Status != Stationary || r.Gap > 1e-6 || r.Objective > 1e-6 || !math.IsInf(r.LowerBound, -1) {
			t.Errorf("from %v: %+v", start, r)
		}
	}
	if r := Must(Minimize(t.Context(), inside, ball, &Settings{Method: Auto, NonConvex: true})); r.Status != Stationary {
		t.Errorf("told that f may not be convex, the run is %v", r.Status)
	}
}

func TestAWrongGradientIsNamed(t *testing.T) {
	value := func(x []float64) float64 { return square(x[0]-0.3) + 2*square(x[1]+0.1) + square(x[2]-0.5) }
	times := func(a, b, c float64) Objective {
		return loss.New(value, func(g, x []float64) { g[0], g[1], g[2] = 2*a*(x[0]-0.3), 4*b*(x[1]+0.1), 2*c*(x[2]-0.5) })
	}
	sets := []Set{ball, set.Simplex(3, 1), set.LpBall(3, 1, 1), set.Box([]float64{0, 0, 0}, []float64{1, 1, 1})}
	for k, s := range sets {
		for _, settings := range []Settings{{Method: Auto}, {Iterations: 500}, {Method: Away}, {Method: Auto, NonConvex: true}} {
			for _, f := range []Objective{times(-1, -1, -1), times(1, 1, -1)} {
				if r := Must(Minimize(t.Context(), f, s, &settings)); r.Status != WrongGradient || !math.IsInf(r.LowerBound, -1) {
					t.Errorf("set %d, %+v: %v with the bound %v", k, settings, r.Status, r.LowerBound)
				}
			}
		}
	}
}

func TestKinksRipplesAndNoiseAreNoWrongGradient(t *testing.T) {
	for name, f := range map[string]Objective{
		"kinks":   loss.New(func(x []float64) float64 { return -math.Abs(x[0] - 0.2) }, func(g, x []float64) { g[0] = math.Copysign(1, 0.2-x[0]) }),
		"ripples": loss.New(func(x []float64) float64 { return math.Sin(3e5 * x[0]) }, func(g, x []float64) { g[0] = 3e5 * math.Cos(3e5*x[0]) }),
		"noise":   loss.New(func(x []float64) float64 { return float64(float32(100 + math.Cos(5*x[0]))) }, func(g, x []float64) { g[0] = -5 * math.Sin(5*x[0]) }),
	} {
		for start := -0.95; start < 1; start += 0.1 {
			r := Must(Minimize(t.Context(), f, set.LpBall(1, 2, 1), &Settings{Method: Auto, Start: []float64{start}, NonConvex: true, Iterations: 100}))
			if r.Status == WrongGradient {
				t.Errorf("%s from %v: %v", name, start, r.Status)
			}
		}
	}
}
