package regression

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func tight() *frankwolfe.Settings {
	return &frankwolfe.Settings{Method: frankwolfe.Auto, RelTol: 1e-10}
}

func TestAgreesWithScikitLearnAndSciPy(t *testing.T) {
	var tables []struct {
		X    [][]float64
		Y    []float64
		Fits []Model
	}
	Check(t, json.Unmarshal(Python(t, "testdata/agreement.py"), &tables))
	compared := 0
	for k, table := range tables {
		data := Data{X: mat.NewDense(len(table.Y), len(table.X[0]), slices.Concat(table.X...)), Y: table.Y}
		for _, peer := range table.Fits {
			name := fmt.Sprint("table ", k, " ", peer.Loss, " ", peer.Set, " ", peer.Radius)
			m := Must(Fit(t.Context(), data, &Options{
				Loss: peer.Loss, Set: peer.Set, Radius: peer.Radius, Lower: peer.Lower, Upper: peer.Upper,
				Solver: &frankwolfe.Settings{Method: frankwolfe.Auto, RelTol: 1e-8},
			}))
			if compared++; m.Status != frankwolfe.Converged {
				t.Errorf("%s: %+v", name, m.Report)
			}
			ours, theirs := Must(m.Predict(data.X)), Must(peer.Predict(data.X))
			Near(t, name+": predictions", floats.Distance(ours, theirs, 2)/floats.Norm(theirs, 2), 0, 1e-4)
			Near(t, name+": coefficients", floats.Distance(m.Coefficients, peer.Coefficients, 2)/floats.Norm(peer.Coefficients, 2), 0, 2e-3)
		}
	}
	Near(t, "fits compared", float64(compared), 14, 0)
}

// sampleData has columns of unequal scale, half zeros, of which the first three matter.
func sampleData(rows, cols int, loss Loss) Data {
	rng := Seed(1)
	x, y := rng.Matrix(rows, cols), rng.Vector(rows)
	x.Apply(func(_, j int, v float64) float64 { return max(0, v) * float64(1+j) }, x)
	for i := range y {
		if y[i] = y[i]/2 + 3*x.At(i, 0) - x.At(i, 1) + x.At(i, 2) - 1; loss == Logistic {
			y[i] = 5 + math.Copysign(2, y[i]+rng.NormFloat64())
		} else if loss == Poisson {
			y[i] = math.Round(math.Exp(y[i] / 3))
		} else if loss == Multinomial {
			y[i] = max(-1, min(1, math.Round((y[i]+rng.NormFloat64())/2)))
		}
	}
	return Data{X: x, Y: y}
}

func sameFit(t *testing.T, what string, a, b *Model) {
	t.Helper()
	Near(t, what+": coefficients", floats.Distance(a.Coefficients, b.Coefficients, 2), 0, 2e-4)
	Near(t, what+": intercept", a.Intercept, b.Intercept, 1e-3)
	Near(t, what+": objective", a.Objective, b.Objective, 1e-8*b.Objective)
}

func TestSparseAndWeightedFitsMatchPlainOnes(t *testing.T) {
	for _, loss := range []Loss{Squared, Huber, Logistic} {
		data := sampleData(40, 5, loss)
		weighted, repeated := data, Data{}
		var rows []float64
		for i, y := range data.Y {
			weighted.Weights = append(weighted.Weights, float64(i%3))
			for range i % 3 {
				rows, repeated.Y = append(rows, mat.Row(nil, i, data.X)...), append(repeated.Y, y)
			}
		}
		repeated.X = mat.NewDense(len(repeated.Y), 5, rows)
		sparse := weighted
		sparse.X = Listed{Matrix: data.X}
		for k := range 12 {
			o := &Options{Loss: loss, Set: []string{"l1", "l2", "box"}[k%3], Radius: 0.7, Standardize: new(k&1 == 0), Intercept: new(k&2 == 0), Solver: tight()}
			name, want := fmt.Sprint(loss, " ", k), Must(Fit(t.Context(), repeated, o))
			sameFit(t, name+" weighted", Must(Fit(t.Context(), weighted, o)), want)
			sameFit(t, name+" sparse", Must(Fit(t.Context(), sparse, o)), want)
		}
	}
}

// The certificate is recomputed from the returned coefficients alone.
func TestInterceptIsFreeAndTheBoundIsTrue(t *testing.T) {
	for _, loss := range []Loss{Huber, Logistic} {
		data := sampleData(60, 8, loss)
		m := Must(Fit(t.Context(), data, &Options{Loss: loss, Radius: 1.5, Standardize: new(false), Solver: &frankwolfe.Settings{Method: frankwolfe.Vanilla, Iterations: 25}}))
		slopes := Must(m.Predict(data.X))
		for i, y := range data.Y {
			if loss == Logistic {
				y = (y - 3) / 4
			}
			slopes[i] = max(-1, min(1, slopes[i]-y)) / 60
		}
		var grad mat.VecDense
		grad.MulVec(data.X.T(), mat.NewVecDense(60, slopes))
		Near(t, "derivative by the intercept", floats.Sum(slopes), 0, 1e-14)
		Near(t, "gap", m.Gap, floats.Dot(grad.RawVector().Data, m.Coefficients)+1.5*mat.Norm(&grad, math.Inf(1)), 1e-12)
	}
}

