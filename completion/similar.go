package completion

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion/internal/lists"
	"github.com/frankwolfe/frankwolfe/completion/internal/ratings"
	"github.com/frankwolfe/frankwolfe/completion/internal/topn"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Neighbour is an item that is like another, or a user like another.
type Neighbour struct {
	ID string
	// Similarity is the cosine between the two rows of factors, times count/(count + 5)
	// for the neighbour's count of ratings, since few can point anywhere by chance.
	// In a model with Neighbours, the cosine of two items takes in the users that they share.
	Similarity float64
}

// SimilarItems returns the n items that are most like the given one.
func (m *Model) SimilarItems(item string, n int) ([]Neighbour, error) {
	each, err := m.SimilarItemsEach([]string{item}, n, nil)
	return only(each), err
}

// SimilarItemsEach yields the place of each of the given items, in order, and the n that are most like it
// among those that filter lets in. It uses all the CPUs, and is many times faster than one item at a time.
func (m *Model) SimilarItemsEach(items []string, n int, filter *Filter) (iter.Seq2[int, []Neighbour], error) {
	if m.factors == nil {
		return nil, errNotFitted
	}
	places := make([]int, len(items))
	for k, item := range items {
		var ok bool
		if places[k], ok = m.findItem(item); !ok {
			return nil, fitting.Invalid("the model does not know the item %q", item)
		}
	}
	m.index()
	return m.likeItems().nearest(places, n, m.admit(make([]float64, len(m.items)), cmp.Or(filter, &Filter{})))
}

// SimilarUsers returns the n users who are most like the given one.
func (m *Model) SimilarUsers(user string, n int) ([]Neighbour, error) {
	if m.factors == nil {
		return nil, errNotFitted
	}
	u := m.user(user)
	if !u.known {
		return nil, fitting.Invalid("the model does not know the user %q", user)
	}
	each, err := m.likeUsers().nearest([]int{u.place}, n, make([]float64, len(m.users)))
	return only(each), err
}

func only(each iter.Seq2[int, []Neighbour]) []Neighbour {
	if each != nil {
		for _, list := range each {
			return list
		}
	}
	return nil
}

// likeness is cosines under the product rows·diag(filter)·rowsᵀ, plus tail times that of the neighbours.
type likeness struct {
	ids        []string
	rows       kernel.Matrix
	filter     []float64
	neighbours *lists.Neighbours
	tail       float64

	inverses []float64 // of the lengths, or 0
	weights  []float64 // those times the discount for few ratings
	columns  kernel.Matrix
}

func (m *Model) itemLikeness() *likeness {
	l := &likeness{ids: m.items, tail: m.tail()}
	if _, l.rows = m.factors(); l.tail > 0 {
		l.filter, l.neighbours = m.prepareNewcomers().projector.Filter, m.neighbours()
	}
	return l.prepare(m.userCounts())
}

func (m *Model) userLikeness() *likeness {
	l := &likeness{ids: m.users}
	var items kernel.Matrix
	if l.rows, items = m.factors(); m.tail() > 0 {
		// The users' own factors hold only what the neighbours leave over, so these are made as if there were none.
		plain := m.listSettings()
		plain.Neighbours, l.rows = 0, kernel.NewMatrix(len(m.users), items.Cols)
		p := lists.NewProjector(items, m.itemCounts, plain, m.price, m.Ridge)
		for u := range m.users {
			p.Project(l.rows.Row(u), m.log.Row(m.firstUser+u))
		}
	}
	return l.prepare(m.seen().UserCounts())
}

func (l *likeness) prepare(counts []float64) *likeness {
	if l.filter == nil {
		l.filter = slices.Repeat([]float64{1}, l.rows.Cols)
	}
	l.inverses, l.weights, l.columns = make([]float64, len(counts)), make([]float64, len(counts)), l.rows.Transpose()
	filtered := make([]float64, l.rows.Cols)
	for k, count := range counts {
		kernel.Mul(filtered, l.rows.Row(k), l.filter)
		square := kernel.Dot(filtered, l.rows.Row(k))
		if l.tail > 0 {
			square += l.tail * l.neighbours.Diagonal(k)
		}
		if square > 0 {
			l.inverses[k] = 1 / math.Sqrt(square)
		}
		l.weights[k] = l.inverses[k] * count / (count + ratings.Damping)
	}
	for c := range l.columns.Rows {
		kernel.Mul(l.columns.Row(c), l.columns.Row(c), l.weights)
	}
	return l
}

// nearest yields the n nearest to each of the places. A bias of −Inf keeps one out, and the others are 0.
func (l *likeness) nearest(places []int, n int, bias []float64) (iter.Seq2[int, []Neighbour], error) {
	if n < 0 {
		return nil, fitting.Invalid("%d neighbours were asked for", n)
	}
	rank := func(places []int) [][]topn.Pick {
		ranker := topn.Borrow()
		defer ranker.Return()
		ranker.Items, ranker.Bias, ranker.N, ranker.Share = l.columns, bias, min(n, len(l.ids)), l.tail
		block, skip, offsets := kernel.NewMatrix(len(places), l.rows.Cols), make([][]int32, len(places)), ranker.Offsets(len(places), l.tail > 0)
		for k, place := range places {
			kernel.Mul(block.Row(k), l.rows.Row(place), l.filter)
			kernel.Scale(block.Row(k), l.inverses[place], block.Row(k))
			if skip[k] = []int32{int32(place)}; l.tail > 0 {
				l.neighbours.Scores(offsets.Row(k), l.neighbours.Alone(place), l.inverses[place])
				kernel.Mul(offsets.Row(k), offsets.Row(k), l.weights)
			}
		}
		return ranker.Rank(block, skip)
	}
	return func(yield func(int, []Neighbour) bool) {
		for k, picks := range inBlocks(places, topn.Block(len(l.ids), l.tail > 0), rank) {
			var list []Neighbour
			for _, p := range picks {
				list = append(list, Neighbour{l.ids[p.Item], p.Score})
			}
			if !yield(k, list) {
				return
			}
		}
	}, nil
}
