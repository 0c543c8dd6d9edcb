// Package header tells the titles, the names and the data apart, in the first rows of text or of a sheet.
package header

import (
	"slices"
	"strconv"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
)

// Record is a row near the top of a file. It has at least one cell.
type Record struct {
	Line  int
	Cells []string
	// Quoted says that its first cell was in quotes.
	Quoted bool
	// Words says that a sheet stores all its cells as text, and Typed that it stores some as numbers.
	Words, Typed bool
}

func (r Record) filled() int { return cell.Count(r.Cells, cell.IsFilled) }

// HasNumber reports whether any cell is one.
func (r Record) HasNumber() bool { return slices.ContainsFunc(r.Cells, cell.IsNumber) }

// Marked reports whether it starts as a comment does. So may a name, or an id.
func (r Record) Marked() bool {
	first := r.Cells[0]
	return !r.Quoted && cell.IsText(first) && (first[0] == '#' || first[0] == '%' || strings.HasPrefix(first, "//"))
}

// Fits reports whether the record has the given width, but for empty cells at its end.
func (r Record) Fits(width int) bool {
	return len(r.Cells) >= width && !slices.ContainsFunc(r.Cells[width:], cell.IsFilled)
}

// Has reports whether all the names are among its cells.
func (r Record) Has(names []string) bool {
	if len(names) == 0 || len(r.Cells) < len(names) {
		return false
	}
	own := map[string]bool{cell.Unmarked(r.Cells[0]): true}
	for _, text := range r.Cells {
		own[cell.Fold(text)] = true
	}
	return !slices.ContainsFunc(names, func(name string) bool { return !own[cell.Fold(name)] })
}

// Column returns cell j of each record that has one.
func Column(records []Record, j int) []string {
	var cells []string
	for _, r := range records {
		if j < len(r.Cells) {
			cells = append(cells, r.Cells[j])
		}
	}
	return cells
}

// MaxTitles is how many lines that fit the table may still be titles.
const MaxTitles = 8

// Find returns the names of a table whose rows mostly have the given width, and the place of its first row of data.
// Messages call a record by the given noun. In a file of loose words, split at blanks, a title has cells too.
func Find(records []Record, width int, s *frame.Settings, noun string, loose bool) (h frame.Head, body int, err error) {
	f := finder{s, noun}
	first := firstRow(records, width)
	if k := slices.IndexFunc(records[:min(len(records), first+MaxTitles)], func(r Record) bool { return r.Fits(width) && r.Has(s.Columns) }); k >= 0 && f.mayHaveNames() {
		first = k
	}
	var names []string
	above, body := records[:first], first
	if first > 0 && f.mayHaveNames() && !clearlyNames(records[first:]) && !records[first].Has(s.Columns) {
		names, width = oddHeader(records[first-1], records[first:], width)
	}
	if names != nil {
		above = above[:first-1]
	} else if named, err := f.isHeader(records[first:], width); err != nil {
		return h, 0, err
	} else if named {
		names, body = withoutMark(records[first]), first+1
	}
	h = frame.Head{Named: names != nil, Names: make([]string, width)}
	for j := range h.Names {
		if h.Names[j] = "x" + strconv.Itoa(j+1); h.Named {
			h.Names[j] = strings.TrimSpace(names[j])
		}
	}
	h.Sample = func(j int) []string { return frame.BlankOut(Column(records[body:], j), s.Syntax) }
	if len(above) > 0 {
		err = f.passOver(above, records[len(above)].Line, &h, loose)
	}
	return h, body, err
}

type finder struct {
	*frame.Settings
	noun string
}

func (f finder) mayHaveNames() bool { return f.Header == nil || *f.Header }

// passOver makes sure that the records above a table are not its data or its names.
func (f finder) passOver(above []Record, line int, h *frame.Head, loose bool) error {
	sure := true
	for _, r := range above {
		if r.Marked() || h.Named {
			continue
		}
		sure = false
		if filled := r.filled(); cell.Count(r.Cells, cell.IsNumber) == filled || filled > 1 && 2*filled >= len(h.Names) && !loose {
			return fault.New(fault.ErrMalformed, "%s %d has %d fields where the rows below have %d; mend it, or pass over it with --skip", f.noun, r.Line, len(r.Cells), len(h.Names))
		}
	}
	if sure {
		f.Note("Passed over the text above %s %d as a title or a comment.", f.noun, line)
	} else {
		f.Warn("Passed over the text above %s %d as a title, and found no names; if that is right, give --skip, and otherwise --delimiter.", f.noun, line)
	}
	return nil
}

// firstRow returns the place of the header or, failing that, of the first row of data.
func firstRow(records []Record, width int) int {
	first := -1
	for k, r := range records {
		if !r.Fits(width) || k+1 < len(records) && isTitle(r, records[k+1:]) {
			continue
		}
		full := 2*r.filled() > width
		if full && !r.HasNumber() {
			return k
		}
		if first < 0 {
			first = k
		}
		if full || k > first+MaxTitles {
			break
		}
	}
	return max(first, 0)
}

// isTitle reports whether a record that fits the table only stands above it: a spreadsheet
// pads a title to the table's width, and a title or a comment can hold a delimiter by chance.
func isTitle(r Record, below []Record) bool {
	next := below[0]
	if r.Marked() {
		spaced := strings.HasPrefix(r.Cells[0], "# ") || r.Cells[0] == "#"
		return clearlyNames(below) || spaced && !next.HasNumber() && (next.Marked() || !slices.ContainsFunc(below, Record.HasNumber))
	}
	lone := r.filled() == 1 && cell.IsText(r.Cells[0]) && !slices.Contains(Column(below, 0), r.Cells[0])
	return !r.HasNumber() && r.filled() < next.filled() && (lone || clearlyNames(below))
}

// withoutMark returns the names in a record. NumPy puts "# " before them, but in "#id", "% urban" and "# of rooms" the mark is part of one.
func withoutMark(r Record) []string {
	names := slices.Clone(r.Cells)
	for _, mark := range []string{"# ", "//"} {
		if name, ok := strings.CutPrefix(names[0], mark); ok && !r.Quoted && !strings.HasPrefix(name, "of ") {
			names[0] = name
		}
	}
	return names
}

// oddHeader returns the names in r, if it is a header that does not fit the body, and the width of the table.
func oddHeader(r Record, body []Record, width int) ([]string, int) {
	all := func(test func(Record) bool) bool {
		return !slices.ContainsFunc(body, func(r Record) bool { return !test(r) })
	}
	switch index := Column(body, 0); {
	case r.Marked() && strings.Trim(r.Cells[0], "#%/") == "" && len(r.Cells) == width+1 && !r.HasNumber():
		return r.Cells[1:], width // the mark of a comment, split off at a blank
	case len(r.Cells) != width-1:
	case all(func(r Record) bool { return r.Fits(width - 1) }) && !r.HasNumber():
		return withoutMark(r), width - 1 // the rows end in a delimiter
	case r.Marked() && r.Cells[0][0] == '#':
	case r.Quoted && all(func(r Record) bool { return r.Quoted }), !r.HasNumber() && (cell.Counts(index, 1) || cell.Counts(index, 0) && width > 2):
		// R, and pandas when asked, write no name for the row index.
		return append([]string{""}, r.Cells...), width
	}
	return nil, width
}
