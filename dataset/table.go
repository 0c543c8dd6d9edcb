package dataset

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Table is a file's rows and columns.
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

	// Delimited text is kept beside its numbers, for the columns that turn out to
	// be text and for messages. A cell that is no number is NaN.
	shape  *shape
	pieces []piece
	sparse *entries
}

// tally counts what a column holds besides numbers.
type tally struct {
	texts, missing int32
	evidence       evidence
}

// piece is some rows of a dense table.
type piece struct {
	block
	values  []float64
	columns []tally
	err     error
}

// ReadTable reads the file at path, or standard input for "-". Options may be nil.
func ReadTable(path string, options *Options) (*Table, error) {
	return read(path, options, nil, func(s *source) (*Table, error) {
		var h *shape
		var err error
		if s.text != nil {
			if h, err = s.sniff(func([]string) bool { return true }); err != nil {
				return nil, err
			}
		}
		t, err := s.table(h)
		if err == nil {
			t.path = path
		}
		return t, err
	})
}

// table reads the source, whose shape is h if it is text.
func (s *source) table(h *shape) (*Table, error) {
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
		t.Names, t.rows, t.pieces = numbered("x", 1, s.dense.cols), s.dense.rows, []piece{{values: s.dense.values}}
		t.columns = make([]tally, len(t.Names))
		for k, v := range s.dense.values {
			if math.IsNaN(v) {
				t.columns[k%len(t.Names)].missing++
			}
		}
	default:
		t.Names, t.named = h.names, h.named
		if err := t.parse(s.text); err != nil {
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

// batch is how many blocks are read before the threads parse them.
const batch = 8

// batches calls visit with one batch of blocks after another.
func (t *text) batches(delimiter string, visit func([]block) error) error {
	whole := wholeRecords(delimiter)
	for more := true; more; {
		var blocks []block
		for more && len(blocks) < batch {
			b, err := t.next(whole)
			if err != nil {
				return err
			}
			if more = len(b.data) > 0; more {
				blocks = append(blocks, b)
			}
		}
		if err := visit(blocks); err != nil {
			return err
		}
	}
	return nil
}

func (t *Table) parse(in *text) error {
	pool := kernel.NewPool(t.options.Threads)
	defer pool.Close()
	width, size := len(t.Names), int64(0)
	t.columns = make([]tally, width)
	return in.batches(t.shape.delimiter, func(blocks []block) error {
		pieces := make([]piece, len(blocks))
		pool.Run(len(blocks), func(k int) { pieces[k] = t.parsePiece(blocks[k]) })
		for _, p := range pieces {
			if p.err != nil {
				return p.err
			}
			for j, c := range p.columns {
				t.columns[j] = tally{t.columns[j].texts + c.texts, t.columns[j].missing + c.missing, t.columns[j].evidence | c.evidence}
			}
			p.columns = nil
			t.rows, size, t.pieces = t.rows+len(p.values)/width, size+int64(len(p.data)), append(t.pieces, p)
		}
		if t.rows > maxCells/width || size > maxInMemory {
			return fail(ErrLimit, "a table may have at most %d cells and %d GiB of text", maxCells, maxInMemory>>30)
		}
		return nil
	})
}

func (t *Table) parsePiece(b block) piece {
	width, mark := len(t.Names), t.options.mark()
	rows := min(bytes.Count(b.data, newline), len(b.data)/width) + 1
	p := piece{block: b, values: make([]float64, 0, rows*width), columns: make([]tally, width)}
	p.err = t.shape.rows(b, func(_ int, fields [][]byte) error {
		values, columns := p.values, p.columns[:len(fields)]
		for j, cell := range fields {
			x, e, ok := parseNumber(cell, mark)
			switch {
			case ok:
				columns[j].evidence |= e
			case isMissing(cell):
				x = math.NaN()
				columns[j].missing++
			default:
				x = math.NaN()
				columns[j].texts++
			}
			values = append(values, x)
		}
		p.values = values
		return nil
	})
	return p
}

// scan goes over the text again, with each row's numbers, until visit returns an error.
func (t *Table) scan(visit func(row, line int, fields [][]byte, values []float64) error) error {
	row := 0
	for _, p := range t.pieces {
		values := p.values
		if err := t.shape.rows(p.block, func(line int, fields [][]byte) error {
			row, values = row+1, values[len(fields):]
			at := len(p.values) - len(values)
			return visit(row-1, line, fields, p.values[at-len(fields):at])
		}); err != nil {
			return err
		}
	}
	return nil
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
	row := 0
	for _, p := range t.pieces {
		for values := range slices.Chunk(p.values, len(t.Names)) {
			visit(row, nil, values)
			row++
		}
	}
}

// Rows returns the number of rows.
func (t *Table) Rows() int { return t.rows }

func (t *Table) place(line, j int) string {
	if t.shape == nil {
		return fmt.Sprintf("row %d, column %s", line, quote(t.Names[j]))
	}
	return fmt.Sprintf("line %d, column %s", line, quote(cmp.Or(t.Names[j], fmt.Sprint(j+1))))
}

// firstCell returns what complain says of the first cell, in the given columns, that it objects to.
func (t *Table) firstCell(columns []int, complain func(place func() string, cell []byte) error) error {
	return t.scan(func(_, line int, fields [][]byte, _ []float64) error {
		for _, j := range columns {
			if err := complain(func() string { return t.place(line, j) }, fields[j]); err != nil {
				return err
			}
		}
		return nil
	})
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
			return t.firstCell([]int{j}, func(place func() string, cell []byte) error {
				if _, _, ok := parseNumber(cell, t.options.mark()); ok || isMissing(cell) {
					return nil
				}
				return fail(ErrMalformed, "%s: %s is not a number; %s", place(), quote(cell), mend)
			})
		}
		if c.evidence == 0 {
			continue
		}
		if mark := decide(c.evidence, file, t.shape.delimiter); mark == 0 {
			var seen evidence
			return t.firstCell([]int{j}, func(place func() string, cell []byte) error {
				_, e, _ := parseNumber(cell, 0)
				if seen |= e; blames(c.evidence, seen, e) {
					return undecided(place(), c.evidence, cell)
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
