package completion

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/ledger"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
	"github.com/frankwolfe/frankwolfe/internal/safefile"
)

// ErrWholeLog marks a model that does not hold the values which it was fitted to, and was given only new events.
var ErrWholeLog = errors.New("the model does not hold the values that it was fitted to")

// ErrRepeated marks a batch of events with no times that the model has been given before.
var ErrRepeated = errors.New("the model has been given these events before")

// ErrChanged marks an updated model that was not saved, since another program has replaced the file that it came from.
var ErrChanged = safefile.ErrChanged

// Update returns the model of m's events and some more, which may have new users and items. It has a bound of its own,
// and m is not changed. The solver's settings may be nil. The settings are m's, but those that validation chose are
// chosen again whenever the log has grown by a quarter.
//
// If m is Timed, the events need times. Those that it holds already are passed over, so batches may overlap, and come in
// any order. With no times, a batch that was given before is ErrRepeated. A later rating replaces an earlier one.
// Unless m is Updatable, the events must be the whole log, old and new.
func (m *Model) Update(ctx context.Context, events *Ratings, solver *frankwolfe.Settings) (*Model, error) {
	if err := cmp.Or(m.checkWhole(), events.check(ranks.Ranks{})); err != nil {
		return nil, err
	}
	if err := m.checkTimes(events); err != nil {
		return nil, err
	}
	f := &fit{past: m.past, reading: m.Reading.with(events.Reading)}
	if !m.Timed() {
		mark := ledger.Mark(ranks.Ranks{}, events.listed())
		if slices.Contains(m.batches, mark) && m.Updatable() {
			return nil, fmt.Errorf("%w, and with no times it cannot tell repeats from new ones; give only new events", ErrRepeated)
		}
		f.batches = append(slices.Clone(m.batches), mark)
	}
	sum, held, err := m.ledgerWith(events)
	if err != nil {
		return nil, err
	}
	f.ledger = sum
	next, err := m.successor(ctx, f, m.Ratings+m.Repeats+len(events.Value)-held, solver)
	if err == nil {
		next.PassedOver = held
	}
	return next, err
}

func (m *Model) checkWhole() error {
	switch {
	case m.factors == nil:
		return errNotFitted
	case m.unlisted || !m.ranks.Alone():
		return fitting.Invalid("only a whole model can be updated; use Load")
	}
	return nil
}

func (m *Model) checkTimes(events *Ratings) error {
	switch {
	case !m.Timed():
		return nil
	case events.Time == nil:
		return fitting.Invalid("the model was fitted to events with times, and these have none; name their column")
	}
	line := fitting.Timeline{
		Ratings: !m.Implicit, Unit: m.Reading.TimeUnit, MaxGap: max(m.Reading.MaxGap, events.Reading.MaxGap),
		Events: m.Ratings + m.Repeats,
	}
	line.First, line.Last = m.Times()
	return checkFar(events, line)
}

// extent is the size of a log: its events, and the sum of its cells as they have faded.
type extent struct {
	Events int     `json:"events"`
	Faded  float64 `json:"faded,omitempty"`
}

func extentOf(l *ledger.Ledger, events int, halfLife float64) extent {
	if halfLife == 0 {
		return extent{Events: events}
	}
	return extent{events, linear.Sum(l.Popularity(halfLife))}
}

// suits reports whether settings that were chosen on one log will do for another. The best radius goes with the root of
// either size, and the error is flat around it. A log's whole cost in validation is then five times that of its last.
func (e extent) suits(now extent) bool {
	const growth, swing = 1.25, 2
	return float64(now.Events) < growth*float64(e.Events) && now.Faded <= swing*e.Faded && e.Faded <= swing*now.Faded
}

// successor fits the model that takes m's place, to the ledger of f, which has so many events.
func (m *Model) successor(ctx context.Context, f *fit, events int, solver *frankwolfe.Settings) (*Model, error) {
	f.updated = true
	if m.chosenOn.Events > 0 && (m.choosing || !m.chosenOn.suits(extentOf(f.ledger, events, m.HalfLife))) {
		afresh := *f
		afresh.splitByTime()
		next, err := afresh.solveLedger(ctx, m.askedOptions(), events, solver)
		// Where a limit ends validation, or too little is left for it, the settings in hand are better.
		if err == nil && !next.CutShort {
			next.ChosenAgain = true
			return next, nil
		} else if err != nil && !errors.Is(err, ErrTooFew) {
			return nil, err
		}
	}
	return f.solveLedger(ctx, Options{Resume: m.reshaped(f.ledger), MaxRank: m.asked.MaxRank, Source: m.Source}, events, solver)
}

// askedOptions returns those that validation began with.
func (m *Model) askedOptions() Options {
	a := m.asked
	return Options{
		Implicit: m.Implicit, MinRating: m.MinRating, Loss: m.Loss, Rho: m.Rho, Source: m.Source, TimeColumn: m.TimeColumn,
		Center: a.Center, Weighting: a.Weighting, Refit: a.Refit, Ridge: a.Ridge, Counts: a.Counts, Neighbours: a.Neighbours,
		ItemWeighting: a.ItemWeighting, HalfLife: a.HalfLife, Scale: a.Scale, MaxRank: a.MaxRank,
	}
}

