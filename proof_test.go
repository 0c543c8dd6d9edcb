package frankwolfe_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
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

// proven fails the test unless a run has converged to the optimum, with a bound on the whole set.
func proven(t *testing.T, name string, optimum float64, r *Result, err error) {
	t.Helper()
	size := max(math.Abs(optimum), 1e-4)
	switch {
	case err != nil:
		t.Errorf("%s: %v", name, err)
	case r.Status != Converged || r.Region != nil || r.LowerBound > optimum+1e-11*size || math.Abs(r.Objective-optimum) > 2e-6*size:
		t.Errorf("%s: the optimum is %v: %+v", name, optimum, r.Report)
	default:
		t.Logf("%s: %s, %d steps, %v, %v", name, r.Method, r.Iterations, r.Calls, r.Elapsed)
	}
}

func hidden(f loss.Function) Objective { return loss.New(f.Func, f.Grad) }

// valley has the optimum 10, a long way along a floor that falls very gently.
func valley(length float64) Objective {
	return loss.NewCombined(func(grad, x []float64) float64 {
		across, along := x[0]-x[1]-0.1, (x[0]+x[1])/length-1
		grad[0], grad[1] = 2*across+2*along/length, -2*across+2*along/length
		value := 10 + across*across + along*along
		for j := 2; j < len(x); j++ {
			grad[j] = 2 * float64(j) * (x[j] - 0.3)
			value += float64(j) * (x[j] - 0.3) * (x[j] - 0.3)
		}
		return value
	})
}

func TestANarrowValleyIsFollowedToItsEnd(t *testing.T) {
	slack := set.Rows{A: mat.NewDense(1, 4, []float64{0, 0, 1, 1}), Upper: []float64{5}}
	for name, s := range map[string]Set{
		"2 variables": space(2), "100": space(100), "300": space(300), "a slack row": set.Constrained(space(4), slack),
	} {
		r, err := Minimize(t.Context(), valley(1e8), s, &auto)
		proven(t, name, 10, r, err)
		// At the end of this one, x has too few digits for a proof.
		for _, method := range []Method{Auto, Blended} {
			r = Must(Minimize(t.Context(), valley(1e12), s, &Settings{Method: method, Iterations: 3000}))
			if r.LowerBound > 10 || r.Status == Stationary && r.Objective > 10.001 {
				t.Errorf("%s, far longer, by %v: %+v", name, method, r.Report)
			}
		}
	}
	if r := Must(Minimize(t.Context(), valley(1e8), space(1000), &auto)); r.LowerBound > 10 {
		t.Errorf("with too many variables for a proof: %+v", r.Report)
	}
}

// plantedFit returns least squares whose optimum within the bounds is known. A third of the variables are on a bound, if
// they have one.
func plantedFit(rows, n int, lower []float64) (f loss.Function, optimum float64) {
	rng := Seed(uint64(n))
	a, x, slopes := rng.Matrix(rows, n), rng.Vector(n), make([]float64, n)
	for j := range x {
		if x[j] = math.Abs(x[j]); j%3 == 0 && lower[j] == 0 {
			x[j], slopes[j] = 0, rng.Float64()
		}
	}
	// The residual is a random one, changed by the least that gives it those slopes.
	residual, wrong := mat.NewVecDense(rows, rng.Vector(rows)), mat.NewVecDense(n, nil)
	wrong.MulVec(a.T(), residual)
	wrong.SubVec(wrong, mat.NewVecDense(n, slopes))
	var gram mat.SymDense
	var factor mat.Cholesky
	gram.SymOuterK(1, a.T())
	factor.Factorize(&gram)
	_ = factor.SolveVecTo(wrong, wrong)
	var change, y mat.VecDense
	change.MulVec(a, wrong)
	residual.SubVec(residual, &change)
	y.MulVec(a, mat.NewVecDense(n, x))
	y.SubVec(&y, residual)
	return Must(loss.LeastSquares(a, y.RawVector().Data)), mat.Dot(residual, residual) / 2
}

