package workbook

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
)

// area is a range of merged cells, ends included. Only its first cell is stored.
type area struct{ left, top, right, bottom int }

func newArea(name string) (a area) {
	from, to, _ := strings.Cut(name, ":")
	a.left, a.top = reference(from)
	a.right, a.bottom = reference(to)
	return a
}

// unmerge gives each merged cell, from the sheet's first row of data on, the value that its range shows.
func (s *sheet) unmerge(first int) error {
	added, room := make([][]entry, len(s.columns)), len(s.rows)*len(s.columns)
	byRow := func(a, b entry) int { return cmp.Compare(a.row, b.row) }
	for _, a := range s.merged {
		top, isRow := slices.BinarySearch(s.rows, a.top)
		if !isRow || top < first || a.left < 0 || a.left >= len(s.columns) {
			continue
		}
		k, isFilled := slices.BinarySearchFunc(s.columns[a.left], entry{row: int32(top)}, byRow)
		for i := top; isFilled && i < len(s.rows) && s.rows[i] <= a.bottom && a.left <= a.right; i++ {
			for j := a.left; j <= min(a.right, len(s.columns)-1); j++ {
				if room--; room < 0 {
					return fault.Damaged(".xlsx", errors.New("its merged cells overlap"))
				}
				added[j] = append(added[j], entry{int32(i), s.columns[a.left][k].code, s.columns[a.left][k].value})
			}
		}
	}
	for j, more := range added {
		if more != nil {
			// What a range covers is not shown, so the range's value comes first, and stays.
			all := slices.Concat(more, s.columns[j])
			slices.SortStableFunc(all, byRow)
			s.columns[j] = slices.CompactFunc(all, func(a, b entry) bool { return a.row == b.row })
		}
	}
	return nil
}
