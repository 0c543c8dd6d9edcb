package ledger

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// Events is a batch. Time is nil if they have none.
type Events struct {
	grid.Listed
	Time []float64
}

// Plus returns a ledger with the events added, and how many of them it held already. Only times can tell that.
func (l *Ledger) Plus(e *Events) (sum *Ledger, held int, err error) {
	users, oldUser, newUser, errUsers := joinIDs("user", l.Users, e.Users)
	items, oldItem, newItem, errItems := joinIDs("item", l.Items, e.Items)
	if err := cmp.Or(errUsers, errItems); err != nil {
		return nil, 0, err
	}
	w := newWriter(users, items, l.Rule, l.entries()+len(e.User))
	var old, fresh, all []event
	next := 0
	for u, own := range e.byUser(newUser, newItem, len(users)) {
		old = old[:0]
		if next < len(oldUser) && int(oldUser[next]) == u {
			old = l.events(old, next)
			next++
		}
		for k := range old {
			old[k].item = oldItem[old[k].item]
		}
		fresh = e.events(fresh[:0], own)
		if e.Time != nil {
			all = union(all[:0], old, fresh)
			held += len(old) + len(fresh) - len(all)
		} else {
			all = interleave(all[:0], old, fresh)
		}
		w.addUser(all)
	}
	return w.finish(e.Time != nil), held, nil
}

// byUser lists the events of each user, as their item and then their place.
func (e *Events) byUser(users, items []int32, count int) [][]int64 {
	sizes := make([]int, count)
	for _, u := range e.User {
		sizes[users[u]]++
	}
	lists, room := make([][]int64, count), kernel.Make[int64](len(e.User))
	for u, size := range sizes {
		lists[u], room = room[:0:size], room[size:]
	}
	for k, u := range e.User {
		lists[users[u]] = append(lists[users[u]], int64(items[e.Item[k]])<<32|int64(k))
	}
	return lists
}

// events appends those of one list of byUser, in order. With no times, they come after all that a ledger has.
func (e *Events) events(to []event, list []int64) []event {
	slices.Sort(list)
	cell := len(to)
	for at, key := range list {
		next := event{item: int32(key >> 32), time: 1, value: e.Value[int32(key)]}
		if e.Time != nil {
			next.time = e.Time[int32(key)]
		}
		to = append(to, next)
		if at+1 == len(list) || list[at+1]>>32 != key>>32 {
			slices.SortFunc(to[cell:], compareEvents)
			cell = len(to)
		}
	}
	return to
}

// entries returns how many events the ledger lists.
func (l *Ledger) entries() int {
	if l.Journal == nil {
		return len(l.Total)
	}
	return len(l.Journal.Time)
}

// events appends those of one user, in order. With no times, each cell is one entry at the time 0.
func (l *Ledger) events(to []event, user int) []event {
	for k := l.Start[user]; k < l.Start[user+1]; k++ {
		item := l.Rated.Items[k]
		if l.Journal == nil {
			to = append(to, event{item: item, value: l.Total[k], merged: max(1, l.Count[k])})
			continue
		}
		for at, end := l.Journal.of(int(k)); at < end; at++ {
			e := l.Journal.event(at)
			e.item = item
			to = append(to, e)
		}
	}
	return to
}

// union appends the events of two lists, in order. One that both have several times is taken as often as the list with more has it.
func union(to, old, fresh []event) []event {
	for len(old) > 0 && len(fresh) > 0 {
		// One time that is written in two ways can differ in its last bits.
		const rounding = 1e-15
		next := fresh[0]
		if math.Abs(next.time-old[0].time) <= rounding*math.Abs(next.time) {
			next.time = old[0].time
		}
		switch order := compareEvents(old[0], next); {
		case order == 0, old[0].merged > 0 && old[0].item == next.item && next.time <= old[0].time:
			if old[0].merged == 0 {
				to, old = append(to, old[0]), old[1:]
			}
			fresh = fresh[1:]
		case order < 0:
			to, old = append(to, old[0]), old[1:]
		default:
			to, fresh = append(to, next), fresh[1:]
		}
	}
	return append(append(to, old...), fresh...)
}