func TestUnboundedBoxesGetABoundOnTheWholeSet(t *testing.T) {
	for _, c := range []struct{ n, free int }{{5, 0}, {5, 2}, {5, 5}, {200, 0}, {200, 3}, {200, 200}, {700, 0}, {700, 100}, {700, 700}} {
		lower := append(linear.Constant(c.free, math.Inf(-1)), make([]float64, c.n-c.free)...)
		f, optimum := plantedFit(2*c.n, c.n, lower)
		box, name := set.Box(lower, linear.Constant(c.n, math.Inf(1))), fmt.Sprintf("%d variables, %d free", c.n, c.free)
		r, err := Minimize(t.Context(), f, box, &auto)
		proven(t, name, optimum, r, err)
		r, err = Minimize(t.Context(), hidden(f), box, &auto)
		if c.free < 700 {
			proven(t, name+", as a user's function", optimum, r, err)
		} else if Check(t, err); r.Status != Stationary || r.Region == nil || !math.IsInf(r.LowerBound, -1) ||
			!strings.Contains(r.Notes[0], "more than 600 variables") || r.Objective-r.Gap > optimum || r.Objective > optimum*(1+1e-6) {
			t.Errorf("%s: %+v", name, r.Report)
		}
		if c.n > 5 {
			continue
		}
		for _, method := range []Method{Blended, FullyCorrective, Pairwise} {
			for way, s := range []Set{box, set.Polytope(c.n, set.Constraints{Lower: lower})} {
				r, err = Minimize(t.Context(), hidden(f), s, &Settings{Method: method})
				proven(t, fmt.Sprint(name, ", by ", method, way), optimum, r, err)
			}
		}
		r = Must(Minimize(t.Context(), loss.New(nil, f.Grad), box, &auto))
		if r.Status != Converged || f.Func(r.X)-optimum > r.PrimalDual+1e-14 {
			t.Errorf("%s, with no values: %+v", name, r.Report)
		}
	}
}

func TestBuiltInLossesAreProvenWithManyFreeVariables(t *testing.T) {
	const rows, n = 6000, 1500
	rng := Seed(5)
	a := sparse.Collect(rows, n, func(visit func(i, j int, v float64)) {
		for i := range rows {
			visit(i, i%n, 1+float64(i%7))
			visit(i, (i+1+i/n)%n, float64(i%5)-1.5)
		}
	})
	signs := make([]float64, rows)
	for i := range signs {
		signs[i] = float64(1 - 2*(i/n%2))
	}
	for name, f := range map[string]loss.Function{
		"squares": Must(loss.LeastSquares(a, rng.Vector(rows))), "Huber": Must(loss.Huber(a, rng.Vector(rows), 1)),
		"logistic": Must(loss.Logistic(a, signs)),
	} {
		best := Must(Minimize(t.Context(), f, set.LpBall(n, math.Inf(1), 100), &Settings{Method: Auto, RelTol: 1e-10}))
		r, err := Minimize(t.Context(), f, space(n), &auto)
		proven(t, name, best.Objective, r, err)
	}
}

func TestAProductWithAFreePartIsProven(t *testing.T) {
	for _, free := range []Set{space(2), set.Box([]float64{-5, -5}, linear.Constant(2, math.Inf(1)))} {
		s := set.Product(set.LpBall(2, 2, 1), free)
		r, err := Minimize(t.Context(), toPoint(3, 4, 7.1, -0.3), s, &auto)
		proven(t, "with a ball", 8, r, err)
		row := set.Rows{A: mat.NewDense(1, 4, []float64{0, 0, 1, 1}), Upper: []float64{4.8}}
		r, err = Minimize(t.Context(), toPoint(3, 4, 7.1, -0.3), set.Constrained(s, row), &auto)
		proven(t, "and a row", 9, r, err)
	}
}

// Along x⁺ = x⁻ the function is flat, so no tangent has a positive slope in both.
func TestSplitAndRepeatedVariablesAreProven(t *testing.T) {
	f := loss.NewCombined(func(grad, x []float64) float64 {
		miss := x[0] - x[1] - math.Pi
		grad[0], grad[1] = math.Sinh(miss), -math.Sinh(miss)
		return math.Cosh(miss)
	})
	for _, s := range append(orthants(2, math.Inf(1)), space(2)) {
		r, err := Minimize(t.Context(), f, s, &auto)
		proven(t, fmt.Sprintf("%T", s), 1, r, err)
	}
}

