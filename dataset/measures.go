package dataset

import (
	"cmp"
	"math"
	"regexp"
	"slices"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/notice"
)

// measurePattern splits a cell into a number and what follows: a sign, or a unit. One capital letter with no space before it makes a code, as in 12A.
var measurePattern = regexp.MustCompile(`^([^\pL]*\d)(?:\s*([-+−])|\s+([\pL°%][\pL°/²³.]*\d?)|([\p{Ll}°]|[\pL°][\pL°/²³.]+\d?|m[23]))$`)

// splitMeasure returns the number in a cell, with any sign moved to its front, and its unit. It reports whether there is one.
func splitMeasure(text string) (number, unit string, ok bool) {
	parts := measurePattern.FindStringSubmatch(text)
	if parts == nil {
		return text, "", cell.IsNumber(text)
	}
	return parts[2] + parts[1], parts[3] + parts[4], cell.IsNumber(parts[2] + parts[1])
}

// unitOf reports whether the texts are measures: numbers with one unit, but perhaps for a bare 0; or with no unit, and a minus after some.
func unitOf(texts []string) (unit string, ok bool) {
	minus, bare := false, false
	for _, text := range texts {
		number, own, ok := splitMeasure(text)
		if unit = cmp.Or(unit, own); !ok || own != "" && own != unit {
			return "", false
		}
		minus, bare = minus || number != text && number[0] != '+', bare || own == "" && text != "0"
	}
	return unit, unit == "" && minus || unit != "" && !bare
}

// measured is a table in which some columns of text stand for numbers.
type measured struct {
	frame.Table
	values [][]float64 // by column; nil for the others
}

func (m *measured) At(i, j int) float64 {
	if m.values[j] != nil {
		return m.values[j][i]
	}
	return m.Table.At(i, j)
}

func (m *measured) Tally(j int) frame.Tally {
	tally := m.Table.Tally(j)
	if m.values[j] != nil {
		tally.Texts = 0
	}
	return tally
}

func (m *measured) Settle(columns []int, mend notice.Message, log *fault.Log) error {
	return m.Table.Settle(slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return m.values[j] != nil }), mend, log)
}

// measure returns a copy of the table in which column j has the numbers of its levels. If one is no number in that unit, the column stays text.
func (t *Table) measure(j int, l *levels, unit string) (*Table, error) {
	numbers, values := make([]string, len(l.names)), make([]float64, len(l.names))
	mark, evidence := t.reader.settings.Mark, cell.Evidence(0)
	for k, text := range l.names {
		number, own, ok := splitMeasure(text)
		if numbers[k] = number; !ok || own != "" && own != unit {
			return t, nil
		}
		_, e, _ := cell.Number([]byte(number), 0)
		evidence |= e
	}
	if mark = cmp.Or(mark, cell.Decide(evidence, 0, t.head.Delimiter)); mark == 0 {
		k := slices.IndexFunc(numbers, func(number string) bool { _, e, _ := cell.Number([]byte(number), 0); return e != 0 })
		return t, cell.Undecided(t.data.Place(slices.Index(l.codes, int32(k)), j), evidence, []byte(l.names[k]))
	}
	for k, number := range numbers {
		var ok bool
		if values[k], _, ok = cell.Number([]byte(number), mark); !ok {
			return t, nil
		}
	}
	m, copied := &measured{t.data, make([][]float64, len(t.Names))}, *t
	if earlier, ok := t.data.(*measured); ok {
		m = earlier
	}
	m.values[j], copied.data = slices.Repeat([]float64{math.NaN()}, t.Rows()), m
	for i, code := range l.codes {
		if code >= 0 {
			m.values[j][i] = values[code]
		}
	}
	return &copied, nil
}
