package frankwolfe_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	. "github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
	"github.com/frankwolfe/frankwolfe/step"
)

var onPolytopes = []Method{Auto, Away, Pairwise, Blended, LazyBlended, FullyCorrective, DecompositionInvariant}

func TestAFunctionIsCalledOnlyWithinTheBounds(t *testing.T) {
	for _, s := range []Set{set.Simplex(6, 1), set.Birkhoff(4), set.CappedSimplex(linear.Constant(6, 1), 2)} {
		for seed := range uint64(20) {
			c := Seed(seed).Vector(s.Dim())
			// Each power is NaN a rounding error outside [0, 1].
			f := loss.New(nil, func(g, x []float64) {
				for i, v := range x {
					g[i] = c[i] + math.Pow(v, 1.5) - math.Pow(1-v, 1.5)/4
				}
			})
			for _, method := range onPolytopes {
				if _, err := Minimize(t.Context(), f, s, &Settings{Method: method, Iterations: 200}); err != nil {
					t.Errorf("%v over %T, seed %d: %v", method, s, seed, err)
				}
			}
		}
	}
}

// entropy is ⟨c, x⟩ + heat·Σ x log x, which fails the test if it is called at an x that is not positive.
func entropy(t *testing.T, c []float64, heat float64) Objective {
	t.Helper()
	positive := func(x []float64) bool { return floats.Min(x) > 0 }
	logOf := func(v float64) float64 {
		if v <= 0 {
			t.Fatalf("f was called at %v", v)
		}
		return math.Log(v)
	}
	return loss.NewPartial(func(x []float64) (sum float64) {
		for i, v := range x {
			sum += v * (c[i] + heat*logOf(v))
		}
		return sum
	}, func(g, x []float64) {
		for i, v := range x {
			g[i] = c[i] + heat*(1+logOf(v))
		}
	}, positive)
}

func TestAFunctionIsCalledOnlyInItsDomain(t *testing.T) {
	const n = 10
	c := Seed(1).Vector(n * n)
	for _, method := range onPolytopes {
		_, err := Minimize(t.Context(), entropy(t, c, 0.1), set.Birkhoff(n), &Settings{Method: method, Start: linear.Constant(n*n, 1.0/n), Iterations: 100})
		Check(t, err)
	}
}

func TestSoftmaxWithOneTinyWeight(t *testing.T) {
	for _, last := range []float64{30, 50} {
		want := -floats.LogSumExp([]float64{-1, -2, -3, -4, -last})
		for _, method := range onPolytopes {
			r := Must(Minimize(t.Context(), entropy(t, []float64{1, 2, 3, 4, last}, 1), set.Simplex(5, 1), &Settings{Method: method, Iterations: 500}))
			if r.Status != Converged || r.LowerBound > want || r.Objective > want+1e-6 {
				t.Errorf("%v: got %+v, want %v", method, r.Report, want)
			}
		}
	}
}

// crawl is a step rule whose steps move x, and gain nothing to speak of.
type crawl struct{}

func (crawl) String() string { return "crawl" }

func (crawl) Start() (step.Func, error) {
	return func(int, step.Line) (float64, error) { return 1e-14, nil }, nil
}

func TestARunThatGainsNothingStallsSoon(t *testing.T) {
	if r := Must(Minimize(t.Context(), inside, ball, &Settings{Step: crawl{}})); r.Status != Stalled || r.Iterations > 300 {
		t.Errorf("got %+v", r.Report)
	}
}

func TestRoundingIsNotBlamedOnTheOracle(t *testing.T) {
	f := Must(loss.LeastSquares(mat.NewDense(2, 2, []float64{0, -2, -2, 2}), []float64{1, 3}))
	for _, method := range onPolytopes {
		r := Must(Minimize(t.Context(), f, set.Box([]float64{0, 0}, []float64{1, 1}), &Settings{Method: method}))
		Near(t, fmt.Sprint("the optimum by ", method), r.Objective, 4, 1e-9)
	}
}

