package dataset

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe/dataset/internal/fault"
	"github.com/frankwolfe/frankwolfe/dataset/internal/frame"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/internal/notice"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Design is a table as numbers.
type Design struct {
	// X has a column for each of Schema.Names. It is sparse if the file was, or as Options.Sparse says.
	X mat.Matrix
	// Y is nil if there is no target, and Weights if there are none.
	Y, Weights []float64
	// Rows gives the table's row, from 0, for each row of X.
	Rows   []int
	Schema *Schema
	// Notes says what was set aside or left out, and Warnings what of that rests on weak evidence.
	Notes, Warnings []string
	// FoldBy has a number for each row that stands for its value in the column Selection.FoldBy, if that is set.
	FoldBy []float64
	// Offset is the column Schema.Offset plus the logarithm of Schema.Exposure, or nil if there is neither.
	Offset []float64
	// Times are those of the column OrderedBy, if the rows are in the order of its dates and no column is named to fold by.
	Times     []float64
	OrderedBy string

	messages []notice.Message
}

// cells returns column j, with a category as its code, and NaN where it is missing.
func (p *plan) cells(j int) []float64 {
	l := p.levels[j]
	if l == nil {
		return p.numbers(j)
	}
	out := make([]float64, len(l.codes))
	for i, code := range l.codes {
		if out[i] = float64(code); code == blank || code == marked {
			out[i] = math.NaN()
		}
	}
	return out
}

func (p *plan) used() []int {
	return slices.DeleteFunc(append(slices.Clone(p.features), p.target, p.weights, p.offset, p.exposure), isNone)
}

func those(columns []int, test func(j int) bool) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return !test(j) })
}

// build makes the design. If learn is set, it records the means in the schema.
func (p *plan) build(learn bool) (*Design, error) {
	used := p.used()
	isNumbers := func(j int) bool { return p.levels[j] == nil }
	p.settle(those(used, isNumbers))
	p.checkSentinels(those(used, isNumbers), learn)
	d := &Design{Schema: p.schema}
	var err error
	if d.Rows, err = p.keep(used); p.policy() == Refuse {
		p.add(err, "--missing", string(Mean))
	} else {
		p.add(err)
	}
	if err := p.verdict(used); err != nil {
		return nil, err
	}
	pick := func(j int) []float64 {
		if j < 0 {
			return nil
		}
		all, out := p.cells(j), make([]float64, len(d.Rows))
		for k, i := range d.Rows {
			out[k] = all[i]
		}
		return out
	}
	d.Y, d.Weights = pick(p.target), pick(p.weights)
	if k := slices.IndexFunc(d.Weights, func(w float64) bool { return w < 0 }); k >= 0 {
		return nil, fault.New(ErrMalformed, "%s: the weight %v is negative", p.data.Place(d.Rows[k], p.weights), d.Weights[k])
	}
	if d.Offset = pick(p.offset); d.Offset == nil && p.exposure >= 0 {
		d.Offset = make([]float64, len(d.Rows))
	}
	for k, exposure := range pick(p.exposure) {
		if d.Offset[k] += math.Log(exposure); exposure <= 0 {
			return nil, fault.New(ErrMalformed, "%s: an exposure must be above 0, and this is %v; mend the cell, or remove its row", p.data.Place(d.Rows[k], p.exposure), exposure)
		}
	}
	if err := p.checkAmounts(d.Y, d.Rows); err != nil {
		return nil, err
	}
	if d.FoldBy, err = p.foldLabels(d.Rows); err != nil {
		return nil, err
	}
	if d.X, err = p.matrix(d.Rows, learn); learn {
		p.doubtLeaks(d)
		p.findOrder(d)
	}
	d.Notes, d.Warnings, d.messages = p.Log.Notes, p.Log.Warnings, p.Messages
	return d, err
}

// matrix encodes the features of the given rows.
func (p *plan) matrix(rows []int, learn bool) (mat.Matrix, error) {
	// Column j of the table becomes column to[j] of the design, if it holds numbers.
	to, width := slices.Repeat([]int32{-1}, len(p.Names)), 0
	var categories []category
	for k, f := range p.schema.Features {
		if j := p.features[k]; f.Levels != nil {
			categories = append(categories, category{p.levels[j], width})
		} else if j >= 0 {
			to[j] = int32(width)
		}
		width += max(1, len(f.Levels))
	}
	entries := sparseOf(p.data)
	if x := p.view(rows, categories); x != nil {
		if learn {
			sums := kernel.Vector(width)
			for i := range rows {
				kernel.Axpy(sums, 1, x.RawRowView(i))
			}
			p.setMeans(sums, linear.Constant(width, float64(len(rows))))
		}
		return x, nil
	}
	var x mat.Matrix
	var values []float64
	var columnOf func(k int) int
	cells, dense := float64(len(rows))*float64(width), entries == nil && !p.mostlyZeros(len(rows), width)
	if entries == nil && !dense {
		cells = 1.5 * float64(len(rows)) * float64(len(p.features))
	}
	if err := memory.Check(8*cells, "the table as numbers", "leave out some columns"); err != nil && entries == nil {
		return nil, fault.New(ErrLimit, "%v", err)
	}
	if dense {
		values = p.denseRows(rows, to, categories, width)
		x, columnOf = mat.NewDense(len(rows), width, values), func(k int) int { return k % width }
	} else {
		s := p.sparseRows(entries, rows, to, categories, width)
		x, values, columnOf = s, s.Value, func(k int) int { return int(s.Index[k]) }
	}
	if learn {
		p.learnMeans(x, values, columnOf)
	}
	if kernel.FirstNonFinite(values) >= 0 {
		var means []float64
		for _, f := range p.schema.Features {
			means = append(means, f.Means...)
		}
		for k, v := range values {
			if math.IsNaN(v) {
				values[k] = means[columnOf(k)]
			}
		}
	}
	return x, nil
}

