package completion

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/step"
)

// PathPoint is one radius that validation tried.
type PathPoint struct {
	Radius float64
	Rank   int
	// RMSE is the error on the ratings that were held out.
	RMSE float64
}

const (
	// A tenth of the ratings are held out, but at most maxHeld, and a fifth of up to fewRatings.
	maxHeld, fewRatings = 1_000_000, 1000
	minRatings          = 10
	// A fit on the path only has to rank the radii.
	pathTolerance, pathIterations = 0.02, 6
	// The radius doubles while each doubling gains more than the last, and then grows by slowGrowth.
	slowGrowth = 1.35
	// The path ends when a step gains less than minGain of the error, or the
	// rank passes maxPathRank: beyond that, time and memory grow and the error hardly falls.
	minGain, maxPathRank, maxPathPoints = 1e-3, 128, 40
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

// nextRadius returns the radius to try after those of path, whose first is 0, or 0 to stop.
func nextRadius(path []PathPoint, scale float64) float64 {
	n := len(path)
	if n == 1 {
		return scale / 2
	}
	last, gain := path[n-1], path[n-2].RMSE-path[n-1].RMSE
	switch {
	case n > maxPathPoints || last.Rank > maxPathRank || gain < 0 && n > 2:
		return 0
	case n <= 3 || gain > path[n-3].RMSE-path[n-2].RMSE && last.Radius > 1.5*path[n-2].Radius:
		return 2 * last.Radius
	case gain < minGain*last.RMSE:
		return 0
	}
	return slowGrowth * last.Radius
}

// choose sets the radius and the start by walking a path of radii, each fit starting from the last.
func (f *fit) choose(ctx context.Context, v *validation) error {
	if limit := f.settings.TimeLimit; limit > 0 {
		var cancel func()
		ctx, cancel = context.WithDeadline(ctx, f.began.Add(limit/2))
		defer cancel()
	}
	problem := f.problem(ctx, v.train, 1, step.LineSearch())
	problem.OracleTol = 0
	method, err := lowrank.NewCorrective(problem, nil)
	if err != nil {
		return err
	}
	scale := method.Scale()
	if len(f.path) == 0 {
		f.path, f.start = []PathPoint{{RMSE: v.rmse(method.Factors(), f.low, f.high)}}, nil
	}
	best := func() PathPoint {
		return slices.MinFunc(f.path, func(a, b PathPoint) int { return cmp.Compare(a.RMSE, b.RMSE) })
	}
	// If nothing beats the biases, the radius is all but 0.
	settle := func() { f.Radius = max(best().Radius, 1e-6*scale, 1e-100) }
	settings := fitting.Floored(frankwolfe.Settings{RelTol: pathTolerance, Iterations: pathIterations}, v.train.EmptyLoss(f.Rho))
	if settle(); f.start != nil {
		method.Restart(*f.start, f.Radius)
	}
	for radius := nextRadius(f.path, scale); radius > 0; radius = nextRadius(f.path, scale) {
		method.Restart(method.Factors(), radius)
		if _, err := frankwolfe.Run(ctx, rough{method}, &settings); err != nil {
			return err
		}
		if ctx.Err() != nil {
			return nil
		}
		z := method.Factors()
		point := PathPoint{radius, z.Rank, v.rmse(z, f.low, f.high)}
		if f.path = append(f.path, point); best() == point {
			f.start = &z
		}
		if settle(); f.OnPath != nil {
			f.OnPath(point)
		}
		if f.start != nil {
			f.checkpoint(0, *f.start)
		}
	}
	f.choosing = false
	return nil
}

// rough passes estimates off as measurements, for fits whose bounds nobody sees.
type rough struct{ frankwolfe.Stepper }

func (r rough) Measure(m *frankwolfe.Measurement, confirm bool) (err error) {
	if !confirm {
		err = r.Stepper.Measure(m, false)
	}
	m.Estimate = false
	return err
}
