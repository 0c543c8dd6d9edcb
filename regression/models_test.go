package regression

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// gradients returns the loss's gradient by each output's coefficients, from the model's predictions alone.
func gradients(m *Model, data Data) (grads [][]float64) {
	rows, _ := data.X.Dims()
	coefficients, _ := m.outputs()
	for k := range coefficients {
		slopes := Must(m.Predict(data.X))
		if m.Loss == Multinomial {
			slopes = mat.Col(nil, k, Must(m.Probabilities(data.X)))
		}
		for i, y := range data.Y {
			if m.Classes != nil {
				y = map[bool]float64{true: 1}[y == m.Classes[k+len(m.Classes)-len(coefficients)]]
			}
			if slopes[i] -= y; m.Loss == Huber {
				slopes[i] = max(-1, min(1, slopes[i]))
			}
			if m.Loss != Squared {
				slopes[i] /= float64(rows)
			}
		}
		var grad mat.VecDense
		grad.MulVec(data.X.T(), mat.NewVecDense(rows, slopes))
		grads = append(grads, grad.RawVector().Data)
	}
	return grads
}

func TestGapOfEveryModelByAnotherRoute(t *testing.T) {
	groups, free := []int{7, 7, 3, 3, 3, 5, 9, 9}, []int{2}
	for k := range 40 {
		data := sampleData(70, 8, losses[k%5])
		o := &Options{Loss: losses[k%5], Set: "group-l1", Groups: groups, Radius: 0.4, Free: free, Ridge: float64(k/5%2) / 10, Nonnegative: k/10%2 == 0, Standardize: new(false)}
		if o.Solver = tight(); k >= 20 {
			o.Solver = &frankwolfe.Settings{Method: frankwolfe.Vanilla, Iterations: 9}
		}
		m := Must(Fit(t.Context(), data, o))
		coefficients, _ := m.outputs()
		name, inner, pulls, norms := fmt.Sprint("case ", k), 0.0, make([]float64, 10), make([]float64, 10)
		for c, grad := range gradients(m, data) {
			Near(t, name+": derivative by the free column", grad[2], 0, 1e-10)
			for j, x := range coefficients[c] {
				if g := grad[j] + o.Ridge*x; j != 2 {
					if inner += g * x; o.Nonnegative {
						g, x = min(g, 0), math.Sqrt(x)*math.Sqrt(x)
					}
					pulls[groups[j]], norms[groups[j]] = math.Hypot(pulls[groups[j]], g), math.Hypot(norms[groups[j]], x)
				}
			}
		}
		Near(t, name+": gap", m.Gap, inner+0.4*floats.Max(pulls), 1e-9*m.Objective)
		if !(floats.Sum(norms) <= 0.4+1e-12) || k < 20 && m.Status != frankwolfe.Converged {
			t.Errorf("%s: norm %v, %+v", name, floats.Sum(norms), m.Report)
		}
	}
}

func TestTheLevelOfTheDataChangesNothing(t *testing.T) {
	truth := []float64{0.5, 0.3, 0.2}
	for _, level := range []float64{0, 1e4, 1e7, 1e10} {
		x, y := Seed(6).Matrix(50, 3), make([]float64, 50)
		for i := range y {
			y[i] = floats.Dot(x.RawRowView(i), truth) + level*float64(1+i%2)
			floats.AddConst(level*float64(1+i%2), x.RawRowView(i))
		}
		for _, o := range []Options{{Set: "simplex"}, {Set: "capped-simplex", Upper: []float64{0.6}}, {Set: "simplex", Loss: Huber}, {Set: "simplex", Intercept: new(true)}} {
			m := Must(Fit(t.Context(), Data{X: x, Y: y}, &o))
			if m.Status != frankwolfe.Converged || floats.Distance(m.Coefficients, truth, 2) > 1e-4 {
				t.Errorf("%+v at level %v: %v, %+v", o, level, m.Coefficients, m.Report)
			}
		}
	}
}

