package regression

import (
	"errors"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// The weights are Aᵀλ plus a constant, and none is at a bound, so no other point with their scores and their sum is shorter.
func TestTiesGoToTheLeastNorm(t *testing.T) {
	const rows, cols = 12, 50
	rng := Seed(1)
	a, want, y := rng.Matrix(rows, cols), mat.NewVecDense(cols, nil), mat.NewVecDense(rows, nil)
	want.MulVec(a.T(), mat.NewVecDense(rows, rng.Vector(rows)))
	shift := (1 - mat.Sum(want)/1000) / cols
	for j := range cols {
		want.SetVec(j, want.AtVec(j)/1000+shift)
	}
	y.MulVec(a, want)
	for _, o := range []Options{{Set: "simplex"}, {Set: "capped-simplex", Upper: []float64{0.1}}, {Set: "simplex", Loss: Huber}} {
		for _, x := range []mat.Matrix{a, Listed{Matrix: a}} {
			m := Must(Fit(t.Context(), Data{X: x, Y: y.RawVector().Data}, &o))
			if !m.Tied || m.Status != frankwolfe.Converged || m.LowerBound > 0 {
				t.Errorf("%s: tied %v, with %+v", o.Set, m.Tied, m.Report)
			}
			for j, x := range m.Coefficients {
				Near(t, o.Set, x, want.AtVec(j), 1e-5)
			}
		}
	}
}

func TestTwinColumnsShareTheirWeightAndOthersAreNotTied(t *testing.T) {
	rng := Seed(2)
	a, y := rng.Matrix(500, 6), rng.Vector(500)
	for _, o := range []Options{{Set: "simplex"}, {Set: "unit-simplex"}, {Set: "box", Lower: []float64{0}}} {
		target := slices.Clone(y)
		kernel.Axpy(target, 0.6, mat.Col(nil, 0, a))
		alone := Must(Fit(t.Context(), Data{X: a, Y: target}, &o))
		var twice mat.Dense
		twice.Augment(a, a.ColView(0))
		m := Must(Fit(t.Context(), Data{X: &twice, Y: target}, &o))
		if alone.Tied || !m.Tied && o.Set != "box" { // whose projected steps treat twins alike
			t.Errorf("%s: tied %v, and with a twin %v", o.Set, alone.Tied, m.Tied)
		}
		Near(t, o.Set, m.Coefficients[0], alone.Coefficients[0]/2, 1e-3)
		Near(t, o.Set, m.Coefficients[6], alone.Coefficients[0]/2, 1e-3)
	}
}

func TestAModelWithAnOffsetNeedsOne(t *testing.T) {
	rng := Seed(3)
	data := Data{X: rng.Matrix(30, 2), Y: rng.Vector(30), Offset: rng.Vector(30)}
	if _, err := Must(Fit(t.Context(), data, nil)).Predict(data.X); !errors.Is(err, frankwolfe.ErrInvalid) {
		t.Errorf("got %v", err)
	}
}

func TestTimesGiveOrderedFoldsUnlessEarlyRowsLackAClass(t *testing.T) {
	rng := Seed(4)
	data := Data{X: rng.Matrix(120, 2), Y: rng.Signs(120), Times: rng.Vector(120)}
	slices.Sort(data.Times)
	ordered := Must(Fit(t.Context(), Data{X: data.X, Y: data.Y}, &Options{Loss: Logistic, OrderedFolds: true}))
	if m := Must(Fit(t.Context(), data, &Options{Loss: Logistic})); !m.ByTime || m.Path[0].Error != ordered.Path[0].Error {
		t.Errorf("by time %v, with the error %v for %v", m.ByTime, m.Path[0].Error, ordered.Path[0].Error)
	}
	slices.Sort(data.Y)
	if Must(Fit(t.Context(), data, &Options{Loss: Logistic})).ByTime {
		t.Error("the first folds have one class")
	}
}
