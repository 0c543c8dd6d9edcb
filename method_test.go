package frankwolfe_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	. "github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/internal/zoo"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
	"github.com/frankwolfe/frankwolfe/sparse"
	"github.com/frankwolfe/frankwolfe/step"
)

func eachMethod(t *testing.T, test func(t *testing.T, m Method)) {
	t.Helper()
	for m := Vanilla; m <= PrimalAveraging; m++ {
		t.Run(m.String(), func(t *testing.T) { test(t, m) })
	}
}

// trueGap computes the gap at x without the set's oracle.
func trueGap(f Objective, s zoo.Specimen, x []float64) float64 {
	grad := make([]float64, len(x))
	f.Grad(grad, x)
	return floats.Dot(grad, x) - s.Min(grad)
}

func TestEveryMethodOnEverySet(t *testing.T) {
	for k, s := range zoo.Sets() {
		rng, n := Seed(uint64(k)), s.Dim()
		logistic := Must(loss.Logistic(rng.Matrix(n+8, n), rng.Signs(n+8)))
		for name, f := range map[string]loss.Function{"squares": Must(loss.LeastSquares(rng.Matrix(3*n, n), rng.Vector(3*n))), "logistic": logistic} {
			t.Run(s.Name+" "+name, func(t *testing.T) {
				t.Parallel()
				best := Must(Minimize(t.Context(), f, s.Set, &Settings{Method: Auto, RelTol: 1e-8}))
				if best.Status != Converged {
					t.Errorf("auto ends with %+v", best.Report)
				}
				for m := Vanilla; m <= PrimalAveraging; m++ {
					conform(t, f, s, m, f.Func(best.X))
				}
			})
		}
	}
}

// conform runs m with each rule that it takes. The optimum is at most ceiling.
func conform(t *testing.T, f loss.Function, s zoo.Specimen, m Method, ceiling float64) {
	t.Helper()
	for _, rule := range []step.Rule{nil, step.Fixed(2), step.Short(0), step.Adaptive()} {
		name, first := fmt.Sprint(m, " with ", rule), 0.0
		r, err := Minimize(t.Context(), f, s.Set, &Settings{Method: m, Step: rule, Iterations: 60, Hook: func(r Record, x []float64) bool {
			if r.T == 0 {
				first = r.Objective
			}
			if r.T%7 == 1 && s.Contains(x) != nil || r.Objective-r.PrimalDual > ceiling+1e-11 {
				t.Fatalf("%s: %+v is infeasible (%v), or bounds the optimum above %v", name, r, s.Contains(x), ceiling)
			}
			return true
		}})
		if errors.Is(err, ErrIncompatible) && (rule != nil || m == DecompositionInvariant || m == BlockCoordinate) {
			continue
		}
		Check(t, err)
		Check(t, s.Contains(r.X))
		Near(t, name+": objective", r.Objective, f.Func(r.X), 1e-11)
		Near(t, name+": gap", r.Gap, trueGap(f, s, r.X), 1e-10)
		if r.LowerBound > ceiling+1e-11 || r.PrimalDual > r.Gap || r.Objective-ceiling > (first-ceiling)/2+0.05 {
			t.Errorf("%s: %+v from %v, with an optimum of %v", name, r.Report, first, ceiling)
		}
		if r.Active != nil {
			sum := make([]float64, len(r.X))
			for _, a := range r.Active {
				a.Vertex.AddTo(sum, a.Weight)
			}
			Near(t, name+": active set", floats.Distance(sum, r.X, 1), 0, 1e-12)
			again := Must(Minimize(t.Context(), f, s.Set, &Settings{Method: m, Active: r.Active, Iterations: 1, Trace: FullTrace}))
			Near(t, name+": restart", again.Trace[0].Objective, r.Objective, 1e-11)
		}
	}
}