func (f *fit) solveLedger(ctx context.Context, o Options, events int, solver *frankwolfe.Settings) (_ *Model, err error) {
	o.Solver, o.Listed = solver, cmp.Or(f.reading.Layout, "long") == "long"
	if f.plan, err = o.resolve(); err != nil {
		return nil, err
	}
	team := lowrank.NewTeam(kernel.NewPool(f.settings.Threads))
	defer team.Close()
	f.choosing = f.Radius == 0
	f.takeLedger(team, max(events, len(f.ledger.Total)))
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

// ledgerWith returns the ledger of the model's events and the given ones, and how many of those it held already.
func (m *Model) ledgerWith(events *Ratings) (sum *ledger.Ledger, held int, err error) {
	more := m.asOwn(events)
	if m.Timed() {
		return m.ledger.Plus(more)
	}
	// With no times, the whole log is told by its having all that the model does.
	alone, _, err := ledger.Empty(ledger.Rule{Interactions: m.Implicit}).Plus(more)
	switch {
	case err != nil:
		return nil, 0, err
	case m.isWithin(alone) && (!m.Updatable() || m.Ratings >= tellingCells):
		return alone, min(m.Ratings+m.Repeats, len(more.Value)), nil
	case !m.Updatable():
		return nil, 0, fmt.Errorf("%w; give the whole log, with its %d earlier events and the new ones. The updated model will hold them",
			ErrWholeLog, m.Ratings+m.Repeats)
	}
	return m.pastLedger().Plus(more)
}

// tellingCells do not all come again by chance.
const tellingCells = 20

// asOwn returns events with the model's ids and values.
func (m *Model) asOwn(events *Ratings) *ledger.Events {
	m.index()
	more := &ledger.Events{Listed: *events.listed()}
	more.Users, more.Items = spelledAs(m.userIndex, m.users, more.Users), spelledAs(m.itemIndex, m.items, more.Items)
	if events.Reading.Layout == "baskets" && m.Updatable() {
		more.Users = m.nextNumbers(len(more.Users))
	}
	if m.Timed() {
		more.Time = events.Time
	}
	if m.Implicit {
		more.Value = slices.Clone(more.Value)
		for k, value := range more.Value {
			more.Value[k] = interest(value, m.MinRating)
		}
	}
	return more
}

// nextNumbers returns ids for further baskets, since each file numbers its own from 1.
func (m *Model) nextNumbers(count int) (ids []string) {
	last := 0
	for _, id := range m.users {
		if number, err := strconv.Atoi(id); err == nil {
			last = max(last, number)
		}
	}
	for k := range count {
		ids = append(ids, strconv.Itoa(last+1+k))
	}
	return ids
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

// isWithin reports whether a ledger has all the model's cells, and as many interactions in each.
func (m *Model) isWithin(l *ledger.Ledger) bool {
	users, items := placesIn(l.Users, m.users), placesIn(l.Items, m.items)
	if slices.Contains(users, -1) || slices.Contains(items, -1) {
		return false
	}
	for u, place := range users {
		for at, i := range m.seen().Of(u) {
			k, ok := l.Find(int(place), items[i])
			if !ok || m.Implicit && m.ledger != nil && l.Count[k] < m.ledger.Count[int(m.ledger.Start[u])+at] {
				return false
			}
		}
	}
	return true
}

// reshaped returns what resuming needs of the model, for the ids of a ledger. New ones get rows of zeros.
func (m *Model) reshaped(l *ledger.Ledger) *Model {
	_, items := m.factors()
	users, items := pickRows(m.firstStage(), placesIn(m.users, l.Users)), pickRows(items, placesIn(m.items, l.Items))
	return &Model{
		Implicit: m.Implicit, Counts: m.Counts, MinRating: m.MinRating, Loss: m.Loss, Rho: m.Rho, Center: m.Center, Scale: m.Scale,
		Radius: m.Radius, Weighting: m.Weighting, ItemWeighting: m.ItemWeighting, Neighbours: m.Neighbours, Ridge: m.Ridge,
		HalfLife: m.HalfLife, TimeColumn: m.TimeColumn, past: past{ledger: l}, asked: m.asked, zerosSeen: true, outgrown: true,
		unrefitted: users, factors: func() (kernel.Matrix, kernel.Matrix) { return users, items },
	}
}

// pickRows returns some rows, with zeros for the place −1.
func pickRows(a kernel.Matrix, places []int32) kernel.Matrix {
	some := kernel.NewMatrix(len(places), a.Cols)
	for k, place := range places {
		if place >= 0 {
			copy(some.Row(k), a.Row(int(place)))
		}
	}
	return some
}
