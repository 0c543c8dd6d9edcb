package dataset

import (
	"cmp"
	"math"
	"regexp"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/notice"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// yearFirst matches the dates and times that sort as text.
var yearFirst = regexp.MustCompile(`^\d{4}[-/.]?(\d\d|Q\d|W\d\d)([-/.]?\d\d([ T]\d\d(:\d\d(:\d\d(\.\d+)?)?)?(Z|[+-]\d\d:?\d\d)?)?)?$`)

// foldLabels returns a number for each of the rows, the same where the column to fold by has the same value.
func (p *plan) foldLabels(rows []int) ([]float64, error) {
	if p.foldBy < 0 {
		return nil, nil
	}
	found, err := p.categorize([]int{p.foldBy}, nil)
	if err != nil {
		return nil, err
	}
	l := found[p.foldBy]
	if k := slices.IndexFunc(rows, func(i int) bool { return l.codes[i] < 0 }); k >= 0 {
		return nil, fault.New(ErrMissing, "%s: the cell is missing, and %v needs one in every row; fill it in", p.data.Place(rows[k], p.foldBy), notice.Set("fold-by"))
	}
	labels := make([]float64, len(rows))
	for k, i := range rows {
		labels[k] = float64(l.codes[i])
	}
	switch {
	case !p.selection.FoldsInOrder:
	case p.data.Tally(p.foldBy).Texts == 0 && p.head.Kind(p.foldBy) != frame.Dates:
		values := p.numbers(p.foldBy)
		for k, i := range rows {
			labels[k] = values[i]
		}
	case nearlyAll(l.names, func(text string) bool { _, ok := parseMoment(text); return ok }):
		if times := p.orderedTimes(p.foldBy, rows); times != nil {
			return times, nil
		}
		return p.timesOf(p.foldBy, rows, &completion.Reading{})
	case cell.Count(l.names, yearFirst.MatchString) < len(l.names):
		return p.runs(l, rows)
	}
	return labels, nil
}

// runs numbers the runs of equal text, for times that only the order of the rows puts in order.
func (p *plan) runs(l *levels, rows []int) ([]float64, error) {
	labels, seen, run := make([]float64, len(rows)), make([]bool, len(l.names)), 0.0
	for k, i := range rows {
		if code := l.codes[i]; k == 0 || code != l.codes[rows[k-1]] {
			if seen[code] {
				return nil, fault.New(ErrAmbiguous, "%s: %s comes back after other values, so the order of time is not known; sort the rows, or write the times as numbers or as 2024-01-31",
					p.data.Place(i, p.foldBy), suggest.Quote(l.names[code]))
			}
			seen[code], run = true, run+1
		}
		labels[k] = run
	}
	p.Warn("Column %s has neither numbers nor dates, so its first row is taken as the earliest.", suggest.Quote(p.Names[p.foldBy]))
	return labels, nil
}

func (p *plan) timesOf(j int, rows []int, reading *completion.Reading) ([]float64, error) {
	all, err := p.times(j, reading)
	if err != nil {
		return nil, err
	}
	times := make([]float64, len(rows))
	for k, i := range rows {
		times[k] = all[i]
	}
	return times, nil
}

// orderedTimes returns the dates of a column if the rows are in their order, or its reverse; and otherwise nil.
// That also settles whether the day comes first, or shows that it does not matter.
func (p *plan) orderedTimes(j int, rows []int) []float64 {
	for _, dayFirst := range []bool{true, false} {
		reading := &completion.Reading{DayFirst: &dayFirst}
		times, err := p.timesOf(j, rows, reading)
		if err == nil && reading.TimeUnit != fitting.PlainNumbers && !slices.ContainsFunc(times, math.IsNaN) && isMonotone(times) {
			return times
		}
	}
	return nil
}

func isMonotone(x []float64) bool {
	return slices.IsSorted(x) || slices.IsSortedFunc(x, func(a, b float64) int { return cmp.Compare(b, a) })
}

// findOrder looks for a column of dates that the rows are in the order of.
func (p *plan) findOrder(d *Design) {
	if p.foldBy >= 0 || !p.head.Named && p.dated == nil {
		return
	}
	for j, name := range p.Names {
		isDated := slices.Contains(p.dated, j) || p.head.Kind(j) == frame.Dates || (isIndex(p.head, j) || fitting.NamesTime(name)) && isTime(p.head, j)
		if !isDated || j == p.target {
			continue
		}
		if times := p.orderedTimes(j, d.Rows); len(slices.Compact(slices.Clone(times))) >= tellingRows {
			d.Times, d.OrderedBy = times, name
			return
		}
	}
}

// suggestFolds says how to keep the rows of an id together, if it has several. Otherwise the held-out error is too low.
func (p *plan) suggestFolds(j int, m meaning, l *levels) {
	if m != asID || p.foldBy >= 0 {
		return
	}
	var distinct int
	if l != nil {
		distinct = len(l.names)
	} else {
		distinct = len(slices.Compact(slices.Sorted(slices.Values(p.numbers(j)))))
	}
	const rowsEach = 1.5
	if float64(p.Rows()) >= rowsEach*float64(distinct) {
		p.Change("Its ids have several rows each. To judge the model on new ids, give %v.", notice.Set("fold-by", p.Names[j]))
	}
}
