package workbook

import (
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
)

// Excel's own limits, and one on the cells of a table, empty ones included.
const maxRows, maxColumns, maxCells = 1 << 20, 1 << 14, 1 << 26

// entry is a cell that is not empty.
type entry struct {
	row, code int32 // a place in the sheet's rows, and in its texts or one of the codes below
	value     float64
}

const number, uncalculated = -1, -2

// sheet has only the cells that are not empty, by columns.
type sheet struct {
	*book
	columns  [][]entry
	rows     []int // the number of each row that has any
	coder    frame.Coder
	filled   int
	hasTable bool // some row has two cells
	totals   int  // rows that were left out
	dates    map[dateCell]storedDate
	merged   []area
	hidden   map[int]bool // rows, by their number
}

// dateCell is the cells of a column that have one date.
type dateCell struct {
	column int
	text   string
}

// reference reads the name of a cell, such as AB12, as its column from 0 and its row from 1.
func reference(name string) (column, row int) {
	digits := strings.TrimLeftFunc(name, func(r rune) bool { return r >= 'A' && r <= 'Z' })
	for _, letter := range name[:min(len(name)-len(digits), 4)] {
		column = 26*column + int(letter-'A') + 1
	}
	row, _ = strconv.Atoi(digits)
	return column - 1, row
}

// totalRows returns the rows that the sheet's tables declare to be their totals.
func (b *book) totalRows(name string) (map[int]bool, error) {
	links, err := b.links(name)
	rows := map[int]bool{}
	for _, target := range links.ofType("table") {
		var table struct {
			Range  string `xml:"ref,attr"`
			Totals int    `xml:"totalsRowCount,attr"`
		}
		err = errors.Join(err, b.unmarshal(target, &table))
		if _, corner, _ := strings.Cut(table.Range, ":"); table.Totals > 0 {
			_, last := reference(corner)
			rows[last] = true
		}
	}
	return rows, err
}

func (b *book) readSheet(name string, skip int) (*sheet, error) {
	totals, err := b.totalRows(name)
	if err != nil {
		return nil, err
	}
	s, row, column := &sheet{book: b, totals: len(totals), dates: map[dateCell]storedDate{}, hidden: map[int]bool{}}, 0, -1
	var c content
	return s, b.elements(name, func(d *xml.Decoder, e *xml.StartElement) error {
		if e.Name.Local == "mergeCell" {
			s.merged = append(s.merged, newArea(attribute(e, "ref")))
		}
		if e.Name.Local != "row" && e.Name.Local != "c" {
			return nil
		}
		// A row or a cell that does not say where it is follows the last.
		j, i := reference(attribute(e, "r"))
		if e.Name.Local == "row" {
			if i != 0 && i <= row {
				return fmt.Errorf("row %d comes after row %d", i, row)
			}
			row, column = max(i, row+1), -1
			if hidden := attribute(e, "hidden"); hidden == "1" || hidden == "true" {
				s.hidden[row] = true
			}
			return nil
		}
		if j >= 0 && j <= column {
			return fmt.Errorf("the cells of row %d are out of order", row)
		}
		column = max(j, column+1)
		if err := c.read(d); err != nil || row <= skip || totals[row] {
			return err
		}
		return s.add(row, column, e, &c)
	})
}

// decode returns what a cell holds. An empty one is a number that is NaN.
func (s *sheet) decode(column int, e *xml.StartElement, c *content) (entry, error) {
	text, kind := c.string(), attribute(e, "t")
	if c.formula && (text == "" && (kind != "str" || !c.valued) || s.Calculation.Pending && (text == "0" || text == "")) {
		return entry{code: uncalculated}, nil
	}
	switch {
	case text == "":
	case kind == "s":
		k, err := strconv.Atoi(text)
		if err != nil || k < 0 || k >= len(s.strings) {
			return entry{}, errors.New("a cell refers to a text that is not there")
		}
		text = s.strings[k]
	case kind == "b":
		text = strings.ToUpper(strconv.FormatBool(text == "1" || text == "true"))
	case kind == "" || kind == "n":
		return s.decodeNumber(column, text, attribute(e, "s"))
	}
	return entry{code: s.coder.Code([]byte(text)), value: math.NaN()}, nil
}

func (s *sheet) decodeNumber(column int, stored, format string) (entry, error) {
	x, _, ok := cell.Plain([]byte(stored))
	text := ""
	if k, _ := strconv.Atoi(format); k >= 0 && k < len(s.formats) && s.formats[k].style != plain {
		text = s.moment(x, s.formats[k].style)
		s.dates[dateCell{column, text}] = storedDate{stored, s.formats[k]}
	}
	// What is no number stays text, and so does a whole one with more digits than a float64 has.
	if !ok || text == "" && math.Abs(x) >= 1<<53 && !strings.ContainsAny(stored, ".eE") {
		text = stored
	}
	if text != "" {
		return entry{code: s.coder.Code([]byte(text)), value: math.NaN()}, nil
	}
	return entry{code: number, value: x}, nil
}

func (s *sheet) add(row, column int, e *xml.StartElement, c *content) error {
	held, err := s.decode(column, e, c)
	if err != nil || held.code == number && math.IsNaN(held.value) {
		return err
	}
	if s.filled++; row > maxRows || column >= maxColumns || s.filled > maxCells {
		return fault.New(fault.ErrLimit, "it has over %d rows, %d columns or %d cells; export it as CSV", maxRows, maxColumns, maxCells)
	}
	if len(s.rows) > 0 && s.rows[len(s.rows)-1] == row {
		s.hasTable = true
	} else {
		s.rows = append(s.rows, row)
	}
	for len(s.columns) <= column {
		s.columns = append(s.columns, nil)
	}
	held.row = int32(len(s.rows) - 1)
	s.columns[column] = append(s.columns[column], held)
	return nil
}
