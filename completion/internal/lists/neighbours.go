package lists

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// Picks are the items of one user, in order. Their Strengths are nil if all are 1.
type Picks struct {
	Items     []int32
	Strengths []float64
}

func (p Picks) strength(k int) float64 {
	if p.Strengths == nil {
		return 1
	}
	return p.Strengths[k]
}

// Of returns the strength of an item: 0 if it is not among them.
func (p Picks) Of(item int32) float64 {
	if k, ok := slices.BinarySearch(p.Items, item); ok {
		return p.strength(k)
	}
	return 0
}

// PicksOf returns those of the given totals of interest.
func (s Settings) PicksOf(items []int32, totals []float64) Picks {
	p := Picks{Items: items}
	if slices.ContainsFunc(totals, func(total float64) bool { return s.Strength(total) != 1 }) {
		p.Strengths = make([]float64, len(totals))
		for k, total := range totals {
			p.Strengths[k] = s.Strength(total)
		}
	}
	return p
}

// Log is a sparse matrix of strengths, with a row for each user. They are nil if all are 1.
type Log struct {
	grid.Rated
	Strengths []float64
}

// Row returns the picks of one user.
func (l Log) Row(user int) Picks {
	if l.Strengths == nil {
		return Picks{Items: l.Of(user)}
	}
	return Picks{l.Of(user), l.Strengths[l.Start[user]:l.Start[user+1]]}
}

// WholeLog returns the cells of all the ranks. Of the users who are this rank's, cells has the rows.
func WholeLog(g *grid.Grid, cells *lowrank.Observed, s Settings) Log {
	var counts []int64
	var own Log
	lo, hi := g.OwnPart().Range()
	for u := lo; u < hi; u++ {
		items, totals := cells.Row(u)
		counts, own.Items, own.Strengths = append(counts, int64(len(items))), append(own.Items, items...), append(own.Strengths, totals...)
	}
	l := Log{Rated: grid.Rated{Start: []int64{0}, Items: ranks.Gather(g.Ranks, own.Items)}}
	l.Strengths = s.PicksOf(nil, ranks.Gather(g.Ranks, own.Strengths)).Strengths
	for u, count := range ranks.Gather(g.Ranks, counts) {
		l.Start = append(l.Start, l.Start[u]+count)
	}
	return l
}

// Neighbours multiplies by AᵀD_u^(−α_u)·A, in two steps: from some items to the users who share them, and on to those users' items. It is safe for concurrent use.
type Neighbours struct {
	byUser, byItem Log
	users, items   []float64 // their weights, squared
	rooms          sync.Pool
	dense          bool
}

// room holds how much each user shares with the one at hand, and a bit for each who shares anything.
type room struct {
	shared []float64
	met    []uint64
}

// NewNeighbours returns those of a log.
func NewNeighbours(log Log, itemCounts []float64, s Settings) *Neighbours {
	n := &Neighbours{byUser: log, items: weights(itemCounts, 2*s.ItemWeighting)}
	users, turned := make([]float64, len(log.Start)-1), &n.byItem
	turned.Start = make([]int64, len(itemCounts)+2)
	each := func(visit func(user, item int32, strength float64)) {
		for u := range users {
			row := log.Row(u)
			for k, i := range row.Items {
				if strength := row.strength(k); strength > 0 {
					visit(int32(u), i, strength)
				}
			}
		}
	}
	each(func(user, item int32, _ float64) { users[user]++; turned.Start[item+2]++ })
	for i := range itemCounts {
		turned.Start[i+2] += turned.Start[i+1]
	}
	if turned.Items = make([]int32, turned.Start[len(itemCounts)+1]); log.Strengths != nil {
		turned.Strengths = make([]float64, len(turned.Items))
	}
	each(func(user, item int32, strength float64) {
		at := turned.Start[item+1]
		if turned.Items[at], turned.Start[item+1] = user, at+1; turned.Strengths != nil {
			turned.Strengths[at] = strength
		}
	})
	n.dense = isDense(users, itemCounts)
	n.users = weights(users, 2*s.UserWeighting)
	n.rooms.New = func() any { return &room{make([]float64, len(users)), make([]uint64, len(users)/64+1)} }
	return n
}

// meet returns a room with what each user shares with the picks.
func (n *Neighbours) meet(p Picks) *room {
	r := n.rooms.Get().(*room)
	for k, i := range p.Items {
		users := n.byItem.Row(int(i))
		users.addTo(r.shared, p.strength(k)*n.items[i])
		for _, u := range users.Items {
			r.met[u>>6] |= 1 << (u & 63)
		}
	}
	return r
}

// leave visits the users of a room in order, so that their rows come from memory together, and empties it.
func (n *Neighbours) leave(r *room, visit func(user int, shared float64)) {
	for k, word := range r.met {
		for ; word != 0; word &= word - 1 {
			u := 64*k + bits.TrailingZeros64(word)
			visit(u, r.shared[u])
			r.shared[u] = 0
		}
	}
	clear(r.met)
	n.rooms.Put(r)
}

func (p Picks) addTo(sums []float64, weight float64) {
	for k, i := range p.Items[:len(p.Strengths)] {
		sums[i] += weight * p.Strengths[k]
	}
	for _, i := range p.Items[len(p.Strengths):] {
		sums[i] += weight
	}
}

// Scores stores that of each item for a user with the given picks, times scale.
func (n *Neighbours) Scores(scores []float64, p Picks, scale float64) {
	clear(scores)
	n.leave(n.meet(p), func(u int, shared float64) { n.byUser.Row(u).addTo(scores, scale*shared*n.users[u]) })
}

// Score is Scores for one item.
func (n *Neighbours) Score(p Picks, item int) (score float64) {
	r, users := n.meet(p), n.byItem.Row(item)
	for k, u := range users.Items {
		score += r.shared[u] * n.users[u] * users.strength(k)
	}
	n.leave(r, func(int, float64) {})
	return score
}

// Alone returns the picks whose scores are an item's row of the product.
func (n *Neighbours) Alone(item int) Picks {
	return Picks{[]int32{int32(item)}, []float64{1 / n.items[item]}}
}

// Diagonal returns an item's own entry of the product.
func (n *Neighbours) Diagonal(item int) (sum float64) {
	users := n.byItem.Row(item)
	for k, u := range users.Items {
		sum += n.users[u] * users.strength(k) * users.strength(k)
	}
	return sum
}

// neighbourWork estimates from the counts alone how many cells the two steps pass for one user's list.
func (x *Matrix) neighbourWork() float64 {
	cells := kernel.LpNorm(x.colCounts, 1)
	users, items := grid.Orient(x.grid.Flipped, x.Ranks.Total(kernel.Dot(x.rowCounts, x.rowCounts)), kernel.Dot(x.colCounts, x.colCounts))
	return workOf(cells, users, items, len(x.grid.Users))
}

// workOf does that from the sums of the squares of the users' counts, and of the items'.
func workOf(cells, byUser, byItem float64, users int) float64 {
	met := byItem / float64(users)
	// A user who shares several items is passed once.
	return met - cells*math.Expm1(-met*byUser/cells/cells)
}
