package completion

import (
	"math"
	"slices"
	"sync"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// stage is where the first stage of a fit stands.
type stage struct {
	cells        *centered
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

// checkpointShare keeps the time spent on checkpoints below a tenth.
var checkpointShare time.Duration = 10

func (s *stage) exact() bool {
	p := s.problem
	free := s.rank * (p.AllRows + p.Cols - s.rank)
	return p.Count >= exactCells*free && s.report.Objective < exactLoss*p.EmptyLoss(p.Team, p.Rho)
}

// newModel returns a model with what the two kinds have in common.
func (f *fit) newModel(report frankwolfe.Report, p *lowrank.Problem, rank int, price, ridge float64) *Model {
	lo, hi := f.ownUsers()
	m := &Model{
		Report: report, Loss: f.Loss, Center: f.Center, Scale: f.Scale, Radius: p.Radius, Weighting: p.Weights.Alpha, Ridge: ridge,
		Rank: min(rank, f.Cols), Path: slices.Clone(f.tried), MixedUnits: f.mixedUnits, Ratings: p.Count, Repeats: f.Repeats, Source: f.Source,
		ranks: f.Ranks, users: f.users[lo:hi], items: f.items, mean: f.mean, price: price, fingerprint: f.fingerprint, choosing: f.choosing,
		CutShort: f.cutShort,
	}
	if f.choosing {
		m.asked = f.asked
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

// model runs the second stage, and returns the model. Hidden are the cells that the first did not see.
func (f *fit) model(s stage, hidden []lowrank.Cell) *Model {
	m := f.newModel(s.report, s.problem, s.rank, s.price, s.ridge)
	m.Ratings += f.Ranks.Count(len(hidden))
	exact := s.exact()
	m.low, m.high = f.limits(exact)
	m.units, m.offset = f.units(exact), s.cells.mean
	userBias, _ := orient(f.flipped, s.cells.rowBias, s.cells.colBias)
	own := f.ownPart()
	m.userBias, m.itemBias = own.of(userBias), f.byItem(s.cells.rowBias, s.cells.colBias)
	// The closures hold the pattern and the factors, and let the rest of the fit go.
	flipped, weights, factors := f.flipped, s.problem.Weights, s.factors
	if flipped && !f.Ranks.Alone() {
		// This takes all the ranks, so it cannot wait until one of them asks.
		m.seen = own.rated(s.cells.Turn(everyone), userCells(s.cells.Observed, true, hidden), false)
		if s.ridge == 0 {
			users, items := f.sides(weights.Plain(factors()))
			m.factors = func() (kernel.Matrix, kernel.Matrix) { return own.rows(users), items }
		}
	} else {
		m.seen = own.rated(s.cells.Observed, hidden, flipped)
		m.factors = sync.OnceValues(func() (users, items kernel.Matrix) {
			left, right := weights.Plain(factors())
			return orient(flipped, left, right)
		})
	}
	if s.ridge > 0 {
		f.refit(m, &s)
	}
	f.stamp(m)
	return m
}

func everyone(int) bool { return true }

// refit replaces the users' factors and biases.
func (f *fit) refit(m *Model, s *stage) {
	z := s.factors()
	if f.settings.Method == frankwolfe.Vanilla {
		z, _ = z.Balanced(f.team, 0, z.Rank)
	}
	before, items := f.sides(s.problem.Weights.Plain(z))
	users, bias := s.cells.byUser(f.flipped, f.Center, everyone).refit(f.team, items, s.ridge)
	own := f.ownPart()
	m.Rank, m.userBias, m.unrefitted = z.Rank, own.of(bias), own.rows(before)
	m.factors = func() (kernel.Matrix, kernel.Matrix) { return own.rows(users), items }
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

// looseReport describes z for a checkpoint. Confirming a bound would disturb the run, so
// it gets one that is true of any point: the loss is not negative, and bounds the gradient's norm.
func looseReport(p *lowrank.Problem, z lowrank.Factors, t int) frankwolfe.Report {
	r := frankwolfe.Report{Status: frankwolfe.Interrupted, Iterations: t, Objective: p.MeanLoss(z)}
	r.Gap = 2 * p.Radius * p.Weights.Largest() * math.Sqrt(2*r.Objective/float64(p.Count))
	r.PrimalDual = min(r.Gap, r.Objective)
	r.LowerBound = r.Objective - r.PrimalDual
	return r
}

// snapshot returns the model of one fold, for a checkpoint during validation.
func (f *fit) snapshot(fd *fold, relaxed *lowrank.Problem, z lowrank.Factors, t trial) *Model {
	p := *relaxed
	p.Radius = t.Radius
	report := looseReport(&p, z, 0)
	// The fold's problem is not that of all the ratings, of which only 0 is a sure bound.
	report.Gap, report.PrimalDual, report.LowerBound = max(report.Gap, report.Objective), report.Objective, 0
	m := f.model(stage{fd.centered, &p, report, z.Rank, t.price, t.ridge, func() lowrank.Factors { return z }}, fd.hidden)
	m.seen() // before the hidden cells go back into the pattern
	return m
}

// rated returns a function that lists the items of the part's users: those of o, and the hidden ones. It keeps only o's pattern.
func (p part) rated(o *lowrank.Observed, hidden []lowrank.Cell, flipped bool) func() rated {
	pattern := &lowrank.Observed{Rows: o.Rows, Cols: o.Cols, Cells: o.Cells}
	return sync.OnceValue(func() rated {
		r := listRated(pattern, hidden, flipped)
		r.start = r.start[p.lo : p.hi+1]
		return r
	})
}

// listRated returns the items of each user: those of o, and the hidden ones.
func listRated(o *lowrank.Observed, hidden []lowrank.Cell, flipped bool) rated {
	each := func(visit func(user, item int32)) {
		for i := range o.Rows {
			for _, j := range o.Col[o.Start[i]:o.Start[i+1]] {
				if int(j) < o.Cols {
					visit(orient(flipped, int32(i), j))
				}
			}
		}
		for _, c := range hidden {
			visit(orient(flipped, c.Row, c.Col))
		}
	}
	users, _ := orient(flipped, o.Rows, o.Cols)
	r := rated{start: make([]int64, users+2)}
	each(func(user, _ int32) { r.start[user+2]++ })
	for u := range users {
		r.start[u+2] += r.start[u+1]
	}
	r.items = make([]int32, r.start[users+1])
	each(func(user, item int32) {
		r.items[r.start[user+1]] = item
		r.start[user+1]++
	})
	r.start = r.start[:users+1]
	for u := 0; u < users && len(hidden) > 0; u++ {
		slices.Sort(r.of(u))
	}
	return r
}
