package dataset

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// wideTable is a table of users by items, kept so that it can be given back filled in.
type wideTable struct {
	*Table
	idColumn int      // -1 if users go by their number
	items    []string // for each column, or "" if it is only carried along
}

func (s *source) wideRatings(h *shape, form Form, idColumn int, keep bool) (*listing, error) {
	t, err := s.table(h, false)
	if err != nil {
		return nil, err
	}
	r, w := &listing{Ratings: Ratings{Header: h.named}}, &wideTable{Table: t, idColumn: -1, items: make([]string, len(t.Names))}
	if form == Wide {
		w.idColumn, r.Corner = idColumn, t.Names[idColumn]
	}
	columns, carried, err := w.chooseItems()
	if err != nil {
		return nil, err
	}
	for k, j := range columns {
		w.items[j] = t.Names[j]
		if !t.named {
			w.items[j] = strconv.Itoa(k + 1)
		}
		if name := w.items[j]; name == "" || int(r.items.text([]byte(name))) != k {
			return nil, fail(ErrMalformed, "column %d has no name, or repeats the name %s; each item needs its own", j+1, quote(name))
		}
	}
	if err := t.settle(columns, "mend or empty the cell, or give another --layout"); err != nil {
		return nil, err
	}
	for row := range w.eachRow {
		if len(row.user) == 0 {
			return nil, fail(ErrMissing, "%s: the user's id is missing; fill it in, or give --layout matrix", t.place(row.line, idColumn))
		}
		user := r.users.text(row.user)
		for item, j := range columns {
			if !math.IsNaN(row.values[j]) {
				r.add(user, int32(item), row.values[j])
			}
		}
	}
	s.add("Read it as a table of %d users by %d items, with blank cells unrated.", len(r.users.ids), len(columns))
	if carried != nil {
		s.add("Text and ids are not fitted, and their blanks stay blank: %s.", some(carried))
	}
	if keep {
		r.wide = w
	}
	return r.finish(form), nil
}

// chooseItems returns the columns of numbers, and the names of those of text or of further ids.
func (w *wideTable) chooseItems() (columns []int, carried []string, err error) {
	var worded []int
	for j, c := range w.columns {
		if c.texts > 0 && j != w.idColumn {
			worded = append(worded, j)
		}
	}
	levels, err := w.categorize(worded)
	if err != nil {
		return nil, nil, err
	}
	for j, name := range w.Names {
		switch {
		case j == w.idColumn, isIndex(j, name), name == "" && int(w.columns[j].missing) == w.rows:
		case levels[j] != nil && !w.hasStrays(j, levels[j]), w.isSerial(j):
			carried = append(carried, name)
		default:
			columns = append(columns, j)
		}
	}
	if columns == nil {
		return nil, nil, fail(ErrMalformed, "it has no column of numbers to complete")
	}
	return columns, carried, nil
}

type wideRow struct {
	line   int
	user   []byte
	fields [][]byte
	values []float64
}

// eachRow yields the rows of the table. Where users go by their number, a row
// of nothing but blank cells is one of them too, unless it comes after the last.
func (w *wideTable) eachRow(yield func(wideRow) bool) {
	width := len(w.Names)
	blank := wideRow{fields: make([][]byte, width), values: slices.Repeat([]float64{math.NaN()}, width)}
	number, waiting, row := int64(0), 0, 0
	emit := func(r wideRow) bool {
		number++
		r.user = strconv.AppendInt(nil, number, 10)
		if w.idColumn >= 0 {
			r.user = r.fields[w.idColumn]
		}
		return yield(r)
	}
	for _, b := range w.blocks {
		for s := (splitter{delimiter: w.shape.delimiter, block: b}); s.next(); {
			fields := w.shape.trim(s.fields)
			if isEmpty(fields) && len(fields) == width && w.idColumn < 0 {
				waiting++
			}
			if isEmpty(fields) || len(fields) != width {
				continue
			}
			for ; waiting > 0; waiting-- {
				if !emit(blank) {
					return
				}
			}
			if !emit(wideRow{line: s.first, fields: fields, values: w.row(row)}) {
				return
			}
			row++
		}
	}
}

// Filled yields the rows of a table of users by items, its header first, with what
// predict gives in each blank; a NaN leaves it blank. A row is valid until the next.
//
// A table that was read with [Layout.Fill] comes back as it was: the same rows, columns
// and names, and the same text in every other cell, but for numbers that were not written
// plainly. Other ratings have users and items in the order of the file, and repeats averaged.
func (r *Ratings) Filled(predict func(user, item string) float64) iter.Seq[[]string] {
	if r.wide != nil {
		return r.wide.filled(predict)
	}
	return r.pivoted(predict)
}

func numberCell(x float64) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func (w *wideTable) filled(predict func(user, item string) float64) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		if w.named && !yield(slices.Clone(w.Names)) {
			return
		}
		cells := make([]string, len(w.Names))
		for row := range w.eachRow {
			for j, field := range row.fields {
				value := row.values[j]
				written, _, plain := parsePlain(field)
				switch {
				case w.items[j] == "", plain && written == value:
					cells[j] = string(field)
				case math.IsNaN(value):
					cells[j] = numberCell(predict(string(row.user), w.items[j]))
				default:
					cells[j] = numberCell(value)
				}
			}
			if !yield(cells) {
				return
			}
		}
	}
}

func (r *Ratings) pivoted(predict func(user, item string) float64) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		given := linear.Compress(len(r.Users), len(r.Items), func(visit func(i, j int, v float64)) {
			for k, v := range r.Value {
				visit(int(r.User[k]), int(r.Item[k]), v)
			}
		})
		cells := append([]string{cmp.Or(r.Corner, "user")}, r.Items...)
		if !yield(cells) {
			return
		}
		sums, counts := make([]float64, len(r.Items)), make([]float64, len(r.Items))
		for u, user := range r.Users {
			items, values := given.Row(u)
			for k, i := range items {
				sums[i] += values[k]
				counts[i]++
			}
			cells[0] = user
			for i, item := range r.Items {
				if counts[i] > 0 {
					cells[i+1] = numberCell(sums[i] / counts[i])
				} else {
					cells[i+1] = numberCell(predict(user, item))
				}
				sums[i], counts[i] = 0, 0
			}
			if !yield(cells) {
				return
			}
		}
	}
}
