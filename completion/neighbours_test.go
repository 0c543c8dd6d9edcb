package completion

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// denseFilter returns the product K between items under which a user's scores are A·D_i^(−α_i)·K, by a whole SVD.
func denseFilter(cells []Rating, m *Model) (a, k *mat.Dense, weights []float64) {
	users, items := len(m.users), len(m.items)
	a, _ = denseLists(cells, users, items, 0, m.Counts)
	ones, _ := denseLists(cells, users, items, 0, CountsOff)
	for i := range items {
		weights = append(weights, math.Pow(mat.Sum(ones.ColView(i))+1, -m.ItemWeighting/2))
	}
	var b, v, scaled mat.Dense
	b.Apply(func(u, i int, x float64) float64 {
		return x * math.Pow(mat.Sum(ones.RowView(u))+1, -m.Weighting/2) * weights[i]
	}, a)
	var svd mat.SVD
	svd.Factorize(&b, mat.SVDThin)
	svd.VTo(&v)
	values, c, p := svd.Values(nil), m.Neighbours, m.price
	v.Apply(func(i, _ int, x float64) float64 { return x / weights[i] }, &v)
	scaled.Apply(func(_, j int, x float64) float64 {
		if s := values[j]; s > p {
			return x * (c + (1-c)*(s-p)/(s-p+m.Ridge))
		}
		return x * c * values[j] * values[j] / (p * p)
	}, &v)
	k = &mat.Dense{}
	k.Mul(&scaled, v.T())
	return a, k, weights
}

func withNeighbours(share float64, counts Counts) *Options {
	return &Options{
		Implicit: true, Radius: 3, Ridge: 0.3, Counts: counts, Weighting: new(0.25), ItemWeighting: new(0.75), Neighbours: &share,
		Solver: &frankwolfe.Settings{Method: frankwolfe.Auto, RelTol: 1e-13},
	}
}

func checkAgainstDense(t *testing.T, cells []Rating, m *Model) {
	t.Helper()
	a, k, weights := denseFilter(cells, m)
	fresh := Must(m.NewUsers(Collect(cells)))
	for _, u := range []int{0, 7} {
		for _, user := range []*User{m.User(fmt.Sprint(u)), fresh[u]} {
			for _, r := range Must(user.Recommend(len(weights), &Filter{IncludeSeen: true})) {
				want := 0.0
				for i, w := range weights {
					want += a.At(u, i) * w * w * k.At(i, index(r.Item))
				}
				Near(t, "a score on the list", r.Value, want, 1e-5)
				Near(t, "a prediction", user.Predict(r.Item).Value, r.Value, 1e-12)
			}
		}
	}
	for i, list := range Must(m.SimilarItemsEach([]string{"0", "1"}, 5, &Filter{Exclude: []string{"5"}})) {
		for _, other := range list {
			j := index(other.ID)
			Near(t, "a similarity", other.Similarity, k.At(i, j)/math.Sqrt(k.At(i, i)*k.At(j, j))*m.itemCounts[j]/(m.itemCounts[j]+5), 1e-5)
			if j == i || j == 5 {
				t.Errorf("item %d is listed for %d", j, i)
			}
		}
	}
}

func TestNeighboursAgreeWithADenseSVD(t *testing.T) {
	for _, shape := range [][2]int{{60, 40}, {40, 60}} {
		cells := picks(3, shape[0], shape[1], 8)
		for _, o := range []*Options{withNeighbours(1, CountsOff), withNeighbours(0.4, CountsLog)} {
			m := Must(Fit(t.Context(), Collect(cells), o))
			loaded := Must(Load(TempFile(t, "m", saved(t, m))))
			resumed := Must(Fit(t.Context(), Collect(cells), &Options{Resume: Must(LoadToResume(TempFile(t, "m", saved(t, m)))), Solver: o.Solver}))
			for _, m := range []*Model{m, loaded, resumed} {
				if checkAgainstDense(t, cells, m); m.Neighbours != *o.Neighbours || m.ItemWeighting != 0.75 || len(Must(m.SimilarUsers("0", 3))) != 3 {
					t.Errorf("the share is %v, and the items' weighting %v", m.Neighbours, m.ItemWeighting)
				}
			}
		}
	}
}

// The sample is of withNeighbours(0.4, CountsLog).
func TestVersion3(t *testing.T) {
	checkAgainstDense(t, picks(3, 20, 15, 8), Must(Load("testdata/version3.npz")))
}

// clubs returns picks in many small groups of items, each of which would need a factor of its own.
func clubs(seed uint64, users, items, each int) (cells []Rating) {
	const size = 10
	rng := Seed(seed)
	for u := range users {
		for range each {
			club := (u + 37*rng.IntN(2)) % (items / size)
			cells = append(cells, Rating{fmt.Sprint(u), fmt.Sprint(club*size + rng.IntN(size)), 1})
		}
	}
	return cells
}

func TestValidationTakesNeighboursWhereTheyPay(t *testing.T) {
	atEveryChance(t)
	train, test := Collect(clubs(1, 1500, 3000, 10)), Collect(clubs(2, 1500, 3000, 3))
	var last *Model
	near := Must(Fit(t.Context(), train, &Options{Implicit: true, MaxRank: 24, CheckpointEvery: time.Nanosecond, Checkpoint: func(m *Model) {
		if m.choosing && m.Neighbours > 0 {
			last = Must(Load(TempFile(t, "m", saved(t, m))))
		}
	}}))
	plain := Must(Fit(t.Context(), train, &Options{Implicit: true, MaxRank: 24, Neighbours: new(0.0)}))
	quality := func(m *Model) float64 { own, _, err := m.TestLists(test, 10); return Must(own.NDCG, err) }
	if near.Neighbours == 0 || plain.Neighbours != 0 || min(quality(near), quality(last)) < 1.5*quality(plain) {
		t.Errorf("a share of %v has %v, its checkpoint %v, and none %v", near.Neighbours, quality(near), quality(last), quality(plain))
	}
	if given := Must(Fit(t.Context(), train, &Options{Implicit: true, Radius: near.Radius})); given.Neighbours != 0 || !slices.Equal(given.users, near.users) {
		t.Errorf("a radius alone gave the share %v", given.Neighbours)
	}
}
