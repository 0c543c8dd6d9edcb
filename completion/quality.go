package completion

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion/internal/topn"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// RatingQuality is how well a model predicts some ratings.
type RatingQuality struct {
	RMSE float64
	// Ratings counts them, and Unknown those whose user or item the model does not know.
	Ratings, Unknown int
}

// TestRatings measures the model's predictions against the ratings in test.
func (m *Model) TestRatings(test *Ratings) (RatingQuality, error) {
	test, err := m.ownShare(test)
	if err != nil {
		return RatingQuality{}, err
	}
	users, squares, unknown := make([]*User, len(test.Users)), 0.0, 0
	for k, y := range test.Value {
		u := test.User[k]
		if users[u] == nil {
			users[u] = m.User(test.Users[u])
		}
		p := users[u].Predict(test.Items[test.Item[k]])
		squares += (p.Value - y) * (p.Value - y)
		if p.UnknownUser || p.UnknownItem {
			unknown++
		}
	}
	count := m.ranks.Count(len(test.Value))
	return RatingQuality{math.Sqrt(m.ranks.Total(squares) / float64(count)), count, m.ranks.Count(unknown)}, nil
}

// ListQuality is how well lists foresee what users go on to pick, as means over the users.
type ListQuality struct {
	// NDCG gains 1/log₂(place + 1) for each item picked, as a share of the most that a list could gain.
	NDCG float64
	// Recall is the share of a user's picks that are on the list.
	Recall float64
	// Users counts those whom the model knows, and who picked something.
	Users int
}

// TestLists measures the model's lists of n items against the picks in test, and then
// lists of the most popular items that each user has not seen. MinRating applies to test too.
func (m *Model) TestLists(test *Ratings, n int) (own, popular ListQuality, err error) {
	r, err := m.request(nil, n, nil)
	if err == nil {
		test, err = m.ownShare(test)
	}
	if err != nil {
		return own, popular, err
	}
	picked := make([][]int32, len(test.Users))
	for k, value := range test.Value {
		if amount, _ := interest(value, m.MinRating); amount > 0 {
			picked[test.User[k]] = append(picked[test.User[k]], test.Item[k])
		}
	}
	var users, strangers []*User
	var relevant [][]int32
	var counts []int
	for k, items := range picked {
		if len(items) == 0 {
			continue
		}
		if u := m.User(test.Users[k]); u.known {
			items = slices.Compact(slices.Sorted(slices.Values(items)))
			users, strangers = append(users, u), append(strangers, m.stranger(u.seen()))
			relevant, counts = append(relevant, m.places(test.Items, items)), append(counts, len(items))
		}
	}
	measure := func(users []*User) ListQuality {
		q := ListQuality{Users: m.ranks.Count(len(users))}
		for k, list := range r.each(users) {
			ndcg, recall := topn.Quality(list, max(n, 1), relevant[k], counts[k])
			q.NDCG += ndcg / float64(q.Users)
			q.Recall += recall / float64(q.Users)
		}
		q.NDCG, q.Recall = m.ranks.Total(q.NDCG), m.ranks.Total(q.Recall)
		return q
	}
	own = measure(users)
	if r.bias = m.popularity(); !m.Implicit {
		ranks.Sum(m.ranks, r.bias)
	}
	return own, measure(strangers), nil
}

// places returns, in order, the model's places of those of the listed ids that it knows.
func (m *Model) places(ids []string, listed []int32) (places []int32) {
	for _, k := range listed {
		if i, ok := m.findItem(ids[k]); ok {
			places = append(places, int32(i))
		}
	}
	slices.Sort(places)
	return places
}

// popularity returns the number of users of each item.
func (m *Model) popularity() []float64 {
	if m.Implicit {
		return m.itemCounts
	}
	return m.seen().itemCounts(len(m.items))
}
