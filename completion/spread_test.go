package completion

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/cluster"
	"github.com/frankwolfe/frankwolfe/internal/ranks/rankstest"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// dealt returns a rank's share of the cells. The second of several ranks gets none.
func dealt(cells []Rating, g cluster.Group) *Ratings {
	var own []Rating
	for k, c := range cells {
		if to := k % g.Size(); to == g.Rank() && to != 1 || to == 1 && g.Rank() == 0 {
			own = append(own, c)
		}
	}
	return Collect(own)
}

type spreadFit struct {
	*Model
	file    []byte
	ratings RatingQuality
	lists   ListQuality
}

// fitSpread returns the model that the ranks save, and how they found it to do on test.
func fitSpread(t *testing.T, size int, train, test []Rating, o Options) spreadFit {
	path := filepath.Join(t.TempDir(), "m.npz")
	f := rankstest.Run(size, func(g cluster.Group) (f spreadFit) {
		own := o
		own.Group = g
		m := Must(Fit(t.Context(), dealt(train, g), &own))
		f.ratings = Must(m.TestRatings(dealt(test, g)))
		f.lists, _, _ = m.TestLists(dealt(test, g), 10)
		return Must(f, m.Save(path))
	})[size-1]
	f.Model, f.file = Must(Load(path)), Must(os.ReadFile(path))
	return f
}

func TestRanksAgreeWithOneProcess(t *testing.T) {
	plain := &frankwolfe.Settings{Method: frankwolfe.Vanilla, Iterations: 80, RunAll: true}
	for _, shape := range [][2]int{{300, 120}, {120, 300}} {
		train, test := tastes(1, shape[0], shape[1], 0.15)
		for name, o := range map[string]Options{
			"default": {}, "implicit": {Implicit: true, MinRating: new(3.0)}, "radius": {Radius: 150}, "plain": {Radius: 100, Solver: plain, OracleTol: 1e-12},
			"neighbours": {Implicit: true, MinRating: new(2.0), Counts: CountsLog, Neighbours: new(0.5), ItemWeighting: new(0.75)},
			"refit":      {Radius: 150, Weighting: new(1.0), Refit: RefitAuto, Loss: Huber, Scale: ScaleColumns},
		} {
			one := fitSpread(t, 1, train, test, o)
			for _, size := range []int{2, 5} {
				name, f := fmt.Sprint(shape, " ", name, " on ", size), fitSpread(t, size, train, test, o)
				Near(t, name+": objective", f.Objective, one.Objective, f.PrimalDual+one.PrimalDual+1e-12)
				Near(t, name+": RMSE", f.ratings.RMSE, one.ratings.RMSE, 0.002)
				Near(t, name+": RMSE of the file", rmse(f.Predict, test), f.ratings.RMSE, 1e-12)
				lists, _, _ := f.TestLists(Collect(test), 10)
				Near(t, name+": NDCG of the file", lists.NDCG, f.lists.NDCG, 1e-12)
				same := f.fingerprint == one.fingerprint && slices.Equal(f.users, one.users) && slices.Equal(f.seen().Items, one.seen().Items) && slices.Equal(f.seen().Start, one.seen().Start)
				if !same || f.Status != one.Status || f.ratings.Unknown != one.ratings.Unknown || f.low != one.low {
					t.Errorf("%s: the models describe other data, or ended otherwise", name)
				}
				if size == 2 && !bytes.Equal(f.file, fitSpread(t, size, train, test, o).file) {
					t.Errorf("%s: a repeat differs", name)
				}
			}
		}
	}
}

func TestMoreRanksThanRows(t *testing.T) {
	var cells []Rating
	for k := range 12 {
		cells = append(cells, Rating{fmt.Sprint(k % 4), fmt.Sprint(k % 3), float64(1 + k*k%5)})
	}
	for _, o := range []Options{{}, {Implicit: true}, {Radius: 2, Ridge: 1}, {Radius: 2, Solver: &frankwolfe.Settings{Method: frankwolfe.Vanilla, Iterations: 70}}} {
		for range 2 {
			one, many := fitSpread(t, 1, cells, cells, o), fitSpread(t, 7, cells, cells, o)
			// Validation's radius differs in its last digits, and the bounds are each for its own radius.
			Near(t, "radius", many.Radius, one.Radius, 1e-5*one.Radius)
			shift := math.Abs(many.Radius-one.Radius) * one.price / float64(one.Ratings)
			Near(t, "objective", many.Objective, one.Objective, many.PrimalDual+one.PrimalDual+2*shift+1e-12)
			for k, c := range cells {
				cells[k].User, cells[k].Item = c.Item, c.User
			}
		}
	}
}

