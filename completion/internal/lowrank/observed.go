// Package lowrank minimizes the mean Huber loss on the observed cells of a
// matrix X over a nuclear-norm ball. It keeps X as residuals on those cells and
// as factors, never as a full array.
package lowrank

import (
	"slices"
	"sort"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Observed holds the known cells, in compressed rows. Work on columns is
// private to each thread, so the columns should be the shorter side.
type Observed struct {
	Rows, Cols int
	// Count is the number of cells, and Repeats how many more were averaged into them.
	Count, Repeats int
	kernel.Cells
	// Y holds the value of each cell, and 0 for padding.
	Y []float64
}

// NewObserved collects the cells that each lists, which it calls twice.
func NewObserved(rows, cols int, pool *kernel.Pool, each func(visit func(row, col int32, y float64))) *Observed {
	o := &Observed{Rows: rows, Cols: cols, Cells: kernel.Cells{Start: make([]int, rows+1)}}
	fill := make([]int, rows)
	each(func(row, _ int32, _ float64) { fill[row]++ })
	for i, count := range fill {
		o.Repeats += count
		fill[i], o.Start[i+1] = o.Start[i], o.Start[i]+kernel.RoundUp(count, kernel.CellGroup)
	}
	o.Col, o.Y = kernel.Make[int32](o.Start[rows]), kernel.Vector(o.Start[rows])
	each(func(row, col int32, y float64) {
		o.Col[fill[row]], o.Y[fill[row]] = col, y
		fill[row]++
	})
	bounds := o.split(kernel.Chunks(len(o.Y), blockCells))
	kept := make([]int, len(bounds)-1)
	pool.Run(len(kept), func(b int) {
		var s rowSorter
		count := 0
		for i := bounds[b]; i < bounds[b+1]; i++ {
			count += s.tidy(o.Col[o.Start[i]:o.Start[i+1]], o.Y[o.Start[i]:o.Start[i+1]], fill[i]-o.Start[i], int32(cols))
		}
		kept[b] = count
	})
	for _, count := range kept {
		o.Count += count
	}
	o.Repeats -= o.Count
	return o
}

type rowSorter struct {
	keys []uint64
	y    []float64
}

// tidy sorts the first count cells of a row, averages repeats, pads the rest,
// and returns the number of distinct cells.
func (s *rowSorter) tidy(col []int32, y []float64, count int, spare int32) int {
	s.keys, s.y = s.keys[:0], append(s.y[:0], y...)
	for k, j := range col[:count] {
		s.keys = append(s.keys, uint64(j)<<32|uint64(k))
	}
	slices.Sort(s.keys)
	n, repeats := 0, 0.0
	for _, key := range s.keys {
		j, value := int32(key>>32), s.y[uint32(key)]
		if n > 0 && col[n-1] == j {
			repeats++
			y[n-1] += (value - y[n-1]) / repeats
			continue
		}
		col[n], y[n], repeats = j, value, 1
		n++
	}
	for k := n; k < len(col); k++ {
		col[k], y[k] = spare, 0
	}
	return n
}

// split returns the first rows of blocks with about equal numbers of cells, and then Rows.
func (o *Observed) split(blocks int) []int {
	bounds := make([]int, blocks+1)
	for b := range blocks {
		bounds[b] = sort.SearchInts(o.Start, b*len(o.Y)/blocks)
	}
	bounds[blocks] = o.Rows
	return bounds
}

// Row returns the columns and values of row i, without the padding.
func (o *Observed) Row(i int) ([]int32, []float64) {
	lo, hi := o.Start[i], o.Start[i+1]
	for hi > lo && int(o.Col[hi-1]) == o.Cols {
		hi--
	}
	return o.Col[lo:hi], o.Y[lo:hi]
}

// ColumnCounts returns the number of cells in each column.
func (o *Observed) ColumnCounts() []float64 {
	counts := make([]float64, o.Cols+1)
	for _, j := range o.Col {
		counts[j]++
	}
	return counts[:o.Cols]
}

// EmptyLoss returns the mean loss at X = 0.
func (o *Observed) EmptyLoss(rho float64) float64 {
	sum := 0.0
	for _, y := range o.Y {
		c := kernel.Clip(y, rho)
		sum += c * (y - c/2)
	}
	return sum / float64(o.Count)
}

// MeanLoss returns the mean loss of X = U·Vᵀ.
func (o *Observed) MeanLoss(z Factors, rho float64) float64 {
	sum, r := 0.0, make([]float64, 0)
	for i := range o.Rows {
		lo, hi := o.Start[i], o.Start[i+1]
		r = slices.Grow(r, hi-lo)
		row := kernel.Cells{Start: []int{0, hi - lo}, Col: o.Col[lo:hi]}
		sum += row.Factors(kernel.Matrix{}, kernel.Matrix{}, z.Left().Slice(i, i+1), z.padded(), r[:hi-lo], o.Y[lo:hi], rho)
	}
	return sum / float64(o.Count)
}
