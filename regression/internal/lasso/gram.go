package lasso

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// gram holds the products of the columns met so far, by the curvatures that the rows had at some point.
// Those stay frozen, so that the products can be kept. It serves dense data.
type gram struct {
	matrix    *matrix
	curvature []float64

	slots    map[int]int
	columns  [][]float64
	products kernel.Matrix // by slot

	rooms [][]float64 // for packing columns, one for each chunk of rows
}

// band columns are added at a time, and their products are taken over depth rows at a time.
const band, depth = 96, 256

// freeze starts afresh, from the curvatures where w stands.
func (g *gram) freeze(w *walker) {
	w.Loss.Curvature(g.curvature, w.slope, w.scores)
	floorCurvature(g.curvature, w.Loss.W)
	g.slots, g.columns = map[int]int{}, nil
}

func (g *gram) hasRoom(variables []variable) bool {
	size := len(g.columns)
	for _, v := range variables {
		if _, ok := g.slots[v.column]; !ok {
			size++
		}
	}
	return size <= g.products.Rows
}

// cover adds those variables' columns that it lacks.
func (g *gram) cover(pool *kernel.Pool, variables []variable) {
	known := len(g.columns)
	for _, v := range variables {
		if _, ok := g.slots[v.column]; !ok {
			g.slots[v.column], g.columns = len(g.columns), append(g.columns, g.matrix.full[v.column])
		}
	}
	parts := make([]kernel.Matrix, len(g.rooms))
	for lo := known; lo < len(g.columns) && (lo == known || !g.matrix.Stop()); lo += band {
		hi := min(lo+band, len(g.columns))
		pool.Run(len(parts), func(chunk int) { parts[chunk] = g.multiply(chunk, lo, hi) })
		for _, part := range parts[1:] {
			kernel.Axpy(parts[0].Data, 1, part.Data)
		}
		for i := range hi {
			for k, product := range parts[0].Row(i)[:hi-lo] {
				g.products.Row(i)[lo+k], g.products.Row(lo + k)[i] = product, product
			}
		}
	}
}

// multiply returns the products of the first hi columns with the ones from lo on, over a chunk of the rows.
func (g *gram) multiply(chunk, lo, hi int) kernel.Matrix {
	const stride = depth + gatherRows // rows a power of two apart would meet in the cache
	if g.rooms[chunk] == nil {
		g.rooms[chunk] = kernel.Vector(band * (stride + depth))
	}
	room, width := g.rooms[chunk], kernel.RoundUp(hi-lo, gatherRows)
	out := kernel.NewMatrix(kernel.RoundUp(hi, tileRows), width)
	for first, end := kernel.Share(len(g.curvature), chunk, len(g.rooms)); first < end; first += depth {
		curvature := g.curvature[first:min(first+depth, end)]
		added := kernel.Matrix{Rows: len(curvature), Cols: width, Stride: width, Data: room[band*stride:]}
		for r, column := range g.columns[lo:hi] {
			for i, v := range column[first:][:len(curvature)] {
				added.Data[i*width+r] = v * curvature[i]
			}
		}
		for top := 0; top < hi; top += band {
			old := kernel.Matrix{Rows: min(band, out.Rows-top), Cols: len(curvature), Stride: stride, Data: room}
			for k, column := range g.columns[top:min(top+band, hi)] {
				copy(old.Row(k), column[first:])
			}
			out.Slice(top, top+old.Rows).AddMul(old, added)
		}
	}
	return out
}

// canKeepProducts reports whether a gram can serve the walker.
func (w *walker) canKeepProducts() bool { return w.matrix.sparse == nil && w.Loss.Outputs == 1 }

// newGram returns one with the walker's curvatures, and room for so many columns besides the free ones. If shared, its work is cut up for the threads.
func newGram(w *walker, columns int, shared bool) *gram {
	a, chunks := w.matrix, 1
	if shared {
		chunks = min(4, kernel.Chunks(a.rows, depth))
	}
	size := columns + a.Free.Rows
	g := &gram{matrix: a, curvature: kernel.Vector(a.rows), products: kernel.NewMatrix(size, size), rooms: make([][]float64, chunks)}
	g.freeze(w)
	return g
}

// byProducts is the Hessian that a gram holds. Its state is H·δ itself.
type byProducts struct {
	products kernel.Matrix
	slots    []int
}

func (g *gram) hessian(variables []variable) *byProducts {
	h := &byProducts{g.products.Columns(0, len(g.columns)), make([]int, len(variables))}
	for k, v := range variables {
		h.slots[k] = g.slots[v.column]
	}
	return h
}

func (h *byProducts) StateSize() int                      { return h.products.Cols }
func (h *byProducts) Pull(state []float64, v int) float64 { return state[h.slots[v]] }

func (h *byProducts) Push(state []float64, v int, delta float64) {
	kernel.Axpy(state[:h.products.Cols], delta, h.products.Row(h.slots[v]))
}

func (h *byProducts) diagonal(v int) (entry, size float64) {
	entry = h.products.Row(h.slots[v])[h.slots[v]]
	return entry, entry
}