func TestCheckpointsOfRanksResumeAnywhere(t *testing.T) {
	atEveryChance(t)
	for _, shape := range [][2]int{{200, 90}, {90, 200}} {
		train, test := tastes(2, shape[0], shape[1], 0.2)
		folder := t.TempDir()
		count := rankstest.Run(3, func(g cluster.Group) (count int) {
			Must(Fit(t.Context(), dealt(train, g), &Options{Group: g, CheckpointEvery: 1, Checkpoint: func(m *Model) {
				Must(0, m.Save(filepath.Join(folder, fmt.Sprint(count))))
				count++
			}}))
			return count
		})[0]
		want := fitSpread(t, 1, train, test, Options{})
		for k, size := range map[int]int{0: 2, count - 1: 1} {
			earlier := Must(LoadToResume(filepath.Join(folder, fmt.Sprint(k))))
			Near(t, "RMSE", fitSpread(t, size, train, test, Options{Resume: earlier}).ratings.RMSE, want.ratings.RMSE, 0.002)
			if earlier.Save(filepath.Join(folder, "again")) == nil {
				t.Error("a model without its lists was saved")
			}
		}
		if again := fitSpread(t, 4, train, test, Options{Resume: want.Model}); again.Iterations > want.Iterations+1 {
			t.Errorf("a finished model took %d more steps", again.Iterations-want.Iterations)
		}
	}
}

func TestOneRankStopsThemAll(t *testing.T) {
	train, _ := tastes(3, 100, 60, 0.2)
	for _, cause := range []string{"context", "hook", "time", "validation"} {
		reports := rankstest.Run(3, func(g cluster.Group) string {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			o := &Options{Group: g, Radius: 50, Solver: &frankwolfe.Settings{Method: frankwolfe.Vanilla, RunAll: true, Iterations: math.MaxInt32}}
			o.Solver.Hook = func(r frankwolfe.Record, _ []float64) bool {
				if g.Rank() == 2 && r.T == 5 && cause == "context" {
					cancel()
				}
				return g.Rank() != 2 || r.T < 5 || cause != "hook"
			}
			switch cause {
			case "time":
				o.Solver.TimeLimit = time.Duration(1+100*g.Rank()) * time.Millisecond
			case "validation":
				o.Radius, o.OnPath = 0, map[int]func(PathPoint){1: func(PathPoint) { cancel() }}[g.Rank()]
			}
			m := Must(Fit(ctx, dealt(train, g), o))
			return fmt.Sprint(m.Status, m.Iterations, m.Objective)
		})
		want := map[bool]string{true: "time_limit", false: "interrupted"}[cause == "time"]
		if len(slices.Compact(slices.Clone(reports))) != 1 || !strings.HasPrefix(reports[0], want) {
			t.Errorf("%s: %q", cause, reports)
		}
	}
}

func TestOneRanksErrorIsEveryRanks(t *testing.T) {
	train, _ := tastes(3, 40, 30, 0.3)
	for _, text := range rankstest.Run(3, func(g cluster.Group) string {
		own := dealt(train, g)
		unsaved := Must(Fit(t.Context(), own, &Options{Group: g, Radius: 5})).Save(filepath.Join(t.TempDir(), "no", "folder"))
		if g.Rank() == 2 {
			own.Value[3] = math.NaN()
		}
		_, err := Fit(t.Context(), own, &Options{Group: g})
		return fmt.Sprint(unsaved, err)
	}) {
		if !strings.Contains(text, "rating 3 is NaN") || !strings.Contains(text, "folder") {
			t.Errorf("got %s", text)
		}
	}
}
