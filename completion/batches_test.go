package completion

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

func sameTotals(t *testing.T, what string, got, want *Model) {
	t.Helper()
	a, b := got.ledger, want.ledger.WithHabitLife(got.ledger.HabitLife)
	if got.Ratings != want.Ratings || got.Repeats != want.Repeats || !slices.Equal(a.Users, b.Users) || !slices.Equal(a.Items, b.Items) ||
		!slices.Equal(a.Rated.Items, b.Rated.Items) || !slices.Equal(a.Total, b.Total) || !slices.Equal(a.Count, b.Count) || !slices.Equal(a.Last, b.Last) {
		t.Fatalf("%s: %d cells and %d repeats, with other totals than the %d and %d of one fit", what, got.Ratings, got.Repeats, want.Ratings, want.Repeats)
	}
	if got.Status != frankwolfe.Converged || got.LowerBound > want.Objective*(1+1e-9) || want.LowerBound > got.Objective*(1+1e-9) {
		t.Errorf("%s: %+v, and in one fit %+v", what, got.Report, want.Report)
	}
}

// Each file is the events of some days, of which many are the same in every field.
func TestAnyBatchesOfALogGiveOneFit(t *testing.T) {
	const days = 30
	for seed := range uint64(24) {
		rng, log := Seed(seed), purchases(900, true)
		for k := range log.Value {
			log.User[k], log.Item[k] = log.User[k]%12, log.Item[k]%15
			log.Value[k], log.Time[k] = float64(rng.IntN(4)), float64(k*days/len(log.Value))
		}
		log = part(log, 0, len(log.Value))
		options := []Options{
			{Implicit: true, Radius: 1, Counts: CountsLog, HalfLife: new(9.0)}, {Implicit: true, Radius: 1, MinRating: new(2.0)}, {Radius: 5},
		}[seed%3]
		file := func(first, end int) *Ratings { return part(log, first*30, min(end, days)*30) }
		var files []*Ratings
		for first := 0; first < days; {
			end := first + 1 + rng.IntN(5)
			files = append(files, slices.Repeat([]*Ratings{file(max(0, first-rng.IntN(3)), end)}, 1+rng.IntN(2))...)
			first = end
		}
		rng.Shuffle(len(files), func(i, j int) { files[i], files[j] = files[j], files[i] })
		m := Must(Fit(t.Context(), files[0], &options))
		for _, events := range files[1:] {
			if rng.IntN(2) == 0 {
				m = reopened(t, m)
			}
			before := m.Ratings + m.Repeats
			if m = Must(m.Update(t.Context(), events, nil)); m.Ratings+m.Repeats != before+len(events.Value)-m.PassedOver {
				t.Fatalf("seed %d: the events do not add up", seed)
			}
		}
		sameTotals(t, fmt.Sprint("seed ", seed), m, Must(Fit(t.Context(), log, &options)))
	}
}

func TestForgettingIsNeverHavingKnown(t *testing.T) {
	log, options := purchases(1200, false), &Options{Implicit: true, Radius: 2, HalfLife: new(30.0), Neighbours: new(0.5)}
	var cells []Rating
	var times []float64
	for k, u := range log.User {
		if log.Users[u] != "u1" && log.Users[u] != "u40" {
			cells, times = append(cells, Rating{log.Users[u], log.Items[log.Item[k]], 1}), append(times, log.Time[k])
		}
	}
	rest := Collect(cells)
	rest.Time = times
	m := Must(Must(Fit(t.Context(), log, options)).Forget(t.Context(), []string{"u1", "u40"}, nil))
	sameTotals(t, "without two users", reopened(t, m), Must(Fit(t.Context(), rest, options)))
}

// stars are ratings of rank 2 with a little noise, over 30 days.
func stars(count int) *Ratings {
	rng := Seed(3)
	users, items := rng.Matrix(120, 2), rng.Matrix(60, 2)
	var cells []Rating
	var times []float64
	for k, cell := range rng.Perm(120 * 60)[:count] {
		u, i := cell/60, cell%60
		value := 3 + users.At(u, 0)*items.At(i, 0) + users.At(u, 1)*items.At(i, 1) + 0.3*rng.NormFloat64()
		cells, times = append(cells, Rating{fmt.Sprint(u), fmt.Sprint(i), value}), append(times, float64(k*30/count))
	}
	r := Collect(cells)
	r.Time = times
	return r
}

