package dataset

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
)

// meaning is what a column holds. This file has all the rules for telling: by its values first, and by its name where they leave it open.
type meaning int

const (
	asAmounts meaning = iota
	// asMeasures are numbers that each have the same unit, or a sign, after them.
	asMeasures
	asCategories
	// asFrequent are texts of which most are rare, and some recur often. Only those are categories.
	asFrequent
	// The rest are no features unless they are asked for.
	asNothing
	asCounter
	asID
	asDates
)

// reasons say why a column is set aside.
var reasons = map[meaning]string{asNothing: "it is empty", asCounter: "it counts the rows", asID: "it looks like an id", asDates: "it looks like a date or a time"}

const (
	// fewLevels distinct values are a handful.
	fewLevels = 12
	// tellingRows are enough for a pattern in them not to be chance.
	tellingRows = 12
	// A year lies between these, and an age, a dose or a like amount that rises by ones stays below highestAmount.
	firstYear, lastYear, highestAmount = 1000, 2200, 400
)

var (
	// counterPattern matches the further names of a column that numbers the rows, and amountPattern those of amounts that may rise by ones.
	counterPattern = regexp.MustCompile(`(?i)^(#|(s\.? ?|sr\.? ?|sl\.? ?|serial[ _]?)?n[or]\.?|obs|row[ _.]?(names?|no|num(ber)?)|instant|idx)$`)
	amountPattern  = regexp.MustCompile(`^x$|(?i)(^|[^a-z])(t|(year|yr|age|dose|dosage|day|week|month|quarter|hour|minute|time|period|trend|temp|temperature|depth|height|size|experience|tenure)s?)($|[^a-z])`)
)

// judge returns the meaning of column j. Its levels are nil unless it has text.
func (t *Table) judge(j int, l *levels) meaning {
	switch {
	case t.isEmpty(j):
		return asNothing
	case sparseOf(t.data) != nil && l == nil:
		return asAmounts
	case l == nil:
		return t.judgeNumbers(j)
	}
	distinct, filled := len(l.names), l.filled()
	recurs := distinct <= fewLevels && filled >= 2*distinct
	some := l.names[:min(distinct, manyLevels)]
	_, isMeasured := unitOf(l.names)
	switch {
	case isMeasured && !recurs:
		return asMeasures
	case !isMeasured && t.hasStrays(j, l):
		return asAmounts // which is an error that names the first word
	case recurs:
		return asCategories
	case 10*cell.Count(some, cell.IsDate) >= 9*len(some):
		return asDates
	case l.areIDs() && l.frequent() != nil:
		return asFrequent
	case l.areIDs():
		return asID
	}
	return asCategories
}

// frequent returns the values that recur often, if those make up a share of the cells that is worth a fit.
func (l *levels) frequent() (names []string) {
	const often, worthwhile = 10, 0.05
	cells := 0
	for code, count := range l.counts() {
		if count >= often {
			names, cells = append(names, l.names[code]), cells+count
		}
	}
	if float64(cells) < worthwhile*float64(l.filled()) {
		return nil
	}
	return names
}

// areIDs reports whether the values all differ, or most of many do.
func (l *levels) areIDs() bool {
	distinct, filled := len(l.names), l.filled()
	return distinct == filled && filled > 2 || distinct > fewLevels && 2*distinct > filled
}

// hasStrays reports whether the column is one of numbers with a few words in it, rather than text.
func (t *Table) hasStrays(j int, l *levels) bool {
	const fewWords = 3
	c, numeric := t.data.Tally(j), cell.Count(l.names, cell.IsNumber)
	numbers, words := t.Rows()-c.Texts-c.Missing, len(l.names)-numeric
	if words == 0 && c.Texts == 0 || words > fewLevels && l.areIDs() || l.areAnswers() {
		return false
	}
	return numbers >= c.Texts || numbers > 0 && numeric > fewLevels && words <= fewWords
}

// judgeNumbers tells a counter or an id from an amount. Both are whole numbers that never repeat.
func (t *Table) judgeNumbers(j int) meaning {
	rows, name := t.Rows(), t.Names[j]
	if x := t.data.At(0, j); x != math.Trunc(x) {
		return asAmounts
	}
	if m, ok := t.judgeRepeatedID(j); ok {
		return m
	}
	isNamed := fitting.NamesID(name) || counterPattern.MatchString(name)
	// Most columns fail in their first rows.
	rises := true
	for i := 0; i < rows && (rises || isNamed || j == 0); i++ {
		x := t.data.At(i, j)
		if x != math.Trunc(x) {
			return asAmounts
		}
		rises = rises && (i == 0 || x > t.data.At(i-1, j))
	}
	if !rises && !isNamed && j > 0 {
		return asAmounts
	}
	values := t.numbers(j)
	slices.Sort(values)
	low, high := values[0], values[rows-1]
	fromOne, byOnes := low == 0 || low == 1, high-low == float64(rows-1)
	switch {
	case len(slices.Compact(values)) < rows:
		return asAmounts
	case fitting.NamesID(name):
		return asID
	case isNamed:
		return asCounter
	case rows < tellingRows || amountPattern.MatchString(name) || low >= firstYear && high <= lastYear && low != firstYear && low != firstYear+1:
		return asAmounts
	// The rows may have been shuffled, or some taken out; or the count may have begun in an earlier file.
	case fromOne && byOnes, rises && byOnes && high > highestAmount:
		return asCounter
	case j == 0 && rises && low >= 0 && low <= tellingRows && !t.risesEvenly(j) && high < 2*float64(rows):
		return asCounter
	}
	return asAmounts
}

// judgeRepeatedID tells whole numbers that name a unit, which has several rows, such as a policy or a store. A handful are categories.
func (t *Table) judgeRepeatedID(j int) (m meaning, ok bool) {
	const leastSerial = 1000
	isID := fitting.NamesID(t.Names[j]) && !strings.HasSuffix(strings.ToLower(t.Names[j]), "index")
	if !isID && !fitting.NamesSerial(t.Names[j]) {
		return 0, false
	}
	values := slices.DeleteFunc(t.numbers(j), math.IsNaN)
	slices.Sort(values)
	distinct := len(slices.Compact(slices.Clone(values)))
	switch {
	case len(values) < tellingRows, slices.ContainsFunc(values, func(x float64) bool { return x != math.Trunc(x) }), !isID && values[0] < leastSerial:
		return 0, false
	case distinct > fewLevels:
		return asID, true
	}
	return asCategories, distinct > 2 && len(values) >= 2*distinct
}

func (t *Table) risesEvenly(j int) bool {
	for i := 2; i < t.Rows(); i++ {
		if t.data.At(i, j)-t.data.At(i-1, j) != t.data.At(1, j)-t.data.At(0, j) {
			return false
		}
	}
	return true
}
