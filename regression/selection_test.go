package regression

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// Working sets must finish by themselves, and within the bounds of the general methods, which share no step with them.
func TestWorkingSetsAgreeWithTheGeneralMethods(t *testing.T) {
	for seed := range uint64(120) {
		rng := Seed(seed)
		rows, cols := []int{40, 150}[rng.IntN(2)], []int{6, 30, 90}[rng.IntN(3)]
		data := sampleData(rows, cols, losses[seed%5])
		o := Options{Loss: losses[seed%5], Radius: []float64{0.3, 3}[rng.IntN(2)], Ridge: float64(rng.IntN(2)) / 20, Nonnegative: rng.IntN(4) == 0}
		for j := range cols {
			o.Groups, o.PenaltyFactors = append(o.Groups, j/3), append(o.PenaltyFactors, float64(1+j%4))
		}
		if o.Set, o.WeighGroups = "group-l1", true; rng.IntN(2) == 0 {
			o.Set, o.WeighGroups, o.Groups = "l1", false, nil
		}
		if rng.IntN(2) == 0 {
			o.PenaltyFactors[4], data.X = 0, Listed{Matrix: data.X}
		}
		if o.Loss != Multinomial && rng.IntN(2) == 0 {
			data.Offset = rng.Vector(rows)
		}
		quick := Must(Fit(t.Context(), data, &o))
		o.Solver = &frankwolfe.Settings{Method: frankwolfe.FullyCorrective, Iterations: 60}
		general := Must(Fit(t.Context(), data, &o))
		alone := quick.Method == "working-set" || o.Loss == Squared
		if rounding := 1e-12 * quick.Objective; quick.Status != frankwolfe.Converged || !alone ||
			quick.LowerBound > general.Objective+rounding || general.LowerBound > quick.Objective+rounding {
			t.Errorf("seed %d: %+v against %+v", seed, quick.Report, general.Report)
		}
	}
}

func TestNoiseGetsTheEmptyModel(t *testing.T) {
	empty := 0
	for seed := range uint64(20) {
		rng := Seed(seed)
		m := Must(Fit(t.Context(), Data{X: rng.Matrix(100, 20), Y: rng.Vector(100)}, &Options{OneSE: true}))
		if m.Radius == 0 && floats.Norm(m.Coefficients, 1) == 0 && m.Status == frankwolfe.Converged && m.Penalty.Lambda > 0 {
			empty++
		}
	}
	if t.Logf("%d of 20 are empty", empty); empty < 17 {
		t.Fail()
	}
}

func TestAConstantTargetGivesNoCoefficients(t *testing.T) {
	data := Data{X: Seed(1).Matrix(30, 4), Y: slices.Repeat([]float64{0.7}, 30)}
	for k := range 18 {
		m := Must(Fit(t.Context(), data, &Options{Loss: []Loss{Squared, Huber, Poisson}[k%3], Set: []string{"l1", "l2", "linf"}[k/3%3], Radius: float64(k / 9)}))
		if floats.Norm(m.Coefficients, 1) != 0 || m.Status != frankwolfe.Converged {
			t.Errorf("case %d: %v, %+v", k, m.Coefficients, m.Report)
		}
		Near(t, "prediction", Must(m.Predict(data.X))[0], 0.7, 1e-9)
	}
}

func TestTwoIndicatorsShareTheirCoefficient(t *testing.T) {
	for _, loss := range losses {
		data := sampleData(90, 5, loss)
		for i := range 90 {
			row := data.X.(*mat.Dense).RawRowView(i)
			row[0] = min(1, math.Ceil(row[0]))
			row[4] = 1 - row[0]
		}
		coefficients, _ := Must(Fit(t.Context(), data, &Options{Loss: loss, Radius: 2})).outputs()
		if c := coefficients[0]; c[0] == 0 || math.Abs(c[0]+c[4]) > 1e-12 {
			t.Errorf("%s: %v", loss, c)
		}
	}
}

func TestThePathInTheUnitsOfTheData(t *testing.T) {
	for k := range 15 {
		data := sampleData([]int{80, 80, 400}[k/5], 6, losses[k%5])
		if k/5 == 1 {
			data.X = Listed{Matrix: data.X}
		}
		m := Must(Fit(t.Context(), data, &Options{Loss: losses[k%5], PenaltyFactors: []float64{1, 2, 1, 1, float64(k / 10), 1}}))
		point := m.Path[slices.IndexFunc(m.Path, func(p PathPoint) bool { return p.Radius == m.Radius })]
		along := &Model{Loss: m.Loss, Classes: m.Classes, Intercept: point.Intercepts[0], ClassIntercepts: point.Intercepts}
		for row := range slices.Chunk(point.Coefficients, 6) {
			along.Coefficients = floats.MulTo(make([]float64, 6), row, m.Units)
			along.ClassCoefficients = append(along.ClassCoefficients, along.Coefficients)
		}
		got, want := Must(along.Score(data)), Must(m.Score(data))
		if m.Classes != nil {
			got.RMSE, want.RMSE = got.LogLoss, want.LogLoss
		}
		Near(t, fmt.Sprint("case ", k), got.RMSE/want.RMSE, 1, 0.02)
	}
}

// The derivative of the loss by a group in use is as long as the penalty times the root of its size.
func TestGroupsWeighedByTheirSize(t *testing.T) {
	data := sampleData(100, 5, Logistic)
	m := Must(Fit(t.Context(), data, &Options{Loss: Logistic, Set: "group-l1", Groups: []int{0, 1, 1, 1, 1}, WeighGroups: true, Lambda: 0.01, Standardize: new(false)}))
	grad := gradients(m, data)[0]
	Near(t, "one column", math.Abs(grad[0]), 0.01, 1e-7)
	Near(t, "four columns", floats.Norm(grad[1:], 2), 0.02, 1e-7)
}
