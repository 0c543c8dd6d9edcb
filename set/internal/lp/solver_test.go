package lp

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

var inf = math.Inf(1)

// solver takes each row as its coefficients and then its two bounds. Every variable is 0 or more.
func solver(rows ...[]float64) (*Solver, error) {
	n := len(rows[0]) - 2
	a, lower, upper := kernel.NewMatrix(len(rows), n), make([]float64, n), slices.Repeat([]float64{inf}, n)
	for i, row := range rows {
		copy(a.Row(i), row)
		lower, upper = append(lower, row[n]), append(upper, row[n+1])
	}
	return New(a, lower, upper, func() bool { return false })
}

// The simplex method cycles on Beale's (1955) problem if it breaks ties carelessly.
func TestBealesProblem(t *testing.T) {
	s := Must(solver([]float64{0.25, -8, -1, 9, -inf, 0}, []float64{0.5, -12, -0.5, 3, -inf, 0}, []float64{0, 0, 1, 0, -inf, 1}))
	x, cost := make([]float64, 4), []float64{-0.75, 20, -0.5, 6}
	Near(t, "the excess", s.Minimize(x, cost, make([]float64, 4), []float64{100, 100, 100, 100}), 0, 1e-12)
	Near(t, "the minimum", kernel.Dot(cost, x), -1.25, 1e-14)
}

func TestEmptinessIsJudgedOnEachConstraintsScale(t *testing.T) {
	for _, small := range []float64{1, 1e-8} {
		for need, want := range map[float64]error{0.999999: nil, 1.000001: ErrEmpty} {
			_, err := solver([]float64{1, 1, 0, -inf, small}, []float64{1e12, 1e12, 0, need * small * 1e12, inf}, []float64{0, 1, 1, 1e12, 1e12})
			if !errors.Is(err, want) {
				t.Errorf("%v·%g ≤ x + y ≤ %[2]g: got %v", need, small, err)
			}
		}
	}
}

func TestEquationsMayAgreeOnlyToRounding(t *testing.T) {
	x, y := 1e9+0.3, 0.1
	s := Must(solver([]float64{1, 1, x + y, x + y}, []float64{1, -1, x - y, x - y}, []float64{0, 1, y, y}))
	got := make([]float64, 2)
	s.Point(got)
	Near(t, "y", got[1], y, 1e-15)
}

func TestEnclose(t *testing.T) {
	lower, upper := make([]float64, 2), []float64{inf, inf}
	Check(t, Must(solver([]float64{1, 2, -inf, 4}, []float64{1, 1, -inf, 1e15})).Enclose(lower, upper, 1e20))
	if upper[0] < 4 || upper[1] < 2 || max(upper[0], upper[1]) > 100 {
		t.Errorf("x + 2y ≤ 4 is enclosed by %v", upper)
	}
	if err := Must(solver([]float64{1, -1, -inf, 4})).Enclose(lower, []float64{inf, inf}, 1e20); !errors.Is(err, ErrUnbounded) {
		t.Errorf("x − y ≤ 4: got %v", err)
	}
}

func TestAStoppedSolveStillBoundsItsError(t *testing.T) {
	const n, m = 150, 300
	rng := Seed(1)
	a := kernel.Matrix{Rows: m, Cols: n, Stride: n, Data: rng.Vector(m * n)}
	lower, upper, cost := slices.Repeat([]float64{-1}, n+m), slices.Repeat([]float64{1}, n+m), rng.Vector(n)
	value := func(stop bool) (value, excess float64) {
		x := make([]float64, n)
		excess = Must(New(a, lower, upper, func() bool { return stop })).Minimize(x, cost, lower, upper)
		return kernel.Dot(cost, x), excess
	}
	least, _ := value(false)
	if stopped, excess := value(true); stopped < least+1e-3 || stopped-excess > least {
		t.Errorf("stopped at %v with an excess of %v; the minimum is %v", stopped, excess, least)
	}
}
