package completion

import (
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// tiny is the data behind testdata/version1.npz.
var tiny = []Rating{
	{"007", "tea", 0}, {"7", "tea", 4}, {"7", "=café", 2}, {"7", "=café", 4}, {"12345678901234567890", "milk", 5}, {"007", "milk", 1}, {"ann", "=café", 3},
}

func fitTiny(t testing.TB) *Model {
	t.Helper()
	return Must(Fit(t.Context(), Collect(tiny), &Options{Radius: 4, Source: "tiny.csv", Solver: &frankwolfe.Settings{Method: frankwolfe.Auto, Tol: 1e-12}}))
}

func TestIDsRepeatsAndUnknowns(t *testing.T) {
	m := fitTiny(t)
	if !slices.Equal(m.Users(), []string{"007", "7", "12345678901234567890", "ann"}) || m.Ratings != 6 || m.Repeats != 1 {
		t.Errorf("%v, %d ratings, %d repeats", m.Users(), m.Ratings, m.Repeats)
	}
	exact := Must(Fit(t.Context(), Collect(tiny), &Options{Radius: 100}))
	Near(t, "a rating of 0", exact.Predict("007", "tea").Value, 0, 1e-3)
	Near(t, "a repeated rating", exact.Predict("7", "=café").Value, 3, 1e-3)
	if p := m.Predict("nobody", "nothing"); p != (Prediction{16.0 / 6, true, true}) {
		t.Errorf("got %+v", p)
	}
	if low, high := m.Predict("007", "?"), m.Predict("7", "?"); !low.UnknownItem || low.UnknownUser || low.Value >= high.Value {
		t.Errorf("got %+v and %+v", low, high)
	}
}

func TestRecommendationsAreTheBestUnseen(t *testing.T) {
	for _, p := range []denseProblem{noisy(2, 30, 50, 60), noisy(2, 50, 30, 60)} {
		m := Must(Fit(t.Context(), Collect(p.cells), &Options{Radius: p.radius}))
		var group sync.WaitGroup
		for _, user := range append(m.Users(), "stranger") {
			group.Go(func() {
				var want []float64
				for _, item := range m.Items() {
					if !slices.ContainsFunc(p.cells, func(c Rating) bool { return c.User == user && c.Item == item }) {
						want = append(want, m.Predict(user, item).Value)
					}
				}
				slices.Sort(want)
				picks := Must(m.Recommend(user, 3))
				Near(t, "number of picks", float64(len(picks)), float64(min(3, len(want))), 0)
				for k, pick := range picks {
					Near(t, "pick for "+user, pick.Value, want[len(want)-1-k], 1e-12)
					Near(t, "its prediction", pick.Value, m.Predict(user, pick.Item).Value, 1e-12)
				}
			})
		}
		group.Wait()
	}
}

func saved(t testing.TB, m *Model) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), "m")
	Check(t, m.Save(path))
	return Must(os.ReadFile(path))
}

func TestSameFileAtAnyThreadCountAndOrder(t *testing.T) {
	cells := noisy(2, 700, 220, 0).cells
	for _, method := range []frankwolfe.Method{frankwolfe.Auto, frankwolfe.Vanilla} {
		fit := func(threads int) []byte {
			return saved(t, Must(Fit(t.Context(), Collect(cells), &Options{Radius: 900, Solver: &frankwolfe.Settings{Method: method, Iterations: 3, Threads: threads}})))
		}
		one := fit(1)
		if slices.Reverse(cells); !bytes.Equal(one, fit(2)) {
			t.Errorf("%v: the files differ", method)
		}
	}
}

// fitTinyInFull made testdata/version2.npz.
func fitTinyInFull(t testing.TB) *Model {
	t.Helper()
	return Must(Fit(t.Context(), Collect(tiny), &Options{Radius: 2, Weighting: new(0.5), Ridge: 0.3, Scale: ScaleColumns, Source: "tiny.csv"}))
}

