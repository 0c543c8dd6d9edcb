package completion

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/topn"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// RatingQuality is how well a model predicts some ratings.
type RatingQuality struct {
	// EmptyRMSE is that of the mean of the ratings that were fitted, or with scaled columns of each item's.
	RMSE, EmptyRMSE float64
	// Ratings counts them, and Unknown those whose user or item the model does not know.
	Ratings, Unknown int
}

// TestRatings measures the model's predictions against the ratings in test.
func (m *Model) TestRatings(test *Ratings) (RatingQuality, error) {
	test, err := m.ownShare(test)
	if err != nil {
		return RatingQuality{}, err
	}
	users, squares, emptySquares, unknown := make([]*User, len(test.Users)), 0.0, 0.0, 0
	for k, y := range test.Value {
		u := test.User[k]
		if users[u] == nil {
			users[u] = m.User(test.Users[u])
		}
		p := users[u].Predict(test.Items[test.Item[k]])
		mean := m.mean
		if m.units != nil && !p.UnknownItem {
			i, _ := m.findItem(test.Items[test.Item[k]])
			mean = m.units.Shift[i]
		}
		squares, emptySquares = squares+(p.Value-y)*(p.Value-y), emptySquares+(mean-y)*(mean-y)
		if p.UnknownUser || p.UnknownItem {
			unknown++
		}
	}
	count := m.ranks.Count(len(test.Value))
	root := func(own float64) float64 { return math.Sqrt(m.ranks.Total(own) / float64(count)) }
	return RatingQuality{root(squares), root(emptySquares), count, m.ranks.Count(unknown)}, nil
}

// ListQuality is how well lists foresee what users go on to pick, as means over the users.
type ListQuality struct {
	// NDCG gains 1/log₂(place + 1) for each item picked, as a share of the most that a list could gain.
	NDCG float64
	// Recall is the share of a user's picks that are on the list.
	Recall float64
	// Users counts those whom the model knows, and who picked something.
	Users int
	// Repeats counts the picks that were left out since the user has seen the item already, so that no list can have it.
	Repeats int
}

// TestLists measures the model's lists of n items against the picks in test, and then
// lists of the most popular items that each user has not seen. MinRating applies to test too.
func (m *Model) TestLists(test *Ratings, n int) (own, popular ListQuality, err error) {
	return m.testLists(test, n, false)
}

// TestRepeats is TestLists for the lists of Filter.Repeats, which may have what the user has seen. So may the popular ones.
func (m *Model) TestRepeats(test *Ratings, n int) (own, popular ListQuality, err error) {
	return m.testLists(test, n, true)
}

func (m *Model) testLists(test *Ratings, n int, withRepeats bool) (own, popular ListQuality, err error) {
	r, err := m.request(nil, n, &Filter{Repeats: withRepeats})
	if err == nil {
		test, err = m.ownShare(test)
	}
	if err != nil {
		return own, popular, err
	}
	picked := make([][]string, len(test.Users))
	for k, value := range test.Value {
		if interest(value, m.MinRating) > 0 {
			picked[test.User[k]] = append(picked[test.User[k]], test.Items[test.Item[k]])
		}
	}
	var users, strangers []*User
	var relevant [][]int32
	var counts []int
	repeats := 0
	for k, items := range picked {
		u := m.User(test.Users[k])
		if !u.known {
			continue
		}
		slices.Sort(items)
		known := m.places(items)
		seen := len(known)
		known = slices.DeleteFunc(known, func(i int32) bool { _, ok := slices.BinarySearch(u.seen(), i); return ok && !withRepeats })
		seen -= len(known)
		repeats += seen
		if count := len(slices.Compact(items)) - seen; count > 0 {
			users, strangers = append(users, u), append(strangers, m.stranger(u.seen()))
			relevant, counts = append(relevant, known), append(counts, count)
		}
	}
	measure := func(users []*User) ListQuality {
		q := ListQuality{Users: m.ranks.Count(len(users)), Repeats: m.ranks.Count(repeats)}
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

// popularity returns a measure of each item's users, who fade as the model's interactions do.
func (m *Model) popularity() []float64 {
	if m.prior > 0 {
		return m.itemBias
	}
	return m.userCounts()
}

// userCounts returns the number of users of each item.
func (m *Model) userCounts() []float64 {
	if m.Implicit {
		return m.itemCounts
	}
	return m.seen().ItemCounts(len(m.items))
}

// ownShare returns those of all the ranks' ratings whose users this rank's model has, or would have.
func (m *Model) ownShare(r *Ratings) (*Ratings, error) {
	r = cmp.Or(r, &Ratings{})
	if err := r.check(m.ranks); err != nil || m.ranks.Alone() {
		return r, err
	}
	users, errUsers := grid.JoinIDs(m.ranks, "user", r.Users)
	items, errItems := grid.JoinIDs(m.ranks, "item", r.Items)
	if err := cmp.Or(errUsers, errItems); err != nil {
		return nil, err
	}
	holders := make([]int32, len(users.All))
	firsts := m.ranks.Texts(m.users[:min(1, len(m.users))])
	for rank, count := range ranks.Each(m.ranks, len(m.users)) {
		if count > 0 {
			from, _ := slices.BinarySearchFunc(users.All, firsts[0], grid.CompareIDs)
			for firsts = firsts[1:]; from < len(holders); from++ {
				holders[from] = int32(rank)
			}
		}
	}
	user := grid.Placed(r.User, users.Place)
	route := m.ranks.NewRoute(grid.Placed(user, holders))
	return &Ratings{
		Users: users.All, Items: items.All,
		User: ranks.Send(route, user), Item: ranks.Send(route, grid.Placed(r.Item, items.Place)), Value: ranks.Send(route, r.Value),
	}, nil
}
