package completion

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sync"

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
	// IncludeSeen lets in the items that the user has rated, or interacted with.
	IncludeSeen bool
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
	return u.describe(r.rank(&topn.Ranker{}, []*User{u})[0]), nil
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
	n           int
	bias        []float64 // −Inf for the items that are kept out
	includeSeen bool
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
	r := &request{n: min(n, len(m.items)), bias: m.itemBias, includeSeen: filter.IncludeSeen}
	if filter.Items != nil {
		r.bias = slices.Repeat([]float64{math.Inf(-1)}, len(m.items))
		for _, id := range filter.Items {
			if i, ok := m.findItem(id); ok {
				r.bias[i] = m.itemBias[i]
			}
		}
	}
	return r, nil
}

// rank returns the lists of a few users.
func (r *request) rank(ranker *topn.Ranker, users []*User) (lists [][]topn.Pick) {
	for len(users) > 0 {
		// New users can have item factors of their own.
		items, count := users[0].items, 1
		for count < len(users) && users[count].items == items {
			count++
		}
		block, skip := kernel.NewMatrix(count, items.Cols), make([][]int32, count)
		for k, u := range users[:count] {
			copy(block.Row(k), u.factors)
			if !r.includeSeen {
				skip[k] = u.seen()
			}
		}
		ranker.Items, ranker.Bias, ranker.N = items.columns(), r.bias, r.n
		lists, users = append(lists, ranker.Rank(block, skip)...), users[count:]
	}
	return lists
}

// each yields the users' lists in order, and ranks a round of blocks at a time on all the CPUs.
func (r *request) each(users []*User) iter.Seq2[int, []topn.Pick] {
	const round = 16
	return func(yield func(int, []topn.Pick) bool) {
		pool := kernel.NewPool(0)
		defer pool.Close()
		rankers, lists, place := make([]topn.Ranker, round), make([][][]topn.Pick, round), 0
		for blocks := range slices.Chunk(slices.Collect(slices.Chunk(users, topn.Users)), round) {
			pool.Run(len(blocks), func(k int) { lists[k] = r.rank(&rankers[k], blocks[k]) })
			for _, list := range slices.Concat(lists[:len(blocks)]...) {
				if !yield(place, list) {
					return
				}
				place++
			}
		}
	}
}
