package dataset

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
)

// levels is a column as categories.
type levels struct {
	names []string // sorted
	codes []int32  // by row; -1 if missing
}

// categorize returns the levels of each of the given columns. A text that is known as a level of its column is not missing.
func (t *Table) categorize(columns []int, known map[int][]string) (map[int]*levels, error) {
	all, err := t.texts(columns)
	if err != nil {
		return nil, err
	}
	found := map[int]*levels{}
	for k, j := range columns {
		l, names := &levels{codes: all[k].Codes}, make([]string, len(all[k].Texts))
		for code, text := range all[k].Texts {
			if text = norm.NFC.String(strings.TrimSpace(text)); text != "" && (!t.data.Missing(text) || slices.Contains(known[j], text)) {
				names[code], l.names = text, append(l.names, text)
			}
		}
		slices.Sort(l.names)
		l.names = slices.Compact(l.names)
		places := make([]int32, len(names))
		for code, name := range names {
			place, ok := slices.BinarySearch(l.names, name)
			if places[code] = int32(place); !ok {
				places[code] = -1
			}
		}
		l.renumber(places)
		found[j] = l
	}
	return found, nil
}

func (l *levels) renumber(places []int32) {
	for i, code := range l.codes {
		if code >= 0 {
			l.codes[i] = places[code]
		}
	}
}

// unknown is the code of a cell that is not missing, and is none of the levels.
const unknown = -2

// recode changes to the given levels, and returns the names that are not among them.
func (l *levels) recode(names []string) (others []string) {
	d, places := newDirectory(names), make([]int32, len(l.names))
	for k, name := range l.names {
		place, ok := d.exact[name]
		if !ok {
			place = placeAlike(names[:min(len(names), manyLevels)], name)
		}
		if places[k] = int32(place); place < 0 {
			places[k], others = unknown, append(others, name)
		}
	}
	l.renumber(places)
	l.names = names
	return others
}

// placeAlike returns the place of the level that name is another spelling of, or -1. 1.0 and 1 are the same level, and so are Yes and yes.
func placeAlike(levels []string, name string) int {
	x, _, isNumeric := cell.Plain([]byte(name))
	return slices.IndexFunc(levels, func(level string) bool {
		y, _, ok := cell.Plain([]byte(level))
		return isNumeric && ok && x == y || strings.EqualFold(level, name)
	})
}

const (
	isADate, isAnID = "it looks like a date or a time", "it looks like an id"
	// manyLevels is the most that are looked at one by one, and that make dense columns unasked.
	manyLevels = 1000
	// fewLevels distinct values are categories even if few rows share them.
	fewLevels = 12
)

var (
	totalPattern = regexp.MustCompile(`(?i)^(grand )?(totals?|sum):?$`)
	idPattern    = regexp.MustCompile(`^((?i:id|index|row|.*[ _.]id)|.*[a-z]I[Dd])$`)
)

// useless says why a column of text should not be a feature, or returns "".
func (l *levels) useless() string {
	filled, distinct := 0, len(l.names)
	for _, code := range l.codes {
		if code >= 0 {
			filled++
		}
	}
	switch {
	case 10*cell.Count(l.names[:min(distinct, manyLevels)], cell.IsDate) >= 9*min(distinct, manyLevels):
		return isADate
	case distinct == filled && filled > 2, distinct > fewLevels && 2*distinct > filled:
		return isAnID
	}
	return ""
}

// findTwins returns two names that have the same key, if there are any.
func findTwins(names []string, key func(string) string) []string {
	seen := map[string]string{}
	for _, name := range names {
		k := key(name)
		if first, ok := seen[k]; ok {
			return []string{first, name}
		}
		seen[k] = name
	}
	return nil
}

// endsInTotal reports whether the column's last cell, and no other, says that its row is a total.
func (l *levels) endsInTotal() bool {
	last := len(l.codes) - 1
	code := l.codes[last]
	return code >= 0 && slices.Index(l.codes, code) == last && totalPattern.MatchString(l.names[code])
}

// hasStrays reports whether the column is one of numbers with a few words in it, rather than text.
func (t *Table) hasStrays(j int, l *levels) bool {
	c, numeric := t.data.Tally(j), cell.Count(l.names, cell.IsNumber)
	numbers, words := t.Rows()-c.Texts-c.Missing, len(l.names)-numeric
	if words > fewLevels && l.useless() != "" {
		return false
	}
	return numbers >= c.Texts || numbers > 0 && numeric > fewLevels && words <= 3
}

// isSerial reports whether a column of numbers is an id, by its name and because it holds distinct whole numbers.
func (t *Table) isSerial(j int) bool {
	if !idPattern.MatchString(t.Names[j]) {
		return false
	}
	values := t.numbers(j)
	slices.Sort(values)
	return len(slices.Compact(values)) == t.Rows() && !slices.ContainsFunc(values, func(x float64) bool { return x != math.Trunc(x) })
}
