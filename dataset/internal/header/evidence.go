package header

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// evidence is how the first row of a table differs from those below it.
type evidence struct {
	numbers []string // its cells that are
	// misfits are its words that stand over numbers or dates, and suspect says that one is in no column of ids.
	misfits []string
	suspect bool
	// recurring counts its words that come again below, and novel those that do not, in a column where others do.
	recurring, novel int
	// likeData counts its cells that are seldom names: fractions, dates, and marks for missing.
	likeData int
	// odd counts its numbers that are whole over fractions, or far from those below.
	odd int
	// fractions says that there are some below, and largest is the largest number there, beyond the first column.
	fractions bool
	largest   float64
}

// weigh holds the first record against enough of the others to tell by.
func weigh(records []Record, width, ids int) evidence {
	const cells, plenty = 3000, 50 // to look at; and misfits, after which a row of words needs no more
	top, allWords := records[0].Cells[:width], !records[0].HasNumber()
	body := records[1:min(len(records), 1+MaxTitles+cells/max(width, 10))]
	// Files that were joined repeat their header, which is then no sign of data.
	if rest := slices.DeleteFunc(slices.Clone(body), func(r Record) bool { return slices.Equal(r.Cells, records[0].Cells) }); allWords && (slices.ContainsFunc(rest, Record.HasNumber) || standsApart(top, rest)) {
		body = rest
	}
	e := evidence{largest: math.Inf(-1)}
	for j, text := range top {
		if allWords && len(e.misfits) > plenty+e.recurring {
			break
		}
		below := Column(body, j)
		least, most := span(below)
		if j > 0 {
			e.largest = max(e.largest, most)
		}
		numbers, fractions := cell.Count(below, cell.IsNumber), cell.Count(below, cell.IsFraction)
		e.fractions = e.fractions || fractions > 0
		x, _, isNumber := cell.Number([]byte(text), 0)
		switch {
		case isNumber:
			e.numbers = append(e.numbers, text)
			reach := 3 * (most - least)
			if x != math.Trunc(x) {
				e.likeData++
			} else if numbers > 1 && (4*fractions > 3*numbers || x < least-reach || x > most+reach) {
				e.odd++
			}
		case text == "":
			if j > 0 && j < width-1 && numbers > 0 {
				e.likeData++
			}
		case cell.IsBlank(text), cell.IsDate(text) && slices.ContainsFunc(below, cell.IsDate):
			e.likeData++
		default:
			e.weighWord(text, below, numbers, j >= ids)
		}
	}
	return e
}

// standsApart reports whether a row has several words, none of which comes again in its column.
func standsApart(top []string, rest []Record) bool {
	for j, word := range top {
		if slices.Contains(Column(rest, j), word) {
			return false
		}
	}
	return len(top) > 1 && len(rest) > 2*len(top)
}

func (e *evidence) weighWord(word string, below []string, numbers int, isValue bool) {
	dates := cell.Count(below, cell.IsDate)
	switch words := cell.Count(below, cell.IsText) - dates; {
	case slices.Contains(below, word):
		e.recurring++
	case numbers+dates > 0 && numbers+dates >= words:
		e.misfits, e.suspect = append(e.misfits, word), e.suspect || isValue
	case words > 0 && 2*cell.Distinct(below) <= len(below):
		e.novel++
	}
}

func span(cells []string) (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	for _, text := range cells {
		if x, _, ok := cell.Number([]byte(text), 0); ok {
			least, most = min(least, x), max(most, x)
		}
	}
	return least, most
}

// clearlyNames reports whether the first record is words over numbers.
func clearlyNames(records []Record) bool {
	if records[0].HasNumber() {
		return false
	}
	e := weigh(records, len(records[0].Cells), 0)
	return len(e.misfits) > e.recurring
}

// isHeader reports whether the first of the records holds names.
func (f finder) isHeader(records []Record, width int) (bool, error) {
	top := records[0]
	switch {
	case !top.Fits(width):
		return false, nil
	case f.Header != nil:
		return *f.Header, nil
	case top.Has(f.Columns), top.Words && top.filled() == width && len(records) > 1 && !slices.ContainsFunc(records[1:], func(r Record) bool { return !r.Typed }):
		return true, nil
	}
	e := weigh(records, width, f.IDs)
	if len(e.numbers) == 0 {
		return f.wordsAreNames(records, width, e)
	}
	return f.numbersAreNames(records, width, e)
}

