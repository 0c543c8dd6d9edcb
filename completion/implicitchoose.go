package completion

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/completion/internal/topn"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// listChoice is the settings of an implicit model, and how its lists did on held-out interactions.
type listChoice struct {
	weighting float64
	counts    Counts
	rank      int
	// ridgeShare is the refit's ridge over the price, or 0 for no refit.
	ridgeShare float64
	ndcg       float64
	basis      kernel.Matrix // a start for the final fit
	path       []PathPoint
}

// points returns the path for a model of the given radius, with the radii scaled to match.
func (c *listChoice) points(radius float64) []PathPoint {
	k := slices.IndexFunc(c.path, func(p PathPoint) bool { return p.Rank == c.rank })
	if k < 0 || c.path[k].Radius == 0 {
		return nil
	}
	points := slices.Clone(c.path)
	for at, p := range c.path {
		points[at].Radius = p.Radius / c.path[k].Radius * radius
	}
	return points
}

const (
	// listLength is that of the lists which validation scores.
	listLength = 10
	// About maxTested users have a tenth of their interactions held out. With fewer than minTested, scores would be chance.
	minTested, maxTested = 20, 5000
	// Ranks are tried up to firstRanks, and then up to twice as many, but not beyond lastRank. A higher
	// one is taken if it gains the share rankGain of the NDCG, and a doubling must gain gainPerRank times its rank.
	firstRanks, lastRank, rankGain = 12, 768, 0.002
	gainPerRank                    = 1e-4
	// Another weighting must gain weightingGain, to be more than chance.
	weightingGain = 0.01
	// refitShare is the ridge that validation tries beside no refit, over the price.
	refitShare = 1.0 / 3
)

// listValidation chooses what the options leave open, by the NDCG of lists.
type listValidation struct {
	*fit
	problem  lowrank.Problem
	hidden   []lowrank.Cell
	tests    [][]heldRating
	seen     [][]int32 // of each user in tests
	relevant [][]int32
	tested   int // the users in the tests of all the ranks
}

func (f *fit) validateLists(ctx context.Context, c listChoice) listChoice {
	ctx, cancel := f.validationContext(ctx)
	defer cancel()
	tested := sample(f.settings.Seed+2, maxTested/float64(len(f.users)))
	hidden := f.holdOut(f.Observed, heldPeriod, 0, func(user int, y float64) bool { return y > 0 && tested(user) })
	defer f.Restore(hidden)
	v := &listValidation{fit: f, problem: f.baseProblem(ctx), hidden: hidden}
	v.gather(hidden, tested)
	// Where validation cannot tell, a rank well below the shorter side keeps the main groups.
	c.rank = min(int(math.Ceil(math.Sqrt(float64(f.Cols)))), cmp.Or(f.MaxRank, lastRank))
	if v.tested >= minTested {
		c = v.choose(c)
	}
	f.noteLimit(f.ended(ctx))
	return c
}

// gather lists the users who have cells both hidden and left.
func (v *listValidation) gather(hidden []lowrank.Cell, tested func(user int) bool) {
	byUser := userRows(v.Observed, v.flipped, tested)
	for _, tests := range groupByUser(userCells(v.Observed, v.flipped, hidden)) {
		seen, _ := byUser.Row(int(tests[0].user))
		relevant := make([]int32, len(tests))
		for k, t := range tests {
			relevant[k] = t.item
		}
		if len(seen) > 0 {
			v.tests, v.seen, v.relevant = append(v.tests, tests), append(v.seen, seen), append(v.relevant, relevant)
		}
	}
	v.tested = v.Ranks.Count(len(v.tests))
}

// choose finds the rank, and then tries the counts and the neighbouring weightings at that rank.
func (v *listValidation) choose(c listChoice) listChoice {
	c = v.chooseRank(c)
	try := func(weighting float64, counts Counts, gain float64) bool {
		if v.problem.Stop() {
			return false
		}
		x := v.interactions(v.problem, weighting, counts)
		s := lowrank.NewSubspace(x.Problem, x.strengths, c.basis)
		refine(x, s, c.rank, warmDegree)
		ndcg, share := v.lists(x, s, c.rank).score(c.rank)
		better := ndcg > c.ndcg*(1+gain)
		if better {
			c.weighting, c.counts, c.ridgeShare, c.ndcg, c.basis = weighting, counts, share, ndcg, s.V
			v.checkpoint(func() *Model { return v.snapshot(x, s, c) })
		}
		return better
	}
	if v.Counts == CountsAuto && v.Ranks.Any(slices.ContainsFunc(v.Y, func(total float64) bool { return total != 0 && total != v.high })) {
		try(c.weighting, CountsLog, 0)
	}
	const step = 0.25
	if v.Weighting == nil && !try(c.weighting+step, c.counts, weightingGain) {
		try(c.weighting-step, c.counts, weightingGain)
	}
	return c
}

// nextRank returns the one after rank in 1, 2, 3, 4, 6, 8, 12, 16, 24 and so on.
func nextRank(rank int) int {
	if rank&(rank-1) == 0 {
		return max(rank+1, rank*3/2)
	}
	return rank * 4 / 3
}

