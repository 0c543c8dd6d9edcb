package dataset

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// Design is a table as numbers.
type Design struct {
	// X has a column for each of Schema.Names. It is sparse if the file was.
	X mat.Matrix
	// Y is nil if there is no target, and Weights if there are none.
	Y, Weights []float64
	// Rows gives the table's row, from 0, for each row of X.
	Rows   []int
	Schema *Schema
	// Notes says what was set aside or left out.
	Notes []string
}

// cells returns column j, with a category as its code, and NaN where it is missing.
func (p *plan) cells(j int) []float64 {
	l := p.levels[j]
	if l == nil {
		return p.numbers(j)
	}
	out := make([]float64, len(l.codes))
	for i, code := range l.codes {
		if out[i] = float64(code); code == -1 {
			out[i] = math.NaN()
		}
	}
	return out
}

// build makes the design. If learn is set, it records the means in the schema.
func (p *plan) build(learn bool) (*Design, error) {
	used := slices.DeleteFunc(append(slices.Clone(p.features), p.target, p.weights), func(j int) bool { return j < 0 })
	if p.target >= 0 && p.levels[p.target] == nil {
		if err := p.settle([]int{p.target}, "mend the cell, choose another --target, or use --loss logistic for two labels"); err != nil {
			return nil, err
		}
	}
	numeric := slices.DeleteFunc(slices.Clone(used), func(j int) bool { return p.levels[j] != nil || j == p.target })
	if err := p.settle(numeric, "mend or empty the cell, or name the column in --drop or --categorical"); err != nil {
		return nil, err
	}
	d := &Design{Schema: p.schema}
	var err error
	if d.Rows, err = p.keep(used); err != nil {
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
		return nil, fail(ErrMalformed, "%s: the weight %v is negative", p.locate(d.Rows[k], p.weights), d.Weights[k])
	}
	d.X, err = p.matrix(d.Rows, learn)
	d.Notes = p.notes
	return d, err
}

func (t *Table) locate(row, j int) string {
	line := row + 1
	if t.shape != nil {
		_ = t.scan(func(i, at int, _ [][]byte, _ []float64) error {
			if line = at; i == row {
				return errEmpty // any error ends the scan
			}
			return nil
		})
	}
	return t.place(line, j)
}

// keep returns the rows that stay under the policy for missing cells.
func (p *plan) keep(used []int) ([]int, error) {
	policy := cmp.Or(p.options.Missing, p.schema.Missing, Refuse)
	dropped, total, firstRow, firstColumn := make([]bool, p.rows), 0, p.rows, 0
	for _, j := range used {
		if p.columns[j].missing == 0 {
			continue
		}
		for i, x := range p.cells(j) {
			if math.IsNaN(x) {
				total++
				dropped[i] = dropped[i] || policy == Drop || j == p.target || j == p.weights
				if i < firstRow || i == firstRow && j < firstColumn {
					firstRow, firstColumn = i, j
				}
			}
		}
	}
	if total > 0 && policy == Refuse {
		return nil, missingCells(total, p.locate(firstRow, firstColumn))
	}
	rows := make([]int, 0, p.rows)
	for i, drop := range dropped {
		if !drop {
			rows = append(rows, i)
		}
	}
	switch {
	case len(rows) == 0:
		return nil, fail(ErrMissing, "every row has a missing cell; leave out the emptiest columns with --drop, or give --missing mean")
	case len(rows) < p.rows:
		p.add("Left out %d of the %d rows for missing cells.", p.rows-len(rows), p.rows)
	}
	if total > p.rows-len(rows) && policy == Mean {
		p.add("Filled missing cells with the means of their columns.")
	}
	return rows, nil
}

func missingCells(total int, first string) error {
	if total == 1 {
		return fail(ErrMissing, "1 cell is missing, at %s; fill it in, or give --missing drop or --missing mean", first)
	}
	return fail(ErrMissing, "%d cells are missing, the first at %s; fill them in, or give --missing drop or --missing mean", total, first)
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
	if p.sparse == nil && width > maxCells/len(rows) {
		return nil, fail(ErrLimit, "with its categories the table would have more than %d cells; leave some out with --drop", maxCells)
	}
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
	if p.sparse == nil {
		values = p.denseRows(rows, to, categories, width)
		x, columnOf = mat.NewDense(len(rows), width, values), func(k int) int { return k % width }
	} else {
		s := p.sparseRows(rows, to, categories, width)
		x, values, columnOf = sparseMatrix{s}, s.Value, func(k int) int { return int(s.Index[k]) }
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

// view returns the features in the table's own memory, if they are a run of whole columns of numbers.
func (p *plan) view(rows []int, categories []category) *mat.Dense {
	if p.sparse != nil || len(categories) > 0 || len(rows) < p.rows {
		return nil
	}
	first := p.features[0]
	for k, j := range p.features {
		if j != first+k || p.columns[j].missing > 0 {
			return nil
		}
	}
	x := &mat.Dense{}
	x.SetRawMatrix(blas64.General{Rows: p.rows, Cols: len(p.features), Stride: len(p.Names), Data: p.values[first:]})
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
	out := kernel.Vector(len(rows) * width)
	rest := out
	p.each(func(i int, _ []int32, values []float64) {
		if len(rows) == 0 || rows[0] != i {
			return
		}
		row := rest[:width]
		for j, col := range to {
			if col >= 0 {
				row[col] = values[j]
			}
		}
		for _, c := range categories {
			c.set(i, func(col int, v float64) { row[col] = v })
		}
		rows, rest = rows[1:], rest[width:]
	})
	return out
}

func (p *plan) sparseRows(rows []int, to []int32, categories []category, width int) *linear.Sparse {
	s := &linear.Sparse{Cols: width, Start: []int{0}, Index: kernel.Make[int32](len(p.sparse.col))[:0], Value: kernel.Make[float64](len(p.sparse.col))[:0]}
	add := func(col int, v float64) { s.Index, s.Value = append(s.Index, int32(col)), append(s.Value, v) }
	p.each(func(i int, cols []int32, values []float64) {
		if len(rows) == 0 || rows[0] != i {
			return
		}
		for k, j := range cols {
			if to[j] >= 0 && values[k] != 0 {
				add(int(to[j]), values[k])
			}
		}
		for _, c := range categories {
			c.set(i, add)
		}
		rows, s.Start = rows[1:], append(s.Start, len(s.Value))
	})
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

// sparseMatrix is a mat.Matrix and a mat.NonZeroDoer.
type sparseMatrix struct{ *linear.Sparse }

func (a sparseMatrix) T() mat.Matrix                         { return mat.Transpose{Matrix: a} }
func (a sparseMatrix) DoNonZero(f func(i, j int, v float64)) { a.Each(f) }

func (a sparseMatrix) At(i, j int) float64 {
	cols, values := a.Row(i)
	if k := slices.Index(cols, int32(j)); k >= 0 {
		return values[k]
	}
	return 0
}
