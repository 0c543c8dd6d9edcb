package dataset

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/notice"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

var (
	// timelyName matches the further names under which a number that could be a date is one.
	timelyName = regexp.MustCompile(`(?i)time|dat[eu]|stamp|epoch|when|day|month|hour|created|^t$`)
	// lifeName matches those of dates in the life of a user or an item, which are not when a row happened.
	lifeName  = regexp.MustCompile(`(?i)birth|(^|[^a-z])dob($|[^a-z])|releas|publi|sign.?up|regist|join|expir`)
	clockOnly = regexp.MustCompile(`^\d\d?:`)
)

func filledSample(h *frame.Head, j int) []string {
	return slices.DeleteFunc(slices.Clone(h.Sample(j)), cell.IsBlank)
}

// sampleNumbers has 0 for a cell of text.
func sampleNumbers(cells []string) []float64 {
	numbers := make([]float64, len(cells))
	for k, text := range cells {
		numbers[k], _, _ = cell.Number([]byte(text), 0)
	}
	return numbers
}

func isDateText(text string) bool { return cell.IsDate(text) || packedPattern.MatchString(text) }

// isTime reports whether a column may hold times: by its name, as dates, or as numbers that could be dates.
func isTime(h *frame.Head, j int) bool {
	if h.Kind(j) != frame.Cells {
		return h.Kind(j) == frame.Dates
	}
	cells := filledSample(h, j)
	return h.Named && fitting.NamesTime(h.Names[j]) || nearlyAll(cells, isDateText) || unitOfTimes(sampleNumbers(cells), "").name != ""
}

// isPlainlyTime is isTime, but for long numbers that could as well be ids. Next is the column that would be an id in their place, or −1.
func isPlainlyTime(h *frame.Head, j, next int) bool {
	if !isTime(h, j) {
		return false
	}
	cells, name := filledSample(h, j), h.Names[j]
	numbers := sampleNumbers(cells)
	switch {
	case h.Kind(j) == frame.Dates || nearlyAll(cells, isDateText):
		return true
	case h.Named && fitting.NamesID(name):
		return false
	case h.Named && (fitting.NamesTime(name) || timelyName.MatchString(name)):
		return nearlyAll(cells, func(text string) bool { return strings.ContainsAny(text, "0123456789") })
	case next < 0 && !h.Named:
		return true
	case next >= len(h.Names) || next >= 0 && likeRatings(h.Sample(next)):
		return false
	}
	// Times come in order, and unlike the users of a sorted file they seldom repeat.
	return isMonotone(numbers) && len(cells) >= tellingRows && 2*cell.Distinct(cells) > len(cells)
}

// plainTimes returns the columns of times among those that are not yet found to be users, items or ratings, and the one
// that says when each row happened, or −1. Of several, that is the finest.
func plainTimes(h *frame.Head, found []int) (all []int, best int) {
	best, finest := -1, 0
	open := unfound(found)
	for j, name := range h.Names {
		if slices.Contains(found, j) || isUnnamedIndex(h, j) && !isTime(h, j) {
			continue
		}
		next := -1
		for skipped := 0; skipped < open; {
			if next = max(next, j) + 1; !slices.Contains(found, next) {
				skipped++
			}
		}
		if !isPlainlyTime(h, j, next) {
			open = max(0, open-1)
			continue
		}
		all = append(all, j)
		cells := filledSample(h, j)
		if distinct := cell.Distinct(cells); distinct > finest && !lifeName.MatchString(name) && !nearlyAll(cells, clockOnly.MatchString) {
			best, finest = j, distinct
		}
	}
	return all, best
}

// EventTimes returns the columns that plainly hold times, and among them the one that says when each row of a log happened, or "".
// User, item and rating name those of its columns, where they are known.
func (t *Table) EventTimes(user, item, rating string) (all []string, when string) {
	columns, best := plainTimes(t.head, []int{slices.Index(t.Names, user), slices.Index(t.Names, item), slices.Index(t.Names, rating)})
	for _, j := range columns {
		all = append(all, t.Names[j])
	}
	if best >= 0 {
		when = t.Names[best]
	}
	return all, when
}

