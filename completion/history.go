package completion

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/completion/internal/ridge"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// NewUser returns a user with the given ratings, by item, without fitting the
// model again: the items' factors stay, and the user's are found as in the refit.
// Items that the model does not know are passed over; with no others, the user is unknown.
func (m *Model) NewUser(history map[string]float64) (*User, error) {
	if m.factors == nil {
		return nil, errNotFitted
	}
	u, values := &User{model: m, place: -1}, map[int32]float64{}
	for _, item := range slices.Sorted(maps.Keys(history)) {
		y := history[item]
		if !(math.Abs(y) <= maxRating) {
			return nil, fmt.Errorf("%w: the rating of %q is %v; it must be at most %g in size", frankwolfe.ErrNotFinite, item, y, maxRating)
		}
		if i, ok := m.findItem(item); ok {
			values[int32(i)] = m.residual(i, y)
		}
	}
	if len(values) == 0 {
		return u, nil
	}
	u.history = slices.Sorted(maps.Keys(values))
	y := make([]float64, len(values))
	for k, i := range u.history {
		y[k] = values[i]
	}
	n := m.prepareNewcomers()
	s := ridge.Solver{Items: n.items, Damping: m.Center.damping(), Ridges: []float64{n.ridge(len(y))}, Tol: exactResidual}
	s.Solve(u.history, y)
	u.known, u.bias, u.factors, u.items = true, s.Bias[0], s.X.Row(0), n.items
	return u, nil
}

// residual returns what is left of a rating of item i for the user's bias and factors to explain.
func (m *Model) residual(i int, y float64) float64 {
	if u := m.units; u != nil {
		y = (y - u.shift[i]) / u.scale[i]
	}
	return y - m.offset - m.itemBias[i]
}

// newcomers is what the regression of a new user takes.
type newcomers struct {
	once  sync.Once
	items kernel.Matrix // balanced
	ridge func(ratings int) float64
}

func (m *Model) prepareNewcomers() *newcomers {
	n := &m.newcomers
	n.once.Do(func() {
		if m.Ridge == 0 {
			n.items, n.ridge = m.firstStageRegression()
			return
		}
		_, n.items = m.factors()
		n.ridge = func(int) float64 { return m.Ridge }
	})
	return n
}

// firstStageRegression is for a model with no refit. At the optimum on the ball, each user's
// row is a ridge regression on the balanced factors, with the price times the user's weight.
func (m *Model) firstStageRegression() (kernel.Matrix, func(ratings int) float64) {
	userCounts, itemCounts := make([]float64, len(m.users)), make([]float64, len(m.items))
	for u := range m.users {
		for _, i := range m.seen().of(u) {
			userCounts[u]++
			itemCounts[i]++
		}
	}
	weights := lowrank.CountWeights(userCounts, itemCounts, m.Weighting)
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
