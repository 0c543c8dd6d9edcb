package regression

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

var losses = []Loss{Squared, Huber, Logistic, Poisson, Multinomial}

func dealt(o *Options, data Data) (*problem, dealing) {
	p := Must(newProblem(Must(o.resolve()), data))
	return p, Must(p.deal())
}

// Each of the three ways along the path is held to certified fits of copies of the folds' rows.
func TestPathErrorsAreThoseOfSeparateFits(t *testing.T) {
	for k := range 40 {
		loss, rows := losses[k%5], []int{60, 300}[k/5%2]
		data := sampleData(rows, 8, loss)
		for i := range rows {
			data.Weights = append(data.Weights, float64(1+i%3))
		}
		o := []Options{{}, {Nonnegative: true, OrderedFolds: true, Folds: 2}, {Set: "l2", Intercept: new(false)}, {Free: []int{1}}}[k/10]
		o.Loss, o.Standardize = loss, new(false)
		p, d := dealt(&o, data)
		path := Must(Fit(t.Context(), data, &o)).Path
		point, total, weight := path[len(path)/2], 0.0, 0.0
		for _, f := range d.folds {
			part := func(rows []int) Data {
				x := mat.NewDense(len(rows), 8, nil)
				for at, i := range rows {
					x.SetRow(at, mat.Row(nil, i, data.X))
				}
				return Data{X: x, Y: pick(data.Y, rows), Weights: pick(data.Weights, rows)}
			}
			var seen []int
			for i, w := range f.seen {
				if w > 0 {
					seen = append(seen, i)
				}
			}
			alone := o
			alone.Radius, alone.OrderedFolds, alone.Solver = point.Radius, false, tight()
			m, test := Must(Fit(t.Context(), part(seen), &alone)), part(f.test)
			q, absolute := Must(m.Score(test)), 0.0
			for i, guess := range Must(m.Predict(test.X)) {
				absolute += test.Weights[i] * math.Abs(guess-test.Y[i]) / p.testWeight(f)
			}
			errs := map[Loss]float64{Squared: q.RMSE * q.RMSE, Huber: absolute, Logistic: q.LogLoss, Poisson: q.Deviance, Multinomial: q.LogLoss}
			total, weight = total+p.testWeight(f)*errs[loss], weight+p.testWeight(f)
		}
		want := total / weight
		if loss == Squared {
			want = math.Sqrt(want)
		}
		Near(t, fmt.Sprint("case ", k, ", ", loss), point.Error/want, 1, 0.01)
	}
}

func TestValidationDoesNotDependOnTheThreads(t *testing.T) {
	for _, shape := range [][2]int{{150, 2100}, {4200, 40}} {
		for _, loss := range []Loss{Squared, Logistic} {
			data := sampleData(shape[0], shape[1], loss)
			fit := func(threads int) []PathPoint {
				return Must(Fit(t.Context(), data, &Options{Loss: loss, Solver: &frankwolfe.Settings{Method: frankwolfe.Auto, Threads: threads}})).Path
			}
			if !cmp.Equal(fit(1), fit(2)) {
				t.Errorf("%s on %v: the paths differ", loss, shape)
			}
		}
	}
}

func TestFoldsKeepGroupsWholeAndTimeInOrder(t *testing.T) {
	for seed := range uint64(30) {
		rng, data := Seed(seed), sampleData(50, 3, Squared)
		for range 50 {
			data.FoldBy = append(data.FoldBy, float64(rng.IntN(4+int(seed))))
		}
		for _, ordered := range []bool{false, true} {
			_, d := dealt(&Options{Loss: Squared, OrderedFolds: ordered}, data)
			Near(t, "rows dealt", float64(len(slices.Compact(slices.Sorted(slices.Values(slices.Concat(d.cells...)))))), 50, 0)
			for _, f := range d.folds {
				for i, w := range f.seen {
					if w > 0 && slices.ContainsFunc(f.test, func(j int) bool {
						return data.FoldBy[j] == data.FoldBy[i] || ordered && data.FoldBy[j] < data.FoldBy[i]
					}) {
						t.Fatalf("seed %d, ordered %v: row %d leaks into its fold", seed, ordered, i)
					}
				}
			}
		}
	}
}

func TestOneStandardErrorRule(t *testing.T) {
	data := sampleData(80, 30, Squared)
	best, simple := Must(Fit(t.Context(), data, nil)), Must(Fit(t.Context(), data, &Options{OneSE: true}))
	at := func(radius float64) int {
		return slices.IndexFunc(simple.Path, func(p PathPoint) bool { return p.Radius == radius })
	}
	mark := simple.Path[at(best.Radius)].Error + simple.Path[at(best.Radius)].StdErr
	if k := at(simple.Radius); simple.Radius >= best.Radius || simple.Path[k].Error > mark || simple.Path[k-1].Error <= mark {
		t.Errorf("chose %v, where the best is %v", simple.Radius, best.Radius)
	}
}

func TestCancelledValidationStillGivesAModel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, loss := range losses {
		if m := Must(Fit(ctx, sampleData(60, 8, loss), &Options{Loss: loss, OneSE: true})); len(m.Path) != 1 || m.Status != frankwolfe.Interrupted {
			t.Errorf("%s: %+v", loss, m)
		}
	}
}

func TestBadFolds(t *testing.T) {
	data := sampleData(10, 3, Squared)
	for k, bad := range []Data{{FoldBy: make([]float64, 10)}, {FoldBy: []float64{1}}, {Splits: []Split{{[]int{0}, []int{10}}}}, {Splits: []Split{}}} {
		bad.X, bad.Y = data.X, data.Y
		if _, err := Fit(t.Context(), bad, nil); !errors.Is(err, []error{frankwolfe.ErrInvalid, frankwolfe.ErrDimension, frankwolfe.ErrDimension}[k%3]) {
			t.Errorf("case %d gave %v", k, err)
		}
	}
}

func TestSeparableLabelsGetAModerateRadius(t *testing.T) {
	data := sampleData(60, 4, Logistic)
	for i, y := range data.Y {
		data.X.(*mat.Dense).Set(i, 3, y)
	}
	if m := Must(Fit(t.Context(), data, &Options{Loss: Logistic})); m.Radius > 20 || m.Status != frankwolfe.Converged || Must(m.Score(data)).Accuracy != 1 {
		t.Errorf("radius %v, %+v", m.Radius, m.Report)
	}
}

// The target is the difference of two near twins. Other columns fit the noise first, and the error rises before the twins come in.
func TestThePathGoesOnToALaterDip(t *testing.T) {
	rng := Seed(8)
	x, y := rng.Matrix(120, 30), rng.Vector(120)
	for i, difference := range y {
		x.Set(i, 1, x.At(i, 0)+0.02*difference)
		y[i] += 0.2 * rng.NormFloat64()
	}
	data := Data{X: x, Y: y}
	if r2 := Must(Must(Fit(t.Context(), data, nil)).Score(data)).R2; r2 < 0.9 {
		t.Errorf("R² is %v", r2)
	}
}