// findTimes sets the column to read the times from, and marks all the columns of times as no ids.
func (r *ratingsReader) findTimes(h *frame.Head, found []int) (err error) {
	name, m := r.layout.Time, r.options.Model
	r.passedTimes, r.timeColumn = plainTimes(h, found)
	if r.timeColumn >= 0 {
		r.result.LikeTimes = h.Names[r.timeColumn]
	}
	switch {
	case r.roles == ratingRole, name == "none" && !slices.Contains(h.Names, name), name == "" && (!r.ranks.Alone() || m != nil && !m.Timed()):
		r.timeColumn = -1
		return nil
	case name == "" && r.layout.earlier(h, r.layout.Like.Time, true) >= 0:
		r.timeColumn = r.layout.earlier(h, r.layout.Like.Time, true)
	case name != "", r.layout.Further && r.timeColumn < 0:
		name = cmp.Or(name, r.layout.Like.Time, "time")
		r.timeColumn, err = locate(h.Names, name)
	case r.timeColumn >= 0 && m == nil:
		r.settings.Note("Took %s as the times; --time-column names another column, or none.", suggest.Quote(r.result.LikeTimes))
	}
	if err == nil && r.timeColumn >= 0 && slices.Contains(found, r.timeColumn) {
		err = fault.New(ErrMalformed, "column %s is given two parts to play", suggest.Quote(h.Names[r.timeColumn]))
	}
	r.result.LikeTimes = ""
	return err
}

// timedList holds the whole table, for the sake of its times.
func (r *ratingsReader) timedList(source frame.Source, found []int) (*frame.List, error) {
	t, err := r.table(source)
	if err != nil {
		return nil, err
	}
	l, err := t.pairs(found[:ratingRole])
	if err != nil {
		return nil, err
	}
	if l.Time, err = r.eventTimes(t, l); err != nil {
		if r.layout.Time == "" && r.options.Model == nil {
			err = fmt.Errorf("%w. To do without the times, give --time-column none", err)
		}
		return nil, err
	}
	l.Value = slices.Repeat([]float64{1}, t.Rows())
	for _, j := range found[ratingRole:] {
		advice := notice.New(notice.Doubted, "mend it, or give --rating-column or --na")
		if err := t.data.Load([]int{j}); err != nil {
			return nil, err
		}
		if err := t.data.Settle([]int{j}, advice, r.settings.Log); err != nil {
			return nil, err
		}
		l.Value = t.numbers(j)
		if i := slices.IndexFunc(l.Value, math.IsNaN); i >= 0 {
			l.Missing, l.FirstMissing = l.Missing+t.data.Tally(j).Missing, cmp.Or(l.FirstMissing, t.data.Place(i, j))
		}
	}
	return l, nil
}

// eventTimes reads the times of a list, and refuses any that is far from the others, or from the model's.
func (r *ratingsReader) eventTimes(t *Table, l *frame.List) ([]float64, error) {
	j, reading := r.timeColumn, &r.result.Reading
	line := fitting.Timeline{Ratings: !r.layout.Implicit && !r.result.Interactions, MaxGap: reading.MaxGap, Unit: reading.TimeUnit}
	times, err := t.times(j, reading)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(times, math.IsNaN); i >= 0 {
		if cmp.Or(r.options.Missing, Refuse) == Refuse {
			return nil, t.timeIsMissing(i, j)
		}
		l.Missing, l.FirstMissing = l.Missing+t.data.Tally(j).Missing, cmp.Or(l.FirstMissing, t.data.Place(i, j))
	}
	if m := r.options.Model; r.layout.Further {
		line.Events = m.Ratings + m.Repeats
		line.First, line.Last = m.Times()
	} else {
		line.Unit = reading.TimeUnit
	}
	if i, why := line.Far(times); i >= 0 {
		return nil, fault.New(ErrMalformed, "%s: the time %v", t.data.Place(i, j), why)
	}
	return times, nil
}
