// Package ledger sums up a log of events for each user and item, in a form that further events can be added to.
package ledger

import (
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// Events is completion.Ratings. Time is nil if they have none.
type Events struct {
	Users, Items []string
	User, Item   []int32
	Value, Time  []float64
}

// Ledger has an entry for each of Rated's items.
type Ledger struct {
	Users, Items []string // in the order of grid.CompareIDs
	grid.Rated
	// Total is the sum of the values, and Count the number of events. Last is the time of the latest, or nil.
	Total, Count, Last []float64
	// Latest is the time of the latest of all.
	Latest float64
	Rule
}

// Rule says how events are counted.
type Rule struct {
	// Interactions says that an event with the value 0 only marks its item as seen.
	Interactions bool
	// HabitLife, unless it is 0, is the age at which an event counts half in Count.
	HabitLife float64
}

// Fade returns what is left of 1 at an age. A half-life of 0 is none. Something is always left, so that no cell is
// lost.
func Fade(age, halfLife float64) float64 {
	const mostHalvings = 100
	if halfLife == 0 {
		return 1
	}
	return math.Exp2(-min(age/halfLife, mostHalvings))
}

// entry is one of a user's.
type entry struct {
	item               int32
	total, count, last float64
}

// Empty returns a ledger of no events.
func Empty(rule Rule) *Ledger {
	return &Ledger{Rated: grid.Rated{Start: []int64{0}}, Latest: math.Inf(-1), Rule: rule}
}

// Plus returns a ledger with the events up to a time added, and with all their ids. It is the same in any order of
// the events, to rounding.
func (l *Ledger) Plus(e *Events, until float64) (*Ledger, error) {
	users, oldUser, newUser, errUsers := joinIDs("user", l.Users, e.Users)
	items, oldItem, newItem, errItems := joinIDs("item", l.Items, e.Items)
	if err := cmp.Or(errUsers, errItems); err != nil {
		return nil, err
	}
	sum := &Ledger{Users: users, Items: items, Latest: l.Latest, Rule: l.Rule}
	for _, time := range e.Time {
		if time <= until {
			sum.Latest = max(sum.Latest, time)
		}
	}
	sizes := make([]int, len(users))
	for u, place := range oldUser {
		sizes[place] = len(l.Of(u))
	}
	for _, u := range e.User {
		sizes[newUser[u]]++
	}
	byUser, room := make([][]entry, len(users)), kernel.Make[entry](len(l.Total)+len(e.User))
	for u, size := range sizes {
		byUser[u], room = room[:0:size], room[size:]
	}
	fade := Fade(sum.Latest-l.Latest, l.HabitLife)
	for u, place := range oldUser {
		own := byUser[place][:len(l.Of(u))]
		for at, i := range l.Of(u) {
			k := int(l.Start[u]) + at
			own[at] = entry{item: oldItem[i], total: l.Total[k], count: fade * l.Count[k]}
			if l.Last != nil {
				own[at].last = l.Last[k]
			}
		}
		byUser[place] = own
	}
	for k, value := range e.Value {
		next := entry{item: newItem[e.Item[k]], total: value, count: 1}
		if e.Time != nil {
			next.last, next.count = e.Time[k], Fade(sum.Latest-e.Time[k], l.HabitLife)
		}
		if l.Interactions && value == 0 {
			next.last, next.count = never, 0
		}
		if u := newUser[e.User[k]]; e.Time == nil || e.Time[k] <= until {
			byUser[u] = append(byUser[u], next)
		}
	}
	sum.fill(byUser, e.Time != nil)
	return sum, nil
}

// never is the Last of a cell that has no event which counts. It is finite, as all that a model's file holds is.
const never = -1e100

func (l *Ledger) fill(byUser [][]entry, timed bool) {
	most := 0
	for _, own := range byUser {
		most += len(own)
	}
	l.Start, l.Rated.Items = make([]int64, 1, len(byUser)+1), make([]int32, 0, most)
	l.Total, l.Count, l.Last = kernel.Vector(most)[:0], kernel.Vector(most)[:0], kernel.Vector(most)[:0]
	var order []int64 // of an item, and a place
	for _, own := range byUser {
		order = order[:0]
		for at, e := range own {
			order = append(order, int64(e.item)<<32|int64(at))
		}
		slices.Sort(order)
		for at, key := range order {
			e := own[int32(key)]
			if at == 0 || int32(order[at-1]>>32) != e.item {
				l.Rated.Items = append(l.Rated.Items, e.item)
				l.Total, l.Count, l.Last = append(l.Total, 0), append(l.Count, 0), append(l.Last, never)
			}
			k := len(l.Total) - 1
			l.Total[k], l.Count[k], l.Last[k] = l.Total[k]+e.total, l.Count[k]+e.count, max(l.Last[k], e.last)
		}
		l.Start = append(l.Start, int64(len(l.Total)))
	}
	if !timed {
		l.Last, l.Latest = nil, 0
	}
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

// Find returns the place of a user's entry for an item.
func (l *Ledger) Find(user int, item int32) (int, bool) {
	at, ok := slices.BinarySearch(l.Of(user), item)
	return int(l.Start[user]) + at, ok
}

// Cells returns the entries as a list, with the given value of each.
func (l *Ledger) Cells(value func(k int) float64) *grid.Listed {
	n := len(l.Total)
	cells := &grid.Listed{
		Users: l.Users, Items: l.Items, User: make([]int32, n), Item: l.Rated.Items, Value: kernel.Vector(n),
	}
	for u := range l.Users {
		for k := int(l.Start[u]); k < int(l.Start[u+1]); k++ {
			cells.User[k], cells.Value[k] = int32(u), value(k)
		}
	}
	return cells
}

// Fingerprint tells the ledger from that of other events, whatever its rule.
func (l *Ledger) Fingerprint() uint64 {
	var first, second uint32
	var text []byte
	for u := range l.Users {
		text = binary.AppendUvarint(text[:0], uint64(len(l.Of(u))))
		for k := l.Start[u]; k < l.Start[u+1]; k++ {
			text = binary.LittleEndian.AppendUint32(text, uint32(l.Rated.Items[k]))
			text = binary.LittleEndian.AppendUint32(text, math.Float32bits(float32(l.Total[k])))
			text = binary.LittleEndian.AppendUint64(text, math.Float64bits(l.Last[k]))
		}
		first = crc32.Update(first, crc32.IEEETable, text)
		second = crc32.Update(second, crc32.MakeTable(crc32.Castagnoli), text)
	}
	return uint64(first)<<32 | uint64(second)
}
