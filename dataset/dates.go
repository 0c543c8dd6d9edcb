package dataset

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/notice"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

func dayOf(year, month, day int) (float64, bool) {
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return float64(date.Unix()) / secondsPerDay, date.Day() == day && int(date.Month()) == month
}

var (
	momentPattern = regexp.MustCompile(`(?i)^(\d{1,4})[-/.] ?(\d\d?)[-/.] ?(\d{1,4})` +
		`(?:(?:,? +|T)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?[\s\pZ]?([AP]M)? ?(?:Z|UTC|GMT)?(?:([+-])(\d\d):?(\d\d)?)?(?: UTC)?)?$`)
	// wordedPattern matches 31 Jan 2024, 31-Jan-24 and Wed, January 31st, 2024.
	wordedPattern      = regexp.MustCompile(`(?i)^(?:[a-z]+,? )??(?:(\d\d?)(?:st|nd|rd|th|\.)?[- ]([a-z]{3,9})\.?|([a-z]{3,9})\.? (\d\d?)(?:st|nd|rd|th)?),?[- ](\d{4}|\d\d)\b`)
	wordedMonthPattern = regexp.MustCompile(`(?i)^[a-z]{3,9}[- ]\d{4}$`)
	monthPattern       = regexp.MustCompile(`^\d{4}-\d\d$`)
	packedPattern      = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)`)
)

// inFigures writes the other spellings of a date as momentPattern takes them.
func inFigures(text string) string {
	text = wordedMonthPattern.ReplaceAllString(text, "1 $0")
	found := wordedPattern.FindStringSubmatch(text)
	if found == nil {
		return packedPattern.ReplaceAllString(monthPattern.ReplaceAllString(text, "$0-01"), "$1-$2-$3 $4:$5:$6")
	}
	month, err := time.Parse("Jan", (found[2] + found[3])[:3])
	if err != nil {
		return text
	}
	year, _ := strconv.Atoi(found[5]) // they are digits
	return fmt.Sprintf("%d-%d-%s%s", fullYear(year), month.Month(), found[1]+found[4], text[len(found[0]):])
}

// fullYear takes a year of two digits as package time does.
func fullYear(year int) int {
	switch {
	case year < 69:
		return 2000 + year
	case year < 100:
		return 1900 + year
	}
	return year
}

// moment is a date as it is written, and the days to add to it.
type moment struct {
	parts                [3]int
	yearFirst, shortYear bool
	clock                float64
}

func parseMoment(text string) (m moment, ok bool) {
	text = strings.TrimSpace(text)
	found := momentPattern.FindStringSubmatch(text)
	if found == nil {
		found = momentPattern.FindStringSubmatch(inFigures(text))
	}
	if found == nil || len(found[1]) != 4 && len(found[3]) != 4 && len(found[3]) != 2 {
		return m, false
	}
	number := func(k int) float64 {
		x, _ := strconv.ParseFloat(strings.Replace(found[k], ",", ".", 1), 64) // an absent part is 0
		return x
	}
	hours, minutes, seconds, zone := number(4), number(5), number(6), 60*number(9)+number(10)
	// 24:00 ends a day, and a minute may have a leap second.
	ok = 3600*hours+60*minutes+seconds <= secondsPerDay && minutes < 60 && seconds < 61 && number(9) < 24 && number(10) < 60
	if found[7] != "" {
		hours, ok = math.Mod(hours, 12), ok && hours <= 12
	}
	if strings.EqualFold(found[7], "PM") {
		hours += 12
	}
	if found[8] == "-" {
		zone = -zone
	}
	m.parts, m.yearFirst = [3]int{int(number(1)), int(number(2)), int(number(3))}, len(found[1]) == 4
	m.shortYear = !m.yearFirst && len(found[3]) == 2
	m.clock = ((60*hours+minutes-zone)*60 + seconds) / secondsPerDay
	return m, ok
}

func (m moment) days(dayFirst bool) (float64, bool) {
	year, month, day := fullYear(m.parts[2]), m.parts[0], m.parts[1]
	if m.yearFirst {
		year, month, day = m.parts[0], m.parts[1], m.parts[2]
	} else if dayFirst {
		month, day = day, month
	}
	date, ok := dayOf(year, month, day)
	return date + m.clock, ok
}

// order is what dates with the year last show of themselves.
type order struct {
	// dayFirst and monthFirst say that some can be read only so. Open is one that can be read in both ways, or −1.
	dayFirst, monthFirst bool
	open                 int
	// firsts and lasts are the values of the first and the last part, where years have two digits.
	firsts, lasts map[int]bool
}

func (o *order) add(code int, m moment) {
	if m.yearFirst {
		return
	}
	o.dayFirst, o.monthFirst = o.dayFirst || m.parts[0] > 12, o.monthFirst || m.parts[1] > 12
	if o.open < 0 && m.parts[0] != m.parts[1] {
		o.open = code
	}
	if m.shortYear {
		o.firsts[m.parts[0]], o.lasts[m.parts[2]] = true, true
	}
}

// dates reads a column of text, with NaN for a missing cell. If the year is last, the reading or a day above 12 must show the order.
func (t *Table) dates(j int, reading *completion.Reading) ([]float64, error) {
	coded, err := t.texts([]int{j})
	if err != nil {
		return nil, err
	}
	texts, codes := coded[0].Texts, coded[0].Codes
	refuse := func(kind error, code int, why any) error {
		return fault.New(kind, "%s: %s %v", t.data.Place(slices.Index(codes, int32(code)), j), suggest.Quote(texts[code]), why)
	}
	const mend = "; write the times as numbers, or as 2024-01-31 14:30"
	moments, o := make([]moment, len(texts)), order{open: -1, firsts: map[int]bool{}, lasts: map[int]bool{}}
	for code, text := range texts {
		m, ok := parseMoment(text)
		switch moments[code] = m; {
		case ok:
			o.add(code, m)
		case !cell.IsBlank(text):
			return nil, refuse(ErrMalformed, code, "is no time"+mend)
		}
	}
	switch {
	case reading.DayFirst != nil:
	case len(o.lasts) > len(o.firsts) && o.dayFirst:
		return nil, refuse(ErrAmbiguous, max(o.open, 0), "may have the year first or last"+mend)
	case o.dayFirst != o.monthFirst:
		reading.DayFirst = &o.dayFirst
	case o.open >= 0:
		return nil, refuse(ErrAmbiguous, o.open, notice.New(notice.Doubted, "may have the day or the month first; give %v or %v",
			notice.Set("day-first", "true"), notice.Set("day-first", "false")))
	}
	dayFirst := *cmp.Or(reading.DayFirst, new(false))
	days := slices.Repeat([]float64{math.NaN()}, len(texts)+1) // the first is for an empty cell
	for code, m := range moments {
		day, ok := m.days(dayFirst)
		_, otherwise := m.days(!dayFirst)
		switch {
		case ok:
			days[1+code] = day
		case otherwise:
			return nil, refuse(ErrMalformed, code, "has its day and its month in another order than the log has had"+mend)
		case !cell.IsBlank(texts[code]):
			return nil, refuse(ErrMalformed, code, "is no day of the calendar"+mend)
		}
	}
	times := make([]float64, len(codes))
	for i, code := range codes {
		times[i] = days[1+code]
	}
	return times, nil
}
