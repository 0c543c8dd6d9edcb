package completion

import "github.com/frankwolfe/frankwolfe/internal/kernel"

// User is what a model makes of one user: one that it was fitted to, from
// [Model.User], or a new one, from [Model.NewUser]. It is safe for concurrent use.
type User struct {
	model *Model
	known bool
	place int // among the model's users, or -1
	bias  float64
	// factors go with items. They are nil for an unknown user.
	factors []float64
	items   *itemFactors
	history []int32 // the items that a user with no place has seen, in order
}

// User returns the user with this id, or else one of whom nothing is known.
func (m *Model) User(id string) *User { return new(m.user(id)) }

func (m *Model) user(id string) User {
	m.index()
	u, ok := m.userIndex[id]
	if !ok {
		return *m.stranger(nil)
	}
	users, _ := m.factors()
	return User{model: m, known: true, place: int(u), bias: m.userBias[u], factors: users.Row(int(u)), items: m.itemFactors}
}

// stranger returns a user of whom nothing is known, but for the items to keep off a list.
func (m *Model) stranger(seen []int32) *User {
	m.index()
	return &User{model: m, place: -1, items: m.itemFactors, history: seen}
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

// value returns the prediction for item i, given its bias plus the product of the factors.
func (u *User) value(i int, score float64) float64 {
	m := u.model
	switch units := m.units; {
	case units != nil:
		return min(max(units.shift[i]+units.scale[i]*(m.offset+u.bias+score), units.low[i]), units.high[i])
	case u.known:
		return m.clip(m.offset + u.bias + score)
	case m.Implicit:
		return m.itemCounts[i] / float64(len(m.users))
	}
	return m.clip(m.mean + score)
}

func (m *Model) clip(value float64) float64 { return min(max(value, m.low), m.high) }

// Predict returns the rating that the user would give the item, or an implicit model's score.
func (u *User) Predict(item string) Prediction {
	m := u.model
	i, ok := m.findItem(item)
	switch {
	case !ok && m.units != nil:
		return Prediction{m.mean, !u.known, true}
	case !ok:
		return Prediction{m.clip(m.mean + u.bias), !u.known, true}
	}
	return Prediction{Value: u.value(i, m.itemBias[i]+kernel.Dot(u.factors, u.items.Row(i))), UnknownUser: !u.known}
}
