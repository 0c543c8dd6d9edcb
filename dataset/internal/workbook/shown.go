package workbook

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
)

// The first models took a date as the sheet shows it, such as Jan-20, and as its count of days
// if that does not look like a date. Their levels and ids are in that spelling, which this file gives.

// builtIn has the formats of dates that a workbook names by their number alone, as those models saw them.
var builtIn = map[int]string{
	14: "mm-dd-yy", 15: "d-mmm-yy", 16: "d-mmm", 17: "mmm-yy", 18: "h:mm AM/PM", 19: "h:mm:ss AM/PM",
	20: "hh:mm", 21: "hh:mm:ss", 22: "m/d/yy hh:mm", 45: "mm:ss", 46: "[h]:mm:ss", 47: "mm:ss.0",
}

// systemFormats stand for the long date and the time of the reader's system, whatever follows them.
var systemFormats = map[string]string{
	"[$-f800]": "dddd, mmmm dd, yyyy", "[$-x-sysdate]": "dddd, mmmm dd, yyyy",
	"[$-f400]": "h:mm:ss AM/PM", "[$-x-systime]": "h:mm:ss AM/PM",
}

// formatPiece is one piece of a format. The group is set for a field of the date.
var formatPiece = regexp.MustCompile(`(?i)(am/pm|a/p|y+|m+|d+|h+|s+|\[(?:h+|m+|s+)\])|"[^"]*"|\[[^]]*\]|[\\_*].|0+|.`)

// storedDate is a date as the file holds it.
type storedDate struct {
	days   string
	format format
}

// former returns the spelling that the first models have for a date.
func (b *book) former(d storedDate) string {
	days, _, _ := cell.Plain([]byte(d.days))
	if text := show(b.instant(days), days, d.format.code()); cell.IsDate(text) {
		return text
	}
	return d.days
}

func (f format) code() string {
	if f.Code == "" {
		return builtIn[f.ID]
	}
	for mark, code := range systemFormats {
		if strings.HasPrefix(strings.ToLower(f.Code), mark) {
			return code
		}
	}
	return f.Code
}

// show writes t, which is a count of days, in the first section of a format (ECMA-376, 18.8.31), with English names.
func show(t time.Time, days float64, code string) string {
	t = t.Add(time.Second/2 - time.Millisecond).Truncate(time.Second)
	var pieces [][]string
	var fields []string
	for _, piece := range formatPiece.FindAllStringSubmatch(code, -1) {
		if piece[0] == ";" {
			break
		}
		if pieces = append(pieces, piece); piece[1] != "" {
			fields = append(fields, strings.ToLower(piece[1]))
		}
	}
	var out strings.Builder
	next := 0
	for _, piece := range pieces {
		switch text := piece[0]; {
		case strings.Contains(piece[1], "/"):
			out.WriteString(strings.Split(text, "/")[t.Hour()/12])
			next++
		case piece[1] != "":
			out.WriteString(showField(t, days, fields, next))
			next++
		case text[0] == '"':
			out.WriteString(strings.Trim(text, `"`))
		case text[0] == '\\':
			out.WriteString(text[1:])
		case !strings.ContainsAny(text[:1], "[_*"):
			out.WriteString(text)
		}
	}
	return strings.TrimSpace(out.String())
}

// showField writes field k. Its neighbours tell minutes from months, and the others a clock of 12 hours.
func showField(t time.Time, days float64, fields []string, k int) string {
	field := fields[k]
	digits := func(n int) string { return fmt.Sprintf("%0*d", min(len(field), 2), n) }
	day, weekday := t.Day(), t.Weekday()
	if days < 60 {
		weekday = (weekday + 6) % 7 // the count takes 1900 for a leap year
	}
	if days < 1 {
		day, t = 0, t.AddDate(0, 0, 1) // a time alone is shown as on the day before 1 January 1900
	}
	afterClock := k > 0 && strings.ContainsAny(fields[k-1], "hs[")
	beforeSeconds := k+1 < len(fields) && fields[k+1][0] == 's'
	switch letter, size := field[0], len(field); {
	case letter == '[':
		unit := map[byte]int{'h': 3600, 'm': 60, 's': 1}[field[1]]
		return fmt.Sprint(int(days*86400+0.5) / unit)
	case letter == 'y' && size <= 2:
		return t.Format("06")
	case letter == 'y':
		return t.Format("2006")
	case letter == 'h' && strings.Contains(strings.Join(fields, ""), "/p"):
		return digits((t.Hour()+11)%12 + 1)
	case letter == 'h':
		return digits(t.Hour())
	case letter == 's':
		return digits(t.Second())
	case letter == 'd' && size <= 2:
		return digits(day)
	case letter == 'd':
		return abridged(weekday.String(), size == 3)
	case size == 5:
		return t.Month().String()[:1]
	case size > 2:
		return abridged(t.Month().String(), size == 3)
	case afterClock || beforeSeconds:
		return digits(t.Minute())
	}
	return digits(int(t.Month()))
}

func abridged(name string, short bool) string {
	if short {
		return name[:3]
	}
	return name
}
