package completion

import (
	"github.com/frankwolfe/frankwolfe/completion/internal/topn"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Neighbour is an item that is like another, or a user like another.
type Neighbour struct {
	ID string
	// Similarity is the cosine between the two rows of factors, times count/(count + 5)
	// for the neighbour's count of ratings, since few can point anywhere by chance.
	Similarity float64
}

// SimilarItems returns the n items that are most like the given one.
func (m *Model) SimilarItems(item string, n int) ([]Neighbour, error) {
	if m.factors == nil {
		return nil, errNotFitted
	}
	i, ok := m.findItem(item)
	if !ok {
		return nil, fitting.Invalid("the model does not know the item %q", item)
	}
	_, items := m.factors()
	return nearest(m.items, items, m.popularity(), i, n)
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
	users, _ := m.factors()
	return nearest(m.users, users, m.seen().userCounts(), u.place, n)
}

func nearest(ids []string, factors kernel.Matrix, counts []float64, place, n int) ([]Neighbour, error) {
	if n < 0 {
		return nil, fitting.Invalid("%d neighbours were asked for", n)
	}
	similarity, own := make([]float64, len(ids)), kernel.Norm(factors.Row(place))
	factors.MulVec(similarity, factors.Row(place))
	for k, count := range counts {
		if lengths := own * kernel.Norm(factors.Row(k)); lengths > 0 {
			similarity[k] *= count / (count + damping) / lengths
		}
	}
	ranker := topn.Ranker{Bias: similarity, N: min(n, len(ids))}
	var neighbours []Neighbour
	for _, p := range ranker.Rank(kernel.Matrix{Rows: 1}, [][]int32{{int32(place)}})[0] {
		neighbours = append(neighbours, Neighbour{ids[p.Item], p.Score})
	}
	return neighbours, nil
}