// toPoint returns ½‖x − c‖² as a sum of terms, which every method can use.
func toPoint(c ...float64) loss.Function {
	return Must(loss.LeastSquares(mat.NewDiagDense(len(c), linear.Constant(len(c), 1)), c))
}

// unitCube is a set that every method can use.
func unitCube(n int) Set { return set.Box(make([]float64, n), linear.Constant(n, 1)) }

func TestEdgeCases(t *testing.T) {
	eachMethod(t, func(t *testing.T, m Method) {
		solve := func(f Objective, s Set, settings Settings) *Result {
			settings.Method = m
			return Must(Minimize(t.Context(), f, s, &settings))
		}
		expect := func(name string, r *Result, status Status, within int, x ...float64) {
			if r.Status != status || r.Iterations > within || x != nil && !floats.EqualApprox(r.X, x, 1e-3) {
				t.Errorf("%s: %v after %d iterations at %v", name, r.Status, r.Iterations, r.X)
			}
		}
		expect("optimal start", solve(toPoint(0.5, 2), unitCube(2), Settings{Start: []float64{0.5, 1}}), Converged, 0, 0.5, 1)
		flat := Must(loss.LeastSquares(mat.NewDense(2, 2, nil), []float64{1, 1}))
		expect("zero gradient", solve(flat, unitCube(2), Settings{}), Converged, 0)
		expect("optimum at a vertex", solve(toPoint(-1, 3, -2), unitCube(3), Settings{}), Converged, 100, 0, 1, 0)
		expect("hook at t = 0", solve(toPoint(-1, 3), unitCube(2), Settings{Start: []float64{1, 0}, Hook: func(Record, []float64) bool { return false }}), Interrupted, 0, 1, 0)

		point := set.Box([]float64{1, 2}, []float64{1, 2})
		expect("zero-length direction", solve(toPoint(0, 0), point, Settings{RunAll: true, Iterations: 5}), IterationLimit, 5, 1, 2)
		expect("zero gradient, run on", solve(flat, unitCube(2), Settings{RunAll: true, Iterations: 5}), IterationLimit, 5)

		rng := Seed(8)
		r := solve(Must(loss.LeastSquares(rng.Matrix(12, 5), rng.Vector(12))), unitCube(5), Settings{Tol: 1e-300})
		expect("tolerance below rounding", r, Stalled, 5000)

		// The start is a vertex that the optimum does not use, so it has to be dropped.
		r = solve(toPoint(-0.2, 0.5, 0.3), unitCube(3), Settings{Tol: 1e-9, Iterations: 20_000})
		if !floats.EqualApprox(r.X, []float64{0, 0.5, 0.3}, 0.03) {
			t.Errorf("drop step: ended at %v", r.X)
		}
	})
}

func TestDropStepsLeaveExactZeros(t *testing.T) {
	for _, m := range []Method{Auto, Away, Pairwise, Blended, LazyBlended, FullyCorrective, DecompositionInvariant} {
		r := Must(Minimize(t.Context(), toPoint(-0.1, 0.6, 0.4), set.Simplex(3, 1), &Settings{Method: m, Start: []float64{0.8, 0.1, 0.1}, Tol: 1e-12}))
		if r.Status != Converged || r.X[0] != 0 || m != DecompositionInvariant && len(r.Active) != 2 {
			t.Errorf("%v: %v at %v with %d atoms", m, r.Status, r.X, len(r.Active))
		}
	}
}

func TestMethodsNeedNoValues(t *testing.T) {
	f := loss.New(nil, toPoint(0.2, 0.7, 3).Grad)
	for m := Vanilla; m <= BlockCoordinate; m++ {
		r := Must(Minimize(t.Context(), f, unitCube(3), &Settings{Method: m, Tol: 1e-3}))
		if r.Status != Converged || r.PrimalDual != r.Gap || !math.IsNaN(r.Objective) || !floats.EqualApprox(r.X, []float64{0.2, 0.7, 1}, 0.05) {
			t.Errorf("%v: %+v", m, r)
		}
	}
}

