package dataset

import (
	"io"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

func (s *source) openWorkbook(r io.Reader) error {
	var rows [][]string
	if err := protect(".xlsx", func() error {
		book, err := excelize.OpenReader(r, excelize.Options{UnzipSizeLimit: maxInMemory, UnzipXMLSizeLimit: maxInMemory})
		if err != nil {
			return err
		}
		defer func() { _ = book.Close() }()
		rows, err = s.chooseSheet(book)
		return err
	}); err != nil {
		return err
	}
	width := 0
	for _, row := range rows {
		width = max(width, len(row))
	}
	if err := checkCells(float64(len(rows)), float64(width)); err != nil {
		return err
	}
	return s.convert(".xlsx", func(emit func([]string) error) error {
		for _, row := range rows {
			// An empty row stays, so that a message's line is the sheet's row.
			if len(row) > 0 {
				row = append(row, make([]string, width-len(row))...)
			}
			if err := emit(row); err != nil {
				return err
			}
		}
		return nil
	})
}

// chooseSheet returns the rows of the sheet asked for, or else of the first visible one with a table on it.
func (s *source) chooseSheet(book *excelize.File) ([][]string, error) {
	sheets := book.GetSheetList()
	for _, sheet := range sheets {
		visible, _ := book.GetSheetVisible(sheet)
		if s.Sheet == "" && !visible || s.Sheet != "" && fold(sheet) != fold(s.Sheet) {
			continue
		}
		rows, err := readSheet(book, sheet)
		if err != nil || s.Sheet != "" {
			return rows, err
		}
		if slices.ContainsFunc(rows, func(row []string) bool { return count(row, isFilled) > 1 }) || len(sheets) == 1 {
			if len(sheets) > 1 {
				s.add("Read the sheet %s, of %s; choose another with --sheet.", quote(sheet), some(sheets))
			}
			return rows, nil
		}
	}
	if s.Sheet != "" {
		return nil, fail(ErrMalformed, "there is no sheet %s; %s", quote(s.Sheet), suggest.Hint(s.Sheet, sheets))
	}
	return nil, errEmpty
}

const (
	maxSheetRows = 1 << 20 // Excel's own limit
	// maxSheetCells counts the empty cells to the left of filled ones too, which cost a file nothing.
	maxSheetCells = 1 << 26
)

// readSheet returns the cells as they are stored, not as they are rounded for
// show. But a date is stored as a number and a truth value as 0 or 1, and only
// the shown form tells, so such cells are taken as shown.
func readSheet(book *excelize.File, sheet string) ([][]string, error) {
	stored, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	shown, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	var rows [][]string
	typed, cells, filled := false, 0, 0
	for stored.Next() {
		row, err := stored.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		if cells += len(row); len(rows) == maxSheetRows || cells > maxSheetCells || cells > maxColumns+sidePerEntry*filled {
			return nil, fail(ErrLimit, "sheet %s has over %d rows or %d cells, or is nearly all empty; export it as CSV", quote(sheet), maxSheetRows, maxSheetCells)
		}
		// Formatting is slow, so it goes on past the top of the sheet only if it has mattered.
		if (typed || filled < sampleCells) && shown.Next() {
			display, err := shown.Columns()
			if err != nil {
				return nil, err
			}
			for j, cell := range display[:min(len(display), len(row))] {
				if cell != row[j] && (datePattern.MatchString(cell) || cell == "TRUE" || cell == "FALSE") {
					row[j], typed = cell, true
				}
			}
		}
		for j, cell := range row {
			row[j] = strings.ReplaceAll(cell, "\n", " ")
		}
		rows, filled = append(rows, row), filled+count(row, isFilled)
	}
	return rows, stored.Error()
}
