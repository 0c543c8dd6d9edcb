package dataset

import (
	"errors"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/notice"
)

// trouble is all that keeps a table from becoming a design, so that its user hears of it at once.
type trouble struct {
	errs []error
	// flags would settle those, unless one is beyond them. Words are the stray ones, which may stand for missing cells.
	flags, words []string
	beyond       bool
}

// add records an error, if there is one, and the flags that would settle it.
func (t *trouble) add(err error, flags ...string) {
	if err != nil {
		t.errs, t.flags, t.beyond = append(t.errs, err), append(t.flags, flags...), t.beyond || flags == nil
	}
}

var strayAdvice = notice.New(notice.Doubted, "mend the cell, give %v if it means missing, or name the column in %v or %v",
	naFlag, dropFlag, categoricalFlag)

// settle makes sure that the columns of numbers hold nothing else.
func (p *plan) settle(columns []int) {
	const mostTold = 5
	advice := strayAdvice
	var plain []int
	for _, j := range columns {
		switch {
		case p.data.Tally(j).Texts == 0 || len(p.errs) >= mostTold:
			plain = append(plain, j)
		case j == p.target:
			p.settleText(j, notice.New(notice.Doubted, "mend the cell, give %v if it means missing, choose another --target, "+
				"or use --loss logistic for two labels and --loss multinomial for more", naFlag))
		default:
			p.settleText(j, advice)
		}
	}
	p.add(p.data.Settle(plain, advice, &p.Log))
}

// settleText is settle for a column that has text.
func (p *plan) settleText(j int, advice notice.Message) {
	const fewWords = 3
	refusal := p.data.Settle([]int{j}, advice, &p.Log)
	if refusal == nil {
		return
	}
	found, err := p.categorize([]int{j}, nil)
	if err != nil {
		p.add(err)
		return
	}
	l := found[j]
	words := slices.DeleteFunc(slices.Clone(l.names), cell.IsNumber)
	unit, isMeasured := unitOf(l.names)
	switch isTarget := j == p.target; {
	case isTarget && isMeasured:
		p.Table, err = p.measure(j, l, unit)
		p.add(err)
	case p.hasStrays(j, l) && slices.ContainsFunc(words, hasDigit):
		p.add(refusal) // <0.01 is an answer, and 3x a slip: no flag should turn either into a blank
	case p.hasStrays(j, l) && len(words) <= fewWords && !strings.Contains(strings.Join(words, ""), ","):
		p.errs, p.words = append(p.errs, refusal), append(p.words, words...)
	case isTarget && len(distinctLabels(l.names[:min(len(l.names), maxLabels)])) == 2:
		p.add(refusal, "--loss", "logistic")
	case isTarget && len(l.names) > 2 && len(l.names) <= maxLabels && !l.areIDs():
		p.add(refusal, "--loss", "multinomial")
	case p.hasPart(j):
		p.add(refusal)
	default:
		p.add(refusal, "--drop", p.Names[j])
	}
	// Its words are no missing cells.
	if p.data.Tally(j).Texts > 0 {
		p.levels[j] = l
	}
}

// verdict returns the errors so far as one, with the flags that would settle them all.
func (p *plan) verdict(used []int) error {
	err := errors.Join(p.errs...)
	if err == nil || p.beyond {
		return err
	}
	if p.words != nil {
		list := p.naList(used, p.words)
		p.words = strings.Split(list, ",")
		for _, j := range used {
			isLevel := func(word string) bool { return slices.Contains(p.levels[j].names, word) }
			if p.isCategorical(j) && slices.ContainsFunc(p.words, isLevel) {
				return err // the flag holds for every column, and would blank that one's answers
			}
		}
		p.flags = append(p.flags, "--na", list)
		if p.policy() == Refuse && !slices.Contains(p.flags, "--missing") {
			p.flags = append(p.flags, "--missing", string(Mean))
		}
	}
	return &fitting.Mendable{Err: err, Flags: p.flags}
}

func hasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }

// isCategorical reports whether column j is fitted by its levels.
func (p *plan) isCategorical(j int) bool {
	k := slices.Index(p.features, j)
	return k >= 0 && p.schema.Features[k].Levels != nil || j == p.target && p.schema.Labels != nil
}