func linearCost(c ...float64) Objective {
	return loss.NewCombined(func(grad, x []float64) float64 {
		copy(grad, c)
		return floats.Dot(c, x)
	})
}

func TestARowIsNotLostInTheRoundingOfALargeTerm(t *testing.T) {
	row := set.Rows{A: mat.NewDense(1, 2, []float64{1e9, 1e-8}), Upper: []float64{1e9}}
	r, err := Minimize(t.Context(), linearCost(0, -1), set.Constrained(set.Box([]float64{1, -1}, []float64{2, 1}), row), &auto)
	proven(t, "", 0, r, err)
}

func TestALargeLevelExcusesNoMissOfAPenalty(t *testing.T) {
	const noon = 1.7e9
	gaps := set.Rows{A: mat.NewDense(2, 3, []float64{-1, 1, 0, 0, -1, 1}), Lower: []float64{600, 600}}
	for name, s := range map[string]Set{
		"a box":  set.Box(linear.Constant(3, noon-4000), linear.Constant(3, noon+4000)),
		"a ball": set.Ellipsoid(mat.NewDiagDense(3, []float64{1, 1, 1}), linear.Constant(3, noon), 4000),
	} {
		r := Must(Minimize(t.Context(), toPoint(noon, noon, noon), set.Constrained(s, gaps), &Settings{Method: Blended, RelTol: 1e-3}))
		if r.Status != Converged || r.Violation > 0.01 || r.LowerBound > 360000 {
			t.Errorf("%s: missed by %v: %+v", name, r.Violation, r.Report)
		}
	}
}

func TestAQuadraticKeepsItsDigitsFarFromTheOrigin(t *testing.T) {
	// 7 + ½(x − s)ᵀQ(x − s), written out.
	const s = 1 << 24
	f := Must(loss.QuadraticPlus(mat.NewSymDense(2, []float64{2, 1, 1, 2}), []float64{-3 * s, -3 * s}, 3*s*s+7))
	for _, method := range []Method{Auto, Blended} {
		r, err := Minimize(t.Context(), f, set.Box([]float64{s + 0.1, s - 3}, []float64{s + 5, s + 3}), &Settings{Method: method, RelTol: 1e-6})
		lowest := s + 0.1
		proven(t, method.String(), 7+0.75*(lowest-s)*(lowest-s), r, err)
	}
}

func TestVerdictsAreProofsByEveryMethod(t *testing.T) {
	orthant, both := orthants(2, math.Inf(1))[0], mat.NewDense(2, 2, []float64{1, -1, 1, -1})
	apart := set.Constrained(orthant, set.Rows{A: both, Lower: []float64{math.Inf(-1), 2}, Upper: []float64{1, math.Inf(1)}})
	stated := set.Polytope(2, set.Constraints{A: mat.NewDense(2, 2, []float64{1, -1, -1, 1}), B: []float64{1, -2}, Lower: []float64{0, 0}})
	open := set.Constrained(orthant, set.Rows{A: both, Upper: []float64{1, 2}})
	for _, method := range []Method{Auto, Vanilla, Blended, FullyCorrective} {
		settings := &Settings{Method: method, Iterations: 3000}
		for _, s := range []Set{apart, stated} {
			_, err := Minimize(t.Context(), linearCost(-1, -1), s, settings)
			if proof, ok := errors.AsType[*EmptyError](err); !ok || !errors.Is(err, ErrInfeasible) || len(proof.Multipliers) != 2 {
				t.Errorf("%v on %T, both infeasible and unbounded: %v", method, s, err)
			}
		}
		if r, err := Minimize(t.Context(), linearCost(-1, -1), open, settings); !errors.Is(err, ErrUnbounded) {
			t.Errorf("%v, unbounded: %v, %+v", method, err, r)
		}
	}
}

