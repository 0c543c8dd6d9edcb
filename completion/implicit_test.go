package completion

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// picks returns interactions, with counts, of users who mostly stay within one of five kinds of item.
func picks(seed uint64, users, items, each int) (cells []Rating) {
	rng := Seed(seed)
	for u := range users {
		for k := range each {
			i := min(items-1, int(float64(items/5)*math.Pow(rng.Float64(), 2))*5+u%5)
			if k == 0 || rng.Float64() < 0.2 {
				i = (u + k) % items
			}
			cells = append(cells, Rating{fmt.Sprint(u), fmt.Sprint(i), float64(1 + rng.IntN(3))})
		}
	}
	for i := range items {
		cells = append(cells, Rating{fmt.Sprint(i % users), fmt.Sprint(i), 1})
	}
	return cells
}

// denseLists is the implicit problem on full arrays. It returns B, and each cell's weight in it.
func denseLists(cells []Rating, users, items int, alpha float64, counts Counts) (b, weights *mat.Dense) {
	b, weights = mat.NewDense(users, items, nil), mat.NewDense(users, items, nil)
	rows, cols := make([]float64, users), make([]float64, items)
	for _, c := range cells {
		u, i := index(c.User), index(c.Item)
		if b.At(u, i) == 0 {
			rows[u]++
			cols[i]++
		}
		b.Set(u, i, b.At(u, i)+c.Value)
	}
	weights.Apply(func(u, i int, _ float64) float64 { return math.Pow((rows[u]+1)*(cols[i]+1), -alpha/2) }, weights)
	b.Apply(func(u, i int, total float64) float64 {
		if counts == CountsLog {
			return math.Log2(1+total) * weights.At(u, i)
		}
		return min(total, 1) * weights.At(u, i)
	}, b)
	return b, weights
}

func TestImplicitOptimumAndBoundAgreeWithADenseSVD(t *testing.T) {
	for k, shape := range [][2]int{{1, 1}, {3, 8}, {90, 60}, {50, 120}} {
		for j, radius := range []float64{0.01, 4, 20, 1e4} {
			users, items, alpha, counts := shape[0], shape[1], float64((k+j)%3)/2, []Counts{CountsOff, CountsLog}[j%2]
			cells, size := picks(uint64(k), users, items, 12), float64(users*items)
			b, weights := denseLists(cells, users, items, alpha, counts)
			values, sum, price, optimum := SingularValues(b), 0.0, 0.0, 0.0
			for c, value := range values {
				sum += value
				price = max(price, (sum-radius)/float64(c+1))
			}
			for _, value := range values {
				optimum += math.Pow(min(value, price), 2) / 2 / size
			}
			for _, s := range []frankwolfe.Settings{{Iterations: 1}, {}, {RelTol: 1e-9, Tol: 1e-9}} {
				s.Method, s.Trace = frankwolfe.Auto, frankwolfe.FullTrace
				name := fmt.Sprint(shape, radius, s.Iterations, s.RelTol)
				m := Must(Fit(t.Context(), Collect(cells), &Options{Implicit: true, Radius: radius, Weighting: &alpha, Counts: counts, Solver: &s}))
				_, factors := m.factors()
				z, g := mat.NewDense(users, items, nil), &mat.Dense{}
				z.Apply(func(u, i int, _ float64) float64 {
					return weights.At(u, i) * floats.Dot(m.firstStage().Row(u), factors.Row(i))
				}, z)
				g.Sub(z, b)
				gap := (floats.Dot(g.RawMatrix().Data, z.RawMatrix().Data) + radius*SingularValues(g)[0]) / size
				Near(t, name+": objective", m.Objective, math.Pow(mat.Norm(g, 2), 2)/2/size, 1e-13)
				if norm := floats.Sum(SingularValues(z)); norm > radius*(1+1e-12) || m.Gap < gap-1e-10 || m.Gap > 1.04*gap+1e-9 {
					t.Errorf("%s: the norm is %v, and the gap %v where a dense SVD gives %v", name, norm, m.Gap, gap)
				}
				for _, r := range m.Trace {
					if r.Objective-r.PrimalDual > optimum+1e-13 {
						t.Errorf("%s: the bound is false at %+v", name, r)
					}
				}
				if s.Iterations == 0 && (m.Status != frankwolfe.Converged || m.Objective > optimum+m.PrimalDual+1e-13) {
					t.Errorf("%s: %+v, with an optimum of %v", name, m.Report, optimum)
				}
			}
		}
	}
}

