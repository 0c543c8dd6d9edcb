package text

import (
	"bytes"
	"hash/crc32"
	"math"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// piece is one block of a table being parsed, into room of its own.
type piece struct {
	values  []float64
	columns []tally
	sum     uint32
	err     error
}

// parse reads all the rows. If letGo is set, it does not keep their text.
func (t *Delimited) parse(letGo bool) error {
	in, size := t.stream, t.stream.Size
	pool := kernel.NewPool(t.settings.Threads)
	defer pool.Close()
	width, read, pieces := len(t.Names), int64(0), make([]piece, batch)
	t.columns = make([]tally, width)
	return in.batches(t.Delimiter, !letGo, func(blocks []block) error {
		ends := []int{len(t.values)}
		for k, b := range blocks {
			rows := min(bytes.Count(b.data[:len(b.data)-1], newline), len(b.data)/width) + 1
			ends, read = append(ends, ends[k]+width*rows), read+int64(len(b.data))
		}
		need := ends[len(blocks)]
		if need > fault.MaxCells || read > fault.MaxInMemory {
			return fault.New(fault.ErrLimit, "a table may have at most %d cells and %d GiB of text", fault.MaxCells, fault.MaxInMemory>>30)
		}
		if need > cap(t.values) {
			// Room that is never touched costs nothing.
			room := min(float64(need)*max(2, 1.25*float64(size)/float64(read)), fault.MaxCells)
			t.values = append(kernel.Vector(int(room))[:0], t.values...)
		}
		pool.Run(len(blocks), func(k int) {
			p := &pieces[k]
			p.values = t.values[ends[k]:ends[k]:ends[k+1]]
			if letGo {
				p.sum = crc32.ChecksumIEEE(blocks[k].data)
			}
			p.parse(t.shape, blocks[k], t.settings.Syntax)
		})
		for k, p := range pieces[:len(blocks)] {
			if p.err != nil {
				return p.err
			}
			for j, c := range p.columns {
				t.columns[j] = tally{t.columns[j].texts + c.texts, t.columns[j].missing + c.missing, t.columns[j].evidence | c.evidence}
			}
			// The values are in place already, unless lines with no data left a gap.
			if t.values = append(t.values, p.values...); letGo {
				t.sums = append(t.sums, p.sum)
			} else {
				t.blocks = append(t.blocks, blocks[k])
			}
		}
		t.count = len(t.values) / width
		return nil
	})
}

func (p *piece) parse(h *shape, b block, syntax cell.Syntax) {
	mark := syntax.Mark
	p.columns = slices.Grow(p.columns[:0], len(h.Names))[:len(h.Names)]
	clear(p.columns)
	if len(h.Delimiter) == 1 && h.Delimiter != blanks && mark != ',' && syntax.NA == nil && !strings.ContainsAny(h.Delimiter, "0123456789+-.eE") {
		for n := p.plainRow(b.data, h.Delimiter[0], mark); n > 0; n = p.plainRow(b.data, h.Delimiter[0], mark) {
			b.data, b.line = b.data[n:], b.line+1
		}
	}
	p.err = h.rows(b, func(_ int, fields [][]byte) error {
		values, columns := p.values, p.columns[:len(fields)]
		for j, text := range fields {
			x, e, ok := syntax.Number(text)
			switch {
			case ok:
				columns[j].evidence |= e
			case syntax.Absent(text):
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
}

// plainRow reads a line of nothing but plain numbers in one pass, and returns
// its length, or 0 if the line is any other.
func (p *piece) plainRow(data []byte, delimiter, mark byte) int {
	columns := p.columns
	if cap(p.values)-len(p.values) < len(columns) {
		return 0
	}
	row, at, keep := p.values[len(p.values):][:len(columns)], 0, cell.Evidence(0)
	if mark == 0 {
		keep = cell.Sure | cell.Maybe
	}
	for j := range row {
		x, e, n := cell.Scan(data[at:])
		if at += n + 1; j == len(row)-1 {
			delimiter = '\n'
		}
		if n == 0 || at > len(data) || data[at-1] != delimiter {
			return 0
		}
		row[j] = x
		columns[j].evidence |= e & keep
	}
	p.values = p.values[:len(p.values)+len(row)]
	return at
}

// reload reads the text again, if it was let go.
func (t *Delimited) reload() error {
	if len(t.blocks) >= len(t.sums) {
		return nil
	}
	var blocks []block
	err := t.Reopen(func(again *Stream) error {
		if _, err := again.sniff(); err != nil {
			return err
		}
		return again.batches(t.Delimiter, true, func(more []block) error {
			blocks = append(blocks, more...)
			return nil
		})
	})
	if err != nil || !slices.EqualFunc(blocks, t.sums, func(b block, sum uint32) bool { return crc32.ChecksumIEEE(b.data) == sum }) {
		return fault.ErrChanged
	}
	t.blocks = blocks
	return nil
}

// scan goes over the text again, until visit returns an error.
func (t *Delimited) scan(visit func(row, line int, fields [][]byte) error) error {
	row, err := -1, t.reload()
	for _, b := range t.blocks {
		if err == nil {
			err = t.rows(b, func(line int, fields [][]byte) error {
				row++
				return visit(row, line, fields)
			})
		}
	}
	return err
}
