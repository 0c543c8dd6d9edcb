// Package impute fills the blanks of a table of records, which has many more rows than columns.
//
// Given its categories, a row's numbers are taken as normal, about a mean to which each level adds its effect
// (the general location model of Olkin and Tate, 1961). The errors of that model on the nearest rows then correct
// it for what is not linear. Held-out cells choose how much the covariance is shrunk, and how much say those rows have.
package impute

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/frankwolfe/frankwolfe/completion"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Table has NaN for a blank among its Numbers. Each row has a level of each category in Codes, from 0, or −1 for a blank.
type Table struct {
	Numbers kernel.Matrix
	Codes   [][]int32
	// Levels counts those of each category.
	Levels []int
}

// Model is on the scale of z-scores. It can be kept as JSON.
type Model struct {
	Shift, Scale, Low, High []float64
	Mean                    []float64
	// Precision is the inverse of the covariance.
	Precision  kernel.Matrix
	Categories []category
	Neighbours neighbours
	// Error is the root mean square on held-out cells in deviations, and RawError in the table's units.
	Error, RawError float64
	// Errors has each column's own, in deviations.
	Errors []float64
}

const (
	// A table needs minRows, and rowsPerColumn for each column. It may have maxColumns of numbers, of whose cells minFilled must be known.
	minRows, rowsPerColumn, maxColumns, minFilled = 20, 3, 200, 0.4
	// MaxCategories is the most columns of text.
	MaxCategories = 32
	// Validation takes up to maxValidated rows. Each of its folds hides one cell in period, and it has folds enough for minHeld cells.
	maxValidated, period, minHeld = 20_000, 8, 4000
	// A fit takes firstRounds of expectation and maximization, and laterRounds more for each shrinking.
	firstRounds, laterRounds = 8, 4
)

// shrinkings are tried in turn: each is a number of imagined rows in which the columns are unrelated.
var shrinkings = []float64{64, 16, 4, 1, 0.1, 1e-3}

// Suits reports whether the table is one of records.
func (t Table) Suits() bool {
	a, known := t.Numbers, 0
	for _, x := range a.Data {
		if !math.IsNaN(x) {
			known++
		}
	}
	return a.Rows >= max(minRows, rowsPerColumn*a.Cols) && a.Cols <= maxColumns && float64(known) >= minFilled*float64(a.Rows*a.Cols)
}

// Fit returns the model of a table that suits it. If ctx ends, it makes do with less.
func Fit(ctx context.Context, pool *kernel.Pool, t Table, seed uint64) *Model {
	m := &Model{}
	m.measure(t.Numbers)
	z := Table{m.scaled(t.Numbers), t.Codes, t.Levels}
	rng := rand.New(rand.NewPCG(seed, 0xf111))
	order := rng.Perm(z.Numbers.Rows)
	shrinking, shares := m.validate(ctx, pool, z.pick(order[:min(len(order), maxValidated)]), rng)
	f := newFit(m, z)
	f.run(ctx, shrinking, firstRounds+laterRounds)
	f.keepNeighbours(order)
	m.Neighbours.Shares = shares
	return m
}

// After returns the model that is to follow the low-rank one, or nil. A table with no categories gets one only if
// validation has chosen the first one's settings, and it beats that.
func After(ctx context.Context, pool *kernel.Pool, first *completion.Model, t Table, seed uint64) *Model {
	if !t.Suits() || first.Path == nil && len(t.Levels) == 0 {
		return nil
	}
	if m := Fit(ctx, pool, t, seed); len(t.Levels) > 0 || m.Beats(first) {
		return m
	}
	return nil
}

// Columns says which of a table's are which.
type Columns struct {
	Amounts    []int
	Categories []Category
}

// Category is a column with its levels. The level "" is that of the blanks, where those are an answer.
type Category struct {
	Column int
	Levels []string
}

// Beats reports whether the model is to be taken in place of the low-rank one. The two were tried on other cells, so that one must win clearly.
func (m *Model) Beats(first *completion.Model) bool {
	const clearly = 0.8
	own := m.RawError
	if first.Scale == completion.ScaleColumns {
		own = m.Error
	}
	return !slices.ContainsFunc(first.Path, func(p completion.PathPoint) bool { return p.Radius == first.Radius && p.RMSE < clearly*own })
}

// Fill fills the blanks of a table in place, but for the columns that had no values.
func (m *Model) Fill(pool *kernel.Pool, t Table) {
	const block = 256
	m.prepare()
	pool.Run((t.Numbers.Rows+block-1)/block, func(part int) {
		r, x := newRow(m), make([]float64, len(m.Mean))
		for i := part * block; i < min((part+1)*block, t.Numbers.Rows); i++ {
			given := t.Numbers.Row(i)
			if kernel.FirstNonFinite(given) < 0 && !slices.Contains(t.Codes[i], -1) {
				continue
			}
			m.scale(x, given)
			r.infer(x, t.Codes[i])
			for k, correction := range r.corrections(t.Codes[i]) {
				if j := r.blanks[k]; m.Scale[j] > 0 {
					given[j] = m.clip(j, r.x[j]+m.Neighbours.Shares[j]*correction)
				}
			}
			copy(t.Codes[i], r.codes)
		}
	})
}

// measure sets each column's units. The scale of one with no values is 0.
func (m *Model) measure(a kernel.Matrix) {
	for j := range a.Cols {
		known := known(a, j)
		var shift, scale, low, high float64
		if known != nil {
			low, high = slices.Min(known), slices.Max(known)
			// Measured within the range, so that no square overflows.
			size := max(high/2-low/2, math.SmallestNonzeroFloat64*1e16)
			for k, x := range known {
				known[k] = (x/2 - low/2) / size
			}
			mean, deviation := stat.PopMeanStdDev(known, nil)
			shift, scale = low*(1-mean)+high*mean, size*cmp.Or(min(1, 2*deviation), 1)
		}
		m.Shift, m.Scale, m.Low, m.High = append(m.Shift, shift), append(m.Scale, scale), append(m.Low, low), append(m.High, high)
	}
}

func (m *Model) scale(z, x []float64) {
	for j, v := range x {
		if z[j] = (v - m.Shift[j]) / m.Scale[j]; m.Scale[j] == 0 || m.Low[j] == m.High[j] && !math.IsNaN(v) {
			z[j] = 0
		}
	}
}

func (m *Model) scaled(a kernel.Matrix) kernel.Matrix {
	z := kernel.NewMatrix(a.Rows, a.Cols)
	for i := range a.Rows {
		m.scale(z.Row(i), a.Row(i))
	}
	return z
}

// clip returns a z-score of column j in its units, and within its range.
func (m *Model) clip(j int, z float64) float64 {
	return min(max(m.Shift[j]+m.Scale[j]*z, m.Low[j]), m.High[j])
}

func (t Table) pick(rows []int) Table {
	part := Table{Numbers: kernel.NewMatrix(len(rows), t.Numbers.Cols), Levels: t.Levels}
	for k, i := range rows {
		copy(part.Numbers.Row(k), t.Numbers.Row(i))
		part.Codes = append(part.Codes, t.Codes[i])
	}
	return part
}
