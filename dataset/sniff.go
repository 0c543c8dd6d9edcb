package dataset

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
)

// record is a row near the top of a file.
type record struct {
	line, end int // end is the offset just past it
	cells     []string
	quoted    bool
}

// count returns how many of the cells pass the test.
func count(cells []string, test func(string) bool) int {
	n := 0
	for _, cell := range cells {
		if test(cell) {
			n++
		}
	}
	return n
}

func isFilled(cell string) bool { return cell != "" }

func (r record) isComment() bool {
	first := r.cells[0]
	return !r.quoted && (strings.HasPrefix(first, "#") && isText(first) || strings.HasPrefix(first, "% ") || strings.HasPrefix(first, "//"))
}

// fits reports whether the record has the given width, but for empty cells at its end.
func (r record) fits(width int) bool {
	return len(r.cells) >= width && count(r.cells[width:], isFilled) == 0
}

const sampleRecords, sampleCells = 300, 30_000

// sample returns the first records that are not empty.
func sample(b block, delimiter string) []record {
	var records []record
	s, cells := splitter{delimiter: delimiter, block: b}, 0
	for len(records) < sampleRecords && (cells < sampleCells || len(records) < sampleLines) && s.next() && !s.unclosed {
		if isEmpty(s.fields) {
			continue
		}
		if len(s.fields) > maxColumns {
			return append(records, record{line: s.first, cells: make([]string, maxColumns+1)})
		}
		r := record{line: s.first, end: len(b.data) - len(s.data), quoted: s.quoted, cells: make([]string, len(s.fields))}
		for k, f := range s.fields {
			r.cells[k] = string(f)
		}
		records, cells = append(records, r), cells+len(r.cells)
	}
	return records
}

// reading is how a sample looks under one delimiter.
type reading struct {
	delimiter string
	records   []record
	width     int     // the most common one
	agreeing  int     // records of that width
	numeric   float64 // the share of their cells that are numbers or missing
}

func newReading(b block, delimiter string) reading {
	r := reading{delimiter: delimiter, records: sample(b, delimiter)}
	// Lines without a digit are titles or names, and count only if there are no others.
	votes, best := map[int]int{}, 0
	for _, rec := range r.records {
		weight := 1
		if !rec.isComment() && slices.ContainsFunc(rec.cells, isNumber) {
			weight = 4
		}
		if votes[len(rec.cells)] += weight; votes[len(rec.cells)] > best {
			r.width, best = len(rec.cells), votes[len(rec.cells)]
		}
	}
	texts := 0
	for _, rec := range r.records {
		if len(rec.cells) == r.width {
			r.agreeing, texts = r.agreeing+1, texts+count(rec.cells, isText)
		}
	}
	r.numeric = 1 - float64(texts)/float64(max(1, r.agreeing*r.width))
	return r
}

// delimiters are in order of preference: a rarer one is less likely to split a file evenly by chance.
var delimiters = []string{"::", "\t", ";", "|", ",", blanks}

// chooseReading takes, of the delimiters that split the sample about as evenly
// as any, the one that leaves the most numbers.
func chooseReading(b block) reading {
	var readings []reading
	most := 0
	for _, d := range delimiters {
		if !bytes.Contains(b.data, []byte(d)) {
			continue
		}
		if r := newReading(b, d); r.width > 1 {
			readings, most = append(readings, r), max(most, r.agreeing)
		}
	}
	readings = slices.DeleteFunc(readings, func(r reading) bool { return 4*r.agreeing < 3*most-4 })
	if len(readings) == 0 {
		return newReading(b, ",")
	}
	return slices.MaxFunc(readings, func(a, b reading) int { return cmp.Compare(a.numeric, b.numeric) })
}

// sniff finds the dialect and the header of the source's text, and uses up the
// lines above the data.
func (s *source) sniff(style headerStyle) (*shape, error) {
	t, delimiter := s.text, s.Delimiter
	if named, ok := map[string]string{"tab": "\t", `\t`: "\t", "space": blanks, "comma": ",", "semicolon": ";", "pipe": "|"}[delimiter]; ok {
		delimiter = named
	}
	data, err := t.peek()
	if err != nil {
		return nil, err
	}
	// Excel's own way to name the delimiter.
	if len(data) > 5 && strings.EqualFold(string(data[:4]), "sep=") && data[5] == '\n' && data[4] != '"' && data[4] != '\n' {
		delimiter, data = cmp.Or(delimiter, string(data[4])), data[6:]
		t.take(6)
	}
	var r reading
	switch b := (block{data, t.line}); {
	case t.converted:
		r = newReading(b, ",")
	case delimiter != "":
		r = newReading(b, delimiter)
	default:
		r = chooseReading(b)
	}
	if len(r.records) == 0 && bytes.Contains(data, []byte(`"`)) {
		return nil, fail(ErrMalformed, "line %d opens a quote that is never closed, or there is no data", t.line)
	} else if len(r.records) == 0 {
		return nil, errEmpty
	}
	if last := r.records[len(r.records)-1]; len(last.cells) > maxColumns {
		return nil, fail(ErrLimit, "line %d has more than %d columns", last.line, maxColumns)
	}
	return s.findHeader(r, style)
}
