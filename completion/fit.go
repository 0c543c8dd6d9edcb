// Package completion fills in a matrix from some of its cells, such as the
// ratings that users gave to items. It fits
//
//	rating ≈ mean + user's bias + item's bias + X[user, item]
//
// in two convex stages. The first holds a nuclear norm of X, weighted by the
// numbers of ratings, within a radius, which makes X of low rank. The second fits
// each user's row again by ridge regression, which undoes the shrinking. Every fit
// carries a bound on the first stage's distance from its optimum. Time and memory
// grow with the ratings, never with users × items.
//
// For lists of what to show, fit who picks what in place of the ratings: see [Options.Implicit].
//
// [Fit] returns a [Model], which predicts and recommends by the ids of the data,
// takes new users, and is saved as one file that NumPy opens too.
package completion

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// ErrOtherData marks a model that cannot be resumed, since it was fitted to other ratings.
var ErrOtherData = errors.New("the model was fitted to other ratings")

// fit is one call of Fit.
type fit struct {
	*plan
	*matrix
	team  *lowrank.Team
	began time.Time

	mixedUnits bool
	choosing   bool // the radius has yet to be chosen
	cutShort   bool // a limit has ended validation, or the fit that sets the radius
	openCenter bool // the options leave it to the data
	tried      []PathPoint
	saveAt     time.Time
}

type method interface {
	frankwolfe.Stepper
	Factors() lowrank.Factors
	Rank() int
	Price() float64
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
	f := &fit{plan: pl, team: lowrank.NewTeam(kernel.NewPool(pl.settings.Threads)), choosing: pl.Radius == 0}
	defer f.team.Close()
	// All the ranks must take the same decisions, and so get the same bits.
	f.team.Ranks = ranks.Of(pl.Group)
	kernel.Limit(slices.Min(ranks.Each(f.team.Ranks, kernel.Level())))
	if err := f.checkSameResume(); err != nil {
		return nil, err
	}
	if f.matrix, err = newMatrix(ratings, &pl.Options, f.team); err != nil {
		return nil, err
	}
	f.began = time.Now()
	f.saveAt = f.began.Add(pl.CheckpointEvery)
	if err := f.Ranks.Agree(f.checkResume()); err != nil {
		return nil, err
	}
	if f.Implicit {
		return f.fitImplicit(ctx)
	}
	return f.fitRatings(ctx)
}

func (f *fit) fitRatings(ctx context.Context) (_ *Model, err error) {
	var table bool
	table, f.mixedUnits = f.inspect(f.team)
	f.openCenter = f.Center == ""
	f.settleUnits(table)
	if f.Scale == ScaleColumns {
		f.scaleColumns()
	}
	var chosen *choice
	if f.choosing || f.Refit == RefitAuto {
		if chosen, err = f.validate(ctx); err != nil {
			return nil, err
		}
		f.Weighting = &chosen.weighting
		if f.Refit == RefitAuto {
			f.Ridge = chosen.chosen().ridge
		}
	}
	cells := center(f.Observed, f.Center, f.team)
	p := f.problem(ctx, cells, *f.Weighting, f.Radius)
	m, err := f.start(p, chosen)
	if err != nil {
		return nil, err
	}
	return f.solve(ctx, cells, p, m)
}

// checkSameResume reports ranks that were given different models, before those can lead them apart.
func (f *fit) checkSameResume() error {
	type identity struct {
		fingerprint      uint64
		rank, iterations int
		radius, value    float64
	}
	var own identity
	if m := f.Resume; m != nil {
		own = identity{m.fingerprint, m.Rank, m.Iterations, m.Radius, m.Objective}
	}
	all := ranks.Each(f.team.Ranks, own)
	if rank := slices.IndexFunc(all, func(other identity) bool { return other != all[0] }); rank > 0 {
		return fitting.Invalid("rank %d has another model to resume than rank 0; give them all the same", rank)
	}
	return nil
}

func (f *fit) checkResume() error {
	m := f.Resume
	if m == nil || m.fingerprint == f.fingerprint && len(m.users) == len(f.users) && len(m.items) == len(f.items) {
		return nil
	}
	name := func(source string) string {
		if source == "" {
			return "a set"
		}
		return source
	}
	return fmt.Errorf("%w: %s with %d ratings, which differ from the %d in %s; resume with those, or start afresh",
		ErrOtherData, name(m.Source), m.Ratings, f.Count, name(f.Source))
}

func (f *fit) problem(ctx context.Context, cells *centered, weighting, radius float64) *lowrank.Problem {
	p := f.baseProblem(ctx)
	p.Observed, p.Weights, p.Team, p.Radius = cells.Observed, cells.weights(weighting), cells.team, radius
	return &p
}

// baseProblem returns the problem on all the cells, but for its weights.
func (f *fit) baseProblem(ctx context.Context) lowrank.Problem {
	limit := f.settings.TimeLimit
	return lowrank.Problem{
		Observed: f.Observed, Team: f.team,
		Rho: f.Rho, Radius: f.Radius, MaxRank: f.MaxRank, OracleTol: f.OracleTol, Seed: f.settings.Seed, Rule: f.settings.Step,
		Stop:      func() bool { return f.Ranks.Any(ctx.Err() != nil || limit > 0 && time.Since(f.began) > limit) },
		Tolerance: func(objective float64) float64 { return max(f.settings.Tol, f.settings.RelTol*objective) },
	}
}

