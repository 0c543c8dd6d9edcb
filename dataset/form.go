package dataset

import (
	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
)

// form returns the form of a table, given the columns that names have found.
func (l Layout) form(h *frame.Head, found []int) (Form, error) {
	named := 0
	for _, j := range found {
		if j >= 0 {
			named++
		}
	}
	if l.Columns != nil {
		return Matrix, nil
	}
	if l.Form != "" {
		return l.Form, nil
	}
	if l.Item+l.Rating != "" || l.hasTime() || found[userRole] >= 0 && found[itemRole] >= 0 {
		return Long, nil
	}
	if l.Further && l.Like.Layout != "" && l.Like.Layout != string(Long) {
		return Form(l.Like.Layout), nil
	}
	t := lookAt(h)
	// Only a table of numbers has dates as the ids of its rows.
	if (l.Implicit || l.Further) && !l.Fill {
		if times, _ := plainTimes(h, found); times != nil && (times[0] > 0 || !t.numeric) {
			return Long, nil
		}
	}
	switch {
	case l.Fill && (t.holed > 0 || t.measured || !t.narrow), t.measured && named == 0 && t.holed > 0:
		return t.tableForm(), nil
	case named >= 2 || len(h.Names) < 3:
		return Long, nil
	case t.narrow && (t.blanks[1] == 0 && (t.holed < 2 || t.blanks[0] == 0 && !t.distinct) || !t.numeric):
		return Long, nil
	case l.Implicit && !t.narrow && t.numeric && t.labelled && t.distinct:
		return Wide, nil
	case t.numeric && t.holed > 0 && t.labelled && t.distinct:
		return Wide, nil
	case t.numeric && t.holed > 1 && !t.labelled && !t.distinct && (!t.narrow || t.blanks[0] > 0):
		return Matrix, nil
	case l.Implicit && found[itemRole] >= 0:
		return Long, nil
	}
	return "", fault.New(ErrAmbiguous, "it is unclear where the ratings are; name the columns with --user-column, --item-column and --rating-column, "+
		"or give --layout long, wide (a row for each user, id first) or matrix (the same with no ids)")
}

// looks is what the first rows of a file show of its form.
type looks struct {
	blanks []int // in each column
	holed  int   // columns with some of their cells blank, and not all
	// narrow says that it has as few columns as a list of ratings, and numeric that all but the first hold numbers.
	narrow, numeric bool
	// measured says that one of the first two columns holds fractions, which are no ids.
	measured bool
	// distinct and labelled describe the first column: it has no repeats or blanks; it is text, or has a name for ids.
	distinct, labelled bool
}

// idColumn returns the one that names the rows of a wide table, if any does: the declared index, or else the first.
func idColumn(h *frame.Head) int {
	if len(h.Index) == 1 && !isUnnamedIndex(h, h.Index[0]) {
		return h.Index[0]
	}
	return 0
}

func lookAt(h *frame.Head) looks {
	first := idColumn(h)
	ids := h.Sample(first)
	t := looks{
		blanks: make([]int, len(h.Names)), numeric: true,
		narrow:   len(h.Names) <= 4 || isIndex(h, first) && len(h.Names) == 5,
		distinct: cell.Distinct(ids) == len(ids) && cell.Count(ids, cell.IsBlank) == 0,
		labelled: cell.Count(ids, cell.IsText) > 0 || h.Named && (isIndex(h, first) || isCorner(h.Names[first])),
	}
	for j := range h.Names {
		cells := h.Sample(j)
		t.blanks[j] = cell.Count(cells, cell.IsBlank)
		if t.blanks[j] > 0 && t.blanks[j] < len(cells) {
			t.holed++
		}
		t.numeric = t.numeric && (j == first || 2*cell.Count(cells, cell.IsText) < len(cells))
		t.measured = t.measured || j < 2 && cell.Count(cells, cell.IsText) == 0 && cell.Count(cells, cell.IsFraction) > 0
	}
	return t
}

func (t looks) tableForm() Form {
	if t.labelled && t.distinct {
		return Wide
	}
	return Matrix
}
