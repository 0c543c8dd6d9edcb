package frame

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/dataset/internal/cell"
	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/notice"
	"github.com/frankwolfe/frankwolfe/internal/suggest"
)

// Chunk is a run of cells of one column of a format with types.
type Chunk struct {
	// Values has NaN for a cell that is null or no number.
	Values []float64
	// Codes is nil, or has for each cell a place in Texts or -1. A number
	// has a text too if Values cannot hold it exactly. Texts only grows from chunk to chunk.
	Codes []int32
	Texts []string
	// Single says that the numbers were stored in single precision.
	Single bool
}

func (c *Chunk) code(i int) int32 {
	if c.Codes == nil {
		return -1
	}
	return c.Codes[i]
}

// text returns cell i as text, which is empty for a null.
func (c *Chunk) text(i int) string {
	switch code := c.code(i); {
	case code >= 0:
		return c.Texts[code]
	case math.IsNaN(c.Values[i]):
		return ""
	case c.Single:
		return cell.Format(c.Values[i], 32)
	}
	return cell.Format(c.Values[i], 64)
}

// Typed is the Source and the Table of a format whose cells have types. It decodes only the columns that are asked for.
type Typed struct {
	Settings *Settings
	Top      Head
	Count    int // of the rows
	// Decode gives the chunks of a column in order, until visit returns false. Several may run at once.
	Decode func(j int, visit func(*Chunk) bool) error
	// Seek, if not nil, makes Decode start at or before the given row, and returns where.
	Seek func(row int) int
	// Afford, if not nil, reports whether so many columns fit the limits.
	Afford func(columns int) error
	// Loose says that text may stand for a number or a missing cell, as in a spreadsheet.
	Loose bool
	// Where describes row i. Nil means by its number.
	Where func(i int) string
	// Former, if not nil, returns what an earlier release read for a text of column j, or for its name.
	Former func(j int, text string) (string, bool)

	columns []*column
	loaded  int
}

type column struct {
	Chunk
	tally Tally
}

const sampleRows = 300

// Head implements Source.
func (t *Typed) Head() *Head {
	samples := map[int][]string{}
	t.Top.Sample = func(j int) []string {
		cells, known := samples[j]
		if !known {
			// A column that cannot be decoded is an error only if it is used.
			_ = t.Decode(j, func(c *Chunk) bool {
				for i := range min(len(c.Values), sampleRows-len(cells)) {
					cells = append(cells, c.text(i))
				}
				return len(cells) < sampleRows
			})
			cells = BlankOut(cells, t.Settings.Syntax)
			samples[j] = cells
		}
		return cells
	}
	return &t.Top
}

// BlankOut empties the cells of a sample that the user has called missing.
func BlankOut(cells []string, syntax cell.Syntax) []string {
	for k, text := range cells {
		if syntax.NA != nil && syntax.Absent([]byte(text)) {
			cells[k] = ""
		}
	}
	return cells
}

// Table implements Source.
func (t *Typed) Table() (Table, error) {
	t.columns = make([]*column, len(t.Top.Names))
	return t, nil
}

// Rows implements Table.
func (t *Typed) Rows() int { return t.Count }

// each runs job for the given columns at once, if the limits allow that many more.
func (t *Typed) each(columns []int, job func(k int) error) error {
	if len(columns) == 0 {
		return nil
	}
	err := fault.CheckCells(float64(max(t.Count, min(1, t.Settings.Others))), float64(t.loaded+len(columns)))
	if err == nil && t.Afford != nil {
		err = t.Afford(t.loaded + len(columns))
	}
	if err != nil {
		return err
	}
	t.loaded += len(columns)
	pool, errs := kernel.NewPool(t.Settings.Threads), make([]error, len(columns))
	defer pool.Close()
	pool.Run(len(columns), func(k int) { errs[k] = job(k) })
	return cmp.Or(errs...)
}

// Load implements Table.
func (t *Typed) Load(columns []int) error {
	columns = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(columns))), func(j int) bool { return t.columns[j] != nil })
	return t.each(columns, func(k int) error {
		c := &column{Chunk: Chunk{Values: kernel.Make[float64](t.Count)[:0]}}
		if err := t.Decode(columns[k], c.add); err != nil {
			return err
		}
		t.interpret(c)
		t.columns[columns[k]] = c
		return nil
	})
}

func (c *column) add(more *Chunk) bool {
	if more.Codes != nil && c.Codes == nil {
		c.Codes = slices.Repeat([]int32{-1}, cap(c.Values))
	}
	if more.Codes != nil {
		copy(c.Codes[len(c.Values):], more.Codes)
		c.Texts = more.Texts
	}
	c.Values, c.Single = append(c.Values, more.Values...), more.Single
	return true
}

