package completion

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/ledger"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// ErrWholeLog marks a model that does not hold the values which it was fitted to, and was given only new events.
var ErrWholeLog = errors.New("the model does not hold the values that it was fitted to")

// Update returns the model of m's events and some more, which may have new users and items. It has m's settings, starts
// from m's factors, and has a bound of its own. M is not changed. The solver's settings may be nil.
//
// If m is Timed, the events need times. Unless it is Updatable, they must be the whole log, old and new.
func (m *Model) Update(ctx context.Context, events *Ratings, solver *frankwolfe.Settings) (*Model, error) {
	switch {
	case m.factors == nil:
		return nil, errNotFitted
	case m.unlisted || !m.ranks.Alone():
		return nil, fitting.Invalid("only a whole model can be updated; use Load")
	}
	if err := events.check(ranks.Ranks{}); err != nil {
		return nil, err
	}
	if m.Timed() && events.Time == nil {
		return nil, fitting.Invalid("the model was fitted to events with times, and these have none; name their column")
	}
	sum, count, err := m.ledgerWith(events)
	if err != nil {
		return nil, err
	}
	pl, err := (&Options{Resume: m.widened(sum), Solver: solver, Source: m.Source, Listed: true}).resolve()
	if err != nil {
		return nil, err
	}
	team := lowrank.NewTeam(kernel.NewPool(pl.settings.Threads))
	defer team.Close()
	f := &fit{plan: pl, ledger: sum}
	f.takeLedger(team, count)
	return f.solveAll(ctx)
}

// Updatable reports whether the model holds all that Update needs of its earlier events.
func (m *Model) Updatable() bool {
	return m.ledger != nil || m.Implicit && (m.Neighbours > 0 || m.Counts != CountsLog && m.Interactions == m.Ratings)
}

// pastLedger returns that of an Updatable model. If it has none, its strengths stand for the events.
func (m *Model) pastLedger() *ledger.Ledger {
	if m.ledger != nil {
		return m.ledger
	}
	totals := linear.Constant(m.Ratings, 1)
	if m.Neighbours > 0 {
		for k, strength := range m.seenStrengths() {
			if totals[k] = strength; m.Counts == CountsLog {
				totals[k] = math.Exp2(strength) - 1
			}
		}
	}
	return &ledger.Ledger{
		Users: m.users, Items: m.items, Rated: m.seen(), Total: totals, Count: totals,
		Rule: ledger.Rule{Interactions: true},
	}
}

// ledgerWith returns the ledger of the model's events and the given ones, and how many those are in all.
func (m *Model) ledgerWith(events *Ratings) (_ *ledger.Ledger, count int, err error) {
	m.index()
	more := ledger.Events(*events)
	more.Users, more.Items = spelledAs(m.userIndex, m.users, more.Users), spelledAs(m.itemIndex, m.items, more.Items)
	if !m.Timed() {
		more.Time = nil
	}
	if m.Implicit {
		more.Value = slices.Clone(more.Value)
		for k, value := range more.Value {
			more.Value[k] = interest(value, m.MinRating)
		}
	}
	past := ledger.Empty(ledger.Rule{Interactions: m.Implicit})
	if m.Updatable() {
		past, count = m.pastLedger(), m.Ratings+m.Repeats
	}
	sum, err := past.Plus(&more, math.Inf(1))
	if err == nil && !m.Updatable() && !m.isWithin(sum) {
		err = fmt.Errorf("%w; give the whole log, with its %d earlier events and the new ones. The updated model "+
			"will hold them",
			ErrWholeLog, m.Ratings+m.Repeats)
	}
	return sum, count + len(more.Value), err
}

// spelledAs returns the ids as the model has them, where an export has written 7 as 7.0 or the reverse.
func spelledAs(index map[string]int32, own, ids []string) []string {
	spelt := slices.Clone(ids)
	for k, id := range ids {
		if place, ok := find(index, id); ok && own[place] != id && !slices.Contains(ids, own[place]) {
			spelt[k] = own[place]
		}
	}
	return spelt
}

// placesIn returns where each of some ids is among more, or −1.
func placesIn(all, ids []string) []int32 {
	index := make(map[string]int32, len(all))
	for k, id := range all {
		index[id] = int32(k + 1)
	}
	places := make([]int32, len(ids))
	for k, id := range ids {
		places[k] = index[id] - 1
	}
	return places
}

// isWithin reports whether a ledger has all the model's cells.
func (m *Model) isWithin(l *ledger.Ledger) bool {
	users, items := placesIn(l.Users, m.users), placesIn(l.Items, m.items)
	if slices.Contains(users, -1) || slices.Contains(items, -1) {
		return false
	}
	for u, place := range users {
		for _, i := range m.seen().Of(u) {
			if _, ok := l.Find(int(place), items[i]); !ok {
				return false
			}
		}
	}
	return true
}

// widened returns what resuming needs of the model, with rows of zeros for the ledger's new ids.
func (m *Model) widened(l *ledger.Ledger) *Model {
	spread := func(a kernel.Matrix, all, ids []string) kernel.Matrix {
		wide := kernel.NewMatrix(len(all), a.Cols)
		for k, place := range placesIn(all, ids) {
			copy(wide.Row(int(place)), a.Row(k))
		}
		return wide
	}
	_, items := m.factors()
	users, items := spread(m.firstStage(), l.Users, m.users), spread(items, l.Items, m.items)
	return &Model{
		Implicit: m.Implicit, Counts: m.Counts, MinRating: m.MinRating, Loss: m.Loss, Rho: m.Rho, Center: m.Center,
		Scale:  m.Scale,
		Radius: m.Radius, Weighting: m.Weighting, ItemWeighting: m.ItemWeighting, Neighbours: m.Neighbours,
		Ridge:    m.Ridge,
		HalfLife: m.HalfLife, TimeColumn: m.TimeColumn, ledger: l, zerosSeen: true, outgrown: true,
		unrefitted: users, factors: func() (kernel.Matrix, kernel.Matrix) { return users, items },
	}
}