func TestALaterRatingReplacesAnEarlierOne(t *testing.T) {
	again := func(value, time float64) *Ratings {
		r := Collect([]Rating{{"0", "0", value}})
		r.Time = []float64{time}
		return r
	}
	m := Must(Fit(t.Context(), stars(600), &Options{Radius: 50}))
	m = Must(Must(m.Update(t.Context(), again(1, 40), nil)).Update(t.Context(), again(5, 35), nil))
	if k, _ := m.ledger.Find(0, 0); m.ledger.Value(k) != 1 {
		t.Errorf("with times the rating is %v", m.ledger.Value(k))
	}
	log := stars(600)
	log.Time = nil
	m = Must(Must(Fit(t.Context(), log, &Options{Radius: 50})).Update(t.Context(), log, nil))
	m = Must(Must(m.Update(t.Context(), again(1, 0), nil)).Update(t.Context(), again(5, 0), nil))
	if k, _ := m.ledger.Find(0, 0); m.ledger.Value(k) != 5 {
		t.Errorf("with no times the rating is %v", m.ledger.Value(k))
	}
}

func TestSettingsAreChosenAgainAsTheLogGrows(t *testing.T) {
	log := stars(3300)
	test := part(log, 3000, 3300)
	m, chosen := Must(Fit(t.Context(), part(log, 0, 100), &Options{Weighting: new(0.25)})), 0
	for lo := 100; lo < 3000; lo += 100 {
		if m = Must(reopened(t, m).Update(t.Context(), part(log, lo, lo+100), nil)); m.ChosenAgain {
			chosen++
		}
	}
	fresh := Must(Fit(t.Context(), part(log, 0, 3000), &Options{Weighting: new(0.25)}))
	if got, want := Must(m.TestRatings(test)).RMSE, Must(fresh.TestRatings(test)).RMSE; got > 1.1*want || m.Weighting != 0.25 || chosen > 15 {
		t.Errorf("an RMSE of %v for %v, at the weighting %v, after choosing %d times", got, want, m.Weighting, chosen)
	}
}

func TestAHistoryFadesAsTheModelsOwnUsersDo(t *testing.T) {
	log := purchases(3000, true)
	m := Must(Fit(t.Context(), log, &Options{Implicit: true, Radius: 2, HalfLife: new(10.0), Neighbours: new(0.5), Counts: CountsLog}))
	for u, user := range Must(m.NewUsers(log))[:9] {
		want := Must(m.User(log.Users[u]).Recommend(3, &Filter{Repeats: true}))
		for k, pick := range Must(user.Recommend(3, &Filter{Repeats: true})) {
			Near(t, pick.Item, pick.Value, want[k].Value, 1e-9)
		}
	}
}

func TestAFarTimeIsRefused(t *testing.T) {
	log := purchases(600, false)
	m := Must(Fit(t.Context(), log, &Options{Implicit: true, Radius: 1}))
	for _, time := range []float64{-1e4, 1.7e9, math.MaxInt64} {
		log.Time[7] = time
		_, errFit := Fit(t.Context(), log, &Options{Implicit: true})
		if _, err := m.Update(t.Context(), part(log, 0, 10), nil); !errors.Is(err, frankwolfe.ErrInvalid) || !errors.Is(errFit, frankwolfe.ErrInvalid) {
			t.Errorf("%v: %v, and in a fit %v", time, err, errFit)
		}
	}
}

func TestVisitsWithOneTimeEachAreValidatedAtRandom(t *testing.T) {
	log := purchases(3000, false)
	for k, u := range log.User {
		log.Time[k] = float64(u)
	}
	if m := Must(Fit(t.Context(), log, &Options{Implicit: true})); m.ValidatedByTime || m.NDCG == 0 {
		t.Errorf("by time: %v, with an NDCG of %v", m.ValidatedByTime, m.NDCG)
	}
}

func TestAnUpdateDoesNotOverwriteAnother(t *testing.T) {
	log, path := purchases(600, false), filepath.Join(t.TempDir(), "model.npz")
	Check(t, Must(Fit(t.Context(), part(log, 0, 300), &Options{Implicit: true, Radius: 1})).Save(path))
	one, other := Must(Load(path)), Must(Load(path))
	for lo := 300; lo < 500; lo += 100 {
		one = Must(one.Update(t.Context(), part(log, lo, lo+100), nil))
		Check(t, one.Save(path))
	}
	if err := Must(other.Update(t.Context(), part(log, 500, 600), nil)).Save(path); !errors.Is(err, ErrChanged) {
		t.Errorf("got %v", err)
	}
}

// Both samples are of purchases(300, true), with a radius of 1 and a half-life of 30.
func TestSavedLogsPassOverWhatTheyHold(t *testing.T) {
	log := purchases(300, true)
	for _, name := range []string{"version4.npz", "version5.npz"} {
		m := Must(Must(Load("testdata/"+name)).Update(t.Context(), part(log, 100, 300), nil))
		if optimum := fadedOptimum(log, 30, 1); m.PassedOver != 200 || math.Abs(m.Objective-optimum) > 1e-3*optimum {
			t.Errorf("%s: passed over %d, with an objective of %v for %v", name, m.PassedOver, m.Objective, optimum)
		}
	}
}
