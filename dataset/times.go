package dataset

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/notice"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

const secondsPerDay = 86400

// Times returns the named column as times. Dates become days since 1970, and so do numbers that are plainly dates:
// 20240131 or 202401311430, or seconds since 1970 or their thousandths, millionths or billionths. Other numbers stay as they are.
func (t *Table) Times(name string) ([]float64, error) {
	return t.TimesLike(name, &completion.Reading{})
}

// TimesLike is [Table.Times] for a log that has been read before. It follows the reading's TimeUnit and DayFirst, and sets those that are open.
func (t *Table) TimesLike(name string, reading *completion.Reading) ([]float64, error) {
	j, err := locate(t.Names, name)
	if err != nil {
		return nil, t.reader.about(err)
	}
	times, err := t.times(j, reading)
	if i := slices.IndexFunc(times, math.IsNaN); err == nil && i >= 0 {
		err = t.timeIsMissing(i, j)
	}
	return times, t.reader.about(err)
}

func (t *Table) timeIsMissing(i, j int) error {
	return fault.New(ErrMissing, "%s: the time is missing; fill it in, or remove its row", t.data.Place(i, j))
}

// times has NaN for a missing cell.
func (t *Table) times(j int, reading *completion.Reading) ([]float64, error) {
	if err := t.data.Load([]int{j}); err != nil {
		return nil, err
	}
	if tally := t.data.Tally(j); tally.Texts > 0 && 2*tally.Texts >= t.Rows()-tally.Missing {
		if reading.TimeUnit == fitting.PlainNumbers {
			return nil, fault.New(ErrMalformed, "column %s has text, and the log has had plain numbers as its times; write them alike", suggest.Quote(t.Names[j]))
		}
		reading.TimeUnit = cmp.Or(reading.TimeUnit, "dates")
		return t.dates(j, reading)
	}
	if err := t.data.Settle([]int{j}, notice.New(notice.Doubted, "write all the times alike"), t.reader.settings.Log); err != nil {
		return nil, err
	}
	times := t.numbers(j)
	if reading.TimeUnit == fitting.PlainNumbers {
		return times, nil
	}
	u := unitOfTimes(times, reading.TimeUnit)
	reading.TimeUnit = cmp.Or(reading.TimeUnit, u.name, fitting.PlainNumbers)
	for i := 0; i < len(times) && reading.TimeUnit != fitting.PlainNumbers; i++ {
		day, ok := u.days(times[i])
		if !ok && !math.IsNaN(times[i]) {
			return nil, fault.New(ErrMalformed, "%s: %s is no time like the others, which are %s; write them alike",
				t.data.Place(i, j), cell.Format(times[i], 64), cmp.Or(u.name, reading.TimeUnit))
		} else if ok {
			times[i] = day
		}
	}
	return times, nil
}

// timeUnit is a way to write a date as a number: in so many digits of the calendar, or else in parts of a second since 1970.
type timeUnit struct {
	name      string
	digits    int
	perSecond float64
}

// The calendar comes first, since 2024013114 is a count of seconds too.
var timeUnits = []timeUnit{
	{"yyyymm", 6, 0}, {"yyyymmdd", 8, 0}, {"yyyymmddhh", 10, 0}, {"yyyymmddhhmm", 12, 0}, {"yyyymmddhhmmss", 14, 0},
	{"seconds", 0, 1}, {"milliseconds", 0, 1e3}, {"microseconds", 0, 1e6}, {"nanoseconds", 0, 1e9},
}

// Seconds from 1970 lie between these, which are in 1979 and in 2096.
const earliestSecond, latestSecond = 3e8, 4e9

func (u timeUnit) days(x float64) (float64, bool) {
	if u.perSecond > 0 {
		return x / (u.perSecond * secondsPerDay), true
	}
	full := x * math.Pow10(14-u.digits)
	if u.digits == 0 || x != math.Trunc(x) || !(full >= 1900e10 && full < 2100e10) {
		return 0, false
	}
	part := func(place float64) int { return int(math.Mod(full/place, 100)) }
	day, hours, minutes, seconds := part(1e6), part(1e4), part(100), part(1)
	if u.digits == 6 {
		day = 1
	}
	date, ok := dayOf(int(full/1e10), part(1e8), day)
	return date + float64(3600*hours+60*minutes+seconds)/secondsPerDay, ok && hours < 24 && minutes < 60 && seconds < 60
}

// isPlain reports whether a number is a date of our times in this unit.
func (u timeUnit) isPlain(x float64) bool {
	_, ok := u.days(x)
	return ok && (u.digits > 0 || x >= earliestSecond*u.perSecond && x <= latestSecond*u.perSecond)
}

// unitOfTimes returns the unit that nearly all the numbers are plainly in, or else the one that a log has had, which may be none.
func unitOfTimes(times []float64, had string) timeUnit {
	const sampled = 1 << 10
	var sample []float64
	for k := 0; k < len(times); k += 1 + len(times)/sampled {
		if !math.IsNaN(times[k]) {
			sample = append(sample, times[k])
		}
	}
	var known timeUnit
	if k := slices.IndexFunc(timeUnits, func(u timeUnit) bool { return u.name == had }); k >= 0 {
		known = timeUnits[k]
	}
	for _, u := range append([]timeUnit{known}, timeUnits...) {
		if nearlyAll(sample, u.isPlain) {
			return u
		}
	}
	return known
}

// nearlyAll reports whether some pass a test, and no more than one or a tenth fail it. A few wrong cells must not hide what a column is.
func nearlyAll[T any](cells []T, test func(T) bool) bool {
	failed := len(slices.DeleteFunc(slices.Clone(cells), test))
	return failed < len(cells) && failed <= max(1, len(cells)/10)
}
