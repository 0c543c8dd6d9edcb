// Package cell tells what one cell of text holds: a number, a date, a mark for missing, or words.
package cell

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Syntax is how a file writes its cells.
type Syntax struct {
	// Mark is the decimal mark, or 0 if it is to be found out.
	Mark byte
	// NA, if not nil, replaces the usual texts for a missing cell. An empty one is always missing.
	NA []string
}

// listed reports whether a cell is empty, or spelt as in NA.
func (s Syntax) listed(text []byte) bool {
	text = bytes.TrimSpace(text)
	return len(text) == 0 || slices.Contains(s.NA, string(text))
}

// Number is [Number], but for a number that stands for missing, such as -999.
func (s Syntax) Number(text []byte) (float64, Evidence, bool) {
	x, e, ok := Number(text, s.Mark)
	if ok && s.NA != nil && (s.listed(text) || s.MissingValue(x)) {
		return 0, 0, false
	}
	return x, e, ok
}

// MissingValue reports whether NA has the number x.
func (s Syntax) MissingValue(x float64) bool {
	return slices.ContainsFunc(s.NA, func(text string) bool {
		value, _, ok := Plain([]byte(text))
		return ok && value == x
	})
}

// Absent reports whether a cell that Number refused is missing, and not text.
func (s Syntax) Absent(text []byte) bool {
	if s.NA == nil {
		return IsMissing(text)
	}
	x, _, ok := Number(text, s.Mark)
	return s.listed(text) || ok && s.MissingValue(x)
}

// sheetErrors are what a spreadsheet shows, and exports, for a formula with no value.
var sheetErrors = []string{"#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#GETTING_DATA", "#FIELD!", "#BLOCKED!", "#UNKNOWN!", "#ERROR!"}

// IsMissing reports whether a cell is empty, or one of the usual texts for that.
func IsMissing(text []byte) bool {
	if text = bytes.TrimSpace(text); len(text) > 4 {
		return text[0] == '#' && slices.Contains(sheetErrors, string(text))
	}
	switch strings.ToLower(string(text)) {
	case "", "na", "n/a", "#n/a", "nan", "-nan", "null", "?", "<na>", `\n`:
		return true
	}
	return false
}

// IsBlank is IsMissing for a string.
func IsBlank(text string) bool { return IsMissing([]byte(text)) }

// IsFilled reports whether a cell is not empty.
func IsFilled(text string) bool { return text != "" }

// IsNumber reports whether a cell is a number, under either decimal mark.
func IsNumber(text string) bool {
	_, _, ok := Number([]byte(text), 0)
	return ok
}

// IsFraction reports whether a cell is a number that is not whole.
func IsFraction(text string) bool {
	x, _, ok := Number([]byte(text), 0)
	return ok && x != math.Trunc(x)
}

// IsText reports whether a cell is neither a number nor missing.
func IsText(text string) bool { return !IsNumber(text) && !IsBlank(text) }

const month = `(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?`

var datePattern = regexp.MustCompile(`(?i)^([a-z]+,? )?(\d{4}-\d\d$|\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}:\d\d|\d{1,2}\.?[- ]` + month + `|` + month + `[- ]\d)`)

// IsDate reports whether a cell starts as a date or a time does.
func IsDate(text string) bool { return !IsNumber(text) && datePattern.MatchString(text) }

// Count returns how many of the cells pass the test.
func Count(cells []string, test func(string) bool) int {
	n := 0
	for _, text := range cells {
		if test(text) {
			n++
		}
	}
	return n
}

// Counts reports whether the cells are from, from+1, and so on.
func Counts(cells []string, from int) bool {
	for k, text := range cells {
		if text != strconv.Itoa(from+k) {
			return false
		}
	}
	return len(cells) > 1
}

// Distinct returns the number of different cells.
func Distinct(cells []string) int { return len(slices.Compact(slices.Sorted(slices.Values(cells)))) }

// Fold is the form in which names are compared when they do not match exactly.
func Fold(name string) string {
	return strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(name)), " "))
}

// Unmarked is Fold for the first name of a header, without the mark of a comment, which may or may not be part of it.
func Unmarked(name string) string { return strings.TrimLeft(Fold(name), "#% ") }

// Format writes a number of the given precision, and a whole one in full, since it may be an id.
func Format(x float64, bits int) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e21 {
		return strconv.FormatFloat(x, 'f', -1, bits)
	}
	return strconv.FormatFloat(x, 'g', -1, bits)
}
