package completion

import (
	"cmp"
	"context"
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/lists"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// listsFit is a fit of the implicit model, which package lists describes.
type listsFit struct{ *fit }

// defaultImplicitWeighting is the α of an implicit model where nothing chooses another.
const defaultImplicitWeighting = 0.5

func (f listsFit) solveAll(ctx context.Context) (*Model, error) {
	f.Scale = ScaleNone
	chosen := f.validate(ctx)
	if chosen.Timed && (chosen.Log != f.given().Log || chosen.HalfLife != f.given().HalfLife) {
		faded := lists.GridOf(f.ledger, chosen.Settings, f.Team)
		faded.Fingerprint, faded.Repeats = f.Fingerprint, f.Repeats
		f.Grid = faded
	}
	x := lists.NewMatrix(f.Grid, f.ledger, f.baseProblem(ctx), chosen.Settings)
	if m := f.Resume; m != nil && f.Radius > 0 {
		users, items := m.factors()
		_, right := grid.Orient(f.Flipped, users, items)
		chosen.Basis = lowrank.ScaleRows(right, x.Weights.Col)
		f.settings.Resume = &frankwolfe.Result{Report: frankwolfe.Report{Iterations: m.Iterations}}
		if m.Radius == f.Radius {
			f.tried = m.Path
		}
	}
	s := x.Subspace(chosen.Basis)
	if chosen.Basis = (kernel.Matrix{}); f.Radius == 0 {
		x.Radius = chosen.Radius(x, s)
		f.setPath(chosen.Points(x.Radius))
		f.noteLimit(x.Stop())
	}
	fit := lists.Fit{Matrix: x, Whole: lowrank.NewWhole(x.Problem, s), RidgeShare: chosen.RidgeShare}
	report, err := f.run(ctx, fit.Whole, fit.Whole.EmptyLoss(), func(r frankwolfe.Record) *Model {
		return f.model(fit, frankwolfe.Report{
			Status: frankwolfe.Interrupted, Iterations: r.T, Objective: r.Objective, Gap: r.Gap, PrimalDual: r.PrimalDual, LowerBound: r.Objective - r.PrimalDual,
		})
	})
	if err != nil {
		return nil, err
	}
	m := f.model(fit, *report)
	m.NDCG = chosen.NDCG
	return m, nil
}

// given returns the settings to keep, or to start from.
func (f listsFit) given() lists.Settings {
	weighting := *cmp.Or(f.Weighting, new(defaultImplicitWeighting))
	return lists.Settings{
		UserWeighting: weighting, ItemWeighting: *cmp.Or(f.ItemWeighting, &weighting), Log: f.Counts == CountsLog,
		Neighbours: max(0, *f.Neighbours), Timed: f.ledger != nil && f.ledger.Last != nil, HalfLife: *cmp.Or(f.HalfLife, new(0.0)),
	}
}

// validate settles what the options leave open, but for the radius.
func (f listsFit) validate(ctx context.Context) lists.Choice {
	given := f.given()
	search := lists.Search{
		Grid: f.Grid, Given: given, Ridge: f.Ridge, OnPath: f.onPath, OpenWeighting: f.Weighting == nil && f.ItemWeighting == nil,
		OpenCounts: f.Counts == CountsAuto, OpenRefit: f.Refit == RefitAuto, OpenNeighbours: *f.Neighbours == NeighboursAuto,
		Ledger: f.ledger, Split: f.split, OpenFade: f.split != nil && f.HalfLife == nil && f.choosing,
		OnBest: func(best func() lists.Fit) { f.checkpoint(func() *Model { return f.snapshot(best()) }) },
	}
	if !f.choosing && !search.OpenCounts && !search.OpenRefit && !search.OpenNeighbours {
		return lists.Choice{Settings: given}
	}
	ctx, cancel := f.validationContext(ctx)
	defer cancel()
	search.Problem = f.baseProblem(ctx)
	chosen := search.Run()
	f.byTime = search.Split != nil
	f.noteLimit(f.ended(ctx))
	return chosen
}

// snapshot returns the model of a fit without the hidden cells, for a checkpoint during validation.
func (f listsFit) snapshot(fit lists.Fit) *Model {
	// Its problem is not that of all the interactions, of which only 0 is a sure bound.
	loss := fit.Whole.Loss()
	m := f.model(fit, frankwolfe.Report{Status: frankwolfe.Interrupted, Objective: loss, Gap: loss, PrimalDual: loss})
	m.seen() // before the hidden cells go back into the pattern
	return m
}

func (f listsFit) model(fit lists.Fit, report frankwolfe.Report) *Model {
	// Below this share of the top value, a price leaves no tail to speak of, and the two parts of the filter would cancel.
	const lowPrice = 1e-4
	price, ridge := fit.Whole.Price(), f.Ridge
	if f.Refit == RefitAuto {
		ridge = grid.Typable(fit.RidgeShare * price)
	}
	m := f.newModel(report, fit.Problem, fit.Whole.Rank(), price, ridge)
	m.Ratings += f.Ranks.Count(len(fit.Hidden))
	m.Implicit, m.Counts, m.MinRating, m.ItemWeighting, m.zerosSeen = true, CountsOff, f.MinRating, fit.ItemWeighting, f.keepsZeros()
	if m.HalfLife = fit.HalfLife; fit.Log {
		m.Counts = CountsLog
	}
	if price > lowPrice*fit.Whole.Values[0] {
		m.Neighbours = fit.Neighbours
	}
	m.prior = fit.Prior()
	m.mean, m.low, m.high = 0, -math.MaxFloat64, math.MaxFloat64
	m.itemCounts, m.userBias, m.itemBias = fit.ItemCounts, make([]float64, len(m.users)), fit.Bias()
	m.Interactions = int(linear.Sum(m.itemCounts))

	first, items := fit.Factors(fit.Whole)
	// Every user is a projection, so that one who comes with a history gets the same.
	cells, own := grid.UserRows(f.Observed, f.Flipped, grid.Everyone), f.OwnPart()
	users := kernel.NewMatrix(cells.Rows, items.Cols)
	if m.factors = func() (kernel.Matrix, kernel.Matrix) { return own.Rows(users), items }; m.refitted() {
		m.unrefitted = own.Rows(first)
	}
	p, settings := m.projector(), fit.Settings
	cells.Each(f.Team, func(user int, items []int32, totals []float64) {
		p.Project(users.Row(user), settings.PicksOf(items, totals))
	})
	m.seen = own.Rated(cells, grid.UserCells(f.Observed, f.Flipped, fit.Hidden), false)
	if m.Neighbours > 0 {
		m.log = lists.WholeLog(f.Grid, cells, settings)
		m.firstUser, _ = f.OwnUsers()
	}
	f.stamp(m)
	return m
}

func (m *Model) listSettings() lists.Settings {
	return lists.Settings{UserWeighting: m.Weighting, ItemWeighting: m.ItemWeighting, Log: m.Counts == CountsLog, Neighbours: m.Neighbours}
}

func (m *Model) projector() *lists.Projector {
	_, items := m.factors()
	return lists.NewProjector(items, m.itemCounts, m.listSettings(), m.price, m.Ridge)
}

// interest returns how much a value counts as an interaction. One that does not still shows that the user has seen the item.
func interest(value float64, minRating *float64) float64 {
	switch {
	case minRating == nil && value <= 0, minRating != nil && value < *minRating:
		return 0
	case value <= 0:
		return 1
	}
	return value
}

// keepsZeros reports whether a value of 0 shows that. It did not for the models that lack the mark, and to resume one takes the same cells.
func (pl *plan) keepsZeros() bool { return pl.Resume == nil || pl.Resume.zerosSeen }

// asInteractions returns r with each value as its interest.
func asInteractions(others ranks.Ranks, r *Ratings, minRating *float64, keepZeros bool) (*Ratings, error) {
	changed, liked := false, false
	for _, value := range r.Value {
		amount := interest(value, minRating)
		changed, liked = changed || amount != value || amount == 0, liked || amount > 0
	}
	switch liked = others.Any(liked); {
	case !liked && minRating != nil:
		return nil, fitting.Invalid("no rating reaches the least that counts, %g; lower it", *minRating)
	case !liked:
		return nil, fitting.Invalid("no value is above 0, so there are no interactions; give the least rating that counts")
	case !changed:
		return r, nil
	}
	kept := &Ratings{Users: r.Users, Items: r.Items}
	for k, value := range r.Value {
		if amount := interest(value, minRating); keepZeros || amount != 0 || value != 0 {
			kept.User, kept.Item, kept.Value = append(kept.User, r.User[k]), append(kept.Item, r.Item[k]), append(kept.Value, amount)
			if r.Time != nil {
				kept.Time = append(kept.Time, r.Time[k])
			}
		}
	}
	return kept, nil
}
