package dataset

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Filled yields the rows of a table of users by items, its header first, with what
// predict gives in each blank; a NaN leaves it blank. A row is valid until the next.
//
// A table that was read with [Layout.Fill] comes back as it was: the same rows, columns
// and names, and the same text in every other cell, but for numbers with a decimal
// comma. Other ratings have users and items in the order of the file, and repeats averaged.
func (r *Ratings) Filled(predict func(user, item string) float64) iter.Seq[[]string] {
	if r.wide != nil {
		return (&estimates{wideTable: r.wide, predict: predict}).rows
	}
	return r.pivoted(predict)
}

func numberCell(x float64) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// rows yields the table.
func (e *estimates) rows(yield func([]string) bool) {
	if e.head.Named && !yield(slices.Clone(e.Names)) {
		return
	}
	cells, i := make([]string, len(e.Names)), 0
	for row := range e.eachRow {
		for j := range cells {
			field, value := row.text(j), e.at(row, j)
			written, _, plain := cell.Number([]byte(field), '.')
			switch l := e.categories[j]; {
			case l != nil && e.records.Codes != nil && e.place[j] >= 0 && (row.index < 0 || l.codes[row.index] < 0):
				cells[j] = e.cell(i, row, j)
			case e.items[j] == "", plain && written == value:
				cells[j] = field
			case math.IsNaN(value):
				cells[j] = e.cell(i, row, j)
			default:
				cells[j] = numberCell(value)
			}
		}
		if i++; !yield(cells) {
			return
		}
	}
}

func (r *Ratings) pivoted(predict func(user, item string) float64) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		given := sparse.Collect(len(r.Users), len(r.Items), func(visit func(i, j int, v float64)) {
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
