package dataset

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// headerStyle is what a kind of data tells about its first row.
type headerStyle struct {
	// areNames says whether a row of text, over more text, is a header.
	areNames func(cells []string) bool
	// ids counts the first columns, in which words and numbers may mix.
	ids int
}

var tableStyle = headerStyle{areNames: func([]string) bool { return true }}

// findHeader tells the titles, the header and the data apart.
func (s *source) findHeader(r reading, style headerStyle) (*shape, error) {
	h, records, width := &shape{delimiter: r.delimiter}, r.records, r.width
	first := firstRow(records, width)
	above, body := records[:first], records[first:]
	var header record
	isHeader, err := s.isHeader(body, width, style)
	if isHeader {
		header, body = body[0], body[1:]
	} else if len(above) > 0 && (s.Header == nil || *s.Header) {
		if header, width = oddHeader(above[len(above)-1], body, width); header.cells != nil {
			above, err = above[:len(above)-1], nil
		}
	}
	if err != nil {
		return nil, err
	}
	h.named, h.sample, h.names = header.cells != nil, body, make([]string, width)
	for j := range h.names {
		if h.names[j] = "x" + strconv.Itoa(j+1); h.named {
			h.names[j] = strings.TrimSpace(header.cells[j])
		}
	}
	// A line that is passed over must not be data or names.
	for _, rec := range above {
		filled, numbers := count(rec.cells, isFilled), count(rec.cells, isNumber)
		if !rec.isComment() && !h.named && (numbers == filled || filled > 1 && 2*filled >= width && r.delimiter != blanks) {
			return nil, h.ragged(rec.line, len(rec.cells))
		}
	}
	used := header.end
	if len(above) > 0 {
		s.add("Passed over the text above line %d as a title or a comment.", records[len(above)].line)
		used = max(used, above[len(above)-1].end)
	}
	s.text.take(used)
	return h, nil
}

// firstRow returns the place of the header or, failing that, of the first row of data.
func firstRow(records []record, width int) int {
	fallback := -1
	for k, r := range records {
		filled := count(r.cells, isFilled)
		// Ids may start with #, so a comment of the table's width is one only without numbers.
		if !r.fits(width) || r.isComment() && k+1 < len(records) && (!slices.ContainsFunc(r.cells, isNumber) || !slices.ContainsFunc(records[k+1].cells, isNumber)) {
			continue
		}
		isNames := !slices.ContainsFunc(r.cells, isNumber)
		// A spreadsheet pads a title to the table's width, and a title can hold a delimiter by chance.
		if isNames && k+1 < len(records) && filled < count(records[k+1].cells, isFilled) && (filled == 1 && r.cells[0] != "" || !slices.ContainsFunc(records[k+1].cells, isNumber)) {
			continue
		}
		if 2*filled > width && isNames {
			return k
		}
		if fallback < 0 {
			fallback = k
		}
		if 2*filled > width || k > fallback+sampleLines {
			break
		}
	}
	return max(fallback, 0)
}

// oddHeader returns r as a header, if it is one in a form of its own, and the width of the table.
func oddHeader(r record, body []record, width int) (record, int) {
	all := func(test func(record) bool) bool {
		return !slices.ContainsFunc(body, func(r record) bool { return !test(r) })
	}
	if r.isComment() {
		// NumPy puts a comment mark before the names.
		if r.cells = slices.Clone(r.cells); strings.Trim(r.cells[0], "#%/ ") == "" && len(r.cells) > width {
			r.cells = r.cells[1:]
		}
		if r.cells[0] = strings.TrimLeft(r.cells[0], "#%/ "); len(r.cells) == width {
			return r, width
		}
		return record{}, width
	}
	switch {
	case len(r.cells) != width-1 || slices.ContainsFunc(r.cells, isNumber):
	case all(func(r record) bool { return r.fits(width - 1) }):
		return r, width - 1 // the rows end in a delimiter
	case r.quoted && all(func(r record) bool { return r.quoted }) || counts(column(body, 0), 1):
		// R writes no name for the column of row names.
		r.cells = append([]string{""}, r.cells...)
		return r, width
	}
	return record{}, width
}

