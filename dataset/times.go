package dataset

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/notice"
)

const secondsPerDay = 86400

// Times returns the named column as times. Dates become days since 1970, and so do numbers that are plainly dates:
// 20240131, or seconds since 1970 or their thousandths, millionths or billionths. Other numbers stay as they are.
func (t *Table) Times(name string) ([]float64, error) {
	j, err := locate(t.Names, name)
	if err != nil {
		return nil, t.reader.about(err)
	}
	times, err := t.times(j)
	return times, t.reader.about(err)
}

func (t *Table) times(j int) (times []float64, err error) {
	if err := t.data.Load([]int{j}); err != nil {
		return nil, err
	}
	if t.data.Tally(j).Texts > 0 {
		times, err = t.dates(j)
	} else {
		err = t.data.Settle([]int{j}, notice.New(notice.Doubted, "mend the cell"), t.reader.settings.Log)
		times = t.numbers(j)
	}
	if i := slices.IndexFunc(times, math.IsNaN); err == nil && i >= 0 {
		err = fault.New(ErrMissing, "%s: the time is missing; fill it in, or remove its row", t.data.Place(i, j))
	}
	if err == nil && t.data.Tally(j).Texts == 0 {
		inDays(times)
	}
	return times, err
}

// Seconds from 1970 lie between these, which are in 1979 and in 2096.
const earliestSecond, latestSecond = 3e8, 4e9

var epochUnits = []float64{1, 1e3, 1e6, 1e9}

// inDays converts numbers that are plainly dates.
func inDays(times []float64) {
	low, high := slices.Min(times), slices.Max(times)
	for _, unit := range epochUnits {
		for k := 0; k < len(times) && low >= earliestSecond*unit && high <= latestSecond*unit; k++ {
			times[k] /= unit * secondsPerDay
		}
	}
	days := make([]float64, len(times))
	for k, x := range times {
		n, ok := int(x), low >= 1900e4 && high < 2100e4 && x == math.Trunc(x)
		if ok {
			days[k], ok = dayOf(n/1e4, n/100%100, n%100)
		}
		if !ok {
			return
		}
	}
	copy(times, days)
}

func dayOf(year, month, day int) (float64, bool) {
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return float64(date.Unix()) / secondsPerDay, date.Day() == day && int(date.Month()) == month
}

var momentPattern = regexp.MustCompile(`(?i)^(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})` +
	`(?:[ T](\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([AP]M)? ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?)?$`)

// moment is a date as it is written, and the days to add to it.
type moment struct {
	parts     [3]int
	yearFirst bool
	clock     float64
}

func parseMoment(text string) (m moment, ok bool) {
	found := momentPattern.FindStringSubmatch(strings.TrimSpace(text))
	if found == nil || len(found[1]) != 4 && len(found[3]) != 4 {
		return m, false
	}
	number := func(k int) float64 {
		x, _ := strconv.ParseFloat(found[k], 64) // an absent part is 0
		return x
	}
	hours, zone := number(4), 60*number(9)+number(10)
	if found[7] != "" {
		hours = math.Mod(hours, 12)
	}
	if strings.EqualFold(found[7], "PM") {
		hours += 12
	}
	if found[8] == "-" {
		zone = -zone
	}
	m.parts, m.yearFirst = [3]int{int(number(1)), int(number(2)), int(number(3))}, len(found[1]) == 4
	m.clock = ((60*hours+number(5)-zone)*60 + number(6)) / secondsPerDay
	return m, true
}

func (m moment) days(dayFirst bool) (float64, bool) {
	year, month, day := m.parts[2], m.parts[0], m.parts[1]
	if m.yearFirst {
		year, month, day = m.parts[0], m.parts[1], m.parts[2]
	} else if dayFirst {
		month, day = day, month
	}
	date, ok := dayOf(year, month, day)
	return date + m.clock, ok
}

// dates reads a column of text, with NaN for a missing cell. If the year is last, a day above 12 must show the order.
func (t *Table) dates(j int) ([]float64, error) {
	coded, err := t.texts([]int{j})
	if err != nil {
		return nil, err
	}
	texts, codes := coded[0].Texts, coded[0].Codes
	refuse := func(kind error, code int, why string) error {
		return fault.New(kind, "%s: %s %s; write the times as numbers, or as 2024-01-31 14:30",
			t.data.Place(slices.Index(codes, int32(code)), j), fault.Quote(texts[code]), why)
	}
	moments, dayFirst, monthFirst, open := make([]moment, len(texts)), false, false, -1
	for code, text := range texts {
		m, ok := parseMoment(text)
		if moments[code] = m; !ok && !cell.IsBlank(text) {
			return nil, refuse(ErrMalformed, code, "is no time")
		}
		if ok && !m.yearFirst {
			dayFirst, monthFirst, open = dayFirst || m.parts[0] > 12, monthFirst || m.parts[1] > 12, code
		}
	}
	if open >= 0 && dayFirst == monthFirst {
		return nil, refuse(ErrAmbiguous, open, "may have the day or the month first")
	}
	days := slices.Repeat([]float64{math.NaN()}, len(texts)+1) // the first is for an empty cell
	for code, m := range moments {
		if day, ok := m.days(dayFirst); ok {
			days[1+code] = day
		} else if !cell.IsBlank(texts[code]) {
			return nil, refuse(ErrMalformed, code, "is no day of the calendar")
		}
	}
	times := make([]float64, len(codes))
	for i, code := range codes {
		times[i] = days[1+code]
	}
	return times, nil
}

// findTimes sets the column that the layout names, or else notes one that it might have.
func (r *ratingsReader) findTimes(h *frame.Head, found []int) (err error) {
	if r.layout.Time == "" || r.roles == ratingRole {
		for j := len(h.Names) - 1; j >= 0; j-- {
			if h.Kind(j) != frame.Nested && !slices.Contains(found, j) && (h.Named || j >= ratingRole) && isTime(h, j) {
				r.result.LikeTimes = h.Names[j]
			}
		}
		return nil
	}
	if r.timeColumn, err = locate(h.Names, r.layout.Time); err == nil && slices.Contains(found, r.timeColumn) {
		err = fault.New(ErrMalformed, "column %s is given two parts to play", fault.Quote(r.layout.Time))
	}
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
	if l.Time, err = t.times(r.timeColumn); err != nil {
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
