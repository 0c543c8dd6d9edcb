package dataset

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
)

// levels is a column as categories.
type levels struct {
	names []string // sorted
	codes []int32  // by row: a place in names, or one of the codes below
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
		values := known[j]
		if values == nil && t.reader.options.NA == "" && t.areCodesWithNA(all[k].Texts) {
			values = []string{"NA"}
		}
		for code, text := range all[k].Texts {
			if text = asLevel(text); text != "" && (!t.data.Missing(text) || slices.Contains(values, text)) {
				names[code], l.names = text, append(l.names, text)
			}
		}
		slices.Sort(l.names)
		l.names = slices.Compact(l.names)
		places := make([]int32, len(names))
		for code, name := range names {
			place, ok := slices.BinarySearch(l.names, name)
			if places[code] = int32(place); !ok && strings.TrimSpace(all[k].Texts[code]) == "" {
				places[code] = blank
			} else if !ok {
				places[code] = marked
			}
		}
		l.renumber(places)
		found[j] = l
	}
	return found, nil
}

func asLevel(text string) string { return norm.NFC.String(strings.TrimSpace(text)) }

func (l *levels) renumber(places []int32) {
	for i, code := range l.codes {
		if code >= 0 {
			l.codes[i] = places[code]
		}
	}
}

// The codes of a cell that is empty, that is none of the levels, and that has a mark for missing.
const blank, unknown, marked = -1, -2, -3

// recode changes to the given levels, and returns the names that are not among them.
func (l *levels) recode(names []string) (others []string) { return l.change(names, true) }

// keepOnly is recode for exact matches.
func (l *levels) keepOnly(names []string) { l.change(names, false) }

func (l *levels) change(names []string, loosely bool) (others []string) {
	d, places := newDirectory(names), make([]int32, len(l.names))
	for k, name := range l.names {
		place, ok := d.exact[name]
		if !ok && loosely {
			place, ok = d.exact[formerSpelling(name)]
		}
		if !ok && loosely {
			place = placeAlike(names[:min(len(names), manyLevels)], name)
		} else if !ok {
			place = -1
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

// anySpelling is the same for levels that placeAlike takes for one.
func anySpelling(name string) string {
	if x, _, ok := cell.Plain([]byte(name)); ok {
		return cell.Format(x, 64)
	}
	return strings.ToLower(name)
}

// manyLevels is the most that are looked at one by one, and that make dense columns unasked.
const manyLevels = 1000

var totalPattern = regexp.MustCompile(`(?i)^(grand )?(totals?|sum):?$`)

// filled returns the number of cells that have a level.
func (l *levels) filled() (n int) {
	for _, code := range l.codes {
		if code >= 0 {
			n++
		}
	}
	return n
}

// blankLevel is the name of the level of empty cells.
const blankLevel = "(blank)"

// addBlank makes the empty cells a level, if there are any.
func (l *levels) addBlank() bool {
	if !slices.Contains(l.codes, blank) {
		return false
	}
	place, known := slices.BinarySearch(l.names, blankLevel)
	if !known {
		l.names = slices.Insert(l.names, place, blankLevel)
	}
	for i, code := range l.codes {
		if code == blank {
			l.codes[i] = int32(place)
		} else if code >= int32(place) && !known {
			l.codes[i]++
		}
	}
	return true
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

// counts returns the number of cells that have each level.
func (l *levels) counts() []int {
	counts := make([]int, len(l.names))
	for _, code := range l.codes {
		if code >= 0 {
			counts[code]++
		}
	}
	return counts
}
