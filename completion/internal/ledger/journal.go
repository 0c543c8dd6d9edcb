package ledger

import (
	"cmp"
	"math"
	"slices"
	"sync"
)

// Journal has the events of each cell of a ledger, by time and then by value.
type Journal struct {
	// Start has where each cell's are. It is empty if each has one.
	Start []int64
	Time  []float64
	// Value is empty if all are 1.
	Value []float64
	// Merged is empty if all are 0, as it is for a single event. Any other entry stands for so many events up to its
	// time, whose values it sums.
	Merged []float64

	once   sync.Once
	first  float64
	latest []float64 // the last few times, rising
}

// event is an entry of a journal, with its item.
type event struct {
	item                int32
	time, value, merged float64
}

func (e event) count() float64 { return cmp.Or(e.merged, 1) }

func compareEvents(a, b event) int {
	return cmp.Or(cmp.Compare(a.item, b.item), cmp.Compare(a.time, b.time), cmp.Compare(a.value, b.value))
}

func (j *Journal) of(cell int) (start, end int64) {
	if len(j.Start) == 0 {
		return int64(cell), int64(cell + 1)
	}
	return j.Start[cell], j.Start[cell+1]
}

func (j *Journal) event(at int64) event {
	e := event{time: j.Time[at], value: 1}
	if len(j.Value) > 0 {
		e.value = j.Value[at]
	}
	if len(j.Merged) > 0 {
		e.merged = j.Merged[at]
	}
	return e
}

func (j *Journal) add(e event) {
	j.Value = appendUnusual(j.Value, cap(j.Time), len(j.Time), e.value, 1)
	j.Merged = appendUnusual(j.Merged, cap(j.Time), len(j.Time), e.merged, 0)
	j.Time = append(j.Time, e.time)
}

// appendUnusual appends x to a column of n entries, which stays empty as long as they are all the usual one.
func appendUnusual(column []float64, room, n int, x, usual float64) []float64 {
	if column == nil && x == usual {
		return nil
	}
	if column == nil {
		column = slices.Repeat([]float64{usual}, room)[:n]
	}
	return append(column, x)
}

// JournalOfSums returns one for a ledger that has only the sums of its cells, with their counts faded up to a time.
func JournalOfSums(l *Ledger, latest float64) *Journal {
	j := &Journal{Time: l.Last, Value: l.Total, Merged: slices.Clone(l.Count)}
	for k, last := range l.Last {
		j.Merged[k] = max(1, j.Merged[k]/Fade(latest-last, l.HabitLife))
	}
	return j
}

// Up to maxAhead events, and one in aheadPeriod, can be ahead of the clock.
const maxAhead, aheadPeriod = 16, 200

func (j *Journal) findEnds() {
	keep := 1 + min(maxAhead, len(j.Time)/aheadPeriod)
	j.first, j.latest = math.Inf(1), slices.Repeat([]float64{never}, keep)
	for _, time := range j.Time {
		if time > never {
			j.first = min(j.first, time)
		}
		if time > j.latest[0] {
			j.latest[0] = time
			slices.Sort(j.latest)
		}
	}
}

// Range returns the first and the last time.
func (j *Journal) Range() (first, last float64) {
	j.once.Do(j.findEnds)
	last = j.latest[len(j.latest)-1]
	return min(j.first, last), last
}

// Now returns the time from which ages count: the last, but for a few events that come over a half-life after all
// the others. Those may have a wrong date, and would fade the whole log.
func (j *Journal) Now(halfLife float64) float64 {
	_, last := j.Range()
	for k, time := range j.latest[1:] {
		if before := j.latest[k]; halfLife > 0 && before > never && time-before > halfLife {
			return before
		}
	}
	return last
}