func TestSameBitsAtAnyThreadCount(t *testing.T) {
	rng := Seed(6)
	f := Must(loss.Logistic(rng.Matrix(3000, 100), rng.Signs(3000)))
	for _, m := range []Method{Vanilla, Auto, Stochastic} {
		for _, p := range []float64{1, 2} {
			run := func(threads int) *Result {
				return Must(Minimize(t.Context(), f, set.LpBall(100, p, 1), &Settings{Method: m, Iterations: 14, Threads: threads}))
			}
			if one, two := run(1), run(2); !slices.Equal(one.X, two.X) || one.Gap != two.Gap {
				t.Errorf("%v on the l%v ball depends on the threads", m, p)
			}
		}
	}
}

// Too many active vertices for Newton steps, so spectral ones do the work.
func TestCorrectiveOnALargeSparseProblem(t *testing.T) {
	const rows, cols = 20_000, 3000
	rng := Seed(7)
	a := &sparse.Matrix{Cols: cols, Start: []int{0}, Value: rng.Vector(5 * rows)}
	for i := range rows {
		for k := range 5 {
			a.Index = append(a.Index, int32(5*rng.IntN(cols/5)+k))
		}
		a.Start = append(a.Start, 5*i+5)
	}
	f := &linear.Model{A: &linear.Sparse{Matrix: a}, Y: rng.Signs(rows), W: linear.Constant(rows, 1), Logistic: true}
	r := Must(Minimize(t.Context(), f, set.LpBall(cols, 1, 400), &Settings{Method: FullyCorrective, RelTol: 1e-10, Iterations: 300}))
	grad := make([]float64, cols)
	f.Grad(grad, r.X)
	Near(t, "gap", floats.Dot(grad, r.X)+400*floats.Norm(grad, math.Inf(1)), r.Gap, 1e-8)
	if r.Status != Converged || len(r.Active) < 1000 {
		t.Errorf("%+v with %d atoms", r.Report, len(r.Active))
	}
}

// Least squares on a wide table iterates on its rows. Hidden from the solver, the same function cannot.
func TestAWideTableKeepsThePapersTrajectory(t *testing.T) {
	const rows, n = 150, 2000
	rng := Seed(5)
	f := Must(loss.LeastSquares(rng.Matrix(rows, n), rng.Vector(rows)))
	for _, radius := range []float64{0.05, 0.26, 3} {
		for _, settings := range []Settings{{RunAll: true, Iterations: 300}, {RelTol: 1e-13, Iterations: 300}} {
			var points [2][][]float64
			var results [2]*Result
			for k, objective := range []Objective{f, loss.New(f.Func, f.Grad)} {
				settings.Method, settings.Trace, settings.Hook = Vanilla, FullTrace, func(_ Record, x []float64) bool {
					points[k] = append(points[k], slices.Clone(x))
					return true
				}
				results[k] = Must(Minimize(t.Context(), objective, set.LpBall(n, 2, radius), &settings))
			}
			// Around an optimum within the ball, the iterates amplify any rounding.
			for step, want := range results[1].Trace[:25] {
				got := results[0].Trace[step]
				Near(t, "the value", got.Objective, want.Objective, 1e-9*want.Objective)
				Near(t, "the gap", got.Gap, want.Gap, 1e-9*(want.Gap+want.Objective))
				Near(t, "the point", floats.Distance(points[0][step], points[1][step], 2), 0, 1e-9*radius)
			}
			settings.Hook = nil
			unwatched := Must(Minimize(t.Context(), f, set.LpBall(n, 2, radius), &settings))
			if math.Abs(unwatched.Objective/f.Func(unwatched.X)-1) > 1e-12 ||
				!slices.Equal(unwatched.X, results[0].X) || unwatched.LowerBound > results[1].Objective*(1+1e-14) {
				t.Errorf("radius %v: %+v", radius, unwatched.Report)
			}
		}
	}
}