// Where a level does not cancel, rounding may stop a run, but that is no convergence.
func TestALevelGivesNoFalseConvergence(t *testing.T) {
	truth := []float64{0.5, 0.3, 0.2}
	x, y := Seed(6).Matrix(50, 3), make([]float64, 50)
	for i := range y {
		floats.AddConst(1e7, x.RawRowView(i))
		y[i] = floats.Dot(x.RawRowView(i), truth)
	}
	for _, data := range []Data{{X: x, Y: y}, {X: Listed{Matrix: x}, Y: y}} {
		for _, set := range []string{"simplex", "unit-simplex", "box"} {
			if m := Must(Fit(t.Context(), data, &Options{Set: set})); m.Status == frankwolfe.Converged && floats.Distance(m.Coefficients, truth, 2) > 1e-4 {
				t.Errorf("%s: %v, %+v", set, m.Coefficients, m.Report)
			}
		}
	}
}

func TestInfiniteBounds(t *testing.T) {
	inf := math.Inf(1)
	for _, loss := range losses[:4] {
		data := sampleData(80, 4, loss)
		m := Must(Fit(t.Context(), data, &Options{Loss: loss, Set: "box", Lower: []float64{-inf, 0, -inf, -inf}, Upper: []float64{inf}, Intercept: new(true), Solver: tight()}))
		grad := gradients(m, data)[0]
		if m.Status != frankwolfe.Converged || m.Coefficients[1] != 0 || grad[1] <= 0 || math.Hypot(grad[0], grad[2]) > 1e-6*grad[1] || m.Region != nil {
			t.Errorf("%s: %v with gradient %v, %+v", loss, m.Coefficients, grad, m.Report)
		}
	}
}

func TestSeparationByAFreeColumnIsReported(t *testing.T) {
	data := sampleData(40, 4, Logistic)
	o := &Options{Loss: Logistic, Radius: 1, Free: []int{3}}
	if Must(Fit(t.Context(), data, o)).Separated {
		t.Error("noise separates the classes")
	}
	for i, y := range data.Y {
		data.X.(*mat.Dense).Set(i, 3, max(0, y-5)*float64(i%2))
	}
	if m := Must(Fit(t.Context(), data, o)); !m.Separated || m.Status != frankwolfe.Converged {
		t.Errorf("%+v", m)
	}
}

func TestColumnsThatCount(t *testing.T) {
	data := sampleData(12, 4, Squared)
	for i := range 12 {
		x := data.X.(*mat.Dense).RawRowView(i)
		x[0], x[1], x[2] = float64(2000+i+i/9), math.Exp(float64(i)/9), 1-float64(i)/10
	}
	if got := Must(Fit(t.Context(), data, &Options{Set: "simplex"})).Counters; !slices.Equal(got, []int{0, 2}) {
		t.Errorf("got %v", got)
	}
}

func TestAreaCountsTiesHalf(t *testing.T) {
	Near(t, "area", area([]float64{1, 2, 2, 3}, []float64{1, 1, 2, 1}, []int{0, 1, 0, 1}, 1), (1+1+3)/6.0, 1e-15)
}

// Few rows and huge radii drive the scores far out, where the loss has next to no curvature.
func TestSmallAwkwardProblemsAllGetAnAnswer(t *testing.T) {
	for seed := range uint64(200) {
		rng := Seed(seed)
		rows, cols, loss := 12+rng.IntN(20), 2+rng.IntN(5), losses[1+seed%4]
		x, y := rng.Matrix(rows, cols), make([]float64, rows)
		for i := range y {
			if y[i] = float64(i % cmp.Or(map[Loss]int{Logistic: 2}[loss], 3)); seed%3 > 0 {
				x.Set(i, 0, y[i]+rng.Float64()*float64(seed%3))
			}
		}
		o := &Options{Loss: loss, Set: []string{"l1", "l2", "group-l1", "linf"}[rng.IntN(4)], Radius: []float64{0, 0, 0, 1e3}[rng.IntN(4)]}
		if o.Solver = (&frankwolfe.Settings{Method: frankwolfe.Auto, Iterations: 3000}); rng.IntN(3) == 0 {
			o.Free = []int{rng.IntN(2)}
		}
		m, err := Fit(t.Context(), Data{X: x, Y: y}, o)
		if o.Free != nil && o.Free[0] == 0 && errors.Is(err, frankwolfe.ErrInvalid) && seed%3 > 0 {
			continue // that column separates the labels
		}
		if err != nil {
			t.Errorf("seed %d, %+v: %v", seed, o, err)
		} else if m.Status != frankwolfe.Converged && o.Radius == 0 {
			t.Errorf("seed %d, %s on %s of radius %v, free %v: %+v", seed, loss, o.Set, m.Radius, o.Free, m.Report)
		}
	}
}
