package text

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/dataset/internal/header"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

const sampleRecords, sampleCells = 300, 30_000

// reading is how the top of a file looks under one delimiter.
type reading struct {
	delimiter string
	records   []header.Record // those that are not empty
	ends      []int           // the offset just past each
	stray     int             // quotes that do not enclose a whole field
	width     int             // the most common one
	misfit    int
}

// What speaks against a reading: a comment or a header that is one name short, a line above the table, a row that breaks it, a stray quote.
const shortMisfit, titleMisfit, raggedMisfit, strayMisfit = 1, 2, 4, 4

func newReading(b block, delimiter string, q quoting) *reading {
	r := &reading{delimiter: delimiter}
	s, cells := splitter{delimiter: delimiter, quoting: q, block: b}, 0
	for len(r.records) < sampleRecords && (cells < sampleCells || len(r.records) < sampleLines) && s.next() && !s.unclosed {
		if isEmpty(s.fields) {
			continue
		}
		record := header.Record{Line: s.first, Quoted: s.quoted, Cells: make([]string, min(len(s.fields), fault.MaxColumns+1))}
		for k := range record.Cells {
			record.Cells[k] = string(s.fields[k])
		}
		r.records, r.ends, cells = append(r.records, record), append(r.ends, len(b.data)-len(s.data)), cells+len(s.fields)
		if len(s.fields) > fault.MaxColumns {
			break
		}
	}
	r.stray = s.stray
	r.measure()
	return r
}

// measure finds the width of the table, and what does not fit it.
func (r *reading) measure() {
	// Lines without a number are titles or names, and count only if there are no others.
	votes, best := map[int]int{}, 0
	for _, record := range r.records {
		n := len(record.Cells)
		if votes[n]++; record.HasNumber() {
			votes[n] += 3
		}
		if votes[n] >= best {
			r.width, best = n, votes[n]
		}
	}
	begun := false
	r.misfit = strayMisfit * r.stray
	for _, record := range r.records {
		switch {
		case record.Fits(r.width):
			begun = true
		case len(record.Cells) == r.width-1 && r.width > 2 && !begun, record.Marked() && record.Cells[0][0] == '#':
			r.misfit += shortMisfit
		case begun:
			r.misfit += raggedMisfit
		default:
			r.misfit += titleMisfit
		}
	}
}

// How well one reading accounts for the delimiter of another.
const (
	inText    = iota // it is in cells of text
	inNumbers        // only in numbers, as a decimal comma is
	asPadding        // in no cell
)

func (r *reading) accountsFor(other *reading) int {
	level := asPadding
	if r.delimiter == blanks && other.delimiter == "\t" {
		level = inNumbers // a run of blanks takes in tabs, which tells nothing unless it leaves only numbers
	}
	for _, record := range r.rows() {
		for _, text := range record.Cells {
			switch {
			case !strings.Contains(text, other.delimiter) && (r.delimiter != blanks || other.delimiter != "\t"):
			case cell.IsNumber(text) && !strings.HasSuffix(text, ","):
				level = inNumbers
			default:
				return inText
			}
		}
	}
	return level
}

// rows returns the records that fit, but for a first one that is all words.
func (r *reading) rows() []header.Record {
	rows := slices.DeleteFunc(slices.Clone(r.records), func(record header.Record) bool { return !record.Fits(r.width) })
	if len(rows) > 1 && !rows[0].HasNumber() {
		return rows[1:]
	}
	return rows
}

func (r *reading) numbers() (n int) {
	for _, record := range r.rows() {
		n += cell.Count(record.Cells, cell.IsNumber)
	}
	return n
}

func (r *reading) allNumbers() bool { return r.numbers() == r.width*len(r.rows()) }

// hasNames reports whether the first record that fits has a word over a column of numbers.
func (r *reading) hasNames() bool {
	k := slices.IndexFunc(r.records, func(record header.Record) bool { return record.Fits(r.width) })
	for j, text := range r.records[k].Cells {
		if below := header.Column(r.records[k+1:], j); cell.IsText(text) && 2*cell.Count(below, cell.IsNumber) > len(below) {
			return true
		}
	}
	return false
}

// outranks reports whether r is the better reading. Structure comes first, and what the cells look like only breaks a tie.
func (r *reading) outranks(other *reading) bool {
	switch {
	case r.delimiter == blanks:
		return r.outranksAsBlanks(other)
	case other.delimiter == blanks:
		doubtful := other.misfit < r.misfit || other.misfit == r.misfit && r.delimiter != "\t" && (other.numbers() > r.numbers() || other.accountsFor(r) > r.accountsFor(other))
		return !other.outranksAsBlanks(r) && (!doubtful || r.hasNames() || r.accountsFor(other) == asPadding && other.accountsFor(r) == inText)
	case r.misfit != other.misfit:
		return r.misfit < other.misfit
	}
	ours, theirs := r.accountsFor(other), other.accountsFor(r)
	return ours > theirs || ours == theirs && r.numbers() > 0 && other.numbers() == 0
}

// outranksAsBlanks is outranks for runs of blanks, which any text has. They need a header that the
// other delimiter does not split, or to leave nothing but numbers, or to fit far better.
func (r *reading) outranksAsBlanks(other *reading) bool {
	switch {
	case r.misfit > other.misfit, other.delimiter != "\t" && other.misfit <= titleMisfit && other.accountsFor(r) == asPadding && r.accountsFor(other) == inText:
		return false
	case r.misfit < other.misfit && r.hasNames() && !other.hasNames(), r.misfit+2*raggedMisfit < other.misfit:
		return true
	case other.hasNames():
		return false
	}
	return r.accountsFor(other) > other.accountsFor(r) && (r.misfit < other.misfit || r.allNumbers())
}

