package dataset

import (
	"math"
	"slices"
	"strconv"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
)

// wideTable is a table of users by items, kept so that it can be given back filled in.
type wideTable struct {
	*Table
	idColumn int      // -1 if users go by their number
	items    []string // for each column, or "" if it is only carried along
	// carried names the columns of text and of further ids, and categories has the levels of those that are such.
	carried    []string
	categories map[int]*levels
}

// wideRatings reads a table of users by items. The column of users is -1 if nothing has named it.
func (r *ratingsReader) wideRatings(source frame.Source, users int) (*frame.List, error) {
	t, err := r.table(source)
	if err != nil {
		return nil, err
	}
	l, w := &frame.List{}, &wideTable{Table: t, idColumn: -1, items: make([]string, len(t.Names)), categories: map[int]*levels{}}
	if r.result.Form == Wide {
		if w.idColumn = users; users < 0 {
			w.idColumn = idColumn(t.head)
		}
		r.result.Corner = t.Names[w.idColumn]
	}
	columns, err := w.chooseItems()
	if err != nil {
		return nil, err
	}
	for k, j := range columns {
		w.items[j] = t.Names[j]
		if !t.head.Named {
			w.items[j] = strconv.Itoa(k + 1)
		}
		if name := w.items[j]; name == "" || int(l.Items.Text([]byte(name))) != k {
			return nil, fault.New(ErrMalformed, "column %d has no name, or repeats the name %s; each item needs its own", j+1, fault.Quote(name))
		}
	}
	if err := t.data.Settle(columns, "mend the cell, give --na if it means missing, or give another --layout", r.settings.Log); err != nil {
		return nil, err
	}
	for row := range w.eachRow {
		if row.user == "" {
			return nil, fault.New(ErrMissing, "%s: the user's id is missing; fill it in, or give --layout matrix", t.data.Place(row.index, w.idColumn))
		}
		user := l.Users.Text([]byte(row.user))
		for item, j := range columns {
			if x := w.at(row, j); !math.IsNaN(x) {
				l.Add(user, int32(item), x)
			}
		}
	}
	r.settings.Note("Read it as a table of %d users by %d items, with blank cells unrated.", len(l.Users.IDs), len(columns))
	if w.carried != nil && !r.layout.Fill {
		r.settings.Note("Text and ids are not fitted: %s.", fault.Some(w.carried))
	}
	if r.layout.Fill {
		r.result.wide = w
	}
	return l, nil
}

// chooseItems returns the columns of numbers.
func (w *wideTable) chooseItems() (columns []int, err error) {
	all := make([]int, len(w.Names))
	for j := range all {
		all[j] = j
	}
	if err := w.data.Load(all); err != nil {
		return nil, err
	}
	worded := slices.DeleteFunc(all, func(j int) bool { return w.data.Tally(j).Texts == 0 || j == w.idColumn })
	levels, err := w.categorize(worded, nil)
	if err != nil {
		return nil, err
	}
	for j, name := range w.Names {
		switch {
		case j == w.idColumn, isIndex(w.head, j), name == "" && w.isEmpty(j):
		case levels[j] != nil && !w.hasStrays(j, levels[j]), levels[j] == nil && w.judgeNumbers(j) == asID:
			w.carried = append(w.carried, name)
			if l := levels[j]; l != nil && w.judge(j, l) == asCategories {
				if w.categories[j] = l; len(l.names) == 1 {
					l.addBlank()
				}
			}
		default:
			columns = append(columns, j)
		}
	}
	if columns == nil {
		return nil, fault.New(ErrMalformed, "it has no column of numbers to complete")
	}
	return columns, nil
}

type wideRow struct {
	index int // -1 if all its cells are blank
	user  string
	text  func(j int) string
}

func (w *wideTable) at(row wideRow, j int) float64 {
	if row.index < 0 {
		return math.NaN()
	}
	return w.data.At(row.index, j)
}

// eachRow yields the rows of the table. Where users go by their number, a row
// of nothing but blank cells is one of them too, unless it comes after the last.
func (w *wideTable) eachRow(yield func(wideRow) bool) {
	number, waiting := 0, 0
	emit := func(index int, text func(int) string) bool {
		number++
		if w.idColumn >= 0 {
			return yield(wideRow{index, text(w.idColumn), text})
		}
		return yield(wideRow{index, strconv.Itoa(number), text})
	}
	w.data.Each(func(index int, text func(int) string) bool {
		if index < 0 {
			waiting++
			return true
		}
		for ; waiting > 0 && w.idColumn < 0; waiting-- {
			if !emit(-1, func(int) string { return "" }) {
				return false
			}
		}
		return emit(index, text)
	})
}
