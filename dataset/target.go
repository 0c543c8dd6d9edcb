package dataset

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
)

// maxLabels is the most values that a target of labels may have.
const maxLabels = 1000

// chooseLabels finds the values of a target of labels, in order of size if they are numbers.
func (p *plan) chooseLabels() error {
	if !p.selection.Binary && !p.selection.Labelled {
		return nil
	}
	found, err := p.categorize([]int{p.target}, nil)
	if err != nil {
		return err
	}
	l := found[p.target]
	labels := l.names
	if len(labels) <= maxLabels {
		labels = distinctLabels(labels)
	}
	if err := p.checkLabels(labels, len(l.codes)); err != nil {
		if len(labels) < 2 || len(labels) > maxLabels || !p.selection.Binary || l.areIDs() {
			return err
		}
		p.add(err, "--loss", "multinomial")
	}
	sortLabels(labels)
	l.recode(labels)
	p.doubtLabels(l)
	p.schema.Labels, p.levels[p.target] = labels, l
	return nil
}

// doubtLabels warns of those among several that may be slips of the pen.
func (p *plan) doubtLabels(l *levels) {
	counts := map[int32]int{}
	for _, code := range l.codes {
		counts[code]++
	}
	var single []string
	for code, name := range l.names {
		if counts[int32(code)] == 1 {
			single = append(single, name)
		}
	}
	if single != nil && len(l.names) > 2 {
		p.Warn("Only one row has the %s of %s; mend or remove it, unless it is a class of its own.", counted("label", single), fault.Quote(p.schema.Target))
	}
}

// distinctLabels keeps one spelling of each.
func distinctLabels(names []string) (labels []string) {
	for _, name := range names {
		if placeAlike(labels, name) < 0 {
			labels = append(labels, name)
		}
	}
	return labels
}

func (p *plan) checkLabels(labels []string, rows int) error {
	has := fmt.Sprintf("%s has %d: %s", fault.Quote(p.schema.Target), len(labels), fault.Some(labels))
	switch n := len(labels); {
	case p.selection.Binary && n > 2:
		return fault.New(ErrMalformed, "the logistic loss needs a target with two values, but %s; for more labels give --loss multinomial", has)
	case n < 2:
		return fault.New(ErrMalformed, "a target of labels needs two values, but %s", has)
	case n > maxLabels, n > fewLevels && 2*n > rows:
		return fault.New(ErrMalformed, "the multinomial loss needs a target whose labels repeat, and at most %d of them, but %s; choose another --target or --loss", maxLabels, has)
	}
	return nil
}

func sortLabels(labels []string) {
	if values := asNumbers(labels); values != nil {
		slices.SortStableFunc(labels, func(a, b string) int { return cmp.Compare(values[a], values[b]) })
	} else {
		slices.SortStableFunc(labels, func(a, b string) int { return cmp.Compare(cell.Fold(a), cell.Fold(b)) })
	}
}

// asNumbers returns the value of each text, or nil unless all are numbers.
func asNumbers(texts []string) map[string]float64 {
	values := map[string]float64{}
	for _, text := range texts {
		value, _, ok := cell.Number([]byte(text), 0)
		if !ok {
			return nil
		}
		values[text] = value
	}
	return values
}

// checkCounts reports a negative target among those of the given rows, if it must hold counts.
func (p *plan) checkCounts(y []float64, rows []int) error {
	if k := slices.IndexFunc(y, func(y float64) bool { return y < 0 }); k >= 0 && p.selection.Counts {
		return fault.New(ErrMalformed, "%s: the poisson loss needs counts, and this is %v; mend the cell, or choose another --loss", p.data.Place(rows[k], p.target), y[k])
	}
	return nil
}
