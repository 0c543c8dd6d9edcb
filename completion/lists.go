package completion

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/frankwolfe/frankwolfe/completion/internal/ledger"
	"github.com/frankwolfe/frankwolfe/completion/internal/lists"

	"github.com/frankwolfe/frankwolfe/completion/internal/topn"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Recommendation is an item on a user's list.
type Recommendation struct {
	Item string
	Prediction
}

// Filter says which items a list may have. Nil means all that the user has not seen.
type Filter struct {
	// Items, if not nil, are the only ones. Those that the model does not know are passed over.
	Items []string
	// Exclude has items that no list may have. [User.Without] does the same for one user.
	Exclude []string
	// IncludeSeen lets in the items that the user has rated, or interacted with.
	IncludeSeen bool
	// Repeats ranks what the user will pick next, seen or not: it adds to an implicit model's score how often the user
	// has picked each item, with the older times faded if the model is Timed.
	Repeats bool
}

// Recommend returns the n items, of those that the user has not seen, with the highest
// predictions before clipping. An unknown user gets the items with the highest
// biases or, from an implicit model, the most popular ones.
func (m *Model) Recommend(user string, n int) ([]Recommendation, error) {
	return m.User(user).Recommend(n, nil)
}

// Recommend is [Model.Recommend] for this user, among the items that filter lets in.
func (u *User) Recommend(n int, filter *Filter) ([]Recommendation, error) {
	r, err := u.model.request([]*User{u}, n, filter)
	if err != nil {
		return nil, err
	}
	return u.describe(r.rank([]*User{u})[0]), nil
}

// RecommendEach yields the place and the list of each of the model's users given, in
// order. It uses all the CPUs, and is many times faster than one user at a time.
func (m *Model) RecommendEach(users []*User, n int, filter *Filter) (iter.Seq2[int, []Recommendation], error) {
	r, err := m.request(users, n, filter)
	if err != nil {
		return nil, err
	}
	return func(yield func(int, []Recommendation) bool) {
		for k, list := range r.each(users) {
			if !yield(k, users[k].describe(list)) {
				return
			}
		}
	}, nil
}

func (u *User) describe(list []topn.Pick) []Recommendation {
	m, out := u.model, make([]Recommendation, len(list))
	for k, p := range list {
		out[k] = Recommendation{m.items[p.Item], Prediction{Value: u.value(int(p.Item), p.Score), UnknownUser: !u.known}}
	}
	return out
}

// itemFactors is the items' factors, as rows and, once a list needs them, as columns.
type itemFactors struct {
	kernel.Matrix
	columns func() kernel.Matrix
}

func newItemFactors(rows kernel.Matrix) *itemFactors {
	return &itemFactors{rows, sync.OnceValue(rows.Transpose)}
}

// request is a call for lists.
type request struct {
	model       *Model
	n           int
	bias        []float64 // −Inf for the items that are kept out
	includeSeen bool
	habits      *ledger.Ledger // nil unless they count
}

func (m *Model) request(users []*User, n int, filter *Filter) (*request, error) {
	switch {
	case n < 0:
		return nil, fitting.Invalid("%d recommendations were asked for", n)
	case m.factors == nil:
		return nil, errNotFitted
	case slices.ContainsFunc(users, func(u *User) bool { return u == nil || u.model != m }):
		return nil, fitting.Invalid("a user comes from another model; use Model.User or Model.NewUser")
	}
	filter = cmp.Or(filter, &Filter{})
	r := &request{model: m, n: min(n, len(m.items)), bias: m.admit(m.itemBias, filter), includeSeen: filter.IncludeSeen}
	switch {
	case !filter.Repeats:
	case !m.Implicit:
		return nil, fitting.Invalid("repeats need a model of interactions, and this is one of ratings; fit an implicit one")
	case m.ledger == nil && m.Repeats > 0 && (m.Counts != CountsLog || m.Neighbours == 0), !m.Updatable():
		return nil, fitting.Invalid("the model does not hold how often its users picked each item; fit it again, on one machine")
	default:
		r.includeSeen, r.habits = true, m.pastLedger()
	}
	return r, nil
}

// admit returns the items' biases, with −Inf for those that the filter keeps out.
func (m *Model) admit(bias []float64, filter *Filter) []float64 {
	if filter.Items == nil && filter.Exclude == nil {
		return bias
	}
	admitted := slices.Clone(bias)
	if filter.Items != nil {
		admitted = slices.Repeat([]float64{math.Inf(-1)}, len(bias))
	}
	for _, i := range m.places(filter.Items) {
		admitted[i] = bias[i]
	}
	for _, i := range m.places(filter.Exclude) {
		admitted[i] = math.Inf(-1)
	}
	return admitted
}

// places returns, in order, those of the items that the model knows.
func (m *Model) places(items []string) (places []int32) {
	for _, id := range items {
		if i, ok := m.findItem(id); ok {
			places = append(places, int32(i))
		}
	}
	slices.Sort(places)
	return slices.Compact(places)
}

// rank returns the lists of a few users.
func (r *request) rank(users []*User) (all [][]topn.Pick) {
	ranker := topn.Borrow()
	defer ranker.Return()
	ranker.Bias, ranker.N, ranker.Share = r.bias, r.n, r.model.tail()
	hasNeighbours := ranker.Share > 0
	if !hasNeighbours && r.habits != nil {
		ranker.Share = 1
	}
	for len(users) > 0 {
		// New users can have item factors of their own.
		items, count := users[0].items, 1
		for count < len(users) && users[count].items == items {
			count++
		}
		block, skip, offsets := kernel.NewMatrix(count, items.Cols), make([][]int32, count), ranker.Offsets(count, ranker.Share > 0)
		picks := make([]lists.Picks, count)
		for k, u := range users[:count] {
			copy(block.Row(k), u.factors)
			if skip[k] = u.barred; !r.includeSeen {
				skip[k] = union(u.seen(), u.barred)
			}
			if hasNeighbours {
				picks[k] = u.picks()
			}
		}
		if hasNeighbours {
			r.model.neighbours().Block(offsets, picks).Fill(offsets.Cols)
		} else {
			clear(offsets.Data[:offsets.Rows*offsets.Cols])
		}
		for k := 0; k < count && r.habits != nil; k++ {
			items, counts := users[k].habits(r.habits)
			for at, count := range counts {
				offsets.Row(k)[items[at]] += count / ranker.Share
			}
		}
		ranker.Items = items.columns()
		all, users = append(all, ranker.Rank(block, skip)...), users[count:]
	}
	return all
}

// each yields the users' lists in order.
func (r *request) each(users []*User) iter.Seq2[int, []topn.Pick] {
	return inBlocks(users, topn.Block(len(r.bias), r.model.tail() > 0 || r.habits != nil), r.rank)
}

// inBlocks yields the list of each entry in order, and ranks a round of blocks at a time on all the CPUs.
func inBlocks[T any](all []T, size int, rank func([]T) [][]topn.Pick) iter.Seq2[int, []topn.Pick] {
	const round = 16
	return func(yield func(int, []topn.Pick) bool) {
		pool := kernel.NewPool(0)
		defer pool.Close()
		picks, place := make([][][]topn.Pick, round), 0
		for blocks := range slices.Chunk(slices.Collect(slices.Chunk(all, size)), round) {
			pool.Run(len(blocks), func(k int) { picks[k] = rank(blocks[k]) })
			for _, list := range slices.Concat(picks[:len(blocks)]...) {
				if !yield(place, list) {
					return
				}
				place++
			}
		}
	}
}
