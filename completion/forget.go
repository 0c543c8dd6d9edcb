package completion

import (
	"context"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/ledger"
	"github.com/frankwolfe/frankwolfe/completion/internal/ratings"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Forget returns the model without some users, their events, and the items that only they had. M is not changed.
// The solver's settings may be nil.
//
// If m is Updatable, the rest is fitted again, as by [Model.Update]. If not, the other users' and the items' factors
// stay as they are, with the status Stationary and no bound but 0.
func (m *Model) Forget(ctx context.Context, users []string, solver *frankwolfe.Settings) (*Model, error) {
	if err := m.checkWhole(); err != nil {
		return nil, err
	}
	gone := map[int]bool{}
	for _, id := range users {
		u := m.user(id)
		if !u.known {
			return nil, fitting.Invalid("the model does not know the user %q", id)
		}
		gone[u.place] = true
	}
	isGone := func(user int) bool { return gone[user] }
	if len(gone) == len(m.users) {
		return nil, fitting.Invalid("no user would be left; delete the model")
	}
	if !m.Updatable() {
		return m.without(isGone), nil
	}
	rest, events := m.pastLedger().Without(isGone)
	if m.Implicit && kernel.AbsMax(rest.Total) == 0 {
		return nil, fitting.Invalid("no interaction would be left; delete the model")
	}
	f := &fit{past: m.past, reading: m.Reading}
	f.ledger = rest
	return m.successor(ctx, f, m.Ratings+m.Repeats-events, solver)
}

// without cuts users out of a model that cannot be fitted again. Such a one has no ledger, and no neighbours.
func (m *Model) without(gone func(user int) bool) *Model {
	users, items, place := ledger.Remaining(m.seen(), len(m.items), gone)
	seen := grid.Rated{Start: []int64{0}}
	for _, u := range users {
		seen.Items = append(seen.Items, ledger.Pick(place, m.seen().Of(int(u)))...)
		seen.Start = append(seen.Start, int64(len(seen.Items)))
	}
	h := m.header()
	h.Fingerprint = 0
	next := h.model()
	next.past, next.updated = m.past, true
	next.users, next.userBias = ledger.Pick(m.users, users), ledger.Pick(m.userBias, users)
	next.items, next.itemBias = ledger.Pick(m.items, items), ledger.Pick(m.itemBias, items)
	allUsers, allItems := m.factors()
	userFactors, itemFactors := pickRows(allUsers, users), pickRows(allItems, items)
	next.factors = func() (kernel.Matrix, kernel.Matrix) { return userFactors, itemFactors }
	next.seen, next.Ratings, next.Rank = func() grid.Rated { return seen }, len(seen.Items), min(m.Rank, len(users), len(items))
	if m.refitted() {
		next.unrefitted = pickRows(m.unrefitted, users)
	}
	// The loss is a mean over the ratings, or over all the cells. Its sum has not risen.
	shrinkage := float64(m.Ratings) / float64(next.Ratings)
	if m.Implicit {
		next.itemCounts, next.Interactions = ledger.Pick(m.itemCounts, items), min(m.Interactions, next.Ratings)
		shrinkage = float64(len(m.users)) / float64(len(users)) * float64(len(m.items)) / float64(len(items))
	}
	if m.units != nil {
		next.units = &ratings.Units{}
		for k, member := range unitMembers(m.units) {
			*unitMembers(next.units)[k].data = ledger.Pick(*member.data, items)
		}
	}
	most := m.Objective * shrinkage
	next.Report = frankwolfe.Report{
		Status: frankwolfe.Stationary, Method: m.Method, Step: m.Step, Objective: most, Gap: most, PrimalDual: most,
		Notes: []string{"the model does not hold its values, so the items' factors were not fitted again; an update with the whole remaining log does that"},
	}
	return next
}
