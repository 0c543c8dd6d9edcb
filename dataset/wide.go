package dataset

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/notice"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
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

func newWideTable(t *Table) *wideTable {
	return &wideTable{Table: t, idColumn: -1, items: make([]string, len(t.Names)), categories: map[int]*levels{}}
}

// wideRatings reads a table of users by items. The column of users is -1 if nothing has named it.
func (r *ratingsReader) wideRatings(source frame.Source, users int) (*frame.List, error) {
	t, err := r.table(source)
	if err != nil {
		return nil, err
	}
	l, w := &frame.List{}, newWideTable(t)
	if r.result.Form == Wide {
		if w.idColumn = users; users < 0 {
			w.idColumn = idColumn(t.head)
		}
		r.result.Corner = t.Names[w.idColumn]
	}
	columns, err := w.chooseItems(r.layout.Columns, r.layout.Fill)
	if err != nil {
		return nil, err
	}
	for k, j := range columns {
		w.items[j] = t.Names[j]
		if !t.head.Named {
			w.items[j] = strconv.Itoa(k + 1)
		}
		if name := w.items[j]; name == "" || int(l.Items.Text([]byte(name))) != k {
			return nil, fault.New(ErrMalformed, "column %d has no name, or repeats the name %s; each needs its own", j+1, suggest.Quote(name))
		}
	}
	advice := strayAdvice
	if r.layout.Columns == nil {
		advice = notice.New(notice.Doubted, "mend the cell, give --na if it means missing, or give another --layout")
	}
	if err := t.data.Settle(columns, advice, r.settings.Log); err != nil {
		return nil, err
	}
	if err := t.refuseSentinels(columns, nil); err != nil {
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
	if r.layout.Fill {
		r.result.wide = w
		return l, nil
	}
	r.settings.Note("Read it as a table of %d users by %d items, with blank cells unrated.", len(l.Users.IDs), len(columns))
	if w.carried != nil {
		r.settings.Note("Text and ids are not fitted: %s.", suggest.Some(w.carried))
	}
	return l, nil
}

// chooseItems returns the columns of numbers, and finds those of categories. The selection may be nil. Only a table
// to fill has codes: a rating may be written 05.
func (w *wideTable) chooseItems(s *Selection, toFill bool) (columns []int, err error) {
	isRecords := s != nil
	s = cmp.Or(s, &Selection{})
	d := &directory{names: w.Names}
	asked, err1 := d.findAll(s.Features)
	dropped, err2 := d.findAll(slices.DeleteFunc(append(slices.Clone(s.Drop), s.Target), func(name string) bool { return name == "" }))
	categorical, err3 := d.findAll(s.Categorical)
	all := make([]int, len(w.Names))
	for j := range all {
		all[j] = j
	}
	if err := errors.Join(err1, err2, err3, w.data.Load(all)); err != nil {
		return nil, err
	}
	candidates := slices.DeleteFunc(all, func(j int) bool {
		return j == w.idColumn || isIndex(w.head, j) || w.Names[j] == "" && w.isEmpty(j) ||
			slices.Contains(dropped, j) || asked != nil && !slices.Contains(asked, j)
	})
	isCategorical := func(j int) bool { return slices.Contains(categorical, j) }
	worded := slices.DeleteFunc(slices.Clone(candidates), func(j int) bool { return !toFill && w.data.Tally(j).Texts == 0 })
	levels, err := w.categorizeWords(worded, isCategorical, nil)
	if err != nil {
		return nil, err
	}
	for _, j := range candidates {
		l, m := levels[j], asCategories
		if !isCategorical(j) {
			m = w.judge(j, l)
		}
		switch isNumbers := l == nil || !isCategorical(j) && w.hasStrays(j, l); {
		case isNumbers && (asked != nil || l != nil || m != asID && (m != asCounter || !isRecords)):
			columns = append(columns, j)
			continue
		case m == asCategories && len(l.names) > 0:
			w.takeCategories(j, l, isCategorical(j))
		}
		w.carried = append(w.carried, w.Names[j])
	}
	if columns == nil {
		return nil, fault.New(ErrMalformed, "it has no column of numbers to complete")
	}
	return columns, nil
}

// takeCategories makes column j one to use and to fill. Beside ticks, and among remarks, a blank is an answer.
func (w *wideTable) takeCategories(j int, l *levels, asked bool) {
	const remarksAmong = 4 // rows, of which one at most has a remark
	w.noteCells(w.reader.settings.Log, j, l)
	if len(l.names) == 1 || !asked && remarksAmong*l.filled() < w.Rows() {
		l.addBlank()
	}
	w.categories[j] = l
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
