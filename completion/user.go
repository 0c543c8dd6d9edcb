package completion

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/completion/internal/ledger"
	"github.com/frankwolfe/frankwolfe/completion/internal/lists"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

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
	history lists.Picks // of a user with no place
	totals  []float64   // of the items in that
	barred  []int32     // further items to keep off the lists
}

// User returns the user with this id, or else one of whom nothing is known.
func (m *Model) User(id string) *User { return new(m.user(id)) }

func (m *Model) user(id string) User {
	m.index()
	u, ok := find(m.userIndex, id)
	if !ok {
		return *m.stranger(nil)
	}
	users, _ := m.factors()
	return User{model: m, known: true, place: int(u), bias: m.userBias[u], factors: users.Row(int(u)), items: m.itemFactors}
}

// stranger returns a user of whom nothing is known, but for the items to keep off a list.
func (m *Model) stranger(seen []int32) *User {
	m.index()
	return &User{model: m, place: -1, items: m.itemFactors, history: lists.Picks{Items: seen}}
}

// Known reports whether the model has any ratings of the user's to go by.
func (u *User) Known() bool { return u.known }

// seen returns the items that the user has rated, in order.
func (u *User) seen() []int32 {
	if u.place < 0 {
		return u.history.Items
	}
	return u.model.seen().Of(u.place)
}

// picks returns what the neighbours go by.
func (u *User) picks() lists.Picks {
	switch {
	case !u.known:
		return lists.Picks{}
	case u.place < 0:
		return u.history
	}
	return u.model.log.Row(u.model.firstUser + u.place)
}

// habits returns how often the user has picked each of some items.
func (u *User) habits(l *ledger.Ledger) (items []int32, counts []float64) {
	if u.place < 0 {
		return u.history.Items, u.totals
	}
	return l.Of(u.place), l.Count[l.Start[u.place]:l.Start[u.place+1]]
}

// Without returns the same user, whose lists never have the given items. Those that the model does not know are passed over.
func (u *User) Without(items []string) *User {
	same := *u
	same.barred = union(u.barred, u.model.places(items))
	return &same
}

// union returns the places that are in either, in order.
func union(a, b []int32) []int32 {
	if len(b) == 0 {
		return a
	}
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// value returns the prediction for item i, given its bias plus the product of the factors.
func (u *User) value(i int, score float64) float64 {
	m := u.model
	switch units := m.units; {
	case units != nil:
		return min(max(units.Shift[i]+units.Scale[i]*(m.offset+u.bias+score), units.Low[i]), units.High[i])
	case u.known:
		return m.clip(m.offset + u.bias + score)
	case m.prior > 0:
		return m.itemBias[i] / m.prior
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
	score := m.itemBias[i] + kernel.Dot(u.factors, u.items.Row(i))
	if tail := m.tail(); tail > 0 {
		score += tail * m.neighbours().Score(u.picks(), i)
	}
	return Prediction{Value: u.value(i, score), UnknownUser: !u.known}
}
