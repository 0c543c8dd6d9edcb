package completion

import (
	"context"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// An implicit model fits B = D_u^(−α/2)·A·D_i^(−α/2) on the nuclear ball, where A has
// the strengths of the interactions and zeros elsewhere, and each D holds count + 1.
// Its scores are the fit with the two D taken off again.

// defaultImplicitWeighting is the α of an implicit model where nothing chooses another.
const defaultImplicitWeighting = 0.5

func (f *fit) fitImplicit(ctx context.Context) (*Model, error) {
	f.Scale = ScaleNone
	chosen := listChoice{weighting: defaultImplicitWeighting, counts: CountsOff}
	if f.Weighting != nil {
		chosen.weighting = *f.Weighting
	}
	if f.Counts == CountsLog {
		chosen.counts = CountsLog
	}
	if f.choosing || f.Refit == RefitAuto || f.Counts == CountsAuto {
		chosen = f.validateLists(ctx, chosen)
	}
	x := f.interactions(f.baseProblem(ctx), chosen.weighting, chosen.counts)
	if m := f.Resume; m != nil && f.Radius > 0 {
		users, items := m.factors()
		_, right := orient(f.flipped, users, items)
		chosen.basis = lowrank.ScaleRows(right, x.Weights.Col)
		f.settings.Resume = &frankwolfe.Result{Report: frankwolfe.Report{Iterations: m.Iterations}}
		if m.Radius == f.Radius {
			f.tried = m.Path
		}
	}
	s := lowrank.NewSubspace(x.Problem, x.strengths, chosen.basis)
	if f.Radius == 0 {
		x.Radius = radiusFor(x, s, chosen)
		f.tried = chosen.points(x.Radius)
		f.noteLimit(x.Stop())
	}
	m := lowrank.NewWhole(x.Problem, s)
	model := func(report frankwolfe.Report) *Model { return f.implicitModel(x, m, report, chosen, nil) }
	report, err := f.run(ctx, m, m.EmptyLoss(), func(r frankwolfe.Record) *Model {
		return model(frankwolfe.Report{
			Status: frankwolfe.Interrupted, Iterations: r.T, Objective: r.Objective, Gap: r.Gap, PrimalDual: r.PrimalDual, LowerBound: r.Objective - r.PrimalDual,
		})
	})
	if err != nil {
		return nil, err
	}
	return model(*report), nil
}

// A subspace is good enough to rank by after polynomials of coldDegree in all, or of warmDegree from that of a similar matrix.
const coldDegree, warmDegree = 8, 4

func refine(x *interactions, s *lowrank.Subspace, rank, degree int) {
	if width := min(lowrank.Width(rank), x.Cols); width > s.V.Cols {
		s.Widen(width)
		degree = coldDegree
	}
	for degree > 0 && !x.Stop() {
		degree -= s.Improve()
	}
}

// priceFor returns the price that keeps the given number of pairs.
func priceFor(values []float64, rank int) float64 {
	if rank >= len(values) {
		return values[len(values)-1] / 2
	}
	return values[rank]
}

// radiusFor returns the radius at which the optimum has about the chosen rank.
func radiusFor(x *interactions, s *lowrank.Subspace, c listChoice) float64 {
	refine(x, s, c.rank, warmDegree)
	price, top, radius := priceFor(s.Values, c.rank), s.Values[0], 0.0
	// With nothing to go by, a low price would only repeat the data. Equal groups that
	// share nothing have equal values, and a price at the top would keep none.
	const tie = 0.999
	if c.path == nil && price < top/2 || price > tie*top {
		price = top / 2
	}
	for _, value := range s.Values {
		radius += max(0, value-price)
	}
	return radius
}

// tieBreak times an item's share of the users is its bias. It decides only between scores that are equal to rounding.
const tieBreak = 1e-9

// implicitModel returns the model of a fit, which did not see the hidden cells.
func (f *fit) implicitModel(x *interactions, whole *lowrank.Whole, report frankwolfe.Report, c listChoice, hidden []lowrank.Cell) *Model {
	ridge := f.Ridge
	if f.Refit == RefitAuto {
		ridge = typable(c.ridgeShare * whole.Price())
	}
	m := f.newModel(report, x.Problem, whole.Rank(), whole.Price(), ridge)
	m.Ratings += f.Ranks.Count(len(hidden))
	m.Implicit, m.Counts, m.MinRating = true, x.counts, f.MinRating
	m.mean, m.low, m.high = 0, -math.MaxFloat64, math.MaxFloat64
	m.itemCounts = f.byItem(x.rowCounts, x.colCounts)
	m.userBias, m.itemBias = make([]float64, len(m.users)), make([]float64, len(m.items))
	kernel.Scale(m.itemBias, tieBreak/float64(len(f.users)), m.itemCounts)

	first, items := f.sides((&lowrank.Weights{Row: inverses(x.Weights.Row), Col: inverses(x.Weights.Col)}).Plain(whole.Factors()))
	// Every user is a projection, so that one who comes with a history gets the same.
	cells, own := userRows(f.Observed, f.flipped, everyone), f.ownPart()
	users := kernel.NewMatrix(cells.Rows, items.Cols)
	m.unrefitted, m.factors = own.rows(first), func() (kernel.Matrix, kernel.Matrix) { return own.rows(users), items }
	p := m.projector()
	cells.Each(f.team, func(user int, items []int32, totals []float64) { p.project(users.Row(user), items, totals) })
	m.seen = own.rated(cells, userCells(f.Observed, f.flipped, hidden), false)
	f.stamp(m)
	return m
}

// projector turns a user's interactions into factors. With every cell observed and the
// items' balanced factors orthogonal, the refit's ridge regression is a sum over the user's items.
type projector struct {
	items   kernel.Matrix
	counts  Counts
	weights []float64 // of each item, squared
	damping []float64 // 1/(singular value + ridge), for each factor
}

func (m *Model) projector() *projector {
	_, items := m.factors()
	p := &projector{items: items, counts: m.Counts, weights: make([]float64, items.Rows), damping: make([]float64, items.Cols)}
	// With the price as its ridge, the refit gives back the first stage.
	ridge := m.Ridge
	if ridge == 0 {
		ridge = m.price
	}
	values, squares := slices.Repeat([]float64{ridge}, items.Cols), make([]float64, items.Cols)
	for i, count := range m.itemCounts {
		p.weights[i] = activityWeight(count, 2*m.Weighting)
		kernel.Mul(squares, items.Row(i), items.Row(i))
		kernel.Axpy(values, p.weights[i], squares)
	}
	for c, value := range values {
		p.damping[c] = 1 / max(value, 1e-300)
	}
	return p
}

// project sets factors, which are zero, from a user's total interest in the listed items.
func (p *projector) project(factors []float64, items []int32, totals []float64) {
	p.items.Fetch(items)
	for k, i := range items {
		kernel.Axpy(factors, p.counts.strength(totals[k])*p.weights[i], p.items.Row(int(i)))
	}
	kernel.Mul(factors, factors, p.damping)
}
