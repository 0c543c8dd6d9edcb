package lists

import (
	"cmp"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/completion/internal/topn"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// ListLength is that of the lists which validation scores.
const ListLength = 10

// test is a user with some interactions held out.
type test struct {
	seen     []int32
	totals   []float64
	relevant []int32
}

// gather lists the users who have cells both hidden and left.
func (v *Search) gather(tested func(user int) bool) {
	byUser := grid.UserRows(v.Observed, v.Flipped, tested)
	for _, held := range grid.GroupByUser(grid.UserCells(v.Observed, v.Flipped, v.hidden)) {
		var t test
		for _, cell := range held {
			t.relevant = append(t.relevant, cell.Item)
		}
		if t.seen, t.totals = byUser.Row(int(held[0].User)); len(t.seen) > 0 {
			v.tests = append(v.tests, t)
		}
	}
	v.tested = v.Ranks.Count(len(v.tests))
}

// lister scores the lists of the tested users under one subspace.
type lister struct {
	*Search
	x            *Matrix
	values       []float64
	users, items kernel.Matrix // a row for each tested user, and a column for each item
	neighbours   *Neighbours   // nil until they are needed
}

func (v *Search) lister(x *Matrix, s *lowrank.Subspace, rank int) *lister {
	vectors := s.V.Columns(0, rank)
	if v.Flipped {
		vectors = v.Ranks.Rows(lowrank.ScaleRows(s.Image(rank), slices.Repeat([]float64{1}, v.Rows)))
		lengths := make([]float64, rank)
		for c := range lengths {
			lengths[c] = 1 / max(s.Values[c], 1e-150)
		}
		for i := range vectors.Rows {
			kernel.Mul(vectors.Row(i), vectors.Row(i), lengths)
		}
	}
	own := weights(x.ItemCounts, x.ItemWeighting)
	l := &lister{Search: v, x: x, values: s.Values, users: kernel.NewMatrix(len(v.tests), rank), items: vectors.Transpose()}
	for c, inverse := 0, inverses(own); c < rank; c++ {
		kernel.Mul(l.items.Row(c), l.items.Row(c), inverse)
	}
	for k, t := range v.tests {
		for at, i := range t.seen {
			kernel.Axpy(l.users.Row(k), x.Strength(t.totals[at])*own[i], vectors.Row(int(i)))
		}
	}
	return l
}

// score sets the NDCG of choices that differ only in their rank and their filter.
func (l *lister) score(choices ...*Choice) {
	filters, tails := make([][]float64, len(choices)), make([]float64, len(choices))
	for k, c := range choices {
		price := priceFor(l.values, c.Rank)
		for _, value := range l.values[:c.Rank] {
			filters[k] = append(filters[k], (value-price)*c.head(value-price, price, cmp.Or(l.Ridge, c.RidgeShare*price)))
		}
		tails[k] = c.Tail(price)
	}
	near := slices.Max(tails) > 0
	if near && l.neighbours == nil {
		l.neighbours = NewNeighbours(l.log(l.x.Settings), l.x.ItemCounts, l.x.Settings)
	}
	totals, bias := make([]float64, len(choices)), l.x.Bias()
	parts, size := kernel.Chunks(len(l.tests), topn.Users), topn.Block(len(bias), near)
	lowrank.SumRows(l.Team, totals, parts, func(part int, sum []float64) {
		ranker := topn.Borrow()
		defer ranker.Return()
		ranker.Bias, ranker.N = bias, ListLength
		for lo, end := kernel.Share(len(l.tests), part, parts); lo < end; lo += size {
			tests := l.tests[lo:min(lo+size, end)]
			seen, offsets := make([][]int32, len(tests)), ranker.Offsets(len(tests), near)
			for u, t := range tests {
				if seen[u] = t.seen; near {
					l.neighbours.Scores(offsets.Row(u), l.x.PicksOf(t.seen, t.totals), 1)
				}
			}
			for k, filter := range filters {
				block := kernel.NewMatrix(len(tests), len(filter))
				for u := range tests {
					kernel.Mul(block.Row(u), l.users.Row(lo+u), filter)
				}
				ranker.Items, ranker.Share = l.items.Slice(0, len(filter)), tails[k]
				for u, list := range ranker.Rank(block, seen) {
					ndcg, _ := topn.Quality(list, ListLength, tests[u].relevant, len(tests[u].relevant))
					sum[k] += ndcg
				}
			}
		}
	})
	for k, c := range choices {
		c.NDCG = totals[k] / float64(l.tested)
	}
}

// log returns the interactions that are not hidden, of all the ranks.
func (v *Search) log(s Settings) Log {
	if v.logs[s.Log].Start == nil {
		v.logs[s.Log] = WholeLog(v.Grid, grid.UserRows(v.Observed, v.Flipped, grid.Everyone), s)
	}
	return v.logs[s.Log]
}