// mostlyZeros reports whether the indicators of a dense table call for a sparse design.
func (p *plan) mostlyZeros(rows, width int) bool {
	// A stored entry of a sparse matrix costs as much as entryCost cells, and below smallTable cells neither matters.
	const entryCost, smallTable = 5, 1 << 16
	if slices.ContainsFunc(p.schema.Features, func(f Feature) bool { return len(f.Levels) > manyLevels }) || width > fault.MaxCells/rows {
		return true
	}
	return p.reader.options.Sparse && width >= entryCost*len(p.features) && rows*width > smallTable
}

// dense returns all the table's numbers, if it has them in one array.
func (t *Table) dense() kernel.Matrix {
	if d, ok := t.data.(frame.Dense); ok {
		return d.Matrix()
	}
	return kernel.Matrix{}
}

// view returns the features in the table's own memory, if they are a run of whole columns of numbers.
func (p *plan) view(rows []int, categories []category) *mat.Dense {
	all := p.dense()
	if all.Data == nil || len(categories) > 0 || len(rows) < all.Rows {
		return nil
	}
	first := p.features[0]
	for k, j := range p.features {
		if j != first+k || p.data.Tally(j).Missing > 0 {
			return nil
		}
	}
	x := &mat.Dense{}
	x.SetRawMatrix(blas64.General{Rows: all.Rows, Cols: len(p.features), Stride: all.Stride, Data: all.Data[first:]})
	return x
}

type category struct {
	*levels
	first int // column of the design
}

// set visits the entries of row i that are not zero. A missing cell makes them all NaN.
func (c category) set(i int, visit func(col int, v float64)) {
	if code := c.codes[i]; code >= 0 {
		visit(c.first+int(code), 1)
	} else if code != unknown {
		for k := range c.names {
			visit(c.first+k, math.NaN())
		}
	}
}

func (p *plan) denseRows(rows []int, to []int32, categories []category, width int) []float64 {
	out, all := kernel.Vector(len(rows)*width), p.dense()
	for k, i := range rows {
		row := out[k*width:][:width]
		for _, j := range p.features {
			switch {
			case to[j] < 0:
			case all.Data != nil:
				row[to[j]] = all.Data[i*all.Stride+j]
			default:
				row[to[j]] = p.data.At(i, j)
			}
		}
		for _, c := range categories {
			c.set(i, func(col int, v float64) { row[col] = v })
		}
	}
	return out
}

// sparseRows encodes the rows of m, or of the table if that is nil.
func (p *plan) sparseRows(m *frame.Numeric, rows []int, to []int32, categories []category, width int) *sparse.Matrix {
	entries := len(rows) * len(p.features)
	if m != nil {
		entries = len(m.Col)
	}
	s := &sparse.Matrix{Cols: width, Start: make([]int, 1, len(rows)+1), Index: kernel.Make[int32](entries)[:0], Value: kernel.Make[float64](entries)[:0]}
	add := func(col int, v float64) {
		if col >= 0 && v != 0 {
			s.Index, s.Value = append(s.Index, int32(col)), append(s.Value, v)
		}
	}
	for _, i := range rows {
		if m != nil {
			cols, values := m.Row(i)
			for k, j := range cols {
				add(int(to[j]), values[k])
			}
		} else {
			for _, j := range p.features {
				if to[j] >= 0 {
					add(int(to[j]), p.data.At(i, j))
				}
			}
		}
		for _, c := range categories {
			c.set(i, add)
		}
		s.Start = append(s.Start, len(s.Value))
	}
	return s
}

// learnMeans records the mean of each column of x over the cells that are not missing.
func (p *plan) learnMeans(x mat.Matrix, values []float64, columnOf func(int) int) {
	rows, width := x.Dims()
	means, filled := make([]float64, width), linear.Constant(width, float64(rows))
	for k, v := range values {
		if math.IsNaN(v) {
			filled[columnOf(k)]--
		} else {
			means[columnOf(k)] += v
		}
	}
	p.setMeans(means, filled)
}

// setMeans records the means, given each column's sum and count.
func (p *plan) setMeans(means, filled []float64) {
	for j := range means {
		means[j] /= max(1, filled[j])
	}
	for k := range p.schema.Features {
		f := &p.schema.Features[k]
		n := max(1, len(f.Levels))
		f.Means, means = means[:n:n], means[n:]
	}
}
