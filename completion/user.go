package completion

import (
	"cmp"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// User is what a model makes of one user: one that it was fitted to, from
// [Model.User], or a new one, from [Model.NewUser]. It is safe for concurrent use.
type User struct {
	model *Model
	known bool
	place int // among the model's users, or -1
	bias  float64
	// factors go with the rows of items.
	factors []float64
	items   kernel.Matrix
	history []int32 // the items of a new user, in order
}

// User returns the user with this id, or else one of whom nothing is known.
func (m *Model) User(id string) *User { return new(m.user(id)) }

func (m *Model) user(id string) User {
	m.index()
	u, ok := m.userIndex[id]
	if !ok {
		return User{model: m, place: -1}
	}
	users, items := m.factors()
	return User{model: m, known: true, place: int(u), bias: m.userBias[u], factors: users.Row(int(u)), items: items}
}

// Known reports whether the model has any ratings of the user's to go by.
func (u *User) Known() bool { return u.known }

// seen returns the items that the user has rated, in order.
func (u *User) seen() []int32 {
	if u.place < 0 {
		return u.history
	}
	return u.model.seen().of(u.place)
}

// base returns the part of a prediction that is the same for all items, on the scale of the fit.
func (u *User) base() float64 {
	if m := u.model; !u.known && m.units == nil {
		return m.mean
	}
	return u.model.offset + u.bias
}

// restore returns a value of item i in the item's own units, clipped.
func (m *Model) restore(i int, value float64) float64 {
	if u := m.units; u != nil {
		return min(max(u.shift[i]+u.scale[i]*value, u.low[i]), u.high[i])
	}
	return min(max(value, m.low), m.high)
}

// Predict returns the rating that the user would give the item.
func (u *User) Predict(item string) Prediction {
	m := u.model
	i, ok := m.findItem(item)
	switch {
	case !ok && m.units != nil:
		return Prediction{m.mean, !u.known, true}
	case !ok:
		return Prediction{m.restore(0, m.mean+u.bias), !u.known, true}
	}
	value := u.base() + m.itemBias[i]
	if u.known {
		value += kernel.Dot(u.factors, u.items.Row(i))
	}
	return Prediction{Value: m.restore(i, value), UnknownUser: !u.known}
}

// Recommend is [Model.Recommend] for this user.
func (u *User) Recommend(n int) ([]Recommendation, error) {
	m := u.model
	if n < 0 {
		return nil, fitting.Invalid("%d recommendations were asked for", n)
	}
	if m.factors == nil {
		return nil, errNotFitted
	}
	scores := make([]float64, len(m.items))
	if u.known {
		u.items.MulVec(scores, u.factors)
	}
	kernel.Axpy(scores, 1, m.itemBias)
	best := highest(scores, min(n, len(scores)), u.seen())
	out := make([]Recommendation, len(best))
	for k, i := range best {
		out[k] = Recommendation{m.items[i], Prediction{Value: m.restore(int(i), u.base()+scores[i]), UnknownUser: !u.known}}
	}
	return out, nil
}

// highest returns the places of the n highest scores, but for those in skip, which is in order.
func highest(scores []float64, n int, skip []int32) (best []int32) {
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
	return best
}
