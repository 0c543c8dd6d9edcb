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
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/ledger"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/completion/internal/ratings"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
)

// ErrOtherData marks a model that cannot be resumed, since it was fitted to other ratings.
var ErrOtherData = errors.New("the model was fitted to other ratings")

// fit is one call of Fit.
type fit struct {
	*plan
	*grid.Grid
	began time.Time
	// split is nil unless interactions have times to validate by.
	split *ledger.Split
	past
	reading Reading

	mixedUnits bool
	choosing   bool // the radius has yet to be chosen
	cutShort   bool // a limit has ended validation, or the fit that sets the radius
	byTime     bool // validation has held out the latest events
	tried      []PathPoint
	saveAt     time.Time
}

// Fit fits a model. Options may be nil. As in frankwolfe.Minimize, a limit or a
// cancelled context is not an error: look at the model's Status. The model's
// Elapsed leaves out sorting the ratings.
func Fit(ctx context.Context, cells *Ratings, options *Options) (*Model, error) {
	pl, err := options.resolve()
	if err != nil {
		return nil, err
	}
	team := lowrank.NewTeam(kernel.NewPool(pl.settings.Threads))
	defer team.Close()
	// All the ranks must take the same decisions, and so get the same bits.
	team.Ranks = ranks.Of(pl.Group)
	kernel.Limit(slices.Min(ranks.Each(team.Ranks, kernel.Level())))
	if err := pl.checkSameResume(team.Ranks); err != nil {
		return nil, err
	}
	f := &fit{plan: pl, choosing: pl.Radius == 0}
	f.files = &safefile.Lineage{}
	if m := pl.Resume; m != nil {
		f.files, f.batches = m.files, m.batches
		if pl.Radius == m.Radius {
			f.chosenOn = m.chosenOn
		}
	}
	if err := f.sort(cells, team); err != nil {
		return nil, err
	}
	if err := f.Ranks.Agree(f.checkResume()); err != nil {
		return nil, err
	}
	return f.solveAll(ctx)
}

func (f *fit) solveAll(ctx context.Context) (m *Model, err error) {
	f.began = time.Now()
	f.saveAt = f.began.Add(f.CheckpointEvery)
	if f.Implicit {
		m, err = listsFit{f}.solveAll(ctx)
	} else {
		m, err = ratingsFit{f, &ratings.Table{Grid: f.Grid}}.solveAll(ctx)
	}
	if err == nil && f.Radius == 0 {
		m.chosenOn = extentOf(m.ledger, m.Ratings+m.Repeats, m.HalfLife)
	}
	return m, err
}

// sort sets the cells to fit.
func (f *fit) sort(r *Ratings, team *lowrank.Team) (err error) {
	r = cmp.Or(r, &Ratings{})
	// A fit takes this much at the least. How much more depends on the rank, which is not known yet.
	const ratingBytes, idBytes = 24, 256
	short := memory.Check(float64(ratingBytes*len(r.Value)+idBytes*(len(r.Users)+len(r.Items))), "the fit", "use fewer ratings, or several machines")
	if err := cmp.Or(r.check(team.Ranks), team.Ranks.Agree(short)); err != nil {
		return err
	}
	if err := f.checkTimes(r, team.Ranks); err != nil {
		return err
	}
	timed := r.Time != nil
	f.reading = r.Reading
	if !timed && f.batches == nil {
		f.batches = []uint64{ledger.Mark(team.Ranks, r.listed())}
	}
	if f.Implicit {
		if r, err = asInteractions(team.Ranks, r, f.MinRating, f.keepsZeros()); err != nil {
			return err
		}
	}
	if !timed {
		cells := r.listed()
		if !f.Implicit || !team.Ranks.Alone() {
			r = nil // so that their memory is free as soon as can be
		}
		if f.Grid, err = grid.New(cells, f.Implicit, team); err != nil || r == nil || f.Repeats == 0 {
			return err
		}
	}
	f.ledger, _, err = ledger.Empty(ledger.Rule{Interactions: f.Implicit}).Plus(&ledger.Events{Listed: *r.listed(), Time: r.Time})
	if err == nil && timed {
		f.splitByTime()
		f.takeLedger(team, len(r.Value))
	}
	return err
}