func TestEachVersionOpensAndResumes(t *testing.T) {
	for path, now := range map[string]*Model{"testdata/version1.npz": fitTiny(t), "testdata/version2.npz": fitTinyInFull(t)} {
		old := Must(Load(path))
		again := Must(Load(TempFile(t, "again", saved(t, old))))
		// Cells that nobody rated differ between optima.
		for _, c := range append(tiny, Rating{User: "?", Item: "tea"}, Rating{User: "7", Item: "?"}) {
			Near(t, path+" "+c.User+" "+c.Item, old.Predict(c.User, c.Item).Value, now.Predict(c.User, c.Item).Value, 1e-3)
		}
		for _, user := range old.Users() {
			if !slices.Equal(Must(old.Recommend(user, 5)), Must(again.Recommend(user, 5))) || old.Objective != again.Objective {
				t.Errorf("%s: saving it again loses something", path)
			}
		}
		resumed := Must(Fit(t.Context(), Collect(tiny), &Options{Resume: old}))
		if picks := Must(old.Recommend("7", 5)); len(picks) != 1 || picks[0].Item != "milk" || old.Source != "tiny.csv" || resumed.Iterations != old.Iterations {
			t.Errorf("got %+v from %+v", picks, old)
		}
		if resumed.Ridge != now.Ridge || resumed.Weighting != now.Weighting || resumed.Scale != now.Scale {
			t.Errorf("%s resumed as %+v", path, resumed)
		}
		if low, high := Must(old.NewUser(map[string]float64{"tea": 0})), Must(old.NewUser(map[string]float64{"tea": 4})); low.Predict("tea").Value >= high.Predict("tea").Value {
			t.Errorf("%s takes no notice of a history", path)
		}
	}
}

func TestAFileThatNumPySavedAgainOpens(t *testing.T) {
	for _, path := range []string{"testdata/version1.npz", "testdata/version2.npz", "testdata/version3.npz"} {
		for _, save := range []string{"savez", "savez_compressed"} {
			again := filepath.Join(t.TempDir(), "again.npz")
			Python(t, "-c", "import sys, numpy; numpy."+save+"(sys.argv[2], **numpy.load(sys.argv[1]))", path, again)
			if !bytes.Equal(saved(t, Must(Load(again))), saved(t, Must(Load(path)))) {
				t.Errorf("%s is another model after %s", path, save)
			}
		}
	}
}

