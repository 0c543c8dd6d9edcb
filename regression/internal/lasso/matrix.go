package lasso

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// column has the values of the given rows, or of all if those are nil.
type column struct {
	rows   []int32
	values []float64
}

func (c column) dot(r []float64) float64 {
	if c.rows == nil {
		return kernel.Dot(c.values, r)
	}
	var s0, s1, s2, s3 float64
	rows, values := c.rows, c.values
	for ; len(rows) >= 4 && len(values) >= 4; rows, values = rows[4:], values[4:] {
		s0, s1, s2, s3 = s0+values[0]*r[rows[0]], s1+values[1]*r[rows[1]], s2+values[2]*r[rows[2]], s3+values[3]*r[rows[3]]
	}
	for k, i := range rows {
		s0 += values[k] * r[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func (c column) addTo(z []float64, weight float64) {
	if c.rows == nil {
		kernel.Axpy(z[:len(c.values)], weight, c.values)
		return
	}
	rows, values := c.rows, c.values
	for ; len(rows) >= 4 && len(values) >= 4; rows, values = rows[4:], values[4:] {
		z[rows[0]] += weight * values[0]
		z[rows[1]] += weight * values[1]
		z[rows[2]] += weight * values[2]
		z[rows[3]] += weight * values[3]
	}
	for k, i := range rows {
		z[i] += weight * values[k]
	}
}

// times stores the column's entrywise product with r in the given values, and returns that.
func (c column) times(r, values []float64) column {
	values = values[:len(c.values)]
	if c.rows == nil {
		kernel.Mul(values, c.values, r)
	}
	for k, i := range c.rows {
		values[k] = c.values[k] * r[i]
	}
	return column{c.rows, values}
}

// matrix is the data. Its columns are followed by the free ones.
type matrix struct {
	Problem
	rows, cols int
	longest    int // of the sparse columns, which may list a row twice
	// Dense data are by rows, with a copy of each column that a walker has used. Sparse data are by columns.
	dense  kernel.Matrix
	sparse *linear.Sparse
	// full has the columns that have a value for every row, as far as they are known.
	full [][]float64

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

func newMatrix(pool *kernel.Pool, problem Problem) *matrix {
	a := &matrix{Problem: problem}
	a.rows, a.cols = a.A.Dims()
	a.full = make([][]float64, a.cols+a.Free.Rows)
	for k := range a.Free.Rows {
		a.full[a.cols+k] = a.Free.Row(k)
	}
	if dense, ok := a.A.(linear.Dense); ok {
		a.dense = dense.Matrix
		return a
	}
	a.sparse = a.A.(*linear.Sparse).Transposed(pool)
	for j := range a.cols {
		rows, values := a.sparse.Row(j)
		if a.longest = max(a.longest, len(rows)); linear.ListsAll(rows, a.rows) {
			a.full[j] = values
		}
	}
	return a
}

func (a *matrix) column(j int) column {
	if values := a.full[j]; values != nil {
		return column{values: values}
	}
	rows, values := a.sparse.Row(j)
	return column{rows, values}
}

// gather copies out the columns that the walkers have just taken in.
func (a *matrix) gather(pool *kernel.Pool, walkers []*walker) {
	if a.sparse != nil {
		return
	}
	var wanted []int
	for _, w := range walkers {
		for _, v := range w.variables {
			if a.full[v.column] == nil {
				wanted = append(wanted, v.column)
			}
		}
	}
	slices.Sort(wanted)
	wanted = slices.Compact(wanted)
	room := kernel.NewMatrix(len(wanted), kernel.RoundUp(a.rows, gatherRows))
	for k, j := range wanted {
		a.full[j] = room.Row(k)[:a.rows]
	}
	chunks := kernel.Chunks(gatherRows*len(room.Data), chunkEntries)
	pool.Run(chunks, func(chunk int) {
		for lo, end := kernel.Share(a.rows, chunk, chunks); lo < end; lo += gatherRows {
			for _, j := range wanted {
				into, from := a.full[j][lo:min(lo+gatherRows, end)], a.dense.Data[lo*a.dense.Stride+j:]
				for i := range into {
					into[i] = from[i*a.dense.Stride]
				}
			}
		}
	})
}

// gradients sets that of each walker's loss.
func (a *matrix) gradients(pool *kernel.Pool, walkers []*walker) {
	var slopes, grads [][]float64
	for _, w := range walkers {
		for k := range w.Loss.Outputs {
			slopes, grads = append(slopes, w.Loss.Output(w.slope, k)), append(grads, w.grad[k*a.cols:][:a.cols])
		}
		w.current = true
	}
	if a.sparse == nil {
		a.multiply(pool, grads, slopes)
		return
	}
	chunks := kernel.Chunks(a.sparse.Entries(), chunkEntries)
	pool.Run(chunks*len(slopes), func(job int) {
		lo, hi := kernel.Share(a.cols, job/len(slopes), chunks)
		a.sparse.MulRows(grads[job%len(slopes)][lo:], slopes[job%len(slopes)], lo, hi)
	})
	for k := 0; k < len(slopes) && a.Center != nil; k++ {
		kernel.Axpy(grads[k], -kernel.Dot(a.Free.Row(0), slopes[k]), a.Center)
	}
}

// multiply sets each of the grads to the product of the dense data with its slope, in one pass.
func (a *matrix) multiply(pool *kernel.Pool, grads, slopes [][]float64) {
	n := kernel.RoundUp(len(slopes), tileRows)
	if a.slopes.Rows < n {
		a.slopes = kernel.NewMatrix(n, a.rows)
		a.parts = make([]kernel.Matrix, kernel.Chunks(a.rows, chunkDepth))
		for k := range a.parts {
			a.parts[k] = kernel.NewMatrix(n, kernel.RoundUp(a.cols, gatherRows))
		}
	}
	for k, slope := range slopes {
		copy(a.slopes.Row(k), slope)
	}
	across := max(1, min(kernel.Chunks(a.rows*a.cols, chunkEntries)/len(a.parts), kernel.Chunks(a.cols, chunkDepth)))
	pool.Run(across*len(a.parts), func(chunk int) {
		left, right := kernel.Share(a.cols, chunk%across, across)
		part := a.parts[chunk/across].Slice(0, n).Columns(left, right)
		for k := range n {
			clear(part.Row(k))
		}
		for lo, end := kernel.Share(a.rows, chunk/across, len(a.parts)); lo < end; lo += passDepth {
			hi := min(lo+passDepth, end)
			part.AddMul(a.slopes.Columns(lo, hi), a.dense.Slice(lo, hi).Columns(left, right))
		}
	})
	for k, grad := range grads {
		copy(grad, a.parts[0].Row(k))
		for _, part := range a.parts[1:] {
			kernel.Axpy(grad, 1, part.Row(k))
		}
	}
}
