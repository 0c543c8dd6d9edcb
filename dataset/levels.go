package dataset

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// levels is a column as categories.
type levels struct {
	names []string // sorted
	codes []int32  // by row; -1 if missing
}

// categorize returns the levels of each of the given columns.
func (t *Table) categorize(columns []int) (map[int]*levels, error) {
	all, index := make([]levels, len(columns)), make([]map[string]int32, len(columns))
	add := func(k int, cell []byte) {
		code, ok := index[k][string(cell)]
		if isMissing(cell) {
			code = -1
		} else if !ok {
			code = int32(len(all[k].names))
			index[k][string(cell)], all[k].names = code, append(all[k].names, string(cell))
		}
		all[k].codes = append(all[k].codes, code)
	}
	for k, j := range columns {
		if index[k] = map[string]int32{}; t.shape == nil {
			for _, x := range t.numbers(j) {
				add(k, strconv.AppendFloat(nil, x, 'g', -1, 64))
			}
		}
	}
	if t.shape != nil && len(columns) > 0 {
		if err := t.scan(func(_, _ int, fields [][]byte, _ []float64) error {
			for k, j := range columns {
				add(k, norm.NFC.Bytes(bytes.TrimSpace(fields[j])))
			}
			return nil
		}); err != nil {
			return nil, err
		}
	}
	found := map[int]*levels{}
	for k, j := range columns {
		sorted := slices.Sorted(slices.Values(all[k].names))
		all[k].recode(sorted)
		found[j] = &all[k]
	}
	return found, nil
}

// unknown is the code of a cell that is not missing, and is none of the levels.
const unknown = -2

// recode changes to the given levels, and returns the names that are not among them.
func (l *levels) recode(names []string) (others []string) {
	d, places := newDirectory(names), make([]int32, len(l.names))
	for k, name := range l.names {
		place, ok := d.exact[name]
		if !ok {
			// 1.0 and 1 are the same level, and so are Yes and yes.
			x, _, isNumeric := parsePlain([]byte(name))
			place = slices.IndexFunc(names[:min(len(names), maxLevels)], func(level string) bool {
				y, _, ok := parsePlain([]byte(level))
				return isNumeric && ok && x == y || strings.EqualFold(level, name)
			})
		}
		if places[k] = int32(place); place < 0 {
			places[k], others = unknown, append(others, name)
		}
	}
	for i, code := range l.codes {
		if code >= 0 {
			l.codes[i] = places[code]
		}
	}
	l.names = names
	return others
}

// numbers returns column j.
func (t *Table) numbers(j int) []float64 {
	out := make([]float64, t.rows)
	t.each(func(i int, cols []int32, values []float64) {
		if t.sparse == nil {
			out[i] = values[j]
		} else if k, ok := slices.BinarySearch(cols, int32(j)); ok {
			out[i] = values[k]
		}
	})
	return out
}

const (
	month = `(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?`
	// maxLevels is the most categories that a column gets unasked.
	maxLevels = 1000
	// fewLevels distinct values are categories even if few rows share them.
	fewLevels = 12
)

var (
	datePattern  = regexp.MustCompile(`(?i)^([a-z]+,? )?(\d{4}-\d\d$|\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}:\d\d|\d{1,2}\.?[- ]` + month + `|` + month + `[- ]\d)`)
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
	case 10*count(l.names[:min(distinct, maxLevels)], datePattern.MatchString) >= 9*min(distinct, maxLevels):
		return "it looks like a date or a time"
	case distinct == filled && filled > 2, distinct > fewLevels && 2*distinct > filled:
		return "it looks like an id"
	case distinct > maxLevels:
		return fmt.Sprintf("it has %d different values", distinct)
	}
	return ""
}

// twins returns two levels that differ only in case, spacing or punctuation at their ends, if there are any.
func (l *levels) twins() []string {
	seen := map[string]string{}
	for _, name := range l.names {
		key := strings.TrimRight(fold(name), ".,;")
		if first, ok := seen[key]; ok {
			return []string{first, name}
		}
		seen[key] = name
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
	c, numeric := t.columns[j], count(l.names, isNumber)
	numbers, words := t.rows-int(c.texts+c.missing), len(l.names)-numeric
	if words > fewLevels && l.useless() != "" {
		return false
	}
	return numbers >= int(c.texts) || numeric > fewLevels && words <= 3
}

// isSerial reports whether a column of numbers is an id, by its name and because it holds distinct whole numbers.
func (t *Table) isSerial(j int) bool {
	if !idPattern.MatchString(t.Names[j]) {
		return false
	}
	values := t.numbers(j)
	slices.Sort(values)
	return len(slices.Compact(values)) == t.rows && !slices.ContainsFunc(values, func(x float64) bool { return x != math.Trunc(x) })
}
