package completion

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// purchases are those of 90 users over 100 days, in order. Each has a taste of three, and if tastes drift, another from
// day 55.
func purchases(count int, drift bool) *Ratings {
	rng := Seed(1)
	var cells []Rating
	var times []float64
	for k := range count {
		day, user := 100*float64(k)/float64(count), rng.IntN(90)
		taste := user % 3
		if drift && day > 55 {
			taste = user / 30
		}
		item := 80*taste + int(80*math.Pow(rng.Float64(), 2))
		cells, times = append(cells, Rating{fmt.Sprint("u", user), fmt.Sprint(item), 1}), append(times, math.Floor(day))
	}
	r := Collect(cells)
	r.Time = times
	return r
}

// part returns some of the events, with only their own ids.
func part(r *Ratings, lo, hi int) *Ratings {
	var cells []Rating
	for k := lo; k < hi; k++ {
		cells = append(cells, Rating{r.Users[r.User[k]], r.Items[r.Item[k]], r.Value[k]})
	}
	some := Collect(cells)
	if r.Time != nil {
		some.Time = r.Time[lo:hi]
	}
	return some
}

func reopened(t *testing.T, m *Model) *Model {
	t.Helper()
	path := filepath.Join(t.TempDir(), "model.npz")
	Check(t, m.Save(path))
	return Must(Load(path))
}

func TestValidationByTimeIsHonestAndFadesOnlyWhatIsStale(t *testing.T) {
	for _, drift := range []bool{false, true} {
		log := purchases(4000, drift)
		m := Must(Fit(t.Context(), part(log, 0, 3600), &Options{Implicit: true}))
		later, _, err := m.TestLists(part(log, 3600, 4000), 10)
		Check(t, err)
		if drift && m.HalfLife == 0 || !drift && m.HalfLife > 0 && m.HalfLife < 20 ||
			math.Abs(m.NDCG-later.NDCG) > later.NDCG/3 {
			t.Errorf("drift %v: a half-life of %v, and an NDCG of %v after %v", drift, m.HalfLife, later.NDCG, m.NDCG)
		}
	}
}

// fadedOptimum solves the implicit model's problem by a dense SVD, from the events.
func fadedOptimum(r *Ratings, halfLife, radius float64) float64 {
	b, latest := mat.NewDense(len(r.Users), len(r.Items), nil), slices.Max(r.Time)
	users, items := make([]float64, len(r.Users)), make([]float64, len(r.Items))
	for k, time := range r.Time {
		u, i := int(r.User[k]), int(r.Item[k])
		if b.At(u, i) == 0 {
			users[u]++
			items[i]++
		}
		b.Set(u, i, max(b.At(u, i), math.Exp2((time-latest)/halfLife)))
	}
	b.Apply(func(u, i int, a float64) float64 { return a * math.Pow((users[u]+1)*(items[i]+1), -0.25) }, b)
	values, price, sum, loss := SingularValues(b), 0.0, 0.0, 0.0
	for k, value := range values {
		sum += value
		price = max(price, (sum-radius)/float64(k+1))
	}
	for _, value := range values {
		loss += min(value, price) * min(value, price) / 2
	}
	return loss / float64(len(users)*len(items))
}

func TestUpdatesEndAtTheOptimumOfTheWholeLog(t *testing.T) {
	log := purchases(1500, true)
	options := &Options{Implicit: true, Radius: 2, HalfLife: new(30.0), Neighbours: new(0.5)}
	m := Must(Fit(t.Context(), part(log, 0, 150), options))
	for lo := 150; lo < 1500; lo += 450 {
		m = Must(reopened(t, m).Update(t.Context(), part(log, lo, lo+450), nil))
	}
	optimum, fresh := fadedOptimum(log, 30, 2), Must(Fit(t.Context(), log, options))
	if m.Status != frankwolfe.Converged || m.LowerBound > optimum || m.Objective < optimum*(1-1e-12) ||
		m.Objective > optimum*1.001 {
		t.Errorf("%+v, where the optimum is %v", m.Report, optimum)
	}
	if m.Ratings != fresh.Ratings || m.Repeats != fresh.Repeats || !slices.Equal(m.Items(), fresh.Items()) {
		t.Errorf("%d cells and %d repeats, for %d and %d", m.Ratings, m.Repeats, fresh.Ratings, fresh.Repeats)
	}
	for _, pick := range Must(m.Recommend("u1", 20)) {
		for k, item := range log.Item {
			if log.Users[log.User[k]] == "u1" && log.Items[item] == pick.Item {
				t.Fatalf("u1 has bought %s", pick.Item)
			}
		}
	}
	if _, err := Fit(t.Context(), log, &Options{Resume: m}); err != nil {
		t.Errorf("it does not resume on the whole log: %v", err)
	}
}

