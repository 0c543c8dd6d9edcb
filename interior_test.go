package frankwolfe_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	. "github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
	"github.com/frankwolfe/frankwolfe/sparse"
)

var auto = Settings{Method: Auto}

// banded returns the rows that have the given entries from the diagonal on.
func banded(n int, entries ...float64) *sparse.Matrix {
	rows := n - len(entries) + 1
	return sparse.Collect(rows, n, func(visit func(i, j int, v float64)) {
		for i := range rows {
			for k, entry := range entries {
				visit(i, i+k, entry)
			}
		}
	})
}

func space(n int) Set {
	return set.Box(linear.Constant(n, math.Inf(-1)), linear.Constant(n, math.Inf(1)))
}

// poisson is the negative log-likelihood of counts with the means exp(x).
func poisson(counts []float64) Objective {
	return loss.NewCombined(func(grad, x []float64) (sum float64) {
		for j, count := range counts {
			grad[j] = math.Exp(x[j]) - count
			sum += math.Exp(x[j]) - count*x[j]
		}
		return sum
	})
}

// risingMeans pools adjacent violators, which solves that fit under rising means exactly.
func risingMeans(counts []float64) (means []float64) {
	for _, count := range counts {
		means = append(means, count)
		for from := len(means) - 1; from > 0 && means[from-1] > means[from]; {
			for level := means[from-1]; from > 0 && means[from-1] == level; {
				from--
			}
			copy(means[from:], linear.Constant(len(means)-from, floats.Sum(means[from:])/float64(len(means)-from)))
		}
	}
	return means
}

func TestEachStatementOfAChainOfRowsIsQuickAndRight(t *testing.T) {
	const n = 3000
	rng, counts := Seed(1), make([]float64, n)
	for j := range counts {
		counts[j] = 1 + math.Floor(rng.Float64()*float64(5+j/100))
	}
	want := 0.0
	for j, mean := range risingMeans(counts) {
		want += mean - counts[j]*math.Log(mean)
	}
	f, zeros := poisson(counts), make([]float64, n-1)
	withHessian := loss.WithHessian(f, func(x []float64) mat.Matrix {
		bends := slices.Clone(x)
		for j := range bends {
			bends[j] = math.Exp(x[j])
		}
		return mat.NewDiagDense(n, bends)
	})
	polytope := set.Polytope(n, set.Constraints{A: banded(n, 1, -1), B: zeros})
	for name, s := range map[string]Set{
		"rows":            set.Constrained(space(n), set.Rows{A: banded(n, -1, 1), Lower: zeros}),
		"a polytope":      polytope,
		"an intersection": set.Intersection(set.LpBall(n, math.Inf(1), 50), polytope),
		"on an ℓ1 ball":   set.Constrained(set.LpBall(n, 1, 1e5), set.Rows{A: banded(n, -1, 1), Lower: zeros}),
	} {
		byGradient, byHessian := Must(Minimize(t.Context(), f, s, &auto)),
			Must(Minimize(t.Context(), withHessian, s, &auto))
		for _, r := range []*Result{byGradient, byHessian} {
			Near(t, name, r.Objective, want, 1e-6*math.Abs(want))
			// With no bounds, there are too many variables for the tangents of a proof.
			unproven := r.Status == Stationary && (name == "rows" || name == "a polytope")
			if r.Status != Converged && !unproven || r.Method != "interior-point" || r.Calls.Gradient > 150 ||
				r.LowerBound > want+1e-9 {
				t.Errorf("%s: %+v after %d calls", name, r.Report, r.Calls.Gradient)
			}
		}
		if byHessian.Calls.Gradient >= byGradient.Calls.Gradient {
			t.Errorf("%s: the Hessian saved no calls", name)
		}
	}
}

