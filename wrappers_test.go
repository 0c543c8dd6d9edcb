package frankwolfe_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	. "github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

// sumOfTwo and boxedBall are users' types whose methods have names that the solver might take for its own.
type sumOfTwo struct{ a, b Objective }

func (s sumOfTwo) Parts() (a, b Objective) { return s.a, s.b }
func (s sumOfTwo) Validate() error         { return errors.New("this is the user's own business") }

func (s sumOfTwo) Grad(grad, x []float64) {
	other := make([]float64, len(x))
	s.a.Grad(grad, x)
	s.b.Grad(other, x)
	floats.Add(grad, other)
}

type boxedBall struct{ Set }

func (b boxedBall) Bounds() (lower, upper []float64) {
	return linear.Constant(b.Dim(), -1), linear.Constant(b.Dim(), 1)
}

func TestAUsersMethodsAreNotTakenForOurs(t *testing.T) {
	f := sumOfTwo{toPoint(0.5, 0.5), toPoint(0, 0.2)}
	r := Must(Minimize(t.Context(), f, set.LpBall(2, math.Inf(1), 1), &Settings{Method: Auto}))
	if r.Status != Converged || !floats.EqualApprox(r.X, []float64{0.25, 0.35}, 1e-5) {
		t.Errorf("%v at %v", r.Status, r.X)
	}
	const n = 1200
	stiff := loss.Separable(func(i int, x float64) (value, slope, curvature float64) {
		weight, d := math.Pow(1000, float64(i)/n), x-math.Sin(float64(i))/20
		return weight * d * d, 2 * weight * d, 2 * weight
	})
	r = Must(Minimize(t.Context(), stiff, boxedBall{set.LpBall(n, 2, 1)}, &Settings{Method: Auto, RelTol: 1e-3}))
	if r.Status != Converged || floats.Norm(r.X, 2) > 1+1e-9 || math.Abs(r.Objective-0.610) > 1e-3 {
		t.Errorf("%v at %v, with a norm of %v", r.Status, r.Objective, floats.Norm(r.X, 2))
	}
}

var firstAtMost04 = set.Constrained(set.Simplex(2, 1), set.Rows{A: mat.NewDense(1, 2, []float64{1, 0}), Upper: []float64{0.4}})

func TestADifferenceKeepsItsDomainAndItsSizeUnderRows(t *testing.T) {
	positive := func(x []float64) bool { return x[0] > 0 && x[1] > 0 }
	barrier := loss.NewPartial(func(x []float64) float64 { return -math.Log(x[0] * x[1]) }, func(grad, x []float64) {
		if !positive(x) {
			t.Errorf("f was called at %v", x)
		}
		grad[0], grad[1] = -1/x[0], -1/x[1]
	}, positive)
	r := Must(Minimize(t.Context(), loss.Difference(barrier, toPoint(0, 0)), firstAtMost04, &Settings{Method: Auto}))
	if r.Status != Stationary || !floats.EqualApprox(r.X, []float64{0.4, 0.6}, 1e-5) {
		t.Errorf("%v at %v", r.Status, r.X)
	}
	three := Must(loss.LeastSquares(mat.NewDense(1, 3, []float64{1, 0, 2}), []float64{1}))
	if _, err := Minimize(t.Context(), loss.Difference(three, three), firstAtMost04, nil); !errors.Is(err, ErrDimension) {
		t.Errorf("got %v", err)
	}
}

func TestRunAllHoldsForRounds(t *testing.T) {
	for _, f := range []Objective{toPoint(0, 0), loss.Difference(toPoint(1, 0), toPoint(0, 0))} {
		for _, s := range []Set{firstAtMost04, set.Simplex(2, 1)} {
			r := Must(Minimize(t.Context(), f, s, &Settings{Method: Auto, RunAll: true, Iterations: 1000}))
			if r.Status != IterationLimit || r.Iterations != 1000 {
				t.Errorf("%T over %T: %+v", f, s, r.Report)
			}
		}
	}
}

// A round once took time in rows × variables, which at this size is minutes.
func TestARoundOfALargeIntersectionIsLinear(t *testing.T) {
	const n = 500_000
	both := set.Intersection(set.LpBall(n, math.Inf(1), 1), set.LpBall(n, 2, 100))
	r := Must(Minimize(t.Context(), halfSquareFrom(Seed(1).Vector(n)), both, &Settings{Method: Auto, Iterations: 2}))
	if r.Status != IterationLimit || len(r.Multipliers) != 1 {
		t.Errorf("%+v", r.Report)
	}
}

func TestAnIntersectionThatCannotFitIsRefused(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux tells how much memory is free")
	}
	const n = 1 << 30
	_, err := Minimize(t.Context(), halfSquareFrom(nil), set.Intersection(set.LpBall(n, 2, 1), set.LpBall(n, 1, 1)), nil)
	if !errors.Is(err, memory.ErrShort) {
		t.Errorf("got %v", err)
	}
}

func TestALimitBeforeTheFirstPointIsExplained(t *testing.T) {
	const n = 400
	rng := Seed(1)
	a := rng.Matrix(n/2, n)
	s := set.Polytope(n, set.Constraints{AEq: a, BEq: rng.Vector(n / 2), Lower: linear.Constant(n, -9), Upper: linear.Constant(n, 9)})
	_, err := Minimize(t.Context(), toPoint(make([]float64, n)...), s, &Settings{Method: Vanilla, TimeLimit: time.Nanosecond})
	if !errors.Is(err, context.DeadlineExceeded) || !strings.HasPrefix(err.Error(), "the time limit of 1ns ran out") {
		t.Errorf("got %v", err)
	}
}
