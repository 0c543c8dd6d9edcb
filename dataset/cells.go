package dataset

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// This file has the rules for cells that mean one thing in one column, and another in the next.

var (
	// bandPattern matches a range of numbers: <1, 5+, 18-24, 3 or more.
	bandPattern = regexp.MustCompile(`(?i)^([<>≤≥]=? ?|(under|over|up to|(less|more) than) )\S*\d` +
		`|\d\S*( ?\+| (or|and) \pL+)$|\d ?([-–]|to) ?\S*\d`)
	// gapPattern matches what people write for a missing number, beyond the usual marks.
	gapPattern = regexp.MustCompile(`(?i)^([^\pL\d]+|missing|unknown|unk|nil|tb[adc]|n\.? ?[ad]\.?` +
		`|not (available|applicable|known|recorded))$`)
	// A code is a few capitals. The codes among which NA is one have two, as countries do, or are regions of sales.
	codePattern, likeNAPattern = regexp.MustCompile(`^[A-Z]{2,5}$`), regexp.MustCompile(`^([A-Z]{2}|APAC|EMEA|LATAM)$`)
)

// areAnswers reports whether a handful of values recur, and those that are no numbers are bands or recur too. A slip of
// the pen does not, and a word for a gap is no answer.
func (l *levels) areAnswers() bool {
	if len(l.names) > fewLevels || l.filled() < 2*len(l.names) {
		return false
	}
	for code, count := range l.counts() {
		name := l.names[code]
		if !cell.IsNumber(name) && !bandPattern.MatchString(name) && (count == 1 || gapPattern.MatchString(name)) {
			return false
		}
	}
	return true
}

// areCodesWithNA reports whether NA is a value among the texts, as Namibia is among countries.
func (t *Table) areCodesWithNA(texts []string) bool {
	codes, alike := 0, 0
	for _, text := range texts {
		switch text = strings.TrimSpace(text); {
		case t.data.Missing(text):
		case !codePattern.MatchString(text):
			return false
		default:
			codes++
			if likeNAPattern.MatchString(text) && !slices.Contains([]string{"NO", "ON", "OK"}, text) {
				alike++
			}
		}
	}
	return codes > 1 && alike > 0 && slices.Contains(texts, "NA")
}

func isPadded(text string) bool {
	text = strings.TrimSpace(text)
	return len(text) > 1 && text[0] == '0' && strings.Trim(text, "0123456789") == ""
}

// mayBePadded reports whether a column of whole numbers may have some with a leading zero: its first cells do, or they
// all have one length, which a later number falls short of. A month or an age is an amount even so.
func (t *Table) mayBePadded(j int) bool {
	unlike := func(x float64) bool { return x < 0 || math.Abs(x-math.Trunc(x)) > 0 }
	if sparseOf(t.data) != nil || unlike(t.data.At(0, j)) {
		return false
	}
	sample := slices.DeleteFunc(slices.Clone(t.head.Sample(j)), cell.IsBlank)
	if len(sample) == 0 {
		return false
	}
	padded, length := slices.ContainsFunc(sample, isPadded), len(sample[0])
	if !padded && (length == 1 || slices.ContainsFunc(sample, func(text string) bool { return len(text) != length })) {
		return false
	}
	values, least := t.numbers(j), math.Pow10(length-1)
	isShort := func(x float64) bool { return x < least }
	return (padded || slices.ContainsFunc(values, isShort)) && !slices.ContainsFunc(values, unlike) &&
		!amountPattern.MatchString(t.Names[j])
}

// categorizeWords is categorize for those of the columns that have text, or codes with a leading zero, or that are
// asked for.
func (t *Table) categorizeWords(
	columns []int, asked func(j int) bool, known map[int][]string,
) (map[int]*levels, error) {
	isWorded := func(j int) bool { return t.data.Tally(j).Texts > 0 || asked(j) }
	columns = slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return !isWorded(j) && !t.mayBePadded(j) })
	found, err := t.categorize(columns, known)
	for j, l := range found {
		if !isWorded(j) && !slices.ContainsFunc(l.names, isPadded) {
			delete(found, j)
		}
	}
	return found, err
}

// noteCells says where a column's cells were not taken as they would be elsewhere.
func (t *Table) noteCells(log *fault.Log, j int, l *levels) {
	name := suggest.Quote(t.Names[j])
	if k := slices.IndexFunc(l.names, isPadded); k >= 0 && t.data.Tally(j).Texts == 0 {
		log.Note("Read column %s as categories, since %s has a leading zero.", name, suggest.Quote(l.names[k]))
	}
	if slices.Contains(l.names, "NA") && t.data.Missing("NA") {
		log.Note("Took NA in column %s as one of its codes; --na NA makes it missing.", name)
	}
}