// frontier is a portfolio with ten factors and eleven sectors, whose limits are multiplied by a factor.
func frontier(n int) (Objective, func(factor float64) Set) {
	rng := Seed(3)
	loadings, own, rows := rng.Matrix(10, n), make([]float64, n), mat.NewDense(12, n, nil)
	for j := range own {
		own[j] = 1 + 9*rng.Float64()
		rows.Set(0, j, -0.2*rng.Float64())
		rows.Set(1+rng.IntN(11), j, 1)
	}
	f := loss.NewCombined(func(grad, x []float64) float64 {
		floats.MulTo(grad, own, x)
		for k := range 10 {
			floats.AddScaled(grad, floats.Dot(loadings.RawRowView(k), x), loadings.RawRowView(k))
		}
		return floats.Dot(grad, x) / 2
	})
	return f, func(factor float64) Set {
		upper := append([]float64{-0.13 * factor}, linear.Constant(11, 0.11*factor)...)
		return set.Constrained(set.Simplex(n, 1), set.Rows{A: rows, Upper: upper})
	}
}

// control steers a cart to rest. The variables are its place, its speed and the push, at each step.
func control(steps int) (Objective, func(factor float64) Set) {
	n := 3 * steps
	motion := sparse.Collect(2*steps, n, func(visit func(i, j int, v float64)) {
		for k := range steps {
			visit(2*k, 3*k, 1)
			visit(2*k+1, 3*k+1, 1)
			if k > 0 {
				visit(2*k, 3*k-3, -1)
				visit(2*k, 3*k-2, -0.1)
				visit(2*k+1, 3*k-2, -1)
				visit(2*k+1, 3*k-1, -0.1)
			}
		}
	})
	f := loss.NewCombined(func(grad, x []float64) (sum float64) {
		for j, value := range x {
			grad[j] = math.Sinh(value/3) / 3
			sum += math.Cosh(value/3) - 1
		}
		return sum
	})
	return f, func(factor float64) Set {
		upper := slices.Repeat([]float64{math.Inf(1), 1.5 * factor, factor}, steps)
		begin := append([]float64{5 * factor}, make([]float64, 2*steps-1)...)
		box := set.Box(floats.ScaleTo(make([]float64, n), -1, upper), upper)
		return set.Constrained(box, set.Rows{A: motion, Lower: begin, Upper: begin})
	}
}

func TestAResumedRunTakesHalfTheCalls(t *testing.T) {
	for _, c := range []struct {
		name string
		make func(int) (Objective, func(float64) Set)
		size int
	}{
		{"a small frontier", frontier, 100}, {"a frontier", frontier, 200}, {"a large frontier", frontier, 2000},
		{"control", control, 40}, {"long control", control, 400},
	} {
		f, sized := c.make(c.size)
		last := Must(Minimize(t.Context(), f, sized(1), &auto))
		for _, factor := range []float64{1, 1.01, 1.02, 1.01, 1, 0.99} {
			cold := Must(Minimize(t.Context(), f, sized(factor), &auto))
			last = Must(Minimize(t.Context(), f, sized(factor), &Settings{Method: Auto, Resume: last, Repair: true}))
			Near(t, c.name, last.Objective, cold.Objective, 2e-6*cold.Objective)
			if last.Status != Converged || 2*last.Calls.Gradient > cold.Calls.Gradient {
				t.Errorf("%s, times %v: %v after %d calls, and %d from cold",
					c.name, factor, last.Status, last.Calls.Gradient, cold.Calls.Gradient)
			}
		}
	}
}

func TestResumeSurvivesAnotherProblem(t *testing.T) {
	f, sized := control(40)
	last := Must(Minimize(t.Context(), f, sized(1), &auto))
	other, limited := frontier(120)
	for _, c := range []struct {
		f   Objective
		set Set
	}{{f, sized(0.2)}, {other, sized(1)}, {f, limited(1)}} {
		cold := Must(Minimize(t.Context(), c.f, c.set, &auto))
		warm := Must(Minimize(t.Context(), c.f, c.set, &Settings{Method: Auto, Resume: last, Repair: true}))
		Near(t, "the optimum", warm.Objective, cold.Objective, 2e-6*cold.Objective)
	}
}

func TestMultipliersAreTheRatesOfTheOptimum(t *testing.T) {
	f, sized := frontier(100)
	at := func(factor float64) *Result {
		return Must(Minimize(t.Context(), f, sized(factor), &Settings{Method: Auto, RelTol: 1e-10}))
	}
	y := at(1).Multipliers
	rate := (at(1+1e-5).Objective - at(1-1e-5).Objective) / 2e-5
	Near(t, "the rate", 0.13*y[0]-0.11*floats.Sum(y[1:]), rate, 1e-4*math.Abs(rate))
}

