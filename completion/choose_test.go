package completion

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/ratings"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// tastes returns ratings of rank 4 with noise of 0.5, whose users and items differ widely in their counts, and others to test on.
func tastes(seed uint64, users, items int, density float64) (train, test []Rating) {
	rng := Seed(seed)
	left, right, activity, fame := rng.Matrix(users, 4), rng.Matrix(items, 4), rng.Vector(users), rng.Vector(items)
	for u := range users {
		for i := range items {
			if rng.Float64() > density*math.Exp(0.8*(activity[u]+fame[i])) {
				continue
			}
			c := Rating{fmt.Sprint(u), fmt.Sprint(i), 3 + 0.5*floats.Dot(left.RawRowView(u), right.RawRowView(i)) + 0.5*rng.NormFloat64()}
			if rng.Float64() < 0.1 {
				test = append(test, c)
			} else {
				train = append(train, c)
			}
		}
	}
	return train, test
}

func rmse(predict func(user, item string) Prediction, test []Rating) float64 {
	sum := 0.0
	for _, c := range test {
		sum += math.Pow(predict(c.User, c.Item).Value-c.Value, 2)
	}
	return math.Sqrt(sum / float64(len(test)))
}

func TestChosenSettingsBeatThePlainBallAndReproduceTheModel(t *testing.T) {
	for _, shape := range [][2]int{{600, 200}, {200, 600}} {
		train, test := tastes(1, shape[0], shape[1], 0.1)
		m := Must(Fit(t.Context(), Collect(train), nil))
		plain := Must(Fit(t.Context(), Collect(train), &Options{Weighting: new(0.0), Refit: RefitOff}))
		got := rmse(m.Predict, test)
		if got > 0.99*rmse(plain.Predict, test) || got > 0.66 || m.Weighting == 0 || m.Rank >= plain.Rank || m.Status != frankwolfe.Converged {
			t.Errorf("%v: RMSE %v at rank %d and weighting %v; the plain ball has %v at %d", shape, got, m.Rank, m.Weighting, rmse(plain.Predict, test), plain.Rank)
		}
		again := Must(Fit(t.Context(), Collect(train), &Options{Radius: m.Radius, Weighting: &m.Weighting, Ridge: m.Ridge, Scale: m.Scale, Center: m.Center}))
		Near(t, "objective", again.Objective, m.Objective, max(m.PrimalDual, again.PrimalDual))
		for k, c := range test {
			test[k].Value = m.Predict(c.User, c.Item).Value
		}
		Near(t, "the difference of the predictions", rmse(again.Predict, test), 0, 0.01)
	}
}

func TestRefitIsChosenAtAGivenRadius(t *testing.T) {
	train, test := tastes(2, 400, 150, 0.15)
	off, auto := Must(Fit(t.Context(), Collect(train), &Options{Radius: 150})), Must(Fit(t.Context(), Collect(train), &Options{Radius: 150, Refit: RefitAuto}))
	Near(t, "the first stage's objective", auto.Objective, off.Objective, 0)
	if off.Ridge != 0 || off.Weighting != 0 || auto.Ridge == 0 || rmse(auto.Predict, test) > 0.9*rmse(off.Predict, test) {
		t.Errorf("the ridge %v gives %v, and no refit %v", auto.Ridge, rmse(auto.Predict, test), rmse(off.Predict, test))
	}
}

// The refit's factors and bias make the gradient of its objective vanish.
func TestRefitSolvesEachUsersRidgeRegression(t *testing.T) {
	for _, method := range []frankwolfe.Method{frankwolfe.Auto, frankwolfe.Vanilla} {
		train, _ := tastes(3, 40, 60, 0.3)
		m := Must(Fit(t.Context(), Collect(train), &Options{Radius: 30, Weighting: new(0.5), Ridge: 0.7, Solver: &frankwolfe.Settings{Method: method, Iterations: 50}}))
		users, items := m.factors()
		grad, biasGrad := mat.NewDense(users.Rows, users.Cols, slices.Clone(users.Data)), slices.Clone(m.userBias)
		grad.Scale(0.7, grad)
		floats.Scale(ratings.Damping, biasGrad)
		for _, c := range train {
			u, i := slices.Index(m.users, c.User), slices.Index(m.items, c.Item)
			miss := m.mean + m.userBias[u] + m.itemBias[i] + floats.Dot(users.Row(u), items.Row(i)) - c.Value
			floats.AddScaled(grad.RawRowView(u), miss, items.Row(i))
			biasGrad[u] += miss
		}
		Near(t, "gradient", mat.Norm(grad, 2)+floats.Norm(biasGrad, 2), 0, 1e-7)
	}
}

