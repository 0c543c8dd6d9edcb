// Package lowrank minimizes the mean Huber loss on the observed cells of a
// matrix X over a ball of a weighted nuclear norm. It keeps X as residuals on
// those cells and as factors, never as a full array.
package lowrank

import (
	"slices"
	"sort"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// Observed holds the known cells, in compressed rows. Work on columns is
// private to each thread, so the columns should be the shorter side.
type Observed struct {
	// Rows counts this rank's, of AllRows, of which the first is row First.
	Rows, Cols     int
	First, AllRows int
	Ranks          ranks.Ranks
	// Count is the number of cells of all the ranks, and Repeats how many more were merged into them.
	Count, Repeats int
	kernel.Cells
	// Y holds the value of each cell, and 0 for padding.
	Y []float64
}

// withRoom returns an Observed with room for the given number of cells in each row, and nothing in it yet.
func withRoom(counts []int, cols int) *Observed {
	o := &Observed{Rows: len(counts), Cols: cols, AllRows: len(counts), Cells: kernel.Cells{Start: make([]int, len(counts)+1)}}
	for i, count := range counts {
		o.Count += count
		o.Start[i+1] = o.Start[i] + kernel.RoundUp(count, kernel.CellGroup)
	}
	o.Col, o.Y = kernel.Make[int32](o.Start[o.Rows]), kernel.Vector(o.Start[o.Rows])
	return o
}

// Join makes o, which is one rank's alone, a part of the matrix that has the rows of all the ranks.
func (o *Observed) Join(r ranks.Ranks) *Observed {
	o.Ranks, o.First, o.AllRows, o.Count, o.Repeats = r, r.Before(o.Rows), r.Count(o.Rows), r.Count(o.Count), r.Count(o.Repeats)
	return o
}

// hasCorner reports whether this rank has the first row of all.
func (o *Observed) hasCorner() bool { return o.First == 0 && o.Rows > 0 }

// pad fills row i with padding from cell k on.
func (o *Observed) pad(i, k int) {
	for ; k < o.Start[i+1]; k++ {
		o.Col[k], o.Y[k] = int32(o.Cols), 0
	}
}

const (
	// blockCells is the least work worth a thread's attention: some 20 µs.
	blockCells = 1 << 15
	// blockDepth is the least number of cells in a block for each column, since
	// a block clears and hands back one sum for every column.
	blockDepth = 32
)

// Blocks cuts the rows into parts with about equal numbers of cells, for threads
// to take. It returns the first row of each, and then Rows.
func (o *Observed) Blocks() []int {
	return o.split(kernel.Chunks(len(o.Y), max(blockCells, blockDepth*o.Cols)))
}

func (o *Observed) split(blocks int) []int {
	bounds := make([]int, blocks+1)
	for b := range blocks {
		bounds[b] = sort.SearchInts(o.Start, b*len(o.Y)/blocks)
	}
	bounds[blocks] = o.Rows
	return bounds
}

// Sum sets dst to what add adds to sum for each row, given its cells without the padding.
func (o *Observed) Sum(t *Team, dst []float64, add func(sum []float64, i int, cols []int32, y []float64)) {
	bounds := o.Blocks()
	SumRows(t, dst, len(bounds)-1, func(b int, sum []float64) {
		for i := bounds[b]; i < bounds[b+1]; i++ {
			cols, y := o.Row(i)
			add(sum, i, cols, y)
		}
	})
}

// Each calls visit for each row, on several threads.
func (o *Observed) Each(t *Team, visit func(i int, cols []int32, y []float64)) {
	bounds := o.split(kernel.Chunks(len(o.Y), blockCells))
	t.Run(len(bounds)-1, func(b int) {
		for i := bounds[b]; i < bounds[b+1]; i++ {
			cols, y := o.Row(i)
			visit(i, cols, y)
		}
	})
}

// Row returns the columns and values of row i, without the padding.
func (o *Observed) Row(i int) ([]int32, []float64) {
	lo, hi := o.Start[i], o.Start[i+1]
	for hi > lo && int(o.Col[hi-1]) == o.Cols {
		hi--
	}
	return o.Col[lo:hi], o.Y[lo:hi]
}

// Tally returns the number of cells in each row, and in each column.
func (o *Observed) Tally(t *Team) (rows, cols []float64) {
	rows, cols = make([]float64, o.Rows), make([]float64, o.Cols)
	o.Sum(t, cols, func(sum []float64, i int, cols []int32, _ []float64) {
		rows[i] = float64(len(cols))
		for _, j := range cols {
			sum[j]++
		}
	})
	return rows, cols
}

// EmptyLoss returns the mean loss at X = 0.
func (o *Observed) EmptyLoss(t *Team, rho float64) float64 {
	var total [1]float64
	o.Sum(t, total[:], func(sum []float64, _ int, _ []int32, values []float64) {
		loss := 0.0
		for _, y := range values {
			c := kernel.Clip(y, rho)
			loss += c * (y - c/2)
		}
		sum[0] += loss
	})
	return total[0] / float64(o.Count)
}

// Select returns a copy of the rows that keep is true of, by their numbers among all, numbered afresh.
func (o *Observed) Select(keep func(row int) bool) *Observed {
	var rows, counts []int
	for i := range o.Rows {
		if cols, _ := o.Row(i); keep(o.First + i) {
			rows, counts = append(rows, i), append(counts, len(cols))
		}
	}
	part := withRoom(counts, o.Cols)
	for k, i := range rows {
		cols, y := o.Row(i)
		copy(part.Col[part.Start[k]:], cols)
		copy(part.Y[part.Start[k]:], y)
		part.pad(k, part.Start[k]+len(cols))
	}
	return part.Join(o.Ranks)
}

// Transpose returns a copy of the transpose of this rank's rows, with only the columns that keep is true of filled in.
func (o *Observed) Transpose(keep func(col int) bool) *Observed {
	next := make([]int, o.Cols+1)
	for _, j := range o.Col {
		next[j]++
	}
	for j := range next {
		if j == o.Cols || !keep(j) {
			next[j] = 0
		}
	}
	kept := slices.Clone(next)
	t := withRoom(next[:o.Cols], o.Rows)
	copy(next, t.Start)
	for i := range o.Rows {
		cols, y := o.Row(i)
		for k, j := range cols {
			if kept[j] > 0 {
				t.Col[next[j]], t.Y[next[j]] = int32(i), y[k]
				next[j]++
			}
		}
	}
	for j := range t.Rows {
		t.pad(j, next[j])
	}
	return t
}

// Turn is Transpose over all the ranks. Each gets the cells of its even share of the columns.
func (o *Observed) Turn(keep func(col int) bool) *Observed {
	if o.Ranks.Alone() {
		return o.Transpose(keep)
	}
	var to []int32
	l := Listing{RowPlace: InOrder(o.Cols), ColPlace: InOrder(o.AllRows)}
	for i := range o.Rows {
		cols, y := o.Row(i)
		for k, j := range cols {
			if keep(int(j)) {
				l.Row, l.Col, l.Y = append(l.Row, j), append(l.Col, int32(o.First+i)), append(l.Y, y[k])
				to = append(to, int32(o.Ranks.Holder(int(j), o.Cols)))
			}
		}
	}
	route := o.Ranks.NewRoute(to)
	l.Row, l.Col, l.Y = ranks.Send(route, l.Row), ranks.Send(route, l.Col), ranks.Send(route, l.Y)
	return l.Sort(nil)
}

// Cell is one observed cell.
type Cell struct {
	Row, Col int32
	Y        float64
}

// Hide takes out the cells that pick is true of, in place, and returns them. Pick sees the cells in order.
func (o *Observed) Hide(pick func(Cell) bool) (hidden []Cell) {
	for i := range o.Rows {
		cols, y := o.Row(i)
		kept := 0
		for k, j := range cols {
			if c := (Cell{int32(i), j, y[k]}); pick(c) {
				hidden = append(hidden, c)
				continue
			}
			cols[kept], y[kept] = j, y[k]
			kept++
		}
		o.pad(i, o.Start[i]+kept)
	}
	o.Count -= o.Ranks.Count(len(hidden))
	return hidden
}

// Restore puts back what Hide returned.
func (o *Observed) Restore(hidden []Cell) {
	for _, c := range hidden {
		cols, y := o.Row(int(c.Row))
		at, _ := slices.BinarySearch(cols, c.Col)
		// The row has the room that the cell left, so these do not allocate.
		_, _ = slices.Insert(cols, at, c.Col), slices.Insert(y, at, c.Y)
	}
	o.Count += o.Ranks.Count(len(hidden))
}