func (v *listValidation) chooseRank(c listChoice) listChoice {
	x := v.interactions(v.problem, c.weighting, c.counts)
	s := lowrank.NewSubspace(x.Problem, x.strengths, kernel.Matrix{})
	if v.Radius > 0 {
		c.rank = rankAt(x, s, v.Radius)
		v.checkpoint(func() *Model { return v.snapshot(x, s, c) })
		c.ndcg, c.ridgeShare = v.lists(x, s, c.rank).score(c.rank)
		c.basis = s.V
		return c
	}
	highest := min(cmp.Or(v.MaxRank, lastRank), v.Cols)
	for rank, upTo, gained := 1, firstRanks, true; gained && rank <= highest && !x.Stop(); upTo *= 2 {
		refine(x, s, min(upTo, highest), coldDegree)
		if len(s.Values) < min(upTo, highest) {
			break // it had to stop
		}
		l := v.lists(x, s, min(upTo, highest))
		before := c.ndcg
		for ; rank <= min(upTo, highest) && (c.path == nil || !x.Stop()); rank = nextRank(rank) {
			ndcg, share := l.score(rank)
			point := PathPoint{Radius: radiusAt(s.Values, rank), Rank: rank, NDCG: ndcg}
			c.path = append(c.path, point)
			if ndcg > c.ndcg*(1+rankGain) {
				c.rank, c.ndcg, c.ridgeShare = rank, ndcg, share
			}
			if v.OnPath != nil {
				v.OnPath(point)
			}
			v.checkpoint(func() *Model { return v.snapshot(x, s, c) })
		}
		// The work grows fourfold with each doubling, so high ranks must gain more to earn the next.
		gained = c.ndcg > before*(1+max(rankGain, gainPerRank*float64(upTo)))
	}
	c.basis = s.V.Columns(0, min(lowrank.Width(c.rank), s.V.Cols))
	return c
}

// radiusAt returns the radius at which the optimum has the given rank.
func radiusAt(values []float64, rank int) (radius float64) {
	for _, value := range values[:rank] {
		radius += value - priceFor(values, rank)
	}
	return radius
}

// snapshot returns the model of a choice, fitted without the hidden cells, for a checkpoint.
func (v *listValidation) snapshot(x *interactions, s *lowrank.Subspace, c listChoice) *Model {
	p, own := *x.Problem, *x
	own.Problem, p.Radius = &p, cmp.Or(v.Radius, radiusAt(s.Values, min(c.rank, len(s.Values))), s.Values[0]/2)
	whole := lowrank.NewWhole(&p, s)
	// This problem is not that of all the interactions, of which only 0 is a sure bound.
	loss := whole.Loss()
	m := v.implicitModel(&own, whole, frankwolfe.Report{Status: frankwolfe.Interrupted, Objective: loss, Gap: loss, PrimalDual: loss}, c, v.hidden)
	m.seen() // before the hidden cells go back into the pattern
	return m
}

// rankAt returns about the rank of the optimum at a radius.
func rankAt(x *interactions, s *lowrank.Subspace, radius float64) int {
	for upTo := firstRanks; ; upTo *= 2 {
		refine(x, s, upTo, coldDegree)
		sum := 0.0
		for k, value := range s.Values[:min(upTo, len(s.Values))] {
			sum += value
			if rank := k + 1; sum-float64(rank)*priceFor(s.Values, rank) >= radius || rank == min(x.Cols, lastRank) {
				return rank
			}
		}
		if len(s.Values) < upTo {
			return len(s.Values) // it had to stop
		}
	}
}

// lister scores the lists of the tested users under one subspace.
type lister struct {
	*listValidation
	values       []float64
	users, items kernel.Matrix // a row for each tested user, and a column for each item
	bias         []float64
}

func (v *listValidation) lists(x *interactions, s *lowrank.Subspace, rank int) *lister {
	users, items := v.sides(s.Image(rank), s.V.Columns(0, rank))
	weights, counts := v.byItem(x.Weights.Row, x.Weights.Col), v.byItem(x.rowCounts, x.colCounts)
	l := &lister{v, s.Values, kernel.NewMatrix(len(v.tests), rank), lowrank.ScaleRows(items, inverses(weights)).Transpose(), make([]float64, len(counts))}
	kernel.Scale(l.bias, tieBreak/float64(len(v.users)), counts)
	for k, tests := range v.tests {
		copy(l.users.Row(k), users.Row(int(tests[0].user)))
	}
	return l
}

// score returns the NDCG at a rank, and the better ridge over the price, where that is open.
func (l *lister) score(rank int) (ndcg, ridgeShare float64) {
	price := priceFor(l.values, rank)
	ndcg = l.ndcg(rank, price, cmp.Or(l.Ridge, price))
	if l.Refit == RefitAuto {
		if refitted := l.ndcg(rank, price, refitShare*price); refitted > ndcg {
			return refitted, refitShare
		}
	}
	return ndcg, 0
}

func (l *lister) ndcg(rank int, price, ridge float64) float64 {
	kept := make([]float64, rank)
	for c, value := range l.values[:rank] {
		kept[c] = (value - price) / max(value-price+ridge, 1e-300)
	}
	var total [1]float64
	parts := kernel.Chunks(len(l.tests), topn.Users)
	lowrank.SumRows(l.team, total[:], parts, func(part int, sum []float64) {
		ranker, block := topn.Ranker{Items: l.items.Slice(0, rank), Bias: l.bias, N: listLength}, kernel.NewMatrix(topn.Users, rank)
		for lo, end := kernel.Share(len(l.tests), part, parts); lo < end; lo += topn.Users {
			hi := min(lo+topn.Users, end)
			for u := lo; u < hi; u++ {
				kernel.Mul(block.Row(u-lo), l.users.Row(u), kept)
			}
			for k, list := range ranker.Rank(block.Slice(0, hi-lo), l.seen[lo:hi]) {
				ndcg, _ := topn.Quality(list, listLength, l.relevant[lo+k], len(l.relevant[lo+k]))
				sum[0] += ndcg
			}
		}
	})
	return total[0] / float64(l.tested)
}