func TestCrossValidationFindsTheSignal(t *testing.T) {
	for _, loss := range []Loss{Squared, Huber, Logistic} {
		data := sampleData(150, 60, loss)
		m := Must(Fit(t.Context(), data, &Options{Loss: loss}))
		c, chosen := m.Coefficients, slices.IndexFunc(m.Path, func(p PathPoint) bool { return p.Radius == m.Radius })
		if c[0] <= 0 || c[1] >= 0 || c[2] <= 0 || floats.Count(func(v float64) bool { return v != 0 }, c) > 40 || chosen < 1 || chosen == len(m.Path)-1 {
			t.Errorf("%s: radius %d of %d gives %.2g", loss, chosen, len(m.Path), c)
		}
		again := Must(Fit(t.Context(), data, &Options{Loss: loss, Radius: m.Radius}))
		if diff := cmp.Diff(c, again.Coefficients); diff != "" {
			t.Errorf("%s: giving the chosen radius changes the fit: %s", loss, diff)
		}
	}
}

func TestConstantAndRepeatedColumns(t *testing.T) {
	data := sampleData(30, 6, Squared)
	x := data.X.(*mat.Dense)
	for i := range 30 {
		x.Set(i, 3, 0.1)
		x.Set(i, 5, 7*x.At(i, 0)+1)
	}
	for _, matrix := range []mat.Matrix{x, Listed{Matrix: x}} {
		for _, set := range []string{"l1", "l2", "linf"} {
			m := Must(Fit(t.Context(), Data{X: matrix, Y: data.Y}, &Options{Set: set, RadiusFactor: 2}))
			if m.Status != frankwolfe.Converged || m.Coefficients[3] != 0 || !slices.Equal(m.Constant, []int{3}) || !slices.Equal(m.Repeats, [][2]int{{5, 0}}) {
				t.Errorf("%s: %+v", set, m)
			}
		}
	}
}

func TestPerfectAndEmptyFitsConverge(t *testing.T) {
	x := Seed(2).Matrix(20, 300)
	for name, y := range map[string][]float64{"a mean of columns": mat.Col(nil, 7, x), "zero": make([]float64, 20)} {
		for _, o := range []Options{{Set: "simplex"}, {Set: "unit-simplex"}, {Set: "capped-simplex", Upper: []float64{0.2}}, {Set: "l2", Radius: 9}, {}} {
			m := Must(Fit(t.Context(), Data{X: x, Y: y}, &o))
			if m.Status != frankwolfe.Converged || o.Set == "simplex" && (floats.Min(m.Coefficients) < 0 || math.Abs(floats.Sum(m.Coefficients)-1) > 1e-12) {
				t.Errorf("%s on %q: %+v", name, o.Set, m.Report)
			}
		}
	}
}

func TestResumeReachesTheSameOptimum(t *testing.T) {
	data := sampleData(50, 10, Huber)
	options := Options{Loss: Huber, Set: "l1.5", Radius: 0.8, Solver: &frankwolfe.Settings{Method: frankwolfe.Vanilla, Iterations: 3}}
	early := Must(Fit(t.Context(), data, &options))
	options.Solver = tight()
	sameFit(t, "resumed", Must(Fit(t.Context(), data, &Options{Resume: early, Solver: tight()})), Must(Fit(t.Context(), data, &options)))
}

func TestBadInput(t *testing.T) {
	data := sampleData(10, 3, Squared)
	for _, o := range []Options{
		{Set: "l0.5"}, {Loss: "hinge"}, {Radius: -1}, {Radius: 1, RadiusFactor: 1}, {Set: "simplex", RadiusFactor: 1}, {Lower: []float64{0}},
		{Set: "box", Lower: []float64{2}, Upper: []float64{1}}, {Set: "capped-simplex"}, {Folds: 1}, {Loss: Logistic},
		{Lambda: 1, Radius: 1}, {Lambda: 1, Set: "linf"}, {L1Ratio: new(0.5), Radius: 1}, {Power: 1.5}, {Loss: Tweedie, Power: 2.5}, {Lambda: 1, L1Ratio: new(2.0)}, {Balanced: true}, {WeighGroups: true},
		{PenaltyFactors: []float64{1, -1, 1}}, {Set: "box", PenaltyFactors: []float64{1, 1, 1}},
	} {
		if _, err := Fit(t.Context(), data, &o); !errors.Is(err, frankwolfe.ErrInvalid) {
			t.Errorf("%+v gave %v", o, err)
		}
	}
	for want, bad := range map[error]Data{
		frankwolfe.ErrDimension: {X: data.X, Y: data.Y[1:]}, frankwolfe.ErrInvalid: {X: data.X, Y: data.Y, Weights: make([]float64, 10)},
		frankwolfe.ErrNotFinite: {X: mat.NewDense(3, 1, []float64{1e300, -1e300, 0}), Y: data.Y[:3]},
	} {
		if _, err := Fit(t.Context(), bad, nil); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

// Collinear columns, huge radii and losses with flat parts are where a corrective step can lose its way.
func TestAutoConvergesOnAwkwardProblems(t *testing.T) {
	for seed := range uint64(150) {
		rng := Seed(seed)
		x, y, correlation := rng.Matrix(60, 12), rng.Vector(60), []float64{0.7, 0.999}[seed%2]
		for i := range y {
			row := x.RawRowView(i)
			for j := 1; j < len(row); j++ {
				row[j] = correlation*row[j-1] + math.Sqrt(1-correlation*correlation)*row[j]
			}
			y[i] = y[i]/10 + row[0] - row[6]/2
		}
		o := &Options{
			Loss: []Loss{Squared, Huber, Huber}[rng.IntN(3)], Set: []string{"l1", "l1.5", "l2", "l5", "linf"}[rng.IntN(5)],
			Radius: math.Pow10(rng.IntN(3)), Solver: &frankwolfe.Settings{Method: frankwolfe.Auto, Iterations: 2000},
		}
		if m := Must(Fit(t.Context(), Data{X: x, Y: y}, o)); m.Status != frankwolfe.Converged {
			t.Errorf("seed %d: %s on %s of radius %v: %+v", seed, o.Loss, o.Set, o.Radius, m.Report)
		}
	}
}