func TestListsBeatThePopularItemsAndFollowFromAHistory(t *testing.T) {
	for _, shape := range [][2]int{{400, 100}, {150, 300}} {
		train, test := picks(1, shape[0], shape[1], 15), picks(2, shape[0], shape[1], 3)
		fit := func(threads int) []byte {
			return saved(t, Must(Fit(t.Context(), Collect(train), &Options{Implicit: true, Solver: &frankwolfe.Settings{Method: frankwolfe.Auto, Threads: threads}})))
		}
		file := fit(1)
		m := Must(Load(TempFile(t, "m", file)))
		own, popular, err := m.TestLists(Collect(test), 10)
		if err != nil || own.NDCG < 1.5*popular.NDCG || 2*own.Users < shape[0] || own.Repeats == 0 || m.Status != frankwolfe.Converged || !bytes.Equal(file, fit(2)) {
			t.Errorf("%v: %+v against %+v, %v", shape, own, popular, err)
		}
		history := Collect(train)
		users := Must(m.NewUsers(history))
		var group sync.WaitGroup
		for k, got := range Must(m.RecommendEach(users, 10, nil)) {
			group.Go(func() {
				want := Must(m.Recommend(history.Users[k], 10))
				if !slices.EqualFunc(got, want, func(a, b Recommendation) bool { return a.Item == b.Item && math.Abs(a.Value-b.Value) < 1e-12 }) {
					t.Errorf("user %s: got %v, want %v", history.Users[k], got, want)
				}
				Near(t, "score", m.Predict(history.Users[k], want[0].Item).Value, want[0].Value, 1e-12)
			})
		}
		group.Wait()
		again := Must(Fit(t.Context(), Collect(train), &Options{Implicit: true, Radius: m.Radius, Weighting: &m.Weighting, Ridge: m.Ridge, Counts: m.Counts}))
		Near(t, "objective from the same settings", again.Objective, m.Objective, max(again.PrimalDual, m.PrimalDual))
		for _, n := range Must(m.SimilarItems("5", 3)) {
			if index(n.ID)%5 != 0 || n.ID == "5" || n.Similarity < 0.5 || n.Similarity > 1 {
				t.Errorf("%+v is not like item 5", n)
			}
		}
		if n := Must(m.SimilarUsers("7", 1))[0]; index(n.ID)%5 != 2 {
			t.Errorf("%+v is not like user 7", n)
		}
	}
}

func TestCountsMatterWhereTheyHelp(t *testing.T) {
	// Half of each user's picks are accidents, which happen once.
	cells, rng := picks(3, 400, 200, 8), Seed(3)
	for k := range cells {
		cells[k].Value = 30
		cells = append(cells, Rating{cells[k].User, fmt.Sprint(rng.IntN(200)), 1})
	}
	if m := Must(Fit(t.Context(), Collect(cells), &Options{Implicit: true})); m.Counts != CountsLog {
		t.Errorf("the counts are %s", m.Counts)
	}
}

func itemsOf(list []Recommendation) (items []string) {
	for _, r := range list {
		items = append(items, r.Item)
	}
	return items
}