// start returns the method at its first iterate.
func (f *fit) start(p *lowrank.Problem, chosen *choice) (method, error) {
	var start *lowrank.Factors
	if p.Radius == 0 {
		m, err := f.carryOver(p, chosen)
		if err != nil || f.settings.Method != frankwolfe.Vanilla {
			return m, err
		}
	} else if f.Resume != nil && f.Resume.Scale == f.Scale {
		start = f.resumed(p)
	}
	if f.settings.Method == frankwolfe.Vanilla {
		return lowrank.NewVanilla(p, start)
	}
	return lowrank.NewCorrective(p, start)
}

// carryOver fits all the ratings at the price that validation chose, from its
// factors, and sets the radius to the norm of that fit.
func (f *fit) carryOver(p *lowrank.Problem, c *choice) (*lowrank.Corrective, error) {
	price := c.chosen().price * noiseLevel(p.Observed) / c.noise
	// With more users the singular values are larger, by the root of their number. Each factor has the root of that.
	growth := math.Sqrt(float64(p.AllRows) / float64(c.rows))
	if growth > 1 {
		c.left = kernel.NewMatrix(p.Rows, c.right.Cols)
	}
	z := p.Weights.Weighted(c.left, c.right)
	c.left, c.right = kernel.Matrix{}, kernel.Matrix{}
	if growth > 1 && z.Rank > 0 {
		z.Scale(growth)
		p.SolveLeft(z, price)
	}
	if growth > 1 && f.Refit == RefitAuto {
		f.Ridge = typable(f.Ridge * growth)
	}
	relaxed := *p
	relaxed.Radius = math.Inf(1)
	m, err := lowrank.NewCorrective(&relaxed, nil)
	if err != nil {
		return nil, err
	}
	if z.Rank > 0 {
		m.Finish(z, price, c.path[0].price, pathEffort, finalEffort)
	}
	f.noteLimit(p.Stop())
	// If nothing beats the biases, the radius is all but 0.
	p.Radius = max(m.Norm(), 1e-6*math.Sqrt(p.EmptyLoss(p.Team, p.Rho)), 1e-100)
	m.Enclose(p.Radius)
	f.tried = c.points(p.Radius)
	return m, nil
}

// resumed returns the first stage of the model to resume, within the ball.
func (f *fit) resumed(p *lowrank.Problem) *lowrank.Factors {
	m := f.Resume
	_, items := m.factors()
	z := p.Weights.Weighted(f.ownRows(m.firstStage(), items))
	f.settings.Resume = &frankwolfe.Result{Report: frankwolfe.Report{Iterations: m.Iterations}}
	norm := m.Radius
	if *f.Weighting != m.Weighting || m.choosing {
		var values []float64
		z, values = z.Balanced(f.team, 0, z.Rank)
		norm = kernel.LpNorm(values, 1)
	} else if p.Radius == m.Radius {
		f.tried = m.Path
	}
	if p.Radius < norm {
		z.Scale(p.Radius / norm)
	}
	return &z
}

func (f *fit) solve(ctx context.Context, cells *centered, p *lowrank.Problem, m method) (*Model, error) {
	report, err := f.run(ctx, m, p.EmptyLoss(f.team, f.Rho), func(r frankwolfe.Record) *Model {
		z := m.Factors()
		return f.model(stage{cells, p, looseReport(p, z, r.T), z.Rank, m.Price(), f.Ridge, func() lowrank.Factors { return z }}, nil)
	})
	if err != nil {
		return nil, err
	}
	return f.model(stage{cells, p, *report, m.Rank(), m.Price(), f.Ridge, m.Detach()}, nil), nil
}

// run is the certified fit, given the loss of the empty model and a way to make a checkpoint.
func (f *fit) run(ctx context.Context, m frankwolfe.Stepper, empty float64, snapshot func(frankwolfe.Record) *Model) (*frankwolfe.Report, error) {
	f.settings = fitting.Floored(f.settings, empty)
	settings := f.settings
	if settings.TimeLimit > 0 {
		settings.TimeLimit = max(1, settings.TimeLimit-time.Since(f.began))
	}
	if watch := settings.Hook; f.Checkpoint != nil {
		settings.Hook = func(r frankwolfe.Record, x []float64) bool {
			f.checkpoint(func() *Model { return snapshot(r) })
			return watch == nil || watch(r, x)
		}
	}
	report, err := runTogether(ctx, f.Ranks, m, settings)
	if err == nil && f.cutShort {
		fitting.CutShort(report, f.ended(ctx))
	}
	return report, err
}

// noteLimit records whether a limit has ended a part of the search for the settings. A resumed run then searches again.
func (f *fit) noteLimit(reached bool) {
	f.cutShort = f.cutShort || reached
	f.choosing = f.cutShort && f.Radius == 0
}

// ended reports whether ctx has, on any rank.
func (f *fit) ended(ctx context.Context) bool { return f.Ranks.Any(ctx.Err() != nil) }

// validationContext ends at three quarters of the time limit. The final fit starts from what validation found, and costs about one of its trials.
func (f *fit) validationContext(ctx context.Context) (context.Context, func()) {
	if limit := f.settings.TimeLimit; limit > 0 {
		return context.WithDeadline(ctx, f.began.Add(limit/4*3))
	}
	return ctx, func() {}
}