func TestAModelWithNoTimesIsUpdatedOrAsksForTheWholeLog(t *testing.T) {
	var cells []Rating
	for k, rng := 0, Seed(2); k < 1200; k++ {
		if rng.IntN(2) == 0 {
			cells = append(cells, Rating{
				fmt.Sprint(k / 30), fmt.Sprint(k % 30), float64(1 + (k/30+k%30)%4 + rng.IntN(2)),
			})
		}
	}
	for name, c := range map[string]struct {
		options   Options
		updatable bool
	}{
		"ratings":         {Options{Radius: 20, Weighting: new(0.5)}, false},
		"counts":          {Options{Implicit: true, Radius: 2, Counts: CountsLog}, false},
		"with neighbours": {Options{Implicit: true, Radius: 2, Counts: CountsLog, Neighbours: new(1.0)}, true},
		"picks":           {Options{Implicit: true, Radius: 2}, true},
	} {
		old := reopened(t, Must(Fit(t.Context(), Collect(cells[:400]), &c.options)))
		m, err := old.Update(t.Context(), Collect(cells[400:500]), nil)
		if errors.Is(err, ErrWholeLog) == c.updatable {
			t.Fatalf("%s: %v", name, err)
		} else if err != nil {
			m = Must(old.Update(t.Context(), Collect(cells[:500]), nil))
		}
		m = Must(reopened(t, m).Update(t.Context(), Collect(cells[500:]), nil))
		fresh := Must(Fit(t.Context(), Collect(cells), &c.options))
		if m.Status != frankwolfe.Converged || m.LowerBound > fresh.Objective || fresh.LowerBound > m.Objective {
			t.Errorf("%s: %+v, and afresh %+v", name, m.Report, fresh.Report)
		}
	}
}

func TestRepeatsGoByHowOftenAndBeatTheScoresAlone(t *testing.T) {
	log := purchases(8000, false)
	for range 30 {
		log.User, log.Item = slices.Insert(log.User, 7000, 0), slices.Insert(log.Item, 7000, int32(len(log.Items)-1))
		log.Value, log.Time = slices.Insert(log.Value, 7000, 1), slices.Insert(log.Time, 7000, log.Time[7000])
	}
	for _, times := range [][]float64{log.Time, nil} {
		log.Time = times
		m := reopened(t, Must(Fit(t.Context(), part(log, 0, 7300), &Options{Implicit: true})))
		if list := Must(m.User(log.Users[0]).Recommend(1,
			&Filter{Repeats: true})); list[0].Item != log.Items[len(log.Items)-1] {
			t.Errorf("the list is %v", list)
		}
		own, popular, err := m.TestRepeats(part(log, 7300, 8030), 10)
		if err != nil || own.NDCG < 1.5*popular.NDCG || own.Repeats > 0 {
			t.Errorf("%+v, and the popular items %+v: %v", own, popular, err)
		}
	}
}

// The sample is of purchases(300, true), with a radius of 1 and a half-life of 30.
func TestVersion4(t *testing.T) {
	m := Must(Must(Load("testdata/version4.npz")).Update(t.Context(), &Ratings{
		Users: []string{"zed"}, Items: []string{"0"}, User: []int32{0}, Item: []int32{0}, Value: []float64{1}, Time: []float64{120},
	}, nil))
	log := purchases(300, true)
	log.User, log.Item = append(log.User, int32(len(log.Users))), append(log.Item, int32(slices.Index(log.Items, "0")))
	log.Users, log.Time = append(log.Users, "zed"), append(log.Time, 120)
	optimum := fadedOptimum(log, 30, 1)
	Near(t, "the objective", m.Objective, optimum, 1e-3*optimum)
}

func TestRatingsWithTimesHoldOutTheLatest(t *testing.T) {
	log := purchases(1500, false)
	for k := range log.Value {
		if log.Value[k] = 2 + float64(log.User[k]%2); k >= 1380 {
			log.Value[k] += 2
		}
	}
	byTime := Must(Fit(t.Context(), log, nil))
	log.Time = nil
	if atRandom := Must(Fit(t.Context(), log, nil)); byTime.Path[0].RMSE < 2*atRandom.Path[0].RMSE {
		t.Errorf("by time the error is %v, and at random %v", byTime.Path[0].RMSE, atRandom.Path[0].RMSE)
	}
}

func TestListsOfADenseLogAreTheSameInABlock(t *testing.T) {
	m := Must(Fit(t.Context(), purchases(6000, true), &Options{
		Implicit: true, Radius: 2, Neighbours: new(0.5), Counts: CountsLog,
	}))
	var users []*User
	for _, id := range m.Users() {
		users = append(users, m.User(id))
	}
	for k, list := range Must(m.RecommendEach(users, 3, nil)) {
		for _, pick := range list {
			Near(t, "a score", pick.Value, users[k].Predict(pick.Item).Value, 1e-12)
		}
	}
}
