package dataset

import (
	"regexp"
	"slices"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/notice"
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
					p.data.Place(i, p.foldBy), fault.Quote(l.names[code]))
			}
			seen[code], run = true, run+1
		}
		labels[k] = run
	}
	p.Warn("Column %s has no numbers, or dates with the year first, so its first row is taken as the earliest.", fault.Quote(p.Names[p.foldBy]))
	return labels, nil
}