func byUserID(cells []Rating) map[string]map[string]float64 {
	all := map[string]map[string]float64{}
	for _, c := range cells {
		if all[c.User] == nil {
			all[c.User] = map[string]float64{}
		}
		all[c.User][c.Item] = c.Value
	}
	return all
}

func TestAUsersHistoryGivesWhatTheModelHas(t *testing.T) {
	train, test := tastes(4, 80, 50, 0.3)
	exact := &frankwolfe.Settings{Method: frankwolfe.Auto, RelTol: 1e-10}
	for tol, o := range map[float64]*Options{
		1e-8: {Radius: 50, Ridge: 2}, 2e-8: {Radius: 50, Ridge: 2, Scale: ScaleColumns},
		1e-4: {Radius: 50, Weighting: new(1.0), Center: Mean, Solver: exact}, 2e-4: {Radius: 200, Center: None, Solver: exact},
	} {
		m, histories := Must(Load(TempFile(t, "m", saved(t, Must(Fit(t.Context(), Collect(train), o)))))), byUserID(train)
		for _, c := range test {
			u := Must(m.NewUser(histories[c.User]))
			Near(t, fmt.Sprintf("prediction under %+v", o), u.Predict(c.Item).Value, m.Predict(c.User, c.Item).Value, tol)
		}
		if got, want := Must(Must(m.NewUser(histories["3"])).Recommend(99, nil)), Must(m.Recommend("3", 99)); len(got) != len(want) || got[0].Item != want[0].Item {
			t.Errorf("got %v, want %v", got, want)
		}
		if Must(m.NewUser(map[string]float64{"no such item": 5})).Known() {
			t.Error("a history of unknown items makes the user known")
		}
		if _, err := m.NewUser(map[string]float64{"1": math.NaN()}); err == nil {
			t.Error("NaN passed as a rating")
		}
	}
}

func TestNewUsersArePredictedAlmostAsWellAsByARefit(t *testing.T) {
	train, test := tastes(5, 600, 150, 0.15)
	isNew := func(c Rating) bool { return index(c.User)%5 == 0 }
	test = slices.DeleteFunc(test, func(c Rating) bool { return !isNew(c) })
	whole, histories := Must(Fit(t.Context(), Collect(train), nil)), byUserID(train)
	m := Must(Fit(t.Context(), Collect(slices.DeleteFunc(train, isNew)), nil))
	got := rmse(func(user, item string) Prediction { return Must(m.NewUser(histories[user])).Predict(item) }, test)
	if want := rmse(whole.Predict, test); got > 1.04*want || got > 0.7*rmse(m.Predict, test) {
		t.Errorf("RMSE %v, against %v after a whole refit", got, want)
	}
}

func TestLargeDataAreProbedAndSampledAlikeOnAnyThreads(t *testing.T) {
	defer func(cells float64, probed int) { ratings.SampleCells, ratings.ProbedCells = cells, probed }(ratings.SampleCells, ratings.ProbedCells)
	train, test := tastes(6, 6000, 150, 0.15)
	whole := Must(Fit(t.Context(), Collect(train), nil))
	ratings.SampleCells, ratings.ProbedCells = 50_000, 10_000
	fit := func(threads int) *Model {
		return Must(Fit(t.Context(), Collect(train), &Options{Solver: &frankwolfe.Settings{Method: frankwolfe.Auto, Threads: threads}}))
	}
	m := fit(1)
	if !bytes.Equal(saved(t, m), saved(t, fit(2))) || m.Status != frankwolfe.Converged || m.Radius == whole.Radius {
		t.Errorf("the files differ, or no sample was taken: %+v", m.Report)
	}
	Near(t, "RMSE", rmse(m.Predict, test), rmse(whole.Predict, test), 0.004)
}