// interpret counts the cells that are no numbers.
func (t *Typed) interpret(c *column) {
	missing := make([]bool, len(c.Texts))
	for code, text := range c.Texts {
		missing[code] = t.Missing(text)
	}
	if t.Loose || areMeasurements(c.Texts) {
		t.parse(c)
	}
	for i, x := range c.Values {
		switch code := c.code(i); {
		case code >= 0 && missing[code], code < 0 && (math.IsNaN(x) || t.Settings.MissingValue(x)):
			c.Values[i] = math.NaN()
			c.tally.Missing++
		case !kernel.Finite(x):
			c.tally.Texts++
		}
	}
}

// areMeasurements reports whether texts are numbers that were stored as text by mistake, and
// not codes: there are many, some have fractions, and no two are the same number.
func areMeasurements(texts []string) bool {
	const fewest = 13
	seen := map[float64]bool{}
	for _, text := range texts {
		x, _, ok := cell.Plain([]byte(text))
		if !ok || seen[x] {
			return false
		}
		seen[x] = true
	}
	return len(texts) >= fewest && slices.ContainsFunc(texts, cell.IsFraction)
}

// number returns what a text stands for, or NaN.
func (t *Typed) number(text string) float64 {
	syntax := t.Settings.Syntax
	syntax.Mark = cmp.Or(syntax.Mark, '.')
	if x, _, ok := syntax.Number([]byte(strings.TrimSpace(text))); ok {
		return x
	}
	return math.NaN()
}

// parse gives a value to each cell whose text is a number.
func (t *Typed) parse(c *column) {
	values := make([]float64, len(c.Texts))
	for code, text := range c.Texts {
		values[code] = t.number(text)
	}
	for i := range c.Values {
		if code := c.code(i); code >= 0 {
			c.Values[i] = values[code]
		}
	}
}

// Missing implements Table.
func (t *Typed) Missing(text string) bool {
	return (t.Loose || t.Settings.NA != nil) && t.Settings.Absent([]byte(text))
}

// Tally implements Table.
func (t *Typed) Tally(j int) Tally { return t.columns[j].tally }

// Settle implements Table. Where only a number will do, text that spells one is taken.
func (t *Typed) Settle(columns []int, mend notice.Message, _ *fault.Log) error {
	for _, j := range columns {
		c := t.columns[j]
		if c.tally.Texts == 0 {
			continue
		}
		t.parse(c)
		for i, x := range c.Values {
			if math.IsInf(x, 0) || math.IsNaN(x) && c.code(i) >= 0 && !t.Missing(c.text(i)) {
				return fault.New(fault.ErrMalformed, "%s: %s is not a number; %s", t.Place(i, j), suggest.Quote(c.text(i)), mend)
			}
		}
	}
	return nil
}

// At implements Table.
func (t *Typed) At(i, j int) float64 { return t.columns[j].Values[i] }

// Texts implements Table.
func (t *Typed) Texts(columns []int) ([]Coded, error) {
	all := make([]Coded, len(columns))
	for k, j := range columns {
		c, coder := t.columns[j], Coder{}
		known, codes := make([]int32, len(c.Texts)), make([]int32, t.Count)
		for code, text := range c.Texts {
			known[code] = coder.Code([]byte(text))
		}
		for i := range codes {
			if code := c.code(i); code >= 0 {
				codes[i] = known[code]
			} else {
				codes[i] = coder.Code([]byte(c.text(i)))
			}
		}
		all[k] = Coded{coder.Texts, codes}
	}
	return all, nil
}

// Each implements Table.
func (t *Typed) Each(visit func(row int, text func(j int) string) bool) {
	eachRow(t.Count, func(i, j int) string { return t.columns[j].text(i) }, visit)
}

// eachRow is Table.Each for a table that can give the text of any cell.
func eachRow(rows int, at func(i, j int) string, visit func(row int, text func(j int) string) bool) {
	i := 0
	text := func(j int) string { return at(i, j) }
	for i < rows && visit(i, text) {
		i++
	}
}

// Place implements Table.
func (t *Typed) Place(i, j int) string {
	if t.Where != nil {
		return Place(t.Where(i), &t.Top, j)
	}
	return Place(fmt.Sprint("row ", i+1), &t.Top, j)
}

// Place describes a cell, given the description of its row.
func Place(row string, h *Head, j int) string {
	return fmt.Sprintf("%s, column %s", row, suggest.Quote(cmp.Or(h.Names[j], fmt.Sprint(j+1))))
}
