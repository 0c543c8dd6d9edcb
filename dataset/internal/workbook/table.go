package workbook

import (
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/dataset/internal/header"
)

// table finds the table on the sheet.
func (s *sheet) table(settings *frame.Settings) (*frame.Typed, error) {
	if s.totals > 0 {
		settings.Note("Left out the row that the sheet's table declares as its totals.")
	}
	if s.dropMargin() {
		settings.Note("Passed over the notes to the right of the table.")
	}
	if len(s.rows) == 0 {
		return nil, fault.ErrEmpty
	}
	if cells := len(s.rows) * len(s.columns); cells > maxCells || cells > fault.MaxColumns+fault.SidePerEntry*s.filled {
		return nil, fault.New(fault.ErrLimit, "the sheet has %d rows of %d columns, nearly all empty; copy the table to a sheet of its own", len(s.rows), len(s.columns))
	}
	head, first, err := header.Find(s.top(), len(s.columns), settings, "row", false)
	if err == nil {
		err = s.unmerge(first)
	}
	if err != nil {
		return nil, err
	}
	if hidden := slices.DeleteFunc(slices.Clone(s.rows[first:]), func(row int) bool { return !s.hidden[row] }); len(hidden) > 0 {
		settings.Note("Read the hidden rows too: %d, from row %d on. To leave them out, copy the visible ones to a sheet of their own.", len(hidden), hidden[0])
	}
	t := &frame.Typed{
		Settings: settings, Top: head, Count: len(s.rows) - first, Loose: true,
		Where:  func(i int) string { return fmt.Sprint("row ", s.rows[first+i]) },
		Decode: func(j int, visit func(*frame.Chunk) bool) error { return s.column(j, first, &head, visit) },
	}
	if len(s.dates) > 0 {
		t.Former = s.formerText
	}
	return t, nil
}

func (s *sheet) formerText(j int, text string) (string, bool) {
	date, ok := s.dates[dateCell{j, text}]
	if !ok || text == "" {
		return "", false
	}
	return s.former(date), true
}

// dropMargin drops the last columns if they are nearly empty, and an empty one parts them from the table.
func (s *sheet) dropMargin() bool {
	const nearlyEmpty = 10 // times fewer cells than there are rows
	end := len(s.columns)
	for j := end - 1; j > 0 && len(s.columns[j]) <= len(s.rows)/nearlyEmpty+1; j-- {
		if len(s.columns[j]) == 0 && len(s.columns[j-1]) > 2 {
			end = j
		}
	}
	if end == len(s.columns) {
		return false
	}
	s.columns = s.columns[:end]
	// Rows that had only notes go too.
	places := make([]int32, len(s.rows))
	for _, column := range s.columns {
		for _, e := range column {
			places[e.row] = 1
		}
	}
	kept := s.rows[:0]
	for i, used := range places {
		if places[i] = int32(len(kept)); used == 1 {
			kept = append(kept, s.rows[i])
		}
	}
	s.rows = kept
	for _, column := range s.columns {
		for k := range column {
			column[k].row = places[column[k].row]
		}
	}
	return true
}

// top returns the first rows as text, to find the header in.
func (s *sheet) top() []header.Record {
	const cells, most = 30_000, 300
	records := make([]header.Record, min(len(s.rows), most, header.MaxTitles+cells/len(s.columns)))
	for i := range records {
		records[i] = header.Record{Line: s.rows[i], Cells: make([]string, len(s.columns)), Words: true}
	}
	for j, column := range s.columns {
		for _, e := range column {
			if int(e.row) >= len(records) {
				break
			}
			if r := &records[e.row]; e.code >= 0 {
				r.Cells[j] = s.coder.Texts[e.code]
			} else {
				r.Cells[j], r.Words, r.Typed = cell.Format(e.value, 64), false, true
			}
		}
	}
	return records
}

// column gives column j, from the given row on, as one chunk.
func (s *sheet) column(j, first int, head *frame.Head, visit func(*frame.Chunk) bool) error {
	n := len(s.rows) - first
	c := &frame.Chunk{Values: slices.Repeat([]float64{math.NaN()}, n), Codes: slices.Repeat([]int32{-1}, n)}
	codes := map[int32]int32{}
	for _, e := range s.columns[j] {
		switch i := int(e.row) - first; {
		case i < 0:
		case e.code == uncalculated:
			return fault.New(fault.ErrMalformed, "%s has a formula that was never calculated; open the workbook in a spreadsheet, recalculate and save it",
				frame.Place(fmt.Sprint("row ", s.rows[e.row]), head, j))
		case e.code == number:
			c.Values[i] = e.value
		default:
			code, known := codes[e.code]
			if !known {
				code, c.Texts = int32(len(c.Texts)), append(c.Texts, s.coder.Texts[e.code])
				codes[e.code] = code
			}
			c.Codes[i] = code
		}
	}
	visit(c)
	return nil
}
