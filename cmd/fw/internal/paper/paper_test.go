package paper

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/cmd/fw/internal/study"
	"github.com/frankwolfe/frankwolfe/completion"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/regression"
)

// traces runs each rule on each instance, keyed by the instance's key and the rule's name.
func traces(t *testing.T, instances []*Instance, keys []string, iterations int) map[string][]frankwolfe.Record {
	t.Helper()
	all := map[string][]frankwolfe.Record{}
	for k, in := range instances {
		for _, rule := range Rules() {
			report, err := in.Solve(t.Context(), frankwolfe.Settings{Step: rule, Iterations: iterations, RunAll: true, Trace: frankwolfe.FullTrace})
			Check(t, err)
			all[keys[k]+","+rule.String()] = report.Trace
		}
	}
	return all
}

func TestBostonFollowsReferenceTrajectories(t *testing.T) {
	rows := CSV(t, Shared(t, "reference/boston-trajectories.csv"))[1:]
	runs := traces(t, Must(Boston()), []string{"2,0.5", "2,1.5", "5,0.5", "5,1.5"}, 1000)
	for _, row := range rows {
		r := runs[row[0]+","+row[1]+","+row[2]][int(Number(t, row[3]))]
		for k, got := range []float64{r.Objective, r.Gap, r.PrimalDual} {
			want := Number(t, row[4+k])
			Near(t, fmt.Sprint(row[:4], " measure ", k), got, want, 1e-6*want+1e-10)
		}
	}
}

func TestBostonReachesReferenceOptima(t *testing.T) {
	for k, row := range CSV(t, Shared(t, "reference/boston-optima.csv"))[1:] {
		m, err := regression.Fit(t.Context(), Must(BostonData()), &regression.Options{Set: "l" + row[0], RadiusFactor: Number(t, row[1])})
		Check(t, err)
		Near(t, "radius", m.Radius, Number(t, row[2]), 1e-12)
		reference := Must(Must(Boston())[k].reference(t.Context()))
		Near(t, "optimum", reference.Objective, Number(t, row[3]), 1e-10)
		Near(t, "lower bound", reference.LowerBound, Number(t, row[3]), 1e-10)
	}
}

// The reference slopes are least-squares fits over every t. That weighs large t
// more than growth.FitRate does, so it is steeper where the curve bends.
func TestBostonExteriorSlopes(t *testing.T) {
	all := Must(Boston())
	for key, trace := range traces(t, []*Instance{all[0], all[2]}, []string{"2", "5"}, 1000) {
		var logT, logGap []float64
		for _, r := range trace[100:] {
			logT, logGap = append(logT, math.Log(float64(r.T))), append(logGap, math.Log(r.Gap))
		}
		_, slope := stat.LinearRegression(logT, logGap, nil, false)
		Near(t, key, slope, map[string]float64{"2": -2, "4": -4, "log": -7.9}[key[2:]], 0.1)
	}
}

// firstBelow returns the first t with a gap below 1e-8, or 0.
func firstBelow(run *study.Run) int {
	if level := slices.Index(study.Tolerances, 1e-8); level < len(run.Reached) {
		return run.Reached[level].T
	}
	return 0
}

func TestBostonRatesAndGrowth(t *testing.T) {
	first := map[string][]int{"boston-l2-exterior": {0, 1826, 351}, "boston-l5-exterior": {0, 3168, 540}}
	for _, in := range Must(Boston()) {
		s := Must(in.Run(t.Context(), nil))
		for k, run := range s.Runs {
			name := s.Name + " " + run.Step
			if run.Strong == nil || run.Weak == nil || run.Bound == nil {
				t.Fatalf("%s: no growth or no bound", name)
			}
			if want, exterior := first[s.Name]; exterior {
				Near(t, name+" rate before the floor", run.Rates[study.Gap].Slope, []float64{-2, -4, -7.5}[k], []float64{0.05, 0.05, 0.6}[k])
				Near(t, name+" first t", float64(firstBelow(run)), float64(want[k]), 0)
				Near(t, name+" strong r", run.Strong.R, 1, 0.1)
			} else {
				Near(t, name+" slope of subopt", run.Rates[study.Subopt].Slope, []float64{-2, -2, -1.8}[k], 0.1)
				if run.Strong.R > 0.2 || run.Weak.R < 0.4 {
					t.Errorf("%s: strong r = %v and weak r = %v", name, run.Strong.R, run.Weak.R)
				}
			}
			if s.Name == "boston-l2-interior" {
				want := []float64{2.0e-6, 9.4e-6, 9.2e-5}[k]
				Near(t, name+" last subopt", run.Objective-s.Optimum, want, 0.25*want)
			}
			for i, p := range run.Bound.Curve {
				if r := run.Trace[run.Bound.S+i]; r.PrimalDual > p.Value*(1+1e-12) {
					t.Fatalf("%s: primaldual %g is above the drawn bound %g at t = %d", name, r.PrimalDual, p.Value, p.T)
				}
			}
		}
	}
}

func movieLens(t *testing.T) *completion.Ratings {
	t.Helper()
	var cells []completion.Rating
	for _, row := range CSV(t, Shared(t, "data/movielens-100k.csv")) {
		cells = append(cells, completion.Rating{User: row[0], Item: row[1], Value: Number(t, row[2])})
	}
	return completion.Collect(cells)
}

func TestMovieLensFollowsPublishedGaps(t *testing.T) {
	rows := CSV(t, Shared(t, "reference/movielens-published.csv"))[1:]
	runs, compared := traces(t, MovieLens(movieLens(t), 1e-12), []string{"1000", "3000"}, 100), 0
	for _, row := range rows {
		if at, want := int(Number(t, row[2])), Number(t, row[3]); at <= 100 {
			Near(t, fmt.Sprint(row[:3], " gap"), runs[row[0]+","+row[1]][at].Gap, want, 1e-4*want)
			compared++
		}
	}
	Near(t, "points compared", float64(compared), 600, 0)
}

func TestMovieLensRates(t *testing.T) {
	in := MovieLens(movieLens(t), 0)[0]
	in.Iterations = 500
	s := Must(in.Run(t.Context(), nil))
	Near(t, "optimum", s.Optimum, 1.51780817484092, 1e-12)
	for k, want := range []float64{0, 399, 146} {
		Near(t, "first t with "+s.Runs[k].Step, float64(firstBelow(s.Runs[k])), want, math.Ceil(want/100))
	}
}
