package completion

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/ledger"
	"github.com/frankwolfe/frankwolfe/completion/internal/lists"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/completion/internal/ratings"
	"github.com/frankwolfe/frankwolfe/completion/internal/ridge"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// NewUser returns a user with the given ratings, or counts of interactions, by item. The
// model is not fitted again: the items' factors stay, and the user's are found as in the refit.
// Items that the model does not know are passed over; with no others, the user is unknown.
func (m *Model) NewUser(history map[string]float64) (*User, error) {
	if m.factors == nil {
		return nil, errNotFitted
	}
	var cells []grid.Held
	for _, item := range slices.Sorted(maps.Keys(history)) {
		y := history[item]
		if !(math.Abs(y) <= maxRating) {
			return nil, fmt.Errorf("%w: the rating of %q is %v; it must be at most %g in size", frankwolfe.ErrNotFinite, item, y, maxRating)
		}
		if i, ok := m.findItem(item); ok {
			cells = append(cells, grid.Held{Item: int32(i), Y: y})
		}
	}
	return m.newUser(cells), nil
}

// NewUsers is [Model.NewUser] for each of history.Users. Repeats count as they do in [Fit], and so do times, if both have them.
func (m *Model) NewUsers(history *Ratings) ([]*User, error) {
	if m.factors == nil {
		return nil, errNotFitted
	}
	if err := history.check(ranks.Ranks{}); err != nil {
		return nil, err
	}
	if m.Timed() && history.Time != nil {
		return m.timedUsers(history)
	}
	cells, users := make([][]grid.Held, len(history.Users)), make([]*User, len(history.Users))
	for k, u := range history.User {
		if i, ok := m.findItem(history.Items[history.Item[k]]); ok {
			cells[u] = append(cells[u], grid.Held{Item: int32(i), Y: history.Value[k]})
		}
	}
	for u := range users {
		users[u] = m.newUser(cells[u])
	}
	return users, nil
}

// timedUsers is NewUsers for events with times, which fade as the model's own do.
func (m *Model) timedUsers(history *Ratings) ([]*User, error) {
	events := m.asOwn(history)
	l, _, err := ledger.Empty(m.ledger.Rule).Plus(events)
	if err != nil {
		return nil, err
	}
	users, now := make([]*User, len(history.Users)), m.ledger.Journal.Now(m.HalfLife)
	for u, place := range placesIn(l.Users, events.Users) {
		var items []int32
		var y, fades, habits []float64
		for k := l.Start[place]; k < l.Start[place+1]; k++ {
			i, ok := m.findItem(l.Items[l.Rated.Items[k]])
			if !ok {
				continue
			}
			items, y = append(items, int32(i)), append(y, l.Value(int(k)))
			fades, habits = append(fades, ledger.Fade(now-l.Last[k], m.HalfLife)), append(habits, l.Count[k])
		}
		users[u] = m.userWith(items, y, fades)
		users[u].totals = habits
	}
	return users, nil
}

func (m *Model) newUser(cells []grid.Held) *User {
	items, y := m.merge(cells)
	return m.userWith(items, y, nil)
}

// userWith takes items in order, with their values, and how far those have faded unless that is nil.
func (m *Model) userWith(items []int32, y, fades []float64) *User {
	u := m.stranger(items)
	if len(items) == 0 || m.Implicit && slices.Max(y) == 0 {
		return u
	}
	n := m.prepareNewcomers()
	u.known, u.items = true, n.items
	if m.Implicit {
		u.factors, u.history = make([]float64, n.items.Cols), m.listSettings().PicksOf(items, y)
		u.totals = y
		for k, fade := range fades {
			fades[k] = fade * u.history.Of(items[k])
		}
		if fades != nil {
			u.history.Strengths = fades
		}
		n.projector.Project(u.factors, u.history)
		return u
	}
	for k, i := range items {
		y[k] = m.residual(int(i), y[k])
	}
	s := ridge.Solver{Items: n.items.Matrix, Damping: ratings.Center(m.Center).Damping(), Ridges: []float64{n.ridge(len(y))}, Tol: ratings.ExactResidual}
	s.Solve(items, y)
	u.bias, u.factors = s.Bias[0], slices.Clone(s.X.Row(0))
	return u
}

// merge returns one user's items in order, each with its mean rating, or its total interest.
func (m *Model) merge(cells []grid.Held) (items []int32, y []float64) {
	slices.SortStableFunc(cells, func(a, b grid.Held) int { return cmp.Compare(a.Item, b.Item) })
	repeats := 0.0
	for _, c := range cells {
		if len(items) == 0 || items[len(items)-1] != c.Item {
			items, y, repeats = append(items, c.Item), append(y, 0), 0
		}
		last := &y[len(y)-1]
		repeats++
		if m.Implicit {
			*last += interest(c.Y, m.MinRating)
		} else {
			*last += (c.Y - *last) / repeats
		}
	}
	return items, y
}

// residual returns what is left of a rating of item i for the user's bias and factors to explain.
func (m *Model) residual(i int, y float64) float64 {
	if u := m.units; u != nil {
		y = (y - u.Shift[i]) / u.Scale[i]
	}
	return y - m.offset - m.itemBias[i]
}

// newcomers is what the regression of a new user takes.
type newcomers struct {
	once      sync.Once
	items     *itemFactors // balanced
	ridge     func(ratings int) float64
	projector *lists.Projector // in place of ridge, for an implicit model
}

func (m *Model) prepareNewcomers() *newcomers {
	n := &m.newcomers
	n.once.Do(func() {
		switch {
		case m.Implicit:
			n.items, n.projector = m.itemFactors, m.projector()
		case m.Ridge > 0:
			n.items, n.ridge = m.itemFactors, func(int) float64 { return m.Ridge }
		default:
			items, ridge := m.firstStageRegression()
			n.items, n.ridge = newItemFactors(items), ridge
		}
	})
	return n
}

// firstStageRegression is for a model with no refit. At the optimum on the ball, each user's
// row is a ridge regression on the balanced factors, with the price times the user's weight.
func (m *Model) firstStageRegression() (kernel.Matrix, func(ratings int) float64) {
	weights := lowrank.CountWeights(ranks.Ranks{}, m.seen().UserCounts(), m.seen().ItemCounts(len(m.items)), m.Weighting)
	z, values := weights.Weighted(m.factors()).Balanced(lowrank.NewTeam(nil), 0, math.MaxInt)
	price := m.price
	if price == 0 && z.Rank > 0 {
		// An old file has no price. The variance of the residuals over that of the users' factors stands in.
		price = 2 * m.Objective * float64(len(m.users)) * kernel.LpNorm(values, 1) / kernel.Dot(values, values)
	}
	// A perfect fit still needs a little, for a user with fewer ratings than there are factors.
	price = max(price, 1e-9*kernel.AbsMax(values), 1e-300)
	meanCount := float64(m.Ratings) / float64(len(m.users))
	return lowrank.ScaleRows(z.Right().Columns(0, z.Rank), weights.Col), func(ratings int) float64 {
		return price * math.Pow((float64(ratings)+1)/(meanCount+1), m.Weighting)
	}
}
