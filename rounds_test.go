package frankwolfe_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
)

func halfSquareFrom(center []float64) frankwolfe.Objective {
	return loss.NewCombined(func(grad, x []float64) float64 { return floats.Dot(floats.SubTo(grad, x, center), grad) / 2 })
}

// ½‖x − c‖² − ‖x‖₁ has a stationary point in each orthant that holds c + sign(x).
func TestADifferenceEndsAtAStationaryPoint(t *testing.T) {
	norm := loss.NewCombined(func(grad, x []float64) float64 {
		for j := range x {
			grad[j] = math.Copysign(1, x[j])
		}
		return floats.Norm(x, 1)
	})
	center, start, want := []float64{0.5, 0.5, -3, 1.5}, []float64{1, -1, 0.1, 1}, []float64{1.5, -0.5, -2, 2}
	f, box := loss.Difference(halfSquareFrom(center), norm), set.LpBall(4, math.Inf(1), 2)
	for _, method := range []frankwolfe.Method{frankwolfe.Auto, frankwolfe.Blended} {
		before := math.Inf(1)
		r := testkit.Must(frankwolfe.Minimize(t.Context(), f, box, &frankwolfe.Settings{Method: method, Start: start, Hook: func(at frankwolfe.Record, _ []float64) bool {
			if at.Objective > before {
				t.Errorf("the value rose from %v to %v", before, at.Objective)
			}
			before = at.Objective
			return true
		}}))
		if r.Status != frankwolfe.Stationary || !math.IsInf(r.LowerBound, -1) || !floats.EqualApprox(r.X, want, 1e-3) {
			t.Errorf("%v at %v: %+v", method, r.X, r.Report)
		}
		testkit.Near(t, "the value", r.Objective, 1.625-6, 1e-5)
	}
	sum := set.Rows{A: mat.NewDense(1, 4, []float64{1, 1, 0, 0}), Upper: []float64{0.5}}
	r := testkit.Must(frankwolfe.Minimize(t.Context(), f, set.Constrained(box, sum), &frankwolfe.Settings{Method: frankwolfe.Auto, Start: start}))
	if r.Status != frankwolfe.Stationary || !math.IsInf(r.LowerBound, -1) || r.X[0]+r.X[1] > 0.5+1e-5 {
		t.Errorf("with a row, at %v: %+v", r.X, r.Report)
	}
}

// The nearest point to c with Σx = 1 is c shifted evenly, and the shift is the multiplier.
func TestRowsOnAnUnboundedSet(t *testing.T) {
	rng, n := rand.New(rand.NewPCG(1, 1)), 30
	center, ones := make([]float64, n), slices.Repeat([]float64{1}, n)
	for j := range center {
		center[j] = 100 * rng.NormFloat64()
	}
	shift, all := (floats.Sum(center)-1)/float64(n), set.Box(slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n))
	sum := func(total float64) set.Rows {
		return set.Rows{A: mat.NewDense(1, n, ones), Lower: []float64{total}, Upper: []float64{total}}
	}
	settings := &frankwolfe.Settings{Method: frankwolfe.Auto}
	r := testkit.Must(frankwolfe.Minimize(t.Context(), halfSquareFrom(center), set.Constrained(all, sum(1)), settings))
	if best := float64(n) * shift * shift / 2; r.Status != frankwolfe.Converged || r.LowerBound > best*(1+1e-12) || math.Abs(r.Objective/best-1) > 2e-6 {
		t.Errorf("the optimum is %v: %+v", best, r.Report)
	}
	testkit.Near(t, "the multiplier", r.Multipliers[0], shift, 1e-3*math.Abs(shift))
	if _, err := frankwolfe.Minimize(t.Context(), halfSquareFrom(center), set.Constrained(all, sum(1), sum(2)), settings); !errors.Is(err, set.ErrEmpty) {
		t.Errorf("two totals: %v", err)
	}
}

func ExampleResult_rows() {
	// The first two weights may add up to 0.7 at most.
	sector := set.Rows{A: mat.NewDense(1, 4, []float64{1, 1, 0, 0}), Upper: []float64{0.7}}
	f, _ := loss.LeastSquares(mat.NewDiagDense(4, []float64{1, 1, 1, 1}), []float64{0.9, 0.4, -0.3, 0.1})
	r, err := frankwolfe.Minimize(context.Background(), f, set.Constrained(set.Simplex(4, 1), sector), &frankwolfe.Settings{Method: frankwolfe.Auto})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%v at %.2f, missing the row by %.4f\n", r.Status, r.X, r.Violation)
	// Output: converged at [0.60 0.10 0.00 0.30], missing the row by 0.0000
}
