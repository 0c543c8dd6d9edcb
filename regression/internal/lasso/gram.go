package lasso

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// gram holds the products of the columns met so far, by the curvatures that the rows had at some point.
// Those stay frozen, so that the products, and the factors made of them, can be kept.
type gram struct {
	matrix    *matrix
	curvature []float64
	total     float64

	slots   map[int]int
	columns [][]float64
	lower   [][]float64 // by slot, up to the diagonal
	means   []float64   // by slot

	rooms [][]float64 // for packing columns, one for each chunk of rows
}

// band columns are added at a time, and their products are taken over depth rows at a time.
const band, depth = 96, 256

// freeze starts afresh, from the curvatures where w stands.
func (g *gram) freeze(w *walker) {
	w.Loss.Curvature(g.curvature, w.slope, w.scores)
	g.total, g.slots, g.columns, g.lower, g.means = linear.Sum(g.curvature), map[int]int{}, nil, nil, nil
}

// at returns the product of the columns in two slots.
func (g *gram) at(i, j int) float64 { return g.lower[max(i, j)][min(i, j)] }

// cover adds those members' columns that it lacks.
func (g *gram) cover(pool *kernel.Pool, members []member) {
	for _, m := range members {
		if _, ok := g.slots[m.column]; !ok {
			g.slots[m.column], g.columns = len(g.columns), append(g.columns, g.matrix.columns[m.column])
		}
	}
	parts := make([]kernel.Matrix, len(g.rooms))
	for lo := len(g.lower); lo < len(g.columns); lo += band {
		hi := min(lo+band, len(g.columns))
		pool.Run(len(parts), func(chunk int) { parts[chunk] = g.products(chunk, lo, hi) })
		for _, part := range parts[1:] {
			kernel.Axpy(parts[0].Data, 1, part.Data)
		}
		added := parts[0].Transpose()
		for r, column := range g.columns[lo:hi] {
			g.lower, g.means = append(g.lower, added.Row(r)), append(g.means, kernel.Dot(column, g.curvature)/g.total)
		}
	}
}

// products returns those of the first hi columns with the ones from lo on, over a chunk of the rows.
func (g *gram) products(chunk, lo, hi int) kernel.Matrix {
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

func newGram(a *matrix, chunks int) *gram {
	return &gram{matrix: a, curvature: kernel.Vector(a.Rows), rooms: make([][]float64, chunks)}
}
