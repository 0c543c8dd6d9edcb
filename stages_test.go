package frankwolfe_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	. "github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
	"github.com/frankwolfe/frankwolfe/step"
)

// Each kind of problem goes through its own stages of Auto.
func TestTheStagesOfEachKindOfProblem(t *testing.T) {
	rng := Seed(1)
	fit := func(rows, n int) loss.Function { return Must(loss.LeastSquares(rng.Matrix(rows, n), rng.Vector(rows))) }
	hide := func(f loss.Function) Objective { return loss.New(f.Func, f.Grad) }
	entropy := loss.Separable(func(i int, x float64) (value, slope, curvature float64) {
		return x * (math.Log(x) + math.Sin(float64(i))), math.Log(x) + 1 + math.Sin(float64(i)), 1 / x
	})
	concave := loss.NewCombined(func(grad, x []float64) float64 {
		floats.ScaleTo(grad, -2, x)
		grad[1] -= 0.1
		return -floats.Dot(x, x) - 0.1*x[1]
	})
	roads := set.Flows(set.Network{
		Links: []set.Link{
			{From: 0, To: 1}, {From: 0, To: 1}, {From: 0, To: 1},
		}, Trips: []set.Trip{{From: 0, To: 1, Amount: 1}},
	})
	withRows := func(s Set, count int) Set {
		return set.Constrained(s, set.Rows{A: rng.Matrix(count, s.Dim()), Upper: make([]float64, count)})
	}
	years := mat.NewDense(30, 3, nil)
	for k := range 30 {
		years.SetRow(k, []float64{1, float64(2000 + k), float64((2000 + k) * (2000 + k))})
	}
	trend := Must(loss.LeastSquares(years, Seed(2).Vector(30)))
	for _, c := range []struct {
		kind     string
		f        Objective
		set      Set
		settings Settings
		want     string
	}{
		{"a linear model on an ℓ1 ball", fit(60, 40), set.LpBall(40, 1, 1), Settings{}, "vanilla+fully-corrective"},
		{
			"the same from a start", fit(60, 40), set.LpBall(40, 1, 1), Settings{Start: make([]float64, 40)},
			"fully-corrective",
		},
		{"a user's function there", hide(fit(60, 40)), set.LpBall(40, 1, 1), Settings{}, "projected"},
		{"a box", hide(fit(60, 20)), set.LpBall(20, math.Inf(1), 0.1), Settings{}, "projected"},
		{"an unbounded box", hide(fit(60, 20)), orthants(20, math.Inf(1))[0], Settings{}, "projected"},
		{"a rule that is given", fit(60, 20), set.LpBall(20, 2, 0.01), Settings{Step: step.Fixed(4)}, "vanilla"},
		{
			"a curved set with only an oracle", hide(fit(60, 20)), byOracleAlone(set.LpBall(20, 2, 0.01)), Settings{},
			"vanilla",
		},
		{
			"a polytope with only an oracle", hide(fit(60, 20)), byOracleAlone(set.Simplex(20, 1)), Settings{},
			"vanilla+sliding",
		},
		{"a product with no projection", fit(60, 20), set.Product(byOracleAlone(set.Simplex(10, 1)), set.Simplex(10, 1)),
			Settings{},
			"vanilla+block-coordinate+fully-corrective"},
		{"a nuclear ball", hide(fit(90, 30)), set.NuclearBall(5, 6, 0.5), Settings{}, "factored"},
		{"squares on plans", hide(fit(90, 25)), set.Birkhoff(5), Settings{}, "vanilla+projected"},
		{"an entropy on plans", entropy, set.Birkhoff(5), Settings{}, "vanilla+mirror"},
		{"a concave function on plans", concave, set.Birkhoff(5), Settings{NonConvex: true}, "vanilla"},
		{"rows on a polyhedron", hide(fit(60, 20)), withRows(set.Simplex(20, 1), 3), Settings{}, "interior-point"},
		{"a polytope", fit(60, 20), set.Polytope(20, set.Constraints{
			A: rng.Matrix(5, 20), B: make([]float64, 5),
		}), Settings{},
			"interior-point"},
		{
			"two polyhedra", fit(60, 20), set.Intersection(set.LpBall(20, 1, 1), set.Simplex(20, 0.5)), Settings{},
			"interior-point",
		},
		{"few rows on many variables", hide(fit(900, 300)), withRows(set.Simplex(300, 1), 3), Settings{}, "projected"},
		{
			"the same with a separable function", entropy, withRows(set.Simplex(2000, 1), 3), Settings{},
			"interior-point",
		},
		{"rows on a ball", hide(fit(60, 20)), withRows(set.LpBall(20, 2, 0.1), 3), Settings{}, "projected"},
		// Rounding decides whether the first stage stalls, and finds the valley with its proof, before its budget ends.
		{
			"a trend in calendar years", hide(trend), space(3), Settings{},
			"projected or projected+fully-corrective+interior-point or projected+interior-point",
		},
		{"an ℓ5 ball", hide(fit(60, 20)), set.LpBall(20, 5, 0.1), Settings{}, "projected"},
		{"a hull", hide(fit(60, 20)), set.Hull(rng.Matrix(30, 20)), Settings{}, "vanilla+sliding"},
		{"flows", toPoint(0.3, 0.2, 0.1), roads, Settings{}, "paths"},
	} {
		c.settings.Method = Auto
		r := Must(Minimize(t.Context(), c.f, c.set, &c.settings))
		if !slices.Contains(strings.Split(c.want, " or "), r.Method) || r.Status != Converged && r.Status != Stationary {
			t.Errorf("%s: %v by %s, want %s", c.kind, r.Status, r.Method, c.want)
		}
	}
}

// With no curvature given, link times in x⁸ defeat the steps on paths now and then.
func TestSteepFlowsConverge(t *testing.T) {
	for seed := range uint64(60) {
		rng, network := Seed(seed), set.Network{}
		for from := range 6 {
			for to := range 6 {
				if to == (from+1)%6 || from != to && rng.IntN(2) == 0 {
					network.Links = append(network.Links, set.Link{From: from, To: to})
				}
				if from != to && rng.IntN(4) == 0 {
					network.Trips = append(network.Trips, set.Trip{From: from, To: to, Amount: 5 * rng.Float64()})
				}
			}
		}
		free, capacity := rng.Vector(len(network.Links)), rng.Vector(len(network.Links))
		steep := loss.NewCombined(func(grad, x []float64) (sum float64) {
			for k, flow := range x {
				delay := math.Pow(flow/math.Exp(capacity[k]), 8)
				grad[k] = math.Abs(free[k]) + delay
				sum += flow * (math.Abs(free[k]) + delay/9)
			}
			return sum
		})
		r := Must(Minimize(t.Context(), steep, set.Flows(network), &Settings{Method: Auto, Iterations: 2000}))
		if r.Status != Converged {
			t.Errorf("seed %d: %+v", seed, r.Report)
		}
	}
}
