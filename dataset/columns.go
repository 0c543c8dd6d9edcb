package dataset

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// Column is a column of a table in memory. It has Numbers, with NaN for a blank, or else Texts.
type Column struct {
	Name    string
	Numbers []float64
	// Texts has each row's text, unless there are Codes. Those give each row's place in Texts, or −1 for a blank.
	Texts []string
	Codes []int32
}

// NewTable returns a table of the columns, which must stay as they are while it is in use. Text is read as in a workbook,
// so that "12%" is a number and "NA" is missing. Messages count rows from 0. Options may be nil.
func NewTable(columns []Column, options *Options) (*Table, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	r := newReader("the table", options, frame.Expect{})
	typed := &frame.Typed{
		Settings: &r.settings, Top: frame.Head{Named: true}, Loose: true,
		Where:  func(i int) string { return fmt.Sprint("row ", i) },
		Decode: func(j int, visit func(*frame.Chunk) bool) error { visit(columns[j].chunk()); return nil },
	}
	for j, c := range columns {
		if j == 0 {
			typed.Count = c.rows()
		}
		if err := c.check(typed.Count); err != nil {
			return nil, r.about(err)
		}
		typed.Top.Names = append(typed.Top.Names, c.Name)
	}
	t, err := r.table(typed)
	return t, r.about(err)
}

func (c *Column) rows() int {
	if c.Codes != nil {
		return len(c.Codes)
	}
	return len(c.Numbers) + len(c.Texts)
}

func (c *Column) check(rows int) error {
	name := suggest.Quote(c.Name)
	switch {
	case c.Numbers != nil && (c.Texts != nil || c.Codes != nil):
		return fault.New(ErrMalformed, "column %s has both Numbers and Texts; give one", name)
	case c.rows() != rows:
		return fault.New(ErrMalformed, "column %s has %d rows, and the first has %d", name, c.rows(), rows)
	case slices.ContainsFunc(c.Codes, func(code int32) bool { return code < -1 || int(code) >= len(c.Texts) }):
		return fault.New(ErrMalformed, "column %s has a code that is no place in its %d Texts", name, len(c.Texts))
	}
	return nil
}

// chunk returns the cells, with each text that is in use listed once.
func (c *Column) chunk() *frame.Chunk {
	if c.Numbers != nil {
		return &frame.Chunk{Values: c.Numbers}
	}
	const unseen = -2
	var coder frame.Coder
	known, codes := slices.Repeat([]int32{unseen}, len(c.Texts)), make([]int32, c.rows())
	for i := range codes {
		k := i
		if c.Codes != nil {
			k = int(c.Codes[i])
		}
		if codes[i] = -1; k < 0 {
			continue
		}
		if known[k] == unseen {
			known[k] = coder.Code([]byte(strings.TrimSpace(c.Texts[k])))
		}
		codes[i] = known[k]
	}
	return &frame.Chunk{Values: slices.Repeat([]float64{math.NaN()}, len(codes)), Codes: codes, Texts: coder.Texts}
}