func TestMinRatingZerosAndFilters(t *testing.T) {
	cells := []Rating{
		{"ann", "tea", 5}, {"ann", "milk", 1}, {"bob", "tea", 4}, {"bob", "milk", 5}, {"bob", "jam", 4},
		{"cat", "milk", 5}, {"cat", "beer", 2}, {"dan", "beer", 1}, {"eve", "beer", 2}, {"eve", "milk", 4},
	}
	m := Must(Fit(t.Context(), Collect(cells), &Options{Implicit: true, MinRating: new(4.0)}))
	m = Must(Load(TempFile(t, "m", saved(t, m))))
	ann := Must(m.NewUser(map[string]float64{"tea": 5, "milk": 1}))
	for want, got := range map[string][]Recommendation{
		"[jam beer]":          Must(m.Recommend("ann", 9)),
		"[jam]":               Must(ann.Recommend(1, nil)),
		"[milk tea jam beer]": Must(m.Recommend("zed", 9)),
		"[beer]":              Must(ann.Recommend(9, &Filter{Items: []string{"tea", "beer", "gin"}})),
		"[tea beer]":          Must(ann.Recommend(9, &Filter{Items: []string{"tea", "beer"}, IncludeSeen: true})),
		"[]":                  Must(ann.Recommend(9, &Filter{Items: []string{}})),
	} {
		if fmt.Sprint(itemsOf(got)) != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
	zero := Must(m.NewUser(map[string]float64{"tea": 5, "jam": 0}))
	if got := itemsOf(Must(zero.Without([]string{"beer", "gin"}).Recommend(9, nil))); fmt.Sprint(got) != "[milk]" {
		t.Errorf("with jam seen and beer barred, got %v", got)
	}
	if p := m.Predict("zed", "milk"); p != (Prediction{Value: 0.6, UnknownUser: true}) {
		t.Errorf("got %+v", p)
	}
	for _, o := range []Options{{Implicit: true, MinRating: new(6.0)}, {MinRating: new(1.0)}, {Implicit: true, Loss: Huber}, {Implicit: true, Counts: "many"}} {
		if _, err := Fit(t.Context(), Collect(cells), &o); !errors.Is(err, frankwolfe.ErrInvalid) {
			t.Errorf("%+v: got %v", o, err)
		}
	}
}

func TestImplicitCheckpointsResume(t *testing.T) {
	atEveryChance(t)
	ratings := Collect(picks(4, 120, 80, 12))
	var points []*Model
	whole := Must(Fit(t.Context(), ratings, &Options{
		Implicit: true, Radius: 15, Ridge: 0.2, Counts: CountsLog, CheckpointEvery: time.Nanosecond, Checkpoint: func(m *Model) { points = append(points, m) },
	}))
	for _, point := range append(points[:1], whole) {
		m := Must(Fit(t.Context(), ratings, &Options{Resume: Must(Load(TempFile(t, "m", saved(t, point))))}))
		Near(t, "objective", m.Objective, whole.Objective, max(m.PrimalDual, whole.PrimalDual))
		if !m.Implicit || m.Ridge != 0.2 || m.Counts != CountsLog || m.Iterations < point.Iterations {
			t.Errorf("resumed as %+v", m)
		}
	}
}

func TestImplicitCheckpointsComeDuringValidation(t *testing.T) {
	atEveryChance(t)
	for _, ratings := range []*Ratings{Collect(picks(4, 120, 80, 12)), Collect(picks(4, 60, 200, 30))} {
		var files [][]byte
		early := 0 // checkpoints before the last rank was tried
		whole := Must(Fit(t.Context(), ratings, &Options{
			Implicit: true, CheckpointEvery: time.Nanosecond,
			Checkpoint: func(m *Model) { files = append(files, saved(t, m)) }, OnPath: func(PathPoint) { early = len(files) },
		}))
		if plain := Must(Fit(t.Context(), ratings, &Options{Implicit: true})); early == 0 || !bytes.Equal(saved(t, plain), saved(t, whole)) {
			t.Fatalf("%d early checkpoints, or they change the fit", early)
		}
		point := Must(Load(TempFile(t, "m", files[early-1])))
		user := point.Users()[0]
		if got, want := Must(point.Recommend(user, 500)), Must(whole.Recommend(user, 500)); len(got) != len(want) || point.Ratings != whole.Ratings {
			t.Errorf("a checkpoint lists %d unseen items of %d interactions, and the model %d of %d", len(got), point.Ratings, len(want), whole.Ratings)
		}
		if m := Must(Fit(t.Context(), ratings, &Options{Resume: point})); m.Radius != whole.Radius || m.Status != frankwolfe.Converged {
			t.Errorf("resumed as %v at %v, and not at %v", m.Status, m.Radius, whole.Radius)
		}
	}
}

func TestValidationThatIsCutShortHasThatLimitsStatus(t *testing.T) {
	const limit = 200 * time.Millisecond
	ratings := Collect(picks(4, 120, 80, 12))
	for k := range ratings.Value {
		ratings.Value[k] = float64(1 + ratings.User[k]%2*(ratings.Item[k]%4))
	}
	for _, implicit := range []bool{false, true} {
		// So loose a tolerance is met at once.
		solver := &frankwolfe.Settings{Method: frankwolfe.Auto, TimeLimit: limit, Tol: 1e9}
		m := Must(Fit(t.Context(), ratings, &Options{Implicit: implicit, Solver: solver, OnPath: func(PathPoint) { time.Sleep(limit) }}))
		if m.Status != frankwolfe.TimeLimit || !m.CutShort {
			t.Errorf("implicit %v: %v", implicit, m.Status)
		}
	}
}

func TestAwkwardInteractionsGiveASaneModel(t *testing.T) {
	for seed := range uint64(150) {
		rng := Seed(seed)
		users, items := 1+rng.IntN(80), 1+rng.IntN(40)
		var cells []Rating
		for k := range 1 + rng.IntN(600) {
			// All alike, a diagonal, equal blocks, and noise.
			u := k % users
			i := []int{k / users % items, u, u%4*3 + k/users%3, rng.IntN(items)}[seed%4]
			cells = append(cells, Rating{fmt.Sprint(u), fmt.Sprint(i), math.Pow(10, float64(rng.IntN(3)*20*int(seed%3-1)))})
		}
		m := Must(Fit(t.Context(), Collect(cells), &Options{Implicit: true}))
		list := Must(Must(Load(TempFile(t, "m", saved(t, m)))).User("0").Recommend(3, &Filter{IncludeSeen: true}))
		if m.Status != frankwolfe.Converged || len(list) == 0 || !(math.Abs(list[0].Value) < 1e3) {
			t.Errorf("seed %d: %v from %+v", seed, list, m.Report)
		}
	}
}
