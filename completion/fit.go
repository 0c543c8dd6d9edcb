// Package completion fills in a matrix from some of its cells, such as the
// ratings that users gave to items. It fits
//
//	rating ≈ mean + user's bias + item's bias + X[user, item]
//
// with the nuclear norm of X held within a radius, which makes X of low rank.
// The problem is convex, so every fit carries a bound on its distance from the
// optimum. Time and memory grow with the ratings, never with users × items.
//
// [Fit] returns a [Model], which predicts and recommends by the ids of the data,
// and is saved as one file that NumPy opens too.
package completion

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/step"
)

// ErrOtherData marks a model that cannot be resumed, since it was fitted to other ratings.
var ErrOtherData = errors.New("the model was fitted to other ratings")

// fit is one call of Fit.
type fit struct {
	*plan
	*matrix
	pool     *kernel.Pool
	began    time.Time
	baseline baseline

	start    *lowrank.Factors
	path     []PathPoint
	choosing bool
	saveAt   time.Time
}

type method interface {
	frankwolfe.Stepper
	Factors() lowrank.Factors
	Rank() int
	Detach() func() lowrank.Factors
}

// Fit fits a model. Options may be nil. As in frankwolfe.Minimize, a limit or a
// cancelled context is not an error: look at the model's Status. The model's
// Elapsed leaves out sorting the ratings.
func Fit(ctx context.Context, ratings *Ratings, options *Options) (*Model, error) {
	pl, err := options.resolve()
	if err != nil {
		return nil, err
	}
	f := &fit{plan: pl, pool: kernel.NewPool(pl.settings.Threads), choosing: pl.Radius == 0}
	defer f.pool.Close()
	if f.matrix, err = newMatrix(ratings, f.pool); err != nil {
		return nil, err
	}
	f.began = time.Now()
	f.saveAt = f.began.Add(pl.CheckpointEvery)
	if pl.Resume != nil {
		if err := f.resume(pl.Resume); err != nil {
			return nil, err
		}
	}
	var v *validation
	if f.choosing {
		if v, err = f.split(); err != nil {
			return nil, err
		}
	}
	f.baseline = center(f.Observed, pl.Center)
	if f.choosing {
		if err := f.choose(ctx, v); err != nil {
			return nil, err
		}
		if f.settings.Method == frankwolfe.Vanilla {
			f.start = nil
		}
	}
	return f.solve(ctx)
}

func (f *fit) resume(m *Model) error {
	if m.fingerprint != f.fingerprint || len(m.users) != len(f.users) || len(m.items) != len(f.items) {
		name := func(source string) string {
			if source == "" {
				return "a set"
			}
			return source
		}
		return fmt.Errorf("%w: %s with %d ratings, which differ from the %d in %s; resume with those, or start afresh",
			ErrOtherData, name(m.Source), m.Ratings, f.Count, name(f.Source))
	}
	users, items := m.factors()
	z := lowrank.NewFactors(f.Rows, f.Cols, users.Cols)
	left, right := orient(f.flipped, users, items)
	for k, to := range []kernel.Matrix{z.Left(), z.Right()} {
		for i := range to.Rows {
			copy(to.Row(i), []kernel.Matrix{left, right}[k].Row(i))
		}
	}
	f.start = &z
	switch {
	case !f.choosing:
		f.settings.Resume = &frankwolfe.Result{Report: frankwolfe.Report{Iterations: m.Iterations}}
		if f.Radius == m.Radius {
			f.path = m.Path
		} else if f.Radius < m.Radius {
			z.Scale(f.Radius / m.Radius)
		}
	case m.Loss == f.Loss && m.Center == f.Center:
		f.path = slices.Clone(m.Path)
	}
	return nil
}

func (f *fit) problem(ctx context.Context, o *lowrank.Observed, radius float64, rule step.Rule) *lowrank.Problem {
	limit := f.settings.TimeLimit
	return &lowrank.Problem{
		Observed: o, Rho: f.Rho, Radius: radius, MaxRank: f.MaxRank, OracleTol: f.OracleTol, Seed: f.settings.Seed, Rule: rule, Pool: f.pool,
		Stop: func() bool { return ctx.Err() != nil || limit > 0 && time.Since(f.began) > limit },
	}
}

