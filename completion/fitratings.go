package completion

import (
	"context"
	"math"
	"sync"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/completion/internal/ratings"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// ratingsFit is a fit of the model of ratings.
type ratingsFit struct {
	*fit
	table *ratings.Table
}

// ErrTooFew marks ratings that are too few for validation. Such an error is a frankwolfe.ErrInvalid too.
var ErrTooFew = ratings.ErrTooFew

type method interface {
	frankwolfe.Stepper
	Factors() lowrank.Factors
	Rank() int
	Price() float64
	Detach() func() lowrank.Factors
}

func (f ratingsFit) solveAll(ctx context.Context) (_ *Model, err error) {
	var isTable bool
	isTable, f.mixedUnits = f.table.Inspect(f.Listed)
	openCenter := f.Center == ""
	if f.settleUnits(isTable); f.Scale == ScaleColumns {
		f.table.ScaleColumns()
	}
	var chosen *ratings.Choice
	if f.choosing || f.Refit == RefitAuto {
		if chosen, err = f.validate(ctx, openCenter); err != nil {
			return nil, err
		}
	}
	cells := ratings.Subtract(f.Observed, ratings.Center(f.Center), f.Team)
	p := cells.Problem(f.baseProblem(ctx), *f.Weighting, f.Radius)
	m, err := f.start(p, chosen)
	if err != nil {
		return nil, err
	}
	return f.solve(ctx, cells, p, m)
}

// validate settles what the options leave open, but for the radius.
func (f ratingsFit) validate(ctx context.Context, openCenter bool) (*ratings.Choice, error) {
	ctx, cancel := f.validationContext(ctx)
	defer cancel()
	search := ratings.Search{
		Table: f.table, Problem: f.baseProblem(ctx), Context: ctx, Center: ratings.Center(f.Center), Weighting: f.Weighting, Radius: f.Radius, Ridge: f.Ridge,
		OpenRefit: f.Refit == RefitAuto, OpenCenter: openCenter, OnPath: f.onPath,
		OnBest: func(best ratings.Best) { f.checkpoint(func() *Model { return f.snapshot(best) }) },
	}
	search.Late = f.late()
	f.byTime = search.Late != nil
	chosen, err := search.Run()
	if f.noteLimit(f.ended(ctx)); err != nil {
		return nil, err
	}
	if f.Center, f.Weighting = Center(search.Center), &chosen.Weighting; search.OpenRefit {
		f.Ridge = chosen.Ridge()
	}
	return chosen, nil
}

// snapshot returns the model of one fold, for a checkpoint during validation.
func (f ratingsFit) snapshot(best ratings.Best) *Model {
	p, z := *best.Problem, best.Factors
	p.Radius = best.Radius
	report := looseReport(&p, z, 0)
	// The fold's problem is not that of all the ratings, of which only 0 is a sure bound.
	report.Gap, report.PrimalDual, report.LowerBound = max(report.Gap, report.Objective), report.Objective, 0
	m := f.model(stage{best.Cells, &p, report, z.Rank, best.Price, best.Ridge, func() lowrank.Factors { return z }}, best.Hidden)
	m.seen() // before the hidden cells go back into the pattern
	return m
}

// start returns the method at its first iterate.
func (f ratingsFit) start(p *lowrank.Problem, chosen *ratings.Choice) (method, error) {
	var start *lowrank.Factors
	if p.Radius == 0 {
		m, growth, err := chosen.CarryOver(p)
		if err != nil {
			return nil, err
		}
		if growth > 1 && f.Refit == RefitAuto {
			f.Ridge = grid.Typable(f.Ridge * growth)
		}
		f.noteLimit(p.Stop())
		if f.setPath(chosen.Points(p.Radius)); f.settings.Method != frankwolfe.Vanilla {
			return m, nil
		}
	} else if f.Resume != nil && f.Resume.Scale == f.Scale {
		start = f.resumed(p)
	}
	if f.settings.Method == frankwolfe.Vanilla {
		return lowrank.NewVanilla(p, start)
	}
	return lowrank.NewCorrective(p, start)
}

// resumed returns the first stage of the model to resume, within the ball.
func (f ratingsFit) resumed(p *lowrank.Problem) *lowrank.Factors {
	m := f.Resume
	_, items := m.factors()
	z := p.Weights.Weighted(f.OwnRows(m.firstStage(), items))
	f.settings.Resume = &frankwolfe.Result{Report: frankwolfe.Report{Iterations: m.Iterations}}
	norm := m.Radius
	if *f.Weighting != m.Weighting || m.choosing || m.outgrown {
		var values []float64
		z, values = z.Balanced(f.Team, 0, z.Rank)
		norm = kernel.LpNorm(values, 1)
	} else if p.Radius == m.Radius {
		f.tried = m.Path
	}
	if p.Radius < norm {
		z.Scale(p.Radius / norm)
	}
	return &z
}

func (f ratingsFit) solve(ctx context.Context, cells *ratings.Centered, p *lowrank.Problem, m method) (*Model, error) {
	report, err := f.run(ctx, m, p.EmptyLoss(f.Team, f.Rho), func(r frankwolfe.Record) *Model {
		z := m.Factors()
		return f.model(stage{cells, p, looseReport(p, z, r.T), z.Rank, m.Price(), f.Ridge, func() lowrank.Factors { return z }}, nil)
	})
	if err != nil {
		return nil, err
	}
	return f.model(stage{cells, p, *report, m.Rank(), m.Price(), f.Ridge, m.Detach()}, nil), nil
}

// stage is where the first stage of a fit stands.
type stage struct {
	cells        *ratings.Centered
	problem      *lowrank.Problem
	report       frankwolfe.Report
	rank         int
	price, ridge float64
	factors      func() lowrank.Factors
}

const (
	// A fit is exact if its loss is below exactLoss of the empty model's, on at
	// least exactCells for each number that a matrix of its rank is free to choose.
	exactLoss, exactCells = 1e-4, 2
)

func (s *stage) exact() bool {
	p := s.problem
	free := s.rank * (p.AllRows + p.Cols - s.rank)
	return p.Count >= exactCells*free && s.report.Objective < exactLoss*p.EmptyLoss(p.Team, p.Rho)
}

// model runs the second stage, and returns the model. Hidden are the cells that the first did not see.
func (f ratingsFit) model(s stage, hidden []lowrank.Cell) *Model {
	m := f.newModel(s.report, s.problem, s.rank, s.price, s.ridge)
	m.Ratings += f.Ranks.Count(len(hidden))
	m.Center, m.MixedUnits = Center(s.cells.Kind), f.mixedUnits
	exact := s.exact()
	m.low, m.high = f.Limits(exact)
	m.units, m.offset = f.table.Units(exact), s.cells.Mean
	userBias, _ := grid.Orient(f.Flipped, s.cells.RowBias, s.cells.ColBias)
	own := f.OwnPart()
	m.userBias, m.itemBias = own.Of(userBias), f.ByItem(s.cells.RowBias, s.cells.ColBias)
	// The closures hold the pattern and the factors, and let the rest of the fit go.
	flipped, weights, factors := f.Flipped, s.problem.Weights, s.factors
	if flipped && !f.Ranks.Alone() {
		// This takes all the ranks, so it cannot wait until one of them asks.
		m.seen = own.Rated(s.cells.Turn(grid.Everyone), grid.UserCells(s.cells.Observed, true, hidden), false)
		if s.ridge == 0 {
			users, items := f.Sides(weights.Plain(factors()))
			m.factors = func() (kernel.Matrix, kernel.Matrix) { return own.Rows(users), items }
		}
	} else {
		m.seen = own.Rated(s.cells.Observed, hidden, flipped)
		m.factors = sync.OnceValues(func() (users, items kernel.Matrix) {
			left, right := weights.Plain(factors())
			return grid.Orient(flipped, left, right)
		})
	}
	if s.ridge > 0 {
		f.refit(m, &s)
	}
	f.stamp(m)
	return m
}

// refit replaces the users' factors and biases.
func (f ratingsFit) refit(m *Model, s *stage) {
	z := s.factors()
	if f.settings.Method == frankwolfe.Vanilla {
		z, _ = z.Balanced(f.Team, 0, z.Rank)
	}
	before, items := f.Sides(s.problem.Weights.Plain(z))
	users, bias := s.cells.Refit(f.Flipped, items, s.ridge)
	own := f.OwnPart()
	m.Rank, m.userBias, m.unrefitted = z.Rank, own.Of(bias), own.Rows(before)
	m.factors = func() (kernel.Matrix, kernel.Matrix) { return own.Rows(users), items }
}

// looseReport describes z for a checkpoint. Confirming a bound would disturb the run, so
// it gets one that is true of any point: the loss is not negative, and bounds the gradient's norm.
func looseReport(p *lowrank.Problem, z lowrank.Factors, t int) frankwolfe.Report {
	r := frankwolfe.Report{Status: frankwolfe.Interrupted, Iterations: t, Objective: p.MeanLoss(z)}
	r.Gap = 2 * p.Radius * p.Weights.Largest() * math.Sqrt(2*r.Objective/float64(p.Count))
	r.PrimalDual = min(r.Gap, r.Objective)
	r.LowerBound = r.Objective - r.PrimalDual
	return r
}