func column(records []record, j int) []string {
	var cells []string
	for _, r := range records {
		if j < len(r.cells) {
			cells = append(cells, r.cells[j])
		}
	}
	return cells
}

// counts reports whether the cells are from, from+1, and so on.
func counts(cells []string, from int) bool {
	for k, cell := range cells {
		if cell != strconv.Itoa(from+k) {
			return false
		}
	}
	return len(cells) > 1
}

// areLabels reports whether the cells are rising whole numbers, as years and item ids in a header are.
func areLabels(cells []string) bool {
	last := math.MinInt
	for _, cell := range cells {
		n, err := strconv.Atoi(cell)
		if err != nil || n <= last {
			return false
		}
		last = n
	}
	return true
}

func areYears(cells []string) bool {
	return len(cells) > 1 && areLabels(cells) && len(cells[0]) == 4 && len(cells[len(cells)-1]) == 4 && cells[0] >= "1800" && cells[len(cells)-1] < "2200"
}

// isHeader reports whether the first of the records holds names.
func (s *source) isHeader(records []record, width int, style headerStyle) (bool, error) {
	top, body := records[0], records[1:min(len(records), 1+sampleRecords*10/max(width, 10)+sampleLines)]
	if !top.fits(width) {
		return false, nil
	} else if s.Header != nil {
		return *s.Header, nil
	}
	cells := top.cells[:width]
	numbers := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return !isNumber(cell) })
	var misfits []string // text that stands over numbers
	fractions, suspect, largest := false, false, math.Inf(-1)
	for j, cell := range cells {
		below := column(body, j)
		if n := count(below, isNumber); isText(cell) && n > 0 && n >= count(below, isText) {
			misfits, suspect = append(misfits, cell), suspect || j >= style.ids
		}
		for _, cell := range below {
			if x, _, ok := parseNumber([]byte(cell), 0); ok && j > 0 {
				largest = max(largest, x)
			}
		}
		fractions = fractions || slices.ContainsFunc(below, func(cell string) bool { return isNumber(cell) && strings.ContainsAny(cell, ".,") })
	}
	corner := cells[0] == "" && len(body) > 0 && !slices.Contains(column(body, 0), "")
	switch {
	case len(numbers) == 0 && len(misfits) == 0:
		return style.areNames(cells), nil
	case len(misfits) >= len(numbers) && (len(numbers) == 0 || len(misfits) > 1 && suspect), suspect && (counts(numbers, 0) || areYears(numbers)):
		return true, nil
	case areLabels(numbers) && len(numbers) >= min(2, width-1) && (corner || len(numbers) == width-1 && isCorner(cells[0])):
		return true, nil
	case len(numbers) > 2 && len(numbers) == width-1 && isText(cells[0]) && areLabels(numbers) && standsOut(numbers, largest):
		return false, namesOrData(top.line)
	case suspect:
		return false, fail(ErrAmbiguous, "line %d has numbers and also the word %s; if it holds names give --header=true, and otherwise mend the cell", top.line, quote(misfits[0]))
	case len(numbers) > 2 && counts(numbers, 0) && fractions && width > 3:
		return true, nil // the default names of pandas
	case len(numbers) > 2 && (counts(numbers, 0) || areYears(numbers)) && len(body) > 0 && !areYears(body[0].cells[max(0, len(body[0].cells)-len(numbers)):]):
		return false, namesOrData(top.line)
	}
	return false, nil
}

func namesOrData(line int) error {
	return fail(ErrAmbiguous, "line %d may hold names or data; give --header=true or --header=false", line)
}

// standsOut reports whether labels count up from 1, or pass the largest number below them.
func standsOut(labels []string, largest float64) bool {
	last, _, _ := parsePlain([]byte(labels[len(labels)-1]))
	return counts(labels, 1) || last > largest
}

// isCorner reports whether a name can stand over the ids of a wide table's rows.
func isCorner(name string) bool {
	return role(name) == userRole || slices.Contains([]string{"id", "name", "row", "index"}, fold(name))
}

// isIndex reports whether column j is the row index that pandas and R write without a name.
func isIndex(j int, name string) bool {
	return j == 0 && (name == "" || name == "Unnamed: 0" || name == "...1") || strings.HasPrefix(name, "__index_level_")
}
