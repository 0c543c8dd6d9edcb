package workbook

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"
)

// style is what a cell's format says of its number. A date is stored as a count of days, and only that tells.
type style int

const (
	plain style = iota
	date
	elapsed
)

// decoration is the part of a format that is shown as it is, or that sets a colour, a condition or a language.
var decoration = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^]]*\]|(?i)general`)

// elapsedField counts all the hours, minutes or seconds.
var elapsedField = regexp.MustCompile(`^\[(h+|m+|s+)\]$`)

func styleOf(id int, code string) style {
	code = strings.ToLower(code)
	switch {
	case code == "" && id == 46, slices.ContainsFunc(decoration.FindAllString(code, -1), elapsedField.MatchString):
		return elapsed
	case code == "" && (id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 45 && id <= 47 || id >= 50 && id <= 58):
		return date // the formats that are built in
	case strings.ContainsAny(decoration.ReplaceAllString(code, ""), "dmyhs") && !strings.Contains(code, "#"):
		return date
	}
	return plain
}

// format says how a number is shown.
type format struct {
	ID    int    `xml:"numFmtId,attr"`
	Code  string `xml:"formatCode,attr"`
	style style
}

func (b *book) readStyles(names []string) error {
	if names == nil {
		return nil
	}
	var sheet struct {
		Formats []format `xml:"numFmts>numFmt"`
		Cells   []format `xml:"cellXfs>xf"`
	}
	err := b.unmarshal(names[0], &sheet)
	codes := map[int]string{}
	for _, f := range sheet.Formats {
		codes[f.ID] = f.Code
	}
	for _, f := range sheet.Cells {
		b.formats = append(b.formats, format{f.ID, codes[f.ID], styleOf(f.ID, codes[f.ID])})
	}
	return err
}

const day, lastDay = 86400e3, 2958466 // in milliseconds; the end of 9999

// instant returns the time that a count of days stands for.
func (b *book) instant(days float64) time.Time {
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if b.Properties.From1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 60 {
		epoch = epoch.AddDate(0, 0, 1) // the count takes 1900 for a leap year
	}
	return time.UnixMilli(epoch.UnixMilli() + int64(math.Round(days*day))).UTC()
}

// moment writes a count of days in full, whatever the sheet shows of it. It returns "" for one that is no date.
func (b *book) moment(days float64, s style) string {
	if !(days >= 0 && days < lastDay) {
		return ""
	}
	millis, t := int64(math.Round(days*day)), b.instant(days)
	switch {
	case s == elapsed || millis < day:
		return fmt.Sprintf("%02d:%s", millis/(day/24), t.Format("04:05.999"))
	case millis%day == 0:
		return t.Format(time.DateOnly)
	}
	return t.Format("2006-01-02 15:04:05.999")
}
