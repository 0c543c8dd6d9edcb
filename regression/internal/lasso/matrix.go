package lasso

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// matrix is the data by rows, with a copy of each column that a walker has used.
type matrix struct {
	kernel.Matrix
	pool    *kernel.Pool
	columns [][]float64

	slopes kernel.Matrix
	parts  []kernel.Matrix // the gradients, summed over a chunk of rows each
}

const (
	// chunkEntries is the least work worth a thread's attention.
	chunkEntries = 1 << 16
	// tileRows is how many gradients a product takes at a time.
	tileRows = 4
	// passDepth rows are read side by side: few enough for the processor to fetch them ahead.
	passDepth = 16
	// chunkDepth is the least number of rows in a chunk, whose own gradients have to be added up.
	chunkDepth = 1024
	// gatherRows fill a cache line of each column.
	gatherRows = 8
)

func newMatrix(pool *kernel.Pool, a kernel.Matrix) *matrix {
	return &matrix{Matrix: a, pool: pool, columns: make([][]float64, a.Cols)}
}

// gather copies out the columns that the walkers have just taken in.
func (a *matrix) gather(walkers []*walker) {
	var wanted []int
	for _, w := range walkers {
		for _, m := range w.members[w.factor.Size():] {
			if a.columns[m.column] == nil {
				wanted = append(wanted, m.column)
			}
		}
	}
	slices.Sort(wanted)
	wanted = slices.Compact(wanted)
	room := kernel.NewMatrix(len(wanted), kernel.RoundUp(a.Rows, gatherRows))
	for k, j := range wanted {
		a.columns[j] = room.Row(k)[:a.Rows]
	}
	chunks := kernel.Chunks(gatherRows*len(room.Data), chunkEntries)
	a.pool.Run(chunks, func(chunk int) {
		for lo, end := kernel.Share(a.Rows, chunk, chunks); lo < end; lo += gatherRows {
			for _, j := range wanted {
				into, from := a.columns[j][lo:min(lo+gatherRows, end)], a.Data[lo*a.Stride+j:]
				for i := range into {
					into[i] = from[i*a.Stride]
				}
			}
		}
	})
}

// gradients sets that of each walker's loss, in one pass.
func (a *matrix) gradients(walkers []*walker) {
	n := kernel.RoundUp(len(walkers), tileRows)
	if a.slopes.Rows < n {
		a.slopes = kernel.NewMatrix(n, a.Rows)
		a.parts = make([]kernel.Matrix, kernel.Chunks(a.Rows, chunkDepth))
		for k := range a.parts {
			a.parts[k] = kernel.NewMatrix(n, kernel.RoundUp(a.Cols, gatherRows))
		}
	}
	for k, w := range walkers {
		copy(a.slopes.Row(k), w.slope)
	}
	across := max(1, min(kernel.Chunks(a.Rows*a.Cols, chunkEntries)/len(a.parts), kernel.Chunks(a.Cols, chunkDepth)))
	a.pool.Run(across*len(a.parts), func(chunk int) {
		left, right := kernel.Share(a.Cols, chunk%across, across)
		part := a.parts[chunk/across].Slice(0, n).Columns(left, right)
		for k := range n {
			clear(part.Row(k))
		}
		for lo, end := kernel.Share(a.Rows, chunk/across, len(a.parts)); lo < end; lo += passDepth {
			hi := min(lo+passDepth, end)
			part.AddMul(a.slopes.Columns(lo, hi), a.Slice(lo, hi).Columns(left, right))
		}
	})
	for k, w := range walkers {
		copy(w.grad, a.parts[0].Row(k))
		w.current = true
		for _, part := range a.parts[1:] {
			kernel.Axpy(w.grad, 1, part.Row(k))
		}
	}
}