func (f *fit) onPath(p grid.Point) {
	if f.OnPath != nil {
		f.OnPath(PathPoint(p))
	}
}

func (f *fit) setPath(points []grid.Point) {
	for _, p := range points {
		f.tried = append(f.tried, PathPoint(p))
	}
}

// checkSameResume reports ranks that were given different models, before those can lead them apart.
func (pl *plan) checkSameResume(r ranks.Ranks) error {
	type identity struct {
		fingerprint      uint64
		rank, iterations int
		radius, value    float64
	}
	var own identity
	if m := pl.Resume; m != nil {
		own = identity{m.fingerprint, m.Rank, m.Iterations, m.Radius, m.Objective}
	}
	all := ranks.Each(r, own)
	if rank := slices.IndexFunc(all, func(other identity) bool { return other != all[0] }); rank > 0 {
		return fitting.Invalid("rank %d has another model to resume than rank 0; give them all the same", rank)
	}
	return nil
}

func (f *fit) checkResume() error {
	m := f.Resume
	if m == nil || m.fingerprint == f.Fingerprint && len(m.users) == len(f.Users) && len(m.items) == len(f.Items) {
		return nil
	}
	name := func(source string) string {
		if source == "" {
			return "a set"
		}
		return source
	}
	return fmt.Errorf("%w: %s with %d ratings, which differ from the %d in %s; resume with those, add new ones by an update, or start afresh",
		ErrOtherData, name(m.Source), m.Ratings, f.Count, name(f.Source))
}

// baseProblem returns the problem on all the cells, but for its weights.
func (f *fit) baseProblem(ctx context.Context) lowrank.Problem {
	limit := f.settings.TimeLimit
	return lowrank.Problem{
		Observed: f.Observed, Team: f.Team,
		Rho: f.Rho, Radius: f.Radius, MaxRank: f.MaxRank, OracleTol: f.OracleTol, Seed: f.settings.Seed, Rule: f.settings.Step,
		Stop:      func() bool { return f.Ranks.Any(ctx.Err() != nil || limit > 0 && time.Since(f.began) > limit) },
		Tolerance: func(objective float64) float64 { return max(f.settings.Tol, f.settings.RelTol*objective) },
	}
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
	report, err := grid.RunTogether(ctx, f.Ranks, m, settings)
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

// checkpointShare keeps the time spent on checkpoints below a tenth.
var checkpointShare time.Duration = 10

// newModel returns a model with what the two kinds have in common.
func (f *fit) newModel(report frankwolfe.Report, p *lowrank.Problem, rank int, price, ridge float64) *Model {
	lo, hi := f.OwnUsers()
	m := &Model{
		Report: report, Loss: f.Loss, Center: f.Center, Scale: f.Scale, Radius: p.Radius, Weighting: p.Weights.Alpha, Ridge: ridge,
		Rank: min(rank, f.Cols), Path: slices.Clone(f.tried), Ratings: p.Count, Repeats: f.Repeats, Source: f.Source,
		ranks: f.Ranks, users: f.Users[lo:hi], items: f.Items, mean: f.Mean, price: price, fingerprint: f.Fingerprint, choosing: f.choosing,
		CutShort: f.cutShort, ValidatedByTime: f.byTime, Reading: f.reading, asked: f.asked, past: f.past,
	}
	if m.Timed() {
		m.TimeColumn = cmp.Or(f.reading.Time, f.TimeColumn)
	}
	if earlier := f.Resume; earlier != nil && !earlier.choosing {
		m.asked = earlier.asked
	}
	if m.Loss == Huber {
		m.Rho = f.Rho
	}
	return m
}

// stamp records what ran, and for how long.
func (f *fit) stamp(m *Model) {
	m.Method, m.Step, m.Elapsed = f.settings.Method.String(), f.settings.Step.String(), time.Since(f.began)
}

// checkpoint hands over a model, if one is due.
func (f *fit) checkpoint(model func() *Model) {
	began := time.Now()
	if f.Checkpoint == nil || !f.Ranks.Any(!began.Before(f.saveAt)) {
		return
	}
	f.Checkpoint(model())
	f.saveAt = time.Now().Add(max(f.CheckpointEvery, checkpointShare*time.Since(began)))
}