func (f finder) wordsAreNames(records []Record, width int, e evidence) (bool, error) {
	top := records[0]
	switch {
	case e.suspect, len(e.misfits) > 0 && e.likeData == 0:
		return true, nil
	case f.AreNames != nil:
		return f.AreNames(top.Cells[:width]) || f.standsOverIDs(records, e), nil
	case e.recurring+e.likeData > 0 && e.novel == 0:
		return false, nil
	case e.recurring+e.likeData > 0:
		return false, f.namesOrData(top)
	case e.novel == 0:
		f.Warn("Took %s %d as names, though nothing sets it apart from the others; --header=true or --header=false settles it.", f.noun, top.Line)
	}
	return true, nil
}

// standsOverIDs reports whether a first row of unusual names is a header all the same, since it has no digits and all the ids below do.
func (f finder) standsOverIDs(records []Record, e evidence) bool {
	hasDigit := func(text string) bool { return strings.ContainsAny(text, "0123456789") }
	if f.IDs == 0 || e.recurring > 0 || len(records) < 3 || slices.ContainsFunc(records[0].Cells, hasDigit) {
		return false
	}
	for j := range f.IDs {
		if cell.Count(Column(records[1:], j), hasDigit) == len(records)-1 {
			return true
		}
	}
	f.Warn("Took %s %d as data, though its ids do not come again soon; if it holds names give --header=true, and otherwise --header=false.", f.noun, records[0].Line)
	return false
}

func (f finder) numbersAreNames(records []Record, width int, e evidence) (bool, error) {
	top, n := records[0], len(e.numbers)
	labels, years, fromZero := areLabels(e.numbers), areYears(e.numbers), cell.Counts(e.numbers, 0)
	corner := top.Cells[0] == "" && len(records) > 1 && !slices.Contains(Column(records[1:], 0), "")
	unlikeData := e.likeData+e.recurring == 0
	switch {
	case e.suspect && e.likeData == 0 && (len(e.misfits) >= max(n, 2) || fromZero || years):
		return true, nil
	case labels && n >= min(2, width-1) && (corner && (n > 1 || e.odd > 0 || fromZero) && e.recurring == 0 || n == width-1 && f.IsCorner(top.Cells[0])):
		return true, nil
	case n > 2 && n == width-1 && cell.IsText(top.Cells[0]) && labels && standsOut(e.numbers, e.largest) && unlikeData:
		return false, f.namesOrData(top)
	case e.suspect:
		return false, fault.New(fault.ErrAmbiguous, "%s %d has numbers and also the word %s; if it holds names give --header=true, and otherwise mend the cell or give --header=false",
			f.noun, top.Line, suggest.Quote(e.misfits[0]))
	case fromZero && n == width && e.fractions && width > 3:
		return true, nil // the default names of pandas
	case years && e.odd == n && n > 1 && unlikeData:
		return true, nil
	case years && unlikeData && !yearsBelow(records, f.IDs), fromZero && n > 2 && len(records) > 1 && e.recurring == 0:
		return false, f.namesOrData(top)
	case labels && unlikeData && e.odd == n && n+e.novel > 1:
		f.Warn("Took %s %d as data, though it is unlike the others; if it holds names give --header=true, and otherwise --header=false.", f.noun, top.Line)
	}
	return false, nil
}

func (f finder) namesOrData(r Record) error {
	return fault.New(fault.ErrAmbiguous, "%s %d may hold names or data; give --header=true or --header=false", f.noun, r.Line)
}

// areLabels reports whether the cells are rising whole numbers, as years and item ids in a header are.
func areLabels(cells []string) bool {
	last := math.MinInt
	for _, text := range cells {
		n, err := strconv.Atoi(text)
		if err != nil || n <= last {
			return false
		}
		last = n
	}
	return true
}

func isYear(text string) bool {
	n, err := strconv.Atoi(text)
	return err == nil && n >= 1800 && n < 2200
}

func areYears(cells []string) bool {
	return areLabels(cells) && cell.Count(cells, isYear) == len(cells)
}

// yearsBelow reports whether the years of the first record stand over numbers of about their size, or among the first columns, of ids.
func yearsBelow(records []Record, ids int) bool {
	for j, text := range records[0].Cells {
		below := Column(records[1:], j)
		if least, most := span(below); j >= ids && isYear(text) && (least < 1000 || most > 3000 || slices.ContainsFunc(below, cell.IsFraction)) {
			return false
		}
	}
	return true
}

// standsOut reports whether labels count up from 1, or pass the largest number below them.
func standsOut(labels []string, largest float64) bool {
	_, last := span(labels)
	return cell.Counts(labels, 1) || last > largest
}
