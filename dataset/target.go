package dataset

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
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
	if err := p.putPositiveLast(labels); err != nil {
		return err
	}
	l.recode(labels)
	p.doubtLabels(l)
	p.schema.Labels, p.levels[p.target] = labels, l
	return nil
}

// putPositiveLast orders two labels as the selection asks, or as the model to continue has them.
func (p *plan) putPositiveLast(labels []string) error {
	positive := p.selection.Positive
	if like := p.selection.Like; positive == "" && like != nil && len(like.Labels) == 2 && slices.Contains(labels, like.Labels[1]) {
		positive = like.Labels[1]
	}
	if positive == "" || len(labels) != 2 {
		return nil
	}
	switch placeAlike(labels, strings.TrimSpace(positive)) {
	case 0:
		slices.Reverse(labels)
	case -1:
		return fault.New(ErrMalformed, "%s has no label %s; give --positive one of %s",
			suggest.Quote(p.schema.Target), suggest.Quote(positive), suggest.Some(labels))
	}
	return nil
}

// doubtLabels warns of those among several that may be slips of the pen.
func (p *plan) doubtLabels(l *levels) {
	var single []string
	for code, count := range l.counts() {
		if count == 1 {
			single = append(single, l.names[code])
		}
	}
	if single != nil && len(l.names) > 2 {
		p.Warn("Only one row has the %s of %s; mend or remove it, unless it is a class of its own.", counted("label", single), suggest.Quote(p.schema.Target))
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
	has := fmt.Sprintf("%s has %d: %s", suggest.Quote(p.schema.Target), len(labels), suggest.Some(labels))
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

// checkAmounts reports a target, among those of the given rows, that a loss with a logarithmic link cannot take.
func (p *plan) checkAmounts(y []float64, rows []int) error {
	s, loss := p.selection, "tweedie"
	if s.Counts {
		loss = "poisson"
	} else if !s.Amounts && !s.AboveZero {
		return nil
	}
	if k := slices.IndexFunc(y, func(y float64) bool { return y < 0 || y == 0 && s.AboveZero }); k >= 0 {
		return fault.New(ErrMalformed, "%s: %s, and this is %v; mend the cell, or choose another --loss",
			p.data.Place(rows[k], p.target), fitting.Needs(loss, s.AboveZero), y[k])
	}
	return nil
}