// interleave appends all the events of two lists, in order.
func interleave(to, old, fresh []event) []event {
	for _, e := range fresh {
		for len(old) > 0 && old[0].item <= e.item {
			to, old = append(to, old[0]), old[1:]
		}
		to = append(to, e)
	}
	return append(to, old...)
}

// Until returns the events up to a time, with the ids of all.
func (l *Ledger) Until(cut float64) *Ledger {
	w := newWriter(l.Users, l.Items, Rule{Interactions: l.Interactions}, l.entries())
	var own []event
	for u := range l.Users {
		own = slices.DeleteFunc(l.events(own[:0], u), func(e event) bool { return e.time > cut })
		w.addUser(own)
	}
	return w.finish(true)
}

// Without returns the ledger less some users, and less the items that only they had. It counts their events too.
func (l *Ledger) Without(gone func(user int) bool) (rest *Ledger, events int) {
	users, items, place := Remaining(l.Rated, len(l.Items), gone)
	w := newWriter(Pick(l.Users, users), Pick(l.Items, items), l.Rule, l.entries())
	var own []event
	for u := range l.Users {
		own = l.events(own[:0], u)
		for k, e := range own {
			own[k].item = place[e.item]
			if gone(u) {
				events += int(e.count())
			}
		}
		if !gone(u) {
			w.addUser(own)
		}
	}
	return w.finish(l.Journal != nil), events
}

// Remaining returns the users who are not gone, the items that any of them has, and the place among those of each item.
func Remaining(seen grid.Rated, itemCount int, gone func(user int) bool) (users, items, place []int32) {
	used, place := make([]bool, itemCount), make([]int32, itemCount)
	for u := range len(seen.Start) - 1 {
		if gone(u) {
			continue
		}
		users = append(users, int32(u))
		for _, i := range seen.Of(u) {
			used[i] = true
		}
	}
	for i := range used {
		place[i] = int32(len(items))
		if used[i] {
			items = append(items, int32(i))
		}
	}
	return users, items, place
}

// Pick returns the entries at some places.
func Pick[T any](all []T, places []int32) []T {
	some := make([]T, len(places))
	for k, place := range places {
		some[k] = all[place]
	}
	return some
}

// writer makes a ledger, a user at a time.
type writer struct{ *Ledger }

func newWriter(users, items []string, rule Rule, room int) writer {
	return writer{&Ledger{
		Users: users, Items: items, Rule: rule,
		Rated:   grid.Rated{Start: []int64{0}, Items: kernel.Make[int32](room)[:0]},
		Journal: &Journal{Start: kernel.Make[int64](room + 1)[:0], Time: kernel.Vector(room)[:0]},
	}}
}

func (w writer) addUser(events []event) {
	for at, e := range events {
		if at == 0 || e.item != events[at-1].item {
			w.Rated.Items = append(w.Rated.Items, e.item)
			w.Journal.Start = append(w.Journal.Start, int64(len(w.Journal.Time)))
		}
		w.Journal.add(e)
	}
	w.Start = append(w.Start, int64(len(w.Rated.Items)))
}

func (w writer) finish(timed bool) *Ledger {
	w.Journal.Start = append(w.Journal.Start, int64(len(w.Journal.Time)))
	if len(w.Journal.Time) == len(w.Rated.Items) {
		w.Journal.Start = nil
	}
	w.Sum(len(w.Rated.Items))
	if !timed {
		w.Journal, w.Last = nil, nil
	}
	return w.Ledger
}

// joinIDs returns the ids of both in order, and the place there of each. The old ones are in order already.
func joinIDs(kind string, old, more []string) (all []string, oldPlace, newPlace []int32, err error) {
	sorted, err := grid.JoinIDs(ranks.Ranks{}, kind, more)
	if err != nil {
		return nil, nil, nil, err
	}
	places := make([]int32, 0, len(more))
	for rest := sorted.All; len(old)+len(rest) > 0; {
		order := len(rest) - len(old)
		if len(old) > 0 && len(rest) > 0 {
			order = grid.CompareIDs(old[0], rest[0])
		}
		var id string
		if order <= 0 {
			id, old, oldPlace = old[0], old[1:], append(oldPlace, int32(len(all)))
		}
		if order >= 0 {
			id, rest, places = rest[0], rest[1:], append(places, int32(len(all)))
		}
		all = append(all, id)
	}
	return all, oldPlace, grid.Placed(sorted.Place, places), nil
}
