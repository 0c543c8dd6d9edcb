// Package ledger holds a log of events, in a form that further events can be added to. Any batches of one log, in any order,
// give the same ledger.
package ledger

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// Ledger has a cell for each of Rated's items.
type Ledger struct {
	Users, Items []string // in the order of grid.CompareIDs
	grid.Rated
	// Total is the sum of a cell's values, and Count the number of its events. Of ratings, only the latest count.
	Total, Count []float64
	// Last has the time of each cell's latest event. It and Journal are nil if the events have no times.
	Last    []float64
	Journal *Journal
	Rule
}

// Rule says how events are counted.
type Rule struct {
	// Interactions says that events add up, and that one with the value 0 only marks its item as seen.
	Interactions bool
	// HabitLife, unless it is 0, is the age at which an event counts half in Count.
	HabitLife float64
}

// Empty returns a ledger of no events.
func Empty(rule Rule) *Ledger { return &Ledger{Rated: grid.Rated{Start: []int64{0}}, Rule: rule} }

// Fade returns what is left of 1 at an age. A half-life of 0 is none. Something is always left, so that no cell is lost.
func Fade(age, halfLife float64) float64 {
	const mostHalvings = 100
	if halfLife == 0 || age <= 0 {
		return 1
	}
	return math.Exp2(-min(age/halfLife, mostHalvings))
}

// never is the Last of a cell that has no event which counts. It is finite, as all that a model's file holds is.
const never = -1e100

// Sum sets Total, Count and Last of so many cells from the journal.
func (l *Ledger) Sum(cells int) {
	j := l.Journal
	if len(j.Start) == 0 && len(j.Value) > 0 && len(j.Merged) == 0 && !l.Interactions {
		l.Total, l.Count, l.Last = j.Value, linear.Constant(cells, 1), j.Time // each rating was given once
		return
	}
	l.Total, l.Count, l.Last = kernel.Vector(cells), kernel.Vector(cells), kernel.Vector(cells)
	now := j.Now(l.HabitLife)
	for k := range cells {
		total, count, last := 0.0, 0.0, never
		for at, end := j.of(k); at < end; at++ {
			e := j.event(at)
			switch {
			case l.Interactions && e.value == 0:
				continue
			case !l.Interactions && e.time > last:
				total, count = 0, 0
			}
			total, count, last = total+e.value, count+e.count()*Fade(now-e.time, l.HabitLife), e.time
		}
		l.Total[k], l.Count[k], l.Last[k] = total, count, last
	}
}

// WithHabitLife returns the same events, counted at another half-life.
func (l *Ledger) WithHabitLife(halfLife float64) *Ledger {
	same := *l
	if halfLife != l.HabitLife {
		same.HabitLife = halfLife
		same.Sum(len(l.Total))
	}
	return &same
}

// Popularity returns the users of each item, each faded since their last event with it.
func (l *Ledger) Popularity(halfLife float64) []float64 {
	users, now := make([]float64, len(l.Items)), l.Journal.Now(halfLife)
	for k, i := range l.Rated.Items {
		if l.Total[k] > 0 {
			users[i] += Fade(now-l.Last[k], halfLife)
		}
	}
	return users
}

// Value returns that of a cell: its total interest, or its rating.
func (l *Ledger) Value(k int) float64 {
	if l.Interactions {
		return l.Total[k]
	}
	return l.Total[k] / l.Count[k]
}

// Find returns the place of a user's cell for an item.
func (l *Ledger) Find(user int, item int32) (int, bool) {
	at, ok := slices.BinarySearch(l.Of(user), item)
	return int(l.Start[user]) + at, ok
}

// Cells returns the cells as a list, with the given value of each.
func (l *Ledger) Cells(value func(k int) float64) *grid.Listed {
	n := len(l.Total)
	cells := &grid.Listed{Users: l.Users, Items: l.Items, User: make([]int32, n), Item: l.Rated.Items, Value: kernel.Vector(n)}
	for u := range l.Users {
		for k := int(l.Start[u]); k < int(l.Start[u+1]); k++ {
			cells.User[k], cells.Value[k] = int32(u), value(k)
		}
	}
	return cells
}

// Fingerprint tells a ledger with times from that of other events, whatever its rule.
func (l *Ledger) Fingerprint() uint64 {
	var first, second uint32
	var text []byte
	for u := range l.Users {
		text = binary.AppendUvarint(text[:0], uint64(len(l.Of(u))))
		for k := l.Start[u]; k < l.Start[u+1]; k++ {
			total := 0.0
			for at, end := l.Journal.of(int(k)); at < end; at++ {
				total += l.Journal.event(at).value
			}
			text = binary.LittleEndian.AppendUint32(text, uint32(l.Rated.Items[k]))
			text = binary.LittleEndian.AppendUint32(text, math.Float32bits(float32(total)))
			text = binary.LittleEndian.AppendUint64(text, math.Float64bits(l.Last[k]))
		}
		first = crc32.Update(first, crc32.IEEETable, text)
		second = crc32.Update(second, crc32.MakeTable(crc32.Castagnoli), text)
	}
	return uint64(first)<<32 | uint64(second)
}
