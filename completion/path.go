package completion

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/step"
)

// PathPoint is one radius that validation tried.
type PathPoint struct {
	Radius float64
	Rank   int
	// RMSE is the error on the ratings that were held out.
	RMSE float64
	// OverBudget says that the rank reached the most that validation allows for
	// so many ratings, unless MaxRank is set. Such a radius is not chosen.
	OverBudget bool
}

const (
	// A tenth of the ratings are held out, but about maxHeld at most, and a fifth of up to fewRatings.
	maxHeld, fewRatings = 1_000_000, 1000
	minRatings          = 10
	// A fit on the path only has to rank the radii.
	pathTolerance, pathIterations = 0.02, 6
	// The radius doubles while the rank is low, and then grows by slowGrowth, until
	// a step gains less than minGain of the error.
	slowGrowth, minGain, maxPathPoints = 1.35, 1e-3, 40
	// Time and memory grow with the rank, so the path keeps below a budget:
	// rankWork divided by the number of ratings, within these limits.
	minRankBudget, maxRankBudget, rankWork = 40, 128, 1e9
)

type heldCell struct {
	row, col int32
	y        float64
}

// validation is a split of the ratings, made before they are centered.
type validation struct {
	train    *lowrank.Observed
	baseline baseline
	held     []heldCell
}

// mix is the finalizer of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (f *fit) split() (*validation, error) {
	x := f.matrix
	if x.Count < minRatings {
		return nil, fitting.Invalid("%d ratings are too few to choose a radius by validation; give one", x.Count)
	}
	period := max(10, x.Count/maxHeld)
	if x.Count <= fewRatings {
		period = 5
	}
	// One cell of each run of period cells is held out.
	v, seed := &validation{}, mix(f.settings.Seed+1)
	v.train = lowrank.NewObserved(x.Rows, x.Cols, f.pool, func(visit func(row, col int32, y float64)) {
		v.held = v.held[:0]
		run, place, chosen := 0, period, 0
		for i := range x.Rows {
			cols, values := x.Row(i)
			for k, j := range cols {
				if place++; place >= period {
					run, place, chosen = run+1, 0, int(mix(seed+uint64(run))%uint64(period))
				}
				if place == chosen {
					v.held = append(v.held, heldCell{int32(i), j, values[k]})
				} else {
					visit(int32(i), j, values[k])
				}
			}
		}
	})
	v.baseline = center(v.train, f.Center)
	return v, nil
}

func (v *validation) rmse(z lowrank.Factors, low, high float64) float64 {
	sum, b, left, right := 0.0, v.baseline, z.Left(), z.Right()
	for _, c := range v.held {
		value := b.mean + b.row[c.row] + b.col[c.col] + kernel.Dot(left.Row(int(c.row)), right.Row(int(c.col)))
		miss := min(max(value, low), high) - c.y
		sum += miss * miss
	}
	return math.Sqrt(sum / float64(len(v.held)))
}

// best returns the place of the point to choose.
func best(path []PathPoint) int {
	k := 0
	for at, p := range path {
		if !p.OverBudget && p.RMSE < path[k].RMSE {
			k = at
		}
	}
	return k
}

// nextRadius returns the radius to try next, or 0 to stop. The path is sorted, and starts at 0.
func nextRadius(path []PathPoint, scale float64, budget int) float64 {
	k, n := best(path), len(path)
	at := path[k]
	switch {
	case n == 1:
		return scale
	case n > maxPathPoints:
		return 0
	case k == 0 && n == 2:
		return scale / 8
	case k == 0:
		return 0
	case k == n-1 && k > 2 && path[k-1].RMSE-at.RMSE < minGain*at.RMSE:
		return 0
	case k == n-1 && at.Rank <= max(budget/4, 16):
		return 2 * at.Radius
	case k == n-1:
		return slowGrowth * at.Radius
	case path[k+1].Radius > 1.25*at.Radius && (path[k+1].OverBudget || path[k+1].Radius > 1.5*at.Radius):
		return math.Sqrt(at.Radius * path[k+1].Radius)
	case k > 1 && !path[k+1].OverBudget && at.Radius > 1.5*path[k-1].Radius:
		return math.Sqrt(at.Radius * path[k-1].Radius)
	}
	return 0
}

// choose sets the radius and the start by walking a path of radii, each fit starting from the best so far.
func (f *fit) choose(ctx context.Context, v *validation) error {
	if limit := f.settings.TimeLimit; limit > 0 {
		var cancel func()
		ctx, cancel = context.WithDeadline(ctx, f.began.Add(limit/2))
		defer cancel()
	}
	problem := f.problem(ctx, v.train, 1, step.LineSearch())
	budget := int(min(max(rankWork/float64(f.Count), minRankBudget), maxRankBudget))
	problem.Rough, problem.OracleTol, problem.MaxRank = true, 0, cmp.Or(f.MaxRank, budget)
	method, err := lowrank.NewCorrective(problem, nil)
	if err != nil {
		return err
	}
	scale := method.Scale()
	if len(f.path) == 0 {
		f.path, f.start = []PathPoint{{RMSE: v.rmse(method.Factors(), f.low, f.high)}}, nil
	}
	// If nothing beats the biases, the radius is all but 0.
	settle := func() { f.Radius = max(f.path[best(f.path)].Radius, 1e-6*scale, 1e-100) }
	settle()
	for radius := nextRadius(f.path, scale, budget); radius > 0; radius = nextRadius(f.path, scale, budget) {
		start := lowrank.NewFactors(f.Rows, f.Cols, 0)
		if f.start != nil {
			start = *f.start
		}
		method.Restart(start, radius)
		over := func() bool { return f.MaxRank == 0 && method.Rank() >= budget && budget < f.Cols }
		if _, err := frankwolfe.Run(ctx, method, &frankwolfe.Settings{
			RunAll: true, Iterations: pathIterations, Hook: func(r frankwolfe.Record, _ []float64) bool {
				// The first steps take in more pairs than will stay.
				if over() {
					return r.T < 4
				}
				return r.T < 2 || r.Gap > pathTolerance*r.Objective
			},
		}); err != nil || ctx.Err() != nil {
			return err
		}
		z := method.Factors()
		point := PathPoint{radius, z.Rank, v.rmse(z, f.low, f.high), over()}
		f.path = append(f.path, point)
		slices.SortFunc(f.path, func(a, b PathPoint) int { return cmp.Compare(a.Radius, b.Radius) })
		if settle(); f.Radius == radius {
			f.start = &z
		}
		if f.OnPath != nil {
			f.OnPath(point)
		}
		if f.start != nil {
			f.checkpoint(0, *f.start)
		}
	}
	f.choosing = false
	return nil
}
