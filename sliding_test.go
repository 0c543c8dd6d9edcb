package frankwolfe_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	. "github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

func byOracleAlone(s Set) Set { return set.New(s.Dim(), Must(s.Oracle())) }

func TestSetsWithOnlyAnOracleTakeFewCalls(t *testing.T) {
	const n = 200
	rng := Seed(1)
	fit := Must(loss.LeastSquares(rng.Matrix(120, n), rng.Vector(120)))
	f := loss.New(fit.Func, fit.Grad)
	var q mat.SymDense
	q.SymOuterK(1, rng.Matrix(n, 2*n))
	points := rng.Matrix(400, n)
	points.Scale(0.5, points)
	for name, s := range map[string]Set{
		"ℓ5": set.LpBall(n, 5, 0.1), "ℓ1.2": set.LpBall(n, 1.2, 1.5), "k-norm": set.KNormBall(n, 20, 0.7),
		"ordered": set.OrderedL1(floats.Span(make([]float64, n), 2, 1), 4), "ellipsoid": set.Ellipsoid(&q, nil, 8),
		"hull": set.Hull(points),
	} {
		own, hidden := Must(Minimize(t.Context(), f, s, &auto)), Must(Minimize(t.Context(), f, byOracleAlone(s), &auto))
		Near(t, name, hidden.Objective, own.Objective, 1e-6*own.Objective)
		for _, r := range []*Result{own, hidden} {
			if r.Status != Converged || r.Calls.Gradient > 400 {
				t.Errorf("%s: %v by %s, after %d calls", name, r.Status, r.Method, r.Calls.Gradient)
			}
		}
	}
}

// choices has the subsets of k of n things. Its oracle gives dense vertices, and shows each cost to look.
func choices(n, k int, look func(cost []float64)) Set {
	return set.New(n, func(v *Vertex, cost []float64) error {
		look(cost)
		order, chosen := make([]int, n), v.SetDense(n)
		floats.Argsort(slices.Clone(cost), order)
		clear(chosen)
		for _, i := range order[:k] {
			chosen[i] = 1
		}
		return nil
	})
}

func TestTheAnswerIsAMixtureOfTheOraclesVertices(t *testing.T) {
	const n, k = 120, 10
	wish := Seed(2).Vector(n)
	floats.Scale(0.1, wish)
	r := Must(Minimize(t.Context(), halfSquareFrom(wish), choices(n, k, func([]float64) {}), &auto))
	want := Must(Minimize(t.Context(), halfSquareFrom(wish), set.CappedSimplex(slices.Repeat([]float64{1}, n), k), &auto))
	Near(t, "the optimum", r.Objective, want.Objective, 1e-6*want.Objective)
	sum, total := make([]float64, n), 0.0
	for _, atom := range r.Active {
		entries := make([]float64, n)
		atom.Vertex.AddTo(entries, 1)
		if floats.Count(func(x float64) bool { return x == 1 }, entries) != k {
			t.Fatalf("an atom is %v", entries)
		}
		atom.Vertex.AddTo(sum, atom.Weight)
		total += atom.Weight
	}
	Near(t, "the weights", total, 1, 1e-12)
	Near(t, "the mixture", floats.Distance(sum, r.X, math.Inf(1)), 0, 1e-12)
}

func TestAnOracleIsAskedOnlyWhatItWasPromised(t *testing.T) {
	const n, k = 60, 10
	base, gradients := Seed(3).Vector(n), map[float64]bool{}
	rising := loss.NewCombined(func(grad, x []float64) (sum float64) {
		for i, share := range x {
			grad[i] = math.Exp(base[i] + 5*share)
			sum += grad[i] / 5
		}
		gradients[floats.Sum(grad)] = true
		return sum
	})
	start := append(slices.Repeat([]float64{1}, k), make([]float64, n-k)...)
	given := Must(Minimize(t.Context(), rising, choices(n, k, func(cost []float64) {
		if !gradients[floats.Sum(cost)] {
			t.Fatal("with a start, the oracle was asked about a cost that is no gradient")
		}
	}), &Settings{Method: Auto, Start: start}))
	asked := 0
	free := Must(Minimize(t.Context(), rising, choices(n, k, func(cost []float64) {
		asked++
		if asked > 1 && floats.Min(cost) < 0 {
			t.Fatal("the oracle was asked about a negative cost, though no gradient has one")
		}
	}), &auto))
	Near(t, "the optimum", given.Objective, free.Objective, 1e-6*free.Objective)
	if given.Status != Converged || free.Status != Converged {
		t.Errorf("%+v, and %+v", given.Report, free.Report)
	}
}
