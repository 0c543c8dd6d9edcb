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
	user     int // under a Split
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

// lister scores the lists of the tested users under one subspace. It numbers the items from the most popular, so that
// the ranker can leave out those that are too rare for any list.
type lister struct {
	*Search
	x              *Matrix
	values         []float64
	users, items   kernel.Matrix // a row for each tested user, and a column for each item
	neighbours     *Neighbours   // nil until they are needed
	order, place   []int32       // the item at each place, and the reverse
	picks          []Picks
	skip, relevant [][]int32
}

func (v *Search) lister(x *Matrix, s *lowrank.Subspace, rank int) *lister {
	vectors := s.V.Columns(0, rank)
	lengths := slices.Repeat([]float64{1}, rank) // what takes the columns of vectors to length 1
	if v.Flipped {
		vectors = v.Ranks.Rows(lowrank.ScaleRows(s.Image(rank), slices.Repeat([]float64{1}, v.Rows)))
		for c := range lengths {
			lengths[c] = 1 / max(s.Values[c], 1e-150)
		}
	}
	own := weights(x.ItemCounts, x.ItemWeighting)
	l := &lister{Search: v, x: x, values: s.Values, users: kernel.NewMatrix(len(v.tests), rank)}
	l.order, l.place = lowrank.InOrder(len(own)), make([]int32, len(own))
	slices.SortStableFunc(l.order, func(a, b int32) int { return cmp.Compare(x.Popularity[b], x.Popularity[a]) })
	const band = 256
	l.items = kernel.NewMatrix(rank, len(own))
	v.Team.Run((len(own)+band-1)/band, func(k int) {
		order := l.order[k*band : min((k+1)*band, len(own))]
		items := kernel.NewMatrix(len(order), rank)
		for at, i := range order {
			l.place[i] = int32(k*band + at)
			kernel.Mul(items.Row(at), vectors.Row(int(i)), lengths)
			kernel.Scale(items.Row(at), 1/own[i], items.Row(at))
		}
		items.TransposeInto(l.items.Columns(k*band, k*band+len(order)))
	})
	l.picks, l.skip, l.relevant = make([]Picks, len(v.tests)), make([][]int32, len(v.tests)), make([][]int32, len(v.tests))
	v.Team.Run(len(v.tests), func(k int) {
		t := v.tests[k]
		for at, i := range t.seen {
			kernel.Axpy(l.users.Row(k), x.Strength(t.totals[at])*own[i], vectors.Row(int(i)))
		}
		kernel.Mul(l.users.Row(k), l.users.Row(k), lengths)
		l.picks[k] = x.PicksOf(l.placed(t.seen), t.totals)
		l.skip[k], l.relevant[k] = slices.Sorted(slices.Values(l.picks[k].Items)), slices.Sorted(slices.Values(l.placed(t.relevant)))
	})
	return l
}

func (l *lister) placed(items []int32) []int32 {
	places := make([]int32, len(items))
	for k, i := range items {
		places[k] = l.place[i]
	}
	return places
}

func (l *lister) ordered(byItem []float64) []float64 {
	byPlace := make([]float64, len(byItem))
	for place, i := range l.order {
		byPlace[place] = byItem[i]
	}
	return byPlace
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
		log := l.log(l.x.Settings)
		log.Items = l.placed(log.Items)
		l.neighbours = NewNeighbours(log, l.ordered(l.x.ItemCounts), l.x.Settings)
	}
	totals, bias := make([]float64, len(choices)), l.ordered(l.x.Bias())
	parts, size := kernel.Chunks(len(l.tests), topn.Users), topn.Block(len(bias), near && !l.neighbours.dense)
	lowrank.SumRows(l.Team, totals, parts, func(part int, sum []float64) {
		ranker := topn.Borrow()
		defer ranker.Return()
		ranker.Bias, ranker.N, ranker.Falling = bias, ListLength, true
		for lo, end := kernel.Share(len(l.tests), part, parts); lo < end; lo += size {
			hi := min(lo+size, end)
			if offsets := ranker.Offsets(hi-lo, near); near {
				ranker.Fill = l.neighbours.Block(offsets, l.picks[lo:hi]).Fill
			}
			for k, filter := range filters {
				block := kernel.NewMatrix(hi-lo, len(filter))
				for u := range block.Rows {
					kernel.Mul(block.Row(u), l.users.Row(lo+u), filter)
				}
				ranker.Items, ranker.Share = l.items.Slice(0, len(filter)), tails[k]
				for u, list := range ranker.Rank(block, l.skip[lo:hi]) {
					ndcg, _ := topn.Quality(list, ListLength, l.relevant[lo+u], len(l.relevant[lo+u]))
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
