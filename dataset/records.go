package dataset

import (
	"cmp"
	"maps"
	"slices"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/impute"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/notice"
)

// records implements unexported.Records.
func (t *Table) records(s Selection, columns *impute.Columns) (records impute.Table, _ []notice.Message, err error) {
	log := &fault.Log{}
	if columns.Amounts == nil {
		if *columns, err = t.chooseRecords(s); err != nil {
			return records, nil, err
		}
	}
	if err := cmp.Or(t.data.Load(columns.Amounts), t.data.Settle(columns.Amounts, strayAdvice, log)); err != nil {
		return records, nil, err
	}
	if err := t.refuseSentinels(columns.Amounts, nil); err != nil {
		return records, nil, err
	}
	records.Numbers, records.Codes = kernel.NewMatrix(t.Rows(), len(columns.Amounts)), make([][]int32, t.Rows())
	for i := range t.Rows() {
		for k, j := range columns.Amounts {
			records.Numbers.Row(i)[k] = t.data.At(i, j)
		}
	}
	for _, c := range columns.Categories {
		for k, text := range c.Levels {
			c.Levels[k] = asLevel(text)
		}
		found, err := t.categorize([]int{c.Column}, map[int][]string{c.Column: c.Levels})
		if err != nil {
			return records, nil, err
		}
		l := found[c.Column]
		l.recode(c.Levels)
		answer := int32(slices.Index(c.Levels, ""))
		for i, code := range l.codes {
			if code == blank || code == marked {
				code = answer
			}
			records.Codes[i] = append(records.Codes[i], code)
		}
		records.Levels = append(records.Levels, len(c.Levels))
	}
	return records, log.Messages, nil
}

func (t *Table) chooseRecords(s Selection) (columns impute.Columns, err error) {
	w := newWideTable(t)
	if columns.Amounts, err = w.chooseItems(&s, true); err != nil {
		return columns, err
	}
	for _, j := range slices.Sorted(maps.Keys(w.categories)) {
		names := slices.Clone(w.categories[j].names)
		if k := slices.Index(names, blankLevel); k >= 0 {
			names[k] = ""
		}
		columns.Categories = append(columns.Categories, impute.Category{Column: j, Levels: names})
	}
	return columns, nil
}