func (r *reading) has(names []string) bool {
	return slices.ContainsFunc(r.records[:min(len(r.records), header.MaxTitles)], func(record header.Record) bool {
		return (record.Fits(r.width) || len(record.Cells) == r.width-1 && r.width > 2) && record.Has(names)
	})
}

var delimiters = []string{"::", "\t", ";", "|", ",", blanks}

// whole is a delimiter that text never has, so that each line is one cell.
const whole = "\x00"

// choose returns the reading that outranks all the others.
func choose(b block, q quoting, s *frame.Settings) (*reading, error) {
	for _, other := range foreign {
		if start := b.data[:min(len(b.data), len(other[0]))]; strings.EqualFold(string(start), other[0]) {
			return nil, fault.New(fault.ErrMalformed, "it is %s, and not a table; export the data as CSV", other[1])
		}
	}
	var readings []*reading
	for _, d := range delimiters {
		if bytes.Contains(b.data, []byte(d)) {
			readings = append(readings, newReading(b, d, q))
		}
	}
	readings = slices.DeleteFunc(readings, func(r *reading) bool { return r.width < 2 })
	if knowing := slices.DeleteFunc(slices.Clone(readings), func(r *reading) bool { return !r.has(s.Columns) }); len(knowing) > 0 {
		readings = knowing
	} else if len(s.Columns) == 1 {
		if r := newReading(b, whole, q); r.has(s.Columns) {
			return r, nil
		}
	}
	if len(readings) == 0 {
		return newReading(b, ",", q), nil
	}
	slices.SortStableFunc(readings, func(a, b *reading) int { return cmp.Compare(a.misfit, b.misfit) })
	for _, r := range readings {
		if slices.ContainsFunc(readings, func(other *reading) bool { return other != r && !r.outranks(other) }) {
			continue
		}
		r.doubt(readings, s)
		return r, nil
	}
	return nil, fault.New(fault.ErrAmbiguous, "its lines can be split at %s or at %s; give --delimiter", describe(readings[0].delimiter), describe(readings[1].delimiter))
}

// doubt warns if another reading would leave as many numbers, and has no more against it than a title.
func (r *reading) doubt(readings []*reading, s *frame.Settings) {
	for _, other := range readings {
		near := other != r && (other.delimiter != blanks || r.delimiter != "\t" && !r.hasNames()) && other.misfit <= r.misfit+titleMisfit
		if near && (r.delimiter == blanks || other.misfit == r.misfit) && other.numbers() >= r.numbers() && r.accountsFor(other) != asPadding && !r.allNumbers() {
			s.Warn("Split its lines at %s, though %s would do too; --delimiter settles it.", describe(r.delimiter), describe(other.delimiter))
		}
	}
}

func describe(delimiter string) string {
	if delimiter == blanks {
		return "spaces"
	}
	return suggest.Quote(delimiter)
}

var delimiterNames = map[string]string{"tab": "\t", `\t`: "\t", "space": blanks, "comma": ",", "semicolon": ";", "pipe": "|"}

// sniff finds the dialect and the header, and uses up the lines above the data.
func (t *Stream) sniff() (*shape, error) {
	s := t.settings
	delimiter := cmp.Or(delimiterNames[s.Delimiter], s.Delimiter)
	data, err := t.Peek()
	if err != nil {
		return nil, err
	}
	// Excel's own way to name the delimiter.
	if len(data) > 5 && strings.EqualFold(string(data[:4]), "sep=") && data[5] == '\n' && data[4] != '"' && data[4] != '\n' {
		delimiter, data = cmp.Or(delimiter, string(data[4])), data[6:]
		t.take(6)
	}
	if s.Quote == "" && delimiter != "" {
		t.quoting = findQuoting(data, []string{delimiter})
	} else if s.Quote == "" {
		t.quoting = findQuoting(data, delimiters)
	}
	var r *reading
	if delimiter != "" {
		r = newReading(block{data, t.line}, delimiter, t.quoting)
	} else if r, err = choose(block{data, t.line}, t.quoting, s); err != nil {
		return nil, err
	}
	if err := r.check(data, t.line); err != nil {
		return nil, err
	}
	head, body, err := header.Find(r.records, r.width, s, "line", r.delimiter == blanks)
	if err != nil {
		return nil, err
	}
	if body > 0 {
		t.take(r.ends[body-1])
	}
	head.Delimiter = r.delimiter
	h := &shape{Head: head, quoting: t.quoting, trusted: s.Quote != ""}
	if head.Named && len(head.Names) > 1 && slices.ContainsFunc(head.Names, cell.IsText) {
		h.header = slices.Clone(head.Names)
	}
	return h, nil
}

// check reports a reading that has no table in it.
func (r *reading) check(data []byte, line int) error {
	switch {
	case len(r.records) == 0 && bytes.Contains(data, []byte(`"`)):
		return fault.New(fault.ErrMalformed, "line %d opens a quote that is never closed, or there is no data", line)
	case len(r.records) == 0:
		return fault.ErrEmpty
	case len(r.records[len(r.records)-1].Cells) > fault.MaxColumns:
		return fault.New(fault.ErrLimit, "line %d has more than %d columns", r.records[len(r.records)-1].Line, fault.MaxColumns)
	}
	return nil
}

// foreign are the starts of text that is no table.
var foreign = [][2]string{
	{"<!doctype", "a web page"}, {"<html", "a web page"}, {"<?xml", "XML"}, {`{"`, "JSON"}, {"{\n", "JSON"}, {`[{`, "JSON"}, {"[\n", "JSON"},
	{"version https://git-lfs", "a pointer of Git LFS"},
}
