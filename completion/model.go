package completion

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Model is a fitted matrix, from [Fit] or [Load]. Its methods are safe for concurrent use.
type Model struct {
	frankwolfe.Report
	Loss Loss
	// Rho is 0 unless Loss is Huber.
	Rho    float64
	Center Center
	Radius float64
	// Rank is the number of factors. After the plain method it can exceed the rank of X.
	Rank int
	// Path lists the radii that validation tried, rising from 0, if it chose the radius.
	Path []PathPoint
	// Ratings counts the distinct cells, and Repeats the further ratings that were averaged into them.
	Ratings, Repeats int
	// Source is Options.Source.
	Source string

	users, items       []string // in the order of compareIDs
	mean, low, high    float64
	userBias, itemBias []float64
	fingerprint        uint64
	choosing           bool // validation had not finished

	// The two large parts are made when they are first needed.
	factors func() (users, items kernel.Matrix)
	seen    func() rated

	once                 sync.Once
	userIndex, itemIndex map[string]int32
}

// rated lists the items of user u as items[start[u]:start[u+1]].
type rated struct {
	start []int64
	items []int32
}

// Prediction is a predicted rating.
type Prediction struct {
	// Value is clipped to the range of the ratings that were fitted.
	Value float64
	// With an unknown user or item, Value comes from the mean and the other's bias.
	UnknownUser, UnknownItem bool
}

func (m *Model) find(user, item string) (u, i int32, knownUser, knownItem bool) {
	m.once.Do(func() {
		index := func(ids []string) map[string]int32 {
			places := make(map[string]int32, len(ids))
			for k, id := range ids {
				places[id] = int32(k)
			}
			return places
		}
		m.userIndex, m.itemIndex = index(m.users), index(m.items)
	})
	u, knownUser = m.userIndex[user]
	i, knownItem = m.itemIndex[item]
	return u, i, knownUser, knownItem
}

// offset returns the mean where it is part of every prediction.
func (m *Model) offset() float64 {
	if m.Center == None {
		return 0
	}
	return m.mean
}

func (m *Model) clip(value float64) float64 { return min(max(value, m.low), m.high) }

// Predict returns the rating that the user would give the item.
func (m *Model) Predict(user, item string) Prediction {
	u, i, knownUser, knownItem := m.find(user, item)
	value := m.mean
	if knownUser && knownItem {
		users, items := m.factors()
		value = m.offset() + kernel.Dot(users.Row(int(u)), items.Row(int(i)))
	}
	if knownUser {
		value += m.userBias[u]
	}
	if knownItem {
		value += m.itemBias[i]
	}
	return Prediction{m.clip(value), !knownUser, !knownItem}
}

// Users returns the users' ids, whole numbers first and in numerical order.
func (m *Model) Users() []string { return slices.Clone(m.users) }

// Items returns the items' ids, ordered as by [Model.Users].
func (m *Model) Items() []string { return slices.Clone(m.items) }

// Recommendation is an item that a user has not rated.
type Recommendation struct {
	Item string
	Prediction
}

// Recommend returns the n items, of those that the user has not rated, with the
// highest predictions before clipping. An unknown user gets the items with the highest biases.
func (m *Model) Recommend(user string, n int) ([]Recommendation, error) {
	if n < 0 {
		return nil, fitting.Invalid("%d recommendations were asked for", n)
	}
	if m.factors == nil {
		return nil, errNotFitted
	}
	u, _, known, _ := m.find(user, "")
	scores, base := make([]float64, len(m.items)), m.mean
	var skip []int32
	if known {
		users, items := m.factors()
		items.MulVec(scores, users.Row(int(u)))
		seen := m.seen()
		base, skip = m.offset()+m.userBias[u], seen.items[seen.start[u]:seen.start[u+1]]
	}
	kernel.Axpy(scores, 1, m.itemBias)
	n = min(n, len(scores))
	var best []int32
	trim := func() {
		slices.SortFunc(best, func(a, b int32) int { return cmp.Or(cmp.Compare(scores[b], scores[a]), int(a-b)) })
		best = best[:min(n, len(best))]
	}
	trimmed := false
	for i, score := range scores {
		if len(skip) > 0 && skip[0] == int32(i) {
			skip = skip[1:]
		} else if n > 0 && (!trimmed || score > scores[best[n-1]]) {
			if best = append(best, int32(i)); len(best) > 2*n {
				trim()
				trimmed = true
			}
		}
	}
	trim()
	out := make([]Recommendation, len(best))
	for k, i := range best {
		out[k] = Recommendation{m.items[i], Prediction{Value: m.clip(base + scores[i]), UnknownUser: !known}}
	}
	return out, nil
}

var errNotFitted = fmt.Errorf("%w: the model comes neither from Fit nor from Load", frankwolfe.ErrInvalid)