func TestDamagedAndNewerFiles(t *testing.T) {
	file := saved(t, fitTinyInFull(t))
	for k := range file {
		flipped := slices.Clone(file)
		flipped[k] ^= 0x10
		// Some bytes of a zip, such as its dates, are not the model's.
		if m, err := read(bytes.NewReader(flipped), int64(len(file)), false); err == nil && !bytes.Equal(saved(t, m), file) {
			t.Fatalf("a change to byte %d went unnoticed", k)
		}
		if _, err := read(bytes.NewReader(file[:k]), int64(k), false); err == nil {
			t.Fatalf("the first %d bytes passed as a model", k)
		}
	}
	var newer bytes.Buffer
	a := &archiveWriter{zip: zip.NewWriter(&newer), sum: sha256.New()}
	put(a, ranks.Ranks{}, "meta", []byte(`{"format": "frankwolfe-completion", "version": 6}`))
	Check(t, a.zip.Close())
	if _, err := Load(TempFile(t, "newer", newer.Bytes())); !errors.Is(err, ErrFormat) || !strings.Contains(err.Error(), "upgrade") {
		t.Errorf("got %v", err)
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(Must(os.ReadFile("testdata/version1.npz")))
	f.Add(Must(os.ReadFile("testdata/version2.npz")))
	f.Add(Must(os.ReadFile("testdata/version3.npz")))
	f.Add(Must(os.ReadFile("testdata/version4.npz")))
	f.Fuzz(func(t *testing.T, file []byte) {
		if m, err := read(bytes.NewReader(file), int64(len(file)), false); err == nil {
			for _, pick := range Must(m.Recommend(m.Users()[0], 2)) {
				if math.IsNaN(pick.Value) {
					t.Error("NaN from a model that loaded")
				}
			}
		}
	})
}

func TestValidationBeatsTheBiases(t *testing.T) {
	var train, test []Rating
	for k, c := range noisy(2, 120, 60, 0).cells {
		if k%8 == 3 {
			test = append(test, c)
		} else {
			train = append(train, c)
		}
	}
	m, sum := Must(Fit(t.Context(), Collect(train), nil)), 0.0
	for _, c := range test {
		sum += math.Pow(m.Predict(c.User, c.Item).Value-c.Value, 2)
	}
	// The noise is 0.3, and the ratings' deviation 1.7.
	if rmse := math.Sqrt(sum / float64(len(test))); rmse > 0.55 || m.Status != frankwolfe.Converged {
		t.Errorf("RMSE %v with %+v along %v", rmse, m.Report, m.Path)
	}
}

// atEveryChance makes the number of checkpoints independent of the clock.
func atEveryChance(t *testing.T) {
	share := checkpointShare
	checkpointShare = 0
	t.Cleanup(func() { checkpointShare = share })
}

func TestEveryCheckpointResumesToTheSameOptimum(t *testing.T) {
	atEveryChance(t)
	ratings := Collect(noisy(2, 60, 40, 0).cells)
	var points []*Model
	whole := Must(Fit(t.Context(), ratings, &Options{CheckpointEvery: time.Nanosecond, Checkpoint: func(m *Model) { points = append(points, m) }}))
	if !bytes.Equal(saved(t, whole), saved(t, Must(Fit(t.Context(), ratings, nil)))) || len(points) < 2 {
		t.Fatalf("%d checkpoints changed the result, or are too few", len(points))
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	points = append(points, Must(Fit(ctx, ratings, &Options{OnPath: func(PathPoint) { cancel() }})))
	for k, point := range points {
		m := Must(Fit(t.Context(), ratings, &Options{Resume: Must(Load(TempFile(t, "m", saved(t, point))))}))
		Near(t, fmt.Sprint("radius from checkpoint ", k), m.Radius, whole.Radius, 0)
		Near(t, "objective", m.Objective, whole.Objective, max(m.PrimalDual, whole.PrimalDual))
	}
	ratings.Value[5]++
	if _, err := Fit(t.Context(), ratings, &Options{Resume: whole}); !errors.Is(err, ErrOtherData) {
		t.Errorf("other ratings gave %v", err)
	}
}

func TestBadInput(t *testing.T) {
	for _, c := range []struct {
		ratings *Ratings
		options Options
		want    error
	}{
		{nil, Options{}, frankwolfe.ErrDimension},
		{&Ratings{Users: []string{"a"}, Items: []string{"b"}, User: []int32{1}, Item: []int32{0}, Value: []float64{1}}, Options{}, frankwolfe.ErrDimension},
		{Collect([]Rating{{"a", "b", math.NaN()}}), Options{}, frankwolfe.ErrNotFinite},
		{Collect(tiny), Options{}, frankwolfe.ErrInvalid},
		{Collect(tiny), Options{Radius: -1}, frankwolfe.ErrInvalid},
		{Collect(tiny), Options{Radius: 1e200, Solver: &frankwolfe.Settings{Method: frankwolfe.Vanilla}}, frankwolfe.ErrNotFinite},
		{Collect(tiny), Options{Resume: &Model{}}, frankwolfe.ErrInvalid},
		{Collect(tiny), Options{Solver: &frankwolfe.Settings{Method: frankwolfe.Away}}, frankwolfe.ErrIncompatible},
	} {
		if _, err := Fit(t.Context(), c.ratings, &c.options); !errors.Is(err, c.want) {
			t.Errorf("%+v: got %v, want %v", c.options, err, c.want)
		}
	}
}
