package frankwolfe_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	. "github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

func TestASumWithTermsHasItsOwnValueAndASubgradient(t *testing.T) {
	square := Must(loss.Quadratic(mat.NewDiagDense(2, []float64{5, 5}), []float64{0, 0}))
	f := loss.Plus(square, loss.Abs(nil, []float64{1, 1}, []float64{2, 3}))
	f = loss.Plus(f, loss.Hinge(mat.NewDense(2, 2, []float64{1, 1, -1, 0}), nil, nil))
	grad := make([]float64, 2)
	Near(t, "the value", f.(funcGrader).FuncGrad(grad, []float64{2, 0}), 10+2+3+2, 1e-14)
	if !floats.EqualApprox(grad, []float64{10 + 2 + 1, -3 + 1}, 1e-14) {
		t.Errorf("the subgradient is %v", grad)
	}
}

type funcGrader interface {
	FuncGrad(grad, x []float64) float64
}

func TestTermsAloneFindAMedian(t *testing.T) {
	f := loss.Plus(nil, loss.Abs(mat.NewDense(5, 1, linear.Constant(5, 1)), []float64{1, 2, 7, 40, 1e6}, nil))
	r := Must(Minimize(t.Context(), f, set.Box([]float64{math.Inf(-1)}, []float64{math.Inf(1)}), &auto))
	if r.Status != Converged || len(r.X) != 1 {
		t.Fatalf("%+v", r.Report)
	}
	Near(t, "the optimum", r.Objective, 6+5+33+1e6-7, 1)
}

// The difference is ‖x‖²/2 − ⟨wish, x⟩ + 0.2·‖x‖₁, which is least at the soft threshold of the wish.
func TestTermsGoWithADifference(t *testing.T) {
	wish := []float64{0.4, -0.1, -0.3}
	f := loss.Plus(Must(loss.Quadratic(mat.NewDiagDense(3, []float64{2, 2, 2}),
		floats.ScaleTo(make([]float64, 3), -1, wish))),
		loss.Abs(nil, nil, linear.Constant(3, 0.2)))
	g := Must(loss.Quadratic(mat.NewDiagDense(3, []float64{1, 1, 1}), make([]float64, 3)))
	r := Must(Minimize(t.Context(), loss.Difference(f, g), set.LpBall(3, math.Inf(1), 1), &auto))
	if r.Status != Stationary || !floats.EqualApprox(r.X, []float64{0.2, 0, -0.1}, 1e-3) {
		t.Errorf("%v at %v", r.Status, r.X)
	}
}

func TestALimitHasItsPrice(t *testing.T) {
	square := Must(loss.Quadratic(mat.NewDiagDense(2, []float64{2, 2}), []float64{0, 0}))
	cost := loss.NewCombined(func(grad, x []float64) float64 {
		grad[0], grad[1] = -3, -4
		return floats.Dot(grad, x)
	})
	for _, around := range []Set{set.LpBall(2, math.Inf(1), 9), set.LpBall(2, 3, 9)} {
		r := Must(Minimize(t.Context(), cost, set.Limited(around, square, 4), &auto))
		if r.Status != Converged || r.LowerBound > -10 {
			t.Errorf("%+v", r.Report)
		}
		Near(t, "the optimum", r.Objective, -10, 1e-4)
		Near(t, "the multiplier", r.Multipliers[0], 1.25, 1e-3)
	}
}

func TestTermsAndLimitsThatAreRefused(t *testing.T) {
	f, simplex := toPoint(0, 0), set.Simplex(2, 1)
	for name, c := range map[string]struct {
		f    Objective
		set  Set
		want error
	}{
		"a negative weight":    {loss.Plus(f, loss.Abs(nil, nil, []float64{1, -1})), simplex, ErrInvalid},
		"an empty term":        {loss.Plus(f, loss.Term{}), simplex, ErrInvalid},
		"too many columns":     {loss.Plus(f, loss.Hinge(mat.NewDense(1, 3, nil), nil, nil)), simplex, ErrDimension},
		"a limit of NaN":       {f, set.Limited(simplex, f, math.NaN()), ErrInvalid},
		"a limit with corners": {f, set.Limited(simplex, loss.Plus(f, loss.Abs(nil, nil, nil)), 1), ErrInvalid},
		"a limit out of reach": {f, set.Limited(simplex, f, 0.01), set.ErrEmpty},
	} {
		if _, err := Minimize(t.Context(), c.f, c.set, &auto); !errors.Is(err, c.want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