func (f *fit) solve(ctx context.Context) (*Model, error) {
	var m method
	var err error
	if problem := f.problem(ctx, f.Observed, f.Radius, f.settings.Step); f.settings.Method == frankwolfe.Vanilla {
		m, err = lowrank.NewVanilla(problem, f.start)
	} else {
		m, err = lowrank.NewCorrective(problem, f.start)
	}
	if err != nil {
		return nil, err
	}
	f.start = nil
	settings := fitting.Floored(f.settings, f.EmptyLoss(f.Rho))
	if settings.TimeLimit > 0 {
		settings.TimeLimit = max(1, settings.TimeLimit-time.Since(f.began))
	}
	if watch := settings.Hook; f.Checkpoint != nil {
		settings.Hook = func(r frankwolfe.Record, x []float64) bool {
			if time.Now().After(f.saveAt) {
				f.checkpoint(r.T, m.Factors())
			}
			return watch == nil || watch(r, x)
		}
	}
	report, err := frankwolfe.Run(ctx, m, &settings)
	if err != nil {
		return nil, err
	}
	return f.model(*report, m.Rank(), m.Detach()), nil
}

// checkpointShare keeps the time spent on checkpoints below a tenth.
const checkpointShare = 10

// checkpoint hands over the model at z, if one is due. Confirming a bound would
// disturb the run, so it gets one that is true of any point: the loss is not
// negative, and bounds the gradient's norm.
func (f *fit) checkpoint(t int, z lowrank.Factors) {
	began := time.Now()
	if f.Checkpoint == nil || began.Before(f.saveAt) {
		return
	}
	r := frankwolfe.Report{Status: frankwolfe.Interrupted, Iterations: t, Objective: f.MeanLoss(z, f.Rho)}
	r.Gap = 2 * f.Radius * math.Sqrt(2*r.Objective/float64(f.Count))
	r.PrimalDual = min(r.Gap, r.Objective)
	r.LowerBound = r.Objective - r.PrimalDual
	f.Checkpoint(f.model(r, z.Rank, func() lowrank.Factors { return z }))
	f.saveAt = time.Now().Add(max(f.CheckpointEvery, checkpointShare*time.Since(began)))
}

func (f *fit) model(report frankwolfe.Report, rank int, factors func() lowrank.Factors) *Model {
	report.Method, report.Step, report.Elapsed = f.settings.Method.String(), f.settings.Step.String(), time.Since(f.began)
	m := &Model{
		Report: report, Loss: f.Loss, Center: f.Center, Radius: f.Radius, Rank: min(rank, f.Cols), Path: slices.Clone(f.path),
		Ratings: f.Count, Repeats: f.Repeats, Source: f.Source,
		users: f.users, items: f.items, mean: f.mean, low: f.low, high: f.high, fingerprint: f.fingerprint, choosing: f.choosing,
	}
	if m.Loss == Huber {
		m.Rho = f.Rho
	}
	m.userBias, m.itemBias = orient(f.flipped, f.baseline.row, f.baseline.col)
	// The closures hold the pattern and the factors, and let the rest of the fit go.
	flipped, pattern := f.flipped, lowrank.Observed{Rows: f.Rows, Cols: f.Cols, Count: f.Count, Cells: f.Cells}
	m.factors = sync.OnceValues(func() (users, items kernel.Matrix) {
		z := factors()
		return orient(flipped, z.Left().Columns(0, z.Rank), z.Right().Columns(0, z.Rank))
	})
	m.seen = sync.OnceValue(func() rated { return byUser(&pattern, flipped) })
	return m
}

func byUser(o *lowrank.Observed, flipped bool) rated {
	each := func(visit func(user, item int32)) {
		for i := range o.Rows {
			for _, j := range o.Col[o.Start[i]:o.Start[i+1]] {
				if int(j) < o.Cols {
					visit(orient(flipped, int32(i), j))
				}
			}
		}
	}
	users, _ := orient(flipped, o.Rows, o.Cols)
	r := rated{make([]int64, users+2), make([]int32, o.Count)}
	each(func(user, _ int32) { r.start[user+2]++ })
	for u := range users {
		r.start[u+2] += r.start[u+1]
	}
	each(func(user, item int32) {
		r.items[r.start[user+1]] = item
		r.start[user+1]++
	})
	r.start = r.start[:users+1]
	return r
}