// grid is a program whose factor has large dense blocks.
func grid(side int) (Objective, Set) {
	n := side * side
	rows := banded(n, slices.Concat([]float64{1}, make([]float64, side-2), []float64{1, -4, 1},
		make([]float64, side-2), []float64{1})...)
	count, _ := rows.Dims()
	return toPoint(Seed(4).Vector(n)...), set.Constrained(set.LpBall(n, math.Inf(1), 1), set.Rows{
		A: rows, Lower: make([]float64, count),
	})
}

func TestTheInteriorMethodHasTheSameBitsOnAnyThreads(t *testing.T) {
	f, s := grid(70)
	one := Must(Minimize(t.Context(), f, s, &Settings{Method: Auto, Threads: 1}))
	three := Must(Minimize(t.Context(), f, s, &Settings{Method: Auto, Threads: 3}))
	if one.Status != Converged || one.Method != "interior-point" || !slices.Equal(one.X, three.X) {
		t.Errorf("%+v, and %+v", one.Report, three.Report)
	}
}

func TestTheInteriorMethodSeesItsContext(t *testing.T) {
	f, s := grid(70)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r := Must(Minimize(ctx, f, s, &Settings{Method: Auto, Hook: func(r Record, _ []float64) bool {
		if r.T == 2 {
			cancel()
		}
		return true
	}}))
	if r.Status != Interrupted || r.Iterations > 3 ||
		r.LowerBound > Must(Minimize(t.Context(), f, s, &auto)).Objective {
		t.Errorf("%+v", r.Report)
	}
}

func TestSparseEmptyAndUnboundedPrograms(t *testing.T) {
	const n = 2000
	rises := set.Rows{A: banded(n, -1, 1), Lower: linear.Constant(n-1, 1e-3)}
	_, err := Minimize(t.Context(), toPoint(make([]float64, n)...),
		set.Constrained(set.LpBall(n, math.Inf(1), 0.9), rises), &auto)
	proof, ok := errors.AsType[*EmptyError](err)
	if !ok {
		t.Fatal(err)
	}
	// The least of the mixture over the box must be above what its bounds allow.
	mixture := mat.NewVecDense(n, nil)
	rises.A.(mat.NonZeroDoer).DoNonZero(func(i, j int, v float64) {
		mixture.SetVec(j, mixture.AtVec(j)+v*proof.Multipliers[i])
	})
	if floats.Max(proof.Multipliers) > 0 || !(-0.9*mat.Norm(mixture,
		1)-1e-3*floats.Sum(proof.Multipliers) >= proof.Margin) {
		t.Errorf("the proof does not hold: %v", err)
	}
	falling := loss.NewCombined(func(grad, x []float64) float64 {
		clear(grad)
		grad[0], grad[n-1] = 2*x[0], -1
		return x[0]*x[0] - x[n-1]
	})
	_, err = Minimize(t.Context(), falling, set.Constrained(space(n), rises), &auto)
	if !errors.Is(err, ErrUnbounded) {
		t.Errorf("got %v", err)
	}
}

// The rounding of a row's large terms is no reason to fix a small variable that the row does not bind.
func TestASlackRowLeavesASmallVariableItsRange(t *testing.T) {
	const small, large = 1e-8, 1e9
	f := loss.NewCombined(func(grad, x []float64) float64 {
		miss := x[0]/small - 0.5
		grad[0], grad[1] = 2*miss/small, 0
		return 1 + miss*miss
	})
	row := set.Rows{A: mat.NewDense(1, 2, []float64{1, 1}), Upper: []float64{2 * large}}
	within := set.Constrained(set.Box([]float64{0, large}, []float64{small, large}), row)
	r := Must(Minimize(t.Context(), f, within, &auto))
	if r.Status != Converged || r.LowerBound > 1 || r.Objective > 1+1e-6 {
		t.Errorf("at %v: %+v", r.X, r.Report)
	}
}