func TestNoiselessRankThreeIsRecovered(t *testing.T) {
	for seed := range uint64(6) {
		rng, scale := Seed(seed), []Scale{ScaleColumns, ScaleNone}[seed%2]
		var x mat.Dense
		x.Mul(rng.Matrix(150, 3), rng.Matrix(3, 70))
		var train, test []Rating
		top := mat.Max(&x)
		for k, value := range x.RawMatrix().Data {
			// The largest value is hidden, so that clipping would show.
			c := Rating{fmt.Sprint(k / 70), fmt.Sprint(k % 70), value}
			if rng.Float64() < 0.5 && value < top {
				train = append(train, c)
			} else {
				test = append(test, c)
			}
		}
		m := Must(Fit(t.Context(), Collect(train), &Options{Scale: scale}))
		if got := rmse(m.Predict, test); got > 0.002 || m.Rank > 5 || m.Status != frankwolfe.Converged {
			t.Errorf("%s: RMSE %v at rank %d, %v", scale, got, m.Rank, m.Status)
		}
	}
}

func TestUnitsAreToldFromStarsAndCounts(t *testing.T) {
	rng := Seed(10)
	for name, c := range map[string]struct {
		users int
		value func(item int) float64
		mixed bool
	}{
		"spreads": {30, func(i int) float64 { return math.Pow(3, float64(i)) * rng.NormFloat64() }, true},
		"levels":  {30, func(i int) float64 { return 100*float64(i) + rng.NormFloat64() }, true},
		"stars":   {30, func(i int) float64 { return float64(1 + 4*(i%2)*rng.IntN(2)) }, false},
		"sliders": {30, func(int) float64 { return 100 * rng.Float64() }, false},
		"few":     {4, func(int) float64 { return 100 * rng.Float64() }, false},
	} {
		var cells []Rating
		for k := range 8 * c.users {
			cells = append(cells, Rating{fmt.Sprint(k / 8), fmt.Sprint(k % 8), c.value(k % 8)})
		}
		if m := Must(Fit(t.Context(), Collect(cells), nil)); m.MixedUnits != c.mixed || (m.Scale == ScaleColumns) != c.mixed {
			t.Errorf("%s: mixed %v, scale %s", name, m.MixedUnits, m.Scale)
		}
	}
}

func TestAwkwardRatingsGiveASaneModel(t *testing.T) {
	for seed := range uint64(100) {
		rng := Seed(seed)
		users, items, unit := 1+rng.IntN(30), 1+rng.IntN(30), math.Pow(10, float64(rng.IntN(9)*10-40))
		values := []func(u, i int) float64{
			func(int, int) float64 { return 0 }, func(int, int) float64 { return 1e9 + rng.NormFloat64() },
			func(u, i int) float64 { return float64(u * i) }, func(u, i int) float64 { return float64((u + i) % 2) },
			func(_, i int) float64 { return math.Pow(1.7, float64(i)) * rng.NormFloat64() }, func(int, int) float64 { return math.Exp(4 * rng.NormFloat64()) },
		}
		var cells []Rating
		for range 10 + rng.IntN(400) {
			u, i := int(float64(users)*math.Pow(rng.Float64(), 3)), rng.IntN(items)
			cells = append(cells, Rating{fmt.Sprint(u), fmt.Sprint(i), unit * values[seed%6](u, i)})
		}
		ratings := Collect(cells)
		ratings.Users, ratings.Items = append(ratings.Users, "idle"), append(ratings.Items, "unrated")
		o := &Options{Loss: []Loss{Squared, Squared, Huber}[rng.IntN(3)], Rho: unit, Center: []Center{"", "", None}[rng.IntN(3)]}
		m, err := Fit(t.Context(), ratings, o)
		if err != nil && Must(Fit(t.Context(), ratings, &Options{Radius: unit})).Ratings < 10 {
			continue
		}
		Check(t, err)
		m = Must(Load(TempFile(t, "m", saved(t, m))))
		for _, item := range m.Items() {
			newcomer := Must(m.NewUser(map[string]float64{"0": unit, item: unit}))
			if x := m.Predict("0", item).Value + newcomer.Predict(item).Value; math.IsNaN(x) || math.IsInf(x, 0) {
				t.Fatalf("seed %d: %v", seed, x)
			}
		}
		if m.Status != frankwolfe.Converged {
			t.Errorf("seed %d, %s %s: %+v", seed, o.Loss, o.Center, m.Report)
		}
	}
}
