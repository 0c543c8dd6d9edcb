// Package topn finds the items with the highest scores for many users at once,
// and measures such lists. It never holds a users × items array.
package topn

import (
	"math"
	"slices"
	"sync"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Pick is an item on a list.
type Pick struct {
	Item  int32
	Score float64
}

// Users is the number that a Ranker is best given at a time.
const Users = 64

// tileItems are scored at a time, so that the scores stay in cache.
const tileItems = 480

// Falling items are ranked as far as firstItems in any case.
const firstItems = 8 * tileItems

// Ranker lists items by the score Bias[i] + ⟨user, column i of Items⟩. A bias of
// −Inf keeps an item off the lists. It keeps scratch memory, so each thread needs its own.
type Ranker struct {
	Items kernel.Matrix
	Bias  []float64
	N     int
	// Share times a user's row of the Offsets is added to the scores.
	Share float64
	// Fill, if not nil, sets the Offsets of the items before end, when those are first needed.
	Fill func(end int)
	// Falling says that the items come in the order of their popularity, and that lists which are all but exact will do.
	// The ranking then ends when the later half of the items so far has changed none of them.
	Falling bool

	offsets              kernel.Matrix
	scores, room, packed []float64
}

var idle = sync.Pool{New: func() any { return new(Ranker) }}

// Borrow returns a Ranker whose scratch memory may have served before.
func Borrow() *Ranker { return idle.Get().(*Ranker) }

// Return gives it back.
func (r *Ranker) Return() {
	*r = Ranker{scores: r.scores, room: r.room, packed: r.packed}
	idle.Put(r)
}

// Block returns how many users to rank at a time. With offsets, each takes a whole row of memory.
func Block(items int, withOffsets bool) int {
	const entries, fewest = 1 << 21, 4
	if !withOffsets {
		return Users
	}
	return max(fewest, min(Users, entries/items&^3))
}

// Offsets returns a row for each user and a column for each of the Bias, for the caller to fill. It has no rows unless they are wanted.
func (r *Ranker) Offsets(users int, wanted bool) kernel.Matrix {
	if r.offsets = (kernel.Matrix{}); wanted {
		n := len(r.Bias)
		if len(r.room) < users*n {
			r.room = kernel.Vector(users * n)
		}
		r.offsets = kernel.Matrix{Rows: users, Cols: n, Stride: n, Data: r.room}
	}
	return r.offsets
}

// Rank returns the N best items for each row of users, but for those in skip[row], which are in order.
// Of equal scores, the earlier item comes first.
func (r *Ranker) Rank(users kernel.Matrix, skip [][]int32) [][]Pick {
	lists, skip := make([]shortlist, users.Rows), slices.Clone(skip)
	for u := range lists {
		lists[u] = shortlist{n: r.N, bar: math.Inf(-1), picks: make([]Pick, 0, r.N)}
	}
	if need := users.Rows * min(tileItems, len(r.Bias)); len(r.scores) < need {
		r.scores = kernel.Vector(need)
	}
	changed := firstItems / 2 // the end of the last tile that has changed a list
	for lo := 0; lo < len(r.Bias) && r.N > 0 && (!r.Falling || lo < 2*changed); lo += tileItems {
		hi := min(lo+tileItems, len(r.Bias))
		if r.Share != 0 && r.Fill != nil {
			r.Fill(hi)
		}
		scores := kernel.Matrix{Rows: users.Rows, Cols: hi - lo, Stride: hi - lo, Data: r.scores}
		for u := range lists {
			if r.Share == 0 {
				copy(scores.Row(u), r.Bias[lo:hi])
			} else {
				kernel.Axpby(scores.Row(u), r.Share, r.offsets.Row(u)[lo:], 1, r.Bias[lo:])
			}
		}
		scores.AddMul(users, r.tile(lo, hi, users.Rows))
		for u := range lists {
			row := scores.Row(u)
			for ; len(skip[u]) > 0 && int(skip[u][0]) < hi; skip[u] = skip[u][1:] {
				row[int(skip[u][0])-lo] = math.Inf(-1)
			}
			bar := lists[u].bar
			if lists[u].offer(lo, row); lists[u].bar != bar || len(lists[u].picks) < r.N {
				changed = max(changed, hi)
			}
		}
	}
	picks := make([][]Pick, len(lists))
	for u := range lists {
		picks[u] = lists[u].sorted()
	}
	return picks
}

// tile returns some columns of the Items. For many users it copies them together: rows that lie far apart come slowly from memory.
func (r *Ranker) tile(lo, hi, users int) kernel.Matrix {
	const manyUsers = 16
	if users < manyUsers {
		return r.Items.Columns(lo, hi)
	}
	if need := r.Items.Rows * (tileItems + 8); len(r.packed) < need {
		r.packed = kernel.Vector(need)
	}
	tile := kernel.Matrix{Rows: r.Items.Rows, Cols: hi - lo, Stride: tileItems + 8, Data: r.packed}
	for k := range tile.Rows {
		copy(tile.Row(k), r.Items.Row(k)[lo:])
	}
	return tile
}

// shortlist has the n best items so far: once it is full, as a heap with the worst first.
type shortlist struct {
	n     int
	bar   float64 // what an item must beat
	picks []Pick
}

func (p Pick) worse(q Pick) bool { return p.Score < q.Score || p.Score == q.Score && p.Item > q.Item }

func (s *shortlist) offer(first int, scores []float64) {
	for k := kernel.FirstAbove(scores, s.bar); k < len(scores); k += 1 + kernel.FirstAbove(scores[k+1:], s.bar) {
		p := Pick{int32(first + k), scores[k]}
		if len(s.picks) == s.n {
			sink(s.picks, p)
		} else {
			s.picks = append(s.picks, p)
			rise(s.picks)
		}
		if len(s.picks) == s.n {
			s.bar = s.picks[0].Score
		}
	}
}

// rise moves the last pick of a heap up to its place.
func rise(heap []Pick) {
	for k := len(heap) - 1; k > 0 && heap[k].worse(heap[(k-1)/2]); k = (k - 1) / 2 {
		heap[k], heap[(k-1)/2] = heap[(k-1)/2], heap[k]
	}
}

// sink puts p into a heap in place of its first pick.
func sink(heap []Pick, p Pick) {
	k := 0
	for child := 1; child < len(heap); child = 2*k + 1 {
		if child+1 < len(heap) && heap[child+1].worse(heap[child]) {
			child++
		}
		if !heap[child].worse(p) {
			break
		}
		heap[k], k = heap[child], child
	}
	heap[k] = p
}

// sorted returns the picks, the best first.
func (s *shortlist) sorted() []Pick {
	for last := len(s.picks) - 1; last > 0; last-- {
		worst := s.picks[0]
		sink(s.picks[:last], s.picks[last])
		s.picks[last] = worst
	}
	return s.picks
}

// Quality returns the NDCG and the recall of a list of up to n items, for a user to whom
// count items are relevant: those listed, in order, and perhaps others that no list can have.
func Quality(list []Pick, n int, relevant []int32, count int) (ndcg, recall float64) {
	gain := func(place int) float64 { return 1 / math.Log2(float64(place+2)) }
	for place, p := range list {
		if _, hit := slices.BinarySearch(relevant, p.Item); hit {
			ndcg += gain(place)
			recall++
		}
	}
	ideal := 0.0
	for place := range min(n, count) {
		ideal += gain(place)
	}
	return ndcg / ideal, recall / float64(count)
}