func TestNonlinearConstraintsOnFreeVariablesAreProven(t *testing.T) {
	disc := set.Limited(space(3), toPoint(0, 0.3, 0.7), 2)
	r, err := Minimize(t.Context(), linearCost(1, 0, 0), disc, &auto)
	proven(t, "the leftmost point", -2, r, err)
	beyond := set.Constrained(disc, set.Rows{A: mat.NewDense(1, 3, []float64{1, 1, 0}), Lower: []float64{5}})
	for _, s := range []Set{beyond, set.Limited(disc, toPoint(9, 1, 1), 1)} {
		if r, err = Minimize(t.Context(), linearCost(1, 0, 0), s, &auto); !errors.Is(err, set.ErrEmpty) {
			t.Errorf("%v, %+v", err, r)
		}
	}
}

func TestResumingARunThatDivergedGivesWhatAColdStartDoes(t *testing.T) {
	row := func(upper float64) Set {
		return set.Constrained(orthants(2, math.Inf(1))[0], set.Rows{A: mat.NewDense(2, 2, []float64{1, -1, 1, 1}), Upper: []float64{1, upper}})
	}
	last := Must(Minimize(t.Context(), linearCost(-1, -2), row(1e19), &auto))
	for _, f := range []Objective{linearCost(-1, -2), Must(loss.Quadratic(mat.NewSymDense(2, nil), []float64{-1, -2}))} {
		r, err := Minimize(t.Context(), f, row(10), &Settings{Method: Auto, Resume: last, Repair: true})
		proven(t, fmt.Sprintf("%T", f), -20, r, err)
	}
}

func TestEachConstraintAndEachBoundHasItsMultiplier(t *testing.T) {
	a, orthant := mat.NewDense(1, 2, []float64{1, 2}), orthants(2, math.Inf(1))[0]
	rows := set.Rows{A: a, Upper: []float64{2}}
	polytope := set.Polytope(2, set.Constraints{A: a, B: []float64{2}, Lower: []float64{0, 0}})
	for name, s := range map[string]Set{
		"rows": set.Constrained(orthant, rows), "a polytope": polytope,
		"an intersection": set.Intersection(set.LpBall(2, 1, 10), polytope),
		"a second box":    set.Intersection(set.Constrained(set.LpBall(2, 1, 10), rows), orthant),
	} {
		for _, method := range []Method{Auto, FullyCorrective} {
			r := Must(Minimize(t.Context(), linearCost(-1, -1), s, &Settings{Method: method}))
			if !floats.EqualApprox(r.Multipliers, []float64{1}, 1e-4) || !floats.EqualApprox(r.ReducedCosts, []float64{0, 1}, 1e-4) {
				t.Errorf("%s by %v: %v and %v", name, method, r.Multipliers, r.ReducedCosts)
			}
		}
	}
	// The ball's is the rate at which the optimum falls with its radius.
	const n = 40
	rng := Seed(6)
	f, six := toPoint(rng.Vector(n)...), set.Rows{A: rng.Matrix(6, n), Upper: linear.Constant(6, 0.1)}
	within := func(radius float64) Set {
		return set.Constrained(set.Intersection(set.Simplex(n, 1), set.LpBall(n, 2, radius)), six)
	}
	exact := &Settings{Method: Auto, RelTol: 1e-11}
	rate := (Must(Minimize(t.Context(), f, within(0.2999), exact)).Objective - Must(Minimize(t.Context(), f, within(0.3001), exact)).Objective) / 2e-4
	// A function that is said not to be convex takes the penalty.
	for _, settings := range []*Settings{&auto, {Method: Auto, NonConvex: true}} {
		r := Must(Minimize(t.Context(), f, within(0.3), settings))
		if len(r.Multipliers) != 7 || math.Abs(r.Multipliers[6]/rate-1) > 1e-2 || r.ReducedCosts != nil {
			t.Errorf("by %s: %v, where the last is %v", r.Method, r.Multipliers, rate)
		}
		_, err := Minimize(t.Context(), f, within(0.1), settings)
		if proof, ok := errors.AsType[*EmptyError](err); !ok || len(proof.Multipliers) != 7 {
			t.Errorf("with too small a ball: %v", err)
		}
	}
}
