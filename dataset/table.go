package dataset

import (
	"cmp"
	"fmt"
	"math"
)

// Table is a file's rows and columns. It is not safe for concurrent use.
type Table struct {
	// Names has one entry for each column: the file's own, or x1, x2 and so on.
	Names []string
	// Notes says what the reader decided or passed over.
	Notes []string

	path    string
	options Options
	named   bool
	rows    int
	columns []tally

	// A dense table has values, by rows, with NaN for a cell that is no number.
	values []float64
	sparse *entries

	// Delimited text is needed again for columns that turn out to be text, and
	// for messages. That of a large file is let go, and read again if so.
	shape  *shape
	blocks []block
	sums   []uint32 // the checksum of each block that was let go
}

// tally counts what a column holds besides numbers.
type tally struct {
	texts, missing int32
	evidence       evidence
}

// ReadTable reads the file at path, or standard input for "-". Options may be nil.
func ReadTable(path string, options *Options) (*Table, error) {
	return read(path, options, nil, func(s *source) (*Table, error) {
		var h *shape
		var err error
		if s.text != nil {
			if h, err = s.sniff(tableStyle); err != nil {
				return nil, err
			}
		}
		t, err := s.table(h, s.rereadable && s.size > keptText)
		if err == nil {
			t.path = path
		}
		return t, err
	})
}

// keptText is the size up to which a file's text is always kept.
const keptText = 8 << 20

// table reads the source, whose shape is h if it is text.
func (s *source) table(h *shape, letGo bool) (*Table, error) {
	t := &Table{options: s.Options, shape: h, sparse: s.sparse}
	switch {
	case s.sparse != nil:
		t.Names, t.rows, t.named = s.sparse.names(), s.sparse.rows, s.sparse.labels != nil
		t.columns = make([]tally, len(t.Names))
		for k, v := range s.sparse.value {
			if math.IsNaN(v) {
				t.columns[s.sparse.col[k]].missing++
			}
		}
	case s.dense != nil:
		t.Names, t.rows, t.values = numbered("x", 1, s.dense.cols), s.dense.rows, s.dense.values
		t.columns = make([]tally, len(t.Names))
		for k, v := range s.dense.values {
			if math.IsNaN(v) {
				t.columns[k%len(t.Names)].missing++
			}
		}
	default:
		t.Names, t.named = h.names, h.named
		if err := t.parse(s.text, s.size, letGo); err != nil {
			return nil, err
		}
	}
	if t.Notes = s.notes; t.rows == 0 {
		return nil, errEmpty
	}
	return t, nil
}

func numbered(prefix string, first, n int) []string {
	names := make([]string, n)
	for j := range names {
		names[j] = fmt.Sprint(prefix, first+j)
	}
	return names
}

// each calls visit for each row, with the columns of its values, or nil if it has all.
func (t *Table) each(visit func(row int, cols []int32, values []float64)) {
	if t.sparse != nil {
		for i := range t.rows {
			lo, hi := t.sparse.start[i], t.sparse.start[i+1]
			visit(i, t.sparse.col[lo:hi:hi], t.sparse.value[lo:hi])
		}
		return
	}
	for i := range t.rows {
		visit(i, nil, t.row(i))
	}
}

func (t *Table) row(i int) []float64 { return t.values[i*len(t.Names):][:len(t.Names)] }

// Rows returns the number of rows.
func (t *Table) Rows() int { return t.rows }

func (t *Table) place(line, j int) string {
	if t.shape == nil {
		return fmt.Sprintf("row %d, column %s", line, quote(t.Names[j]))
	}
	return fmt.Sprintf("line %d, column %s", line, quote(cmp.Or(t.Names[j], fmt.Sprint(j+1))))
}

// firstCell returns what complain says of the first cell of column j that it objects to.
func (t *Table) firstCell(j int, complain func(line int, cell []byte) error) error {
	return t.scan(func(_, line int, fields [][]byte, _ []float64) error { return complain(line, fields[j]) })
}

// settle makes sure that the given columns hold numbers, read with the right decimal mark.
func (t *Table) settle(columns []int, mend string) error {
	var file evidence
	for _, c := range t.columns {
		if c.texts == 0 {
			file |= c.evidence
		}
	}
	var again []int
	for _, j := range columns {
		c := t.columns[j]
		if c.texts > 0 {
			return t.firstCell(j, func(line int, cell []byte) error {
				if _, _, ok := parseNumber(cell, t.options.mark()); ok || isMissing(cell) {
					return nil
				}
				return fail(ErrMalformed, "%s: %s is not a number; %s", t.place(line, j), quote(cell), mend)
			})
		}
		if c.evidence == 0 {
			continue
		}
		if mark := decide(c.evidence, file, t.shape.delimiter); mark == 0 {
			var seen evidence
			return t.firstCell(j, func(line int, cell []byte) error {
				_, e, _ := parseNumber(cell, 0)
				if seen |= e; blames(c.evidence, seen, e) {
					return undecided(t.place(line, j), c.evidence, cell)
				}
				return nil
			})
		} else if mark == ',' && c.evidence&maybe != 0 {
			again = append(again, j)
		}
	}
	if len(again) == 0 {
		return nil
	}
	return t.scan(func(_, _ int, fields [][]byte, values []float64) error {
		for _, j := range again {
			if x, _, ok := parseNumber(fields[j], ','); ok {
				values[j] = x
			}
		}
		return nil
	})
}
