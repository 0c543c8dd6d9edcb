package text

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/notice"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// Delimited is the frame.Source and frame.Table of delimited text.
type Delimited struct {
	// Reopen, if not nil, lets use read the same text again. Then a large table does not keep it.
	Reopen func(use func(*Stream) error) error

	*shape
	stream   *Stream
	settings *frame.Settings
	passes   func(block) bool // true of those that other ranks list; may be nil

	count   int
	columns []tally
	values  []float64 // by rows, with NaN for a cell that is no number
	// The text is needed again for columns that turn out not to be numbers, and for messages.
	blocks []block
	sums   []uint32 // the checksum of each block that was let go
}

type tally struct {
	texts, missing int32
	evidence       cell.Evidence
}

// keptText is the size up to which a file's text is always kept.
const keptText = 8 << 20

// Delimited finds the dialect and the header of the text.
func (t *Stream) Delimited() (*Delimited, error) {
	h, err := t.sniff()
	return &Delimited{shape: h, stream: t, settings: t.settings}, err
}

// Head implements frame.Source.
func (t *Delimited) Head() *frame.Head { return &t.shape.Head }

// Table implements frame.Source.
func (t *Delimited) Table() (frame.Table, error) {
	err := t.parse(t.Reopen != nil && t.stream.Size > keptText)
	t.stream = nil
	t.noteRepeats(t.settings.Log)
	return t, err
}

// Rows implements frame.Table.
func (t *Delimited) Rows() int { return t.count }

// Load implements frame.Table. One pass has parsed every column.
func (t *Delimited) Load([]int) error { return nil }

// Tally implements frame.Table.
func (t *Delimited) Tally(j int) frame.Tally {
	return frame.Tally{Texts: int(t.columns[j].texts), Missing: int(t.columns[j].missing)}
}

// At implements frame.Table.
func (t *Delimited) At(i, j int) float64 { return t.values[i*len(t.Names)+j] }

// Matrix implements frame.Dense.
func (t *Delimited) Matrix() kernel.Matrix {
	return kernel.Matrix{Rows: t.count, Cols: len(t.Names), Stride: len(t.Names), Data: t.values}
}

// Missing implements frame.Table.
func (t *Delimited) Missing(text string) bool { return t.settings.Absent([]byte(text)) }

func (h *shape) place(line, j int) string { return frame.Place(fmt.Sprint("line ", line), &h.Head, j) }

// Place implements frame.Table.
func (t *Delimited) Place(i, j int) string {
	found, line := errors.New("found"), i+1
	_ = t.scan(func(row, at int, _ [][]byte) error {
		if line = at; row == i {
			return found
		}
		return nil
	})
	return t.place(line, j)
}

// Texts implements frame.Table.
func (t *Delimited) Texts(columns []int) ([]frame.Coded, error) {
	if len(columns) == 0 {
		return nil, nil
	}
	all, coders := make([]frame.Coded, len(columns)), make([]frame.Coder, len(columns))
	err := t.scan(func(_, _ int, fields [][]byte) error {
		for k, j := range columns {
			all[k].Codes = append(all[k].Codes, coders[k].Code(fields[j]))
		}
		return nil
	})
	for k := range all {
		all[k].Texts = coders[k].Texts
	}
	return all, err
}

// Each implements frame.Table. The text must have been kept.
func (t *Delimited) Each(visit func(row int, text func(j int) string) bool) {
	var fields [][]byte
	text, row := func(j int) string { return string(fields[j]) }, 0
	for _, b := range t.blocks {
		for s := (splitter{delimiter: t.Delimiter, quoting: t.quoting, block: b}); s.next(); {
			if fields = t.trim(s.fields); len(fields) != len(t.Names) || t.isHeader(fields) {
				continue
			}
			at := -1
			if !isEmpty(fields) {
				at, row = row, row+1
			}
			if !visit(at, text) {
				return
			}
		}
	}
}

// Settle implements frame.Table. It also gives each column the right decimal mark.
func (t *Delimited) Settle(columns []int, mend notice.Message, log *fault.Log) error {
	var file cell.Evidence
	for _, c := range t.columns {
		if c.texts == 0 {
			file |= c.evidence
		}
	}
	// An export writes 10024.0 for a whole number, whatever the decimal mark of its other columns.
	if file&cell.Sure == cell.Sure && !t.hasDotFraction() {
		file &^= cell.DotSure
	}
	var again []int
	for _, j := range columns {
		c := t.columns[j]
		switch mark := cell.Decide(c.evidence, file, t.Delimiter); {
		case c.texts > 0:
			return t.firstWord(j, mend)
		case c.evidence == 0:
		case mark == 0:
			return t.undecided(j)
		case mark == ',':
			t.doubtCommas(log)
			if c.evidence&cell.Maybe != 0 {
				again = append(again, j)
			}
		}
	}
	if len(again) == 0 {
		return nil
	}
	return t.scan(func(row, _ int, fields [][]byte) error {
		for _, j := range again {
			if x, _, ok := (cell.Syntax{Mark: ',', NA: t.settings.NA}).Number(fields[j]); ok {
				t.values[row*len(t.Names)+j] = x
			}
		}
		return nil
	})
}

// hasDotFraction reports whether a column of numbers with decimal dots has one that is not whole.
func (t *Delimited) hasDotFraction() bool {
	for j, c := range t.columns {
		for i := 0; i < t.count && c.texts == 0 && c.evidence&cell.DotSure != 0; i++ {
			if x := t.At(i, j); math.Abs(x-math.Trunc(x)) > 0 {
				return true
			}
		}
	}
	return false
}

// doubtCommas warns of decimal commas in a file that is split at commas too.
func (h *shape) doubtCommas(log *fault.Log) {
	if h.Delimiter == "," {
		log.Warn(`Read cells such as "1,5" as numbers with a decimal comma; if that is right give --decimal , and if they are lists --decimal .`)
	}
}

func (t *Delimited) firstWord(j int, mend notice.Message) error {
	return cmp.Or(t.scan(func(_, line int, fields [][]byte) error {
		if _, _, ok := t.settings.Number(fields[j]); ok || t.settings.Absent(fields[j]) {
			return nil
		}
		return fault.New(fault.ErrMalformed, "%s: %s is not a number; %s", t.place(line, j), suggest.Quote(fields[j]), mend)
	}), fault.ErrChanged)
}

func (t *Delimited) undecided(j int) error {
	var seen cell.Evidence
	return cmp.Or(t.scan(func(_, line int, fields [][]byte) error {
		_, e, _ := t.settings.Number(fields[j])
		if seen |= e; cell.Blames(t.columns[j].evidence, seen, e) {
			return cell.Undecided(t.place(line, j), t.columns[j].evidence, fields[j])
		}
		return nil
	}), fault.ErrChanged)
}