func TestLimitsReachTheSetUp(t *testing.T) {
	const n, m = 200, 800
	// The origin is outside, so finding a first point takes many pivots.
	rng := Seed(1)
	a, b := rng.Matrix(m, n), make([]float64, m)
	mat.NewVecDense(m, b).MulVec(a, mat.NewVecDense(n, rng.Vector(n)))
	floats.AddConst(1, b)
	f, s := toPoint(make([]float64, n)...), set.Polytope(n, set.Constraints{A: a, B: b})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Minimize(ctx, f, s, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
	if _, err := Minimize(t.Context(), f, s, &Settings{Method: Vanilla, TimeLimit: time.Nanosecond}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("out of time: got %v", err)
	}
}

func TestRepairWarmStartsInAChangedSet(t *testing.T) {
	f := toPoint(Seed(2).Vector(8)...)
	for name, sized := range map[string]func(float64) Set{
		"ball":    func(size float64) Set { return set.LpBall(8, 1, size) },
		"simplex": func(size float64) Set { return set.Simplex(8, size) },
		"polytope": func(size float64) Set {
			return set.Polytope(8, set.Constraints{AEq: mat.NewDense(1, 8, linear.Constant(8, 1)), BEq: []float64{size}, Lower: make([]float64, 8)})
		},
	} {
		before, cold := Must(Minimize(t.Context(), f, sized(2), &Settings{Method: Auto})), Must(Minimize(t.Context(), f, sized(1.99), &Settings{Method: Auto}))
		for _, s := range []Settings{{Method: Vanilla, Start: before.X}, {Method: Vanilla, Resume: before}} {
			if _, err := Minimize(t.Context(), f, sized(1.99), &s); !errors.Is(err, ErrInfeasible) {
				t.Errorf("%s, with no Repair: got %v", name, err)
			}
			s.Method, s.Repair, s.Trace = Auto, true, FullTrace
			warm := Must(Minimize(t.Context(), f, sized(1.99), &s))
			Near(t, name+"'s optimum", warm.Objective, cold.Objective, warm.PrimalDual+cold.PrimalDual+1e-14)
			Near(t, name+"'s first value", warm.Trace[0].Objective, cold.Objective, 0.01*cold.Objective)
		}
	}
}

func TestRelTolWithNoValuesIsOfTheFirstGap(t *testing.T) {
	r := Must(Minimize(t.Context(), loss.New(nil, inside.Grad), ball, &Settings{Method: Vanilla, RelTol: 1e-2, Trace: FullTrace}))
	if first := r.Trace[0].Gap; r.Status != Converged || r.Gap > 1e-2*first || r.Trace[len(r.Trace)-2].Gap <= 1e-2*first {
		t.Errorf("got %v with a gap of %v, after a first of %v", r.Status, r.Gap, first)
	}
}

func TestAnOracleMayRefuseNegativeCosts(t *testing.T) {
	asked := 0
	roads := set.New(2, func(v *Vertex, cost []float64) error {
		if floats.Min(cost) < 0 {
			asked++
			return errors.New("a negative cost")
		}
		v.SetZero()
		v.Append(floats.MinIdx(cost), 1)
		return nil
	})
	for _, start := range [][]float64{{1, 0}, nil} {
		r := Must(Minimize(t.Context(), toPoint(-1, -1), roads, &Settings{Method: Auto, Start: start}))
		Near(t, "the first flow", r.X[0], 0.5, 1e-3)
		if start != nil && asked > 0 {
			t.Error("given a start, the oracle was asked about a cost that is no gradient")
		}
	}
}

func TestAPointOutsideTheSetGetsNoStatus(t *testing.T) {
	lying := checked{set.LpBall(3, 2, 1), set.LpBall(3, 2, 0.1).(checker)}
	if r, err := Minimize(t.Context(), inside, lying, nil); !errors.Is(err, ErrInfeasible) {
		t.Errorf("got %+v and %v", r, err)
	}
}

type checker interface{ Check([]float64) error }

type checked struct {
	Set
	checker
}

func TestTheCorrectiveMethodOnGroupsWithAUsersFunction(t *testing.T) {
	const rows, n = 30, 20
	for seed := range uint64(20) {
		rng, groups := Seed(seed), make([]int, n)
		a, units := rng.Matrix(rows, n), rng.Vector(n)
		a.Apply(func(_, j int, v float64) float64 { return v * math.Exp(units[j]) }, a)
		for j := range groups {
			groups[j] = j / 2
		}
		f, s := Must(loss.LeastSquares(a, rng.Vector(rows))), set.GroupL1(groups, 1)
		want := Must(Minimize(t.Context(), f, s, &Settings{Method: FullyCorrective}))
		own := loss.New(f.Func, func(grad, x []float64) {
			Check(t, s.(interface{ Check([]float64) error }).Check(x))
			f.Grad(grad, x)
		})
		r, sum := Must(Minimize(t.Context(), own, s, &Settings{Method: FullyCorrective, Iterations: 2000})), make([]float64, n)
		for _, atom := range r.Active {
			atom.Vertex.AddTo(sum, atom.Weight)
		}
		if r.Status != Converged || !floats.EqualApprox(sum, r.X, 1e-12) {
			t.Errorf("seed %d: %v, %g from the sum of its atoms", seed, r.Status, floats.Distance(sum, r.X, 2))
		}
		Near(t, "the optimum", r.Objective, want.Objective, 1e-6*want.Objective)
	}
}
