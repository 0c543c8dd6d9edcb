package regression

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/regression/internal/glm"
	"github.com/frankwolfe/frankwolfe/regression/internal/lasso"
)

// Least squares sees the rows only through their Gram matrix. One pass gives that of each cell, a fold's is the
// sum over the cells that it sees, and the root of that sum is a square table with the same loss.

const (
	// maxCompressed is the most columns for which that repays its set-up.
	maxCompressed = 1024
	// A cell's rows are packed gramDepth at a time, and the triangle is filled in bands of gramBand rows.
	gramDepth, gramBand = 128, 24
	// gramPieces is about how many parts the pass is cut into.
	gramPieces = 10
	// spent is the share of a column's square below which what other columns leave of it is rounding.
	spent = 1e-13
)

// compressible reports whether the cells' Gram matrices and the folds' roots take less memory than a.
func compressible(a kernel.Matrix, cells int) bool {
	return cells > 0 && a.Cols <= maxCompressed && a.Rows >= 2*(cells+1)*(a.Cols+2)
}

// compress gives each walker a table with as many rows as columns.
func (t *party) compress(a kernel.Matrix) {
	grams := t.cellGrams(a)
	t.pool.Run(len(t.walkers), func(k int) {
		sum := kernel.NewMatrix(grams[0].Rows, grams[0].Cols)
		for cell, gram := range grams {
			if k == len(t.folds) || t.sees(t.folds[k], cell) {
				kernel.Axpy(sum.Data, 1, gram.Data)
			}
		}
		// The first row and column are those of the ones.
		weight, means := sum.Data[0], make([]float64, a.Cols+1)
		if t.constant() {
			kernel.Scale(means, 1/weight, sum.Row(0)[1:])
		}
		rest := sum.Slice(1, a.Cols+2).Columns(1, a.Cols+2)
		for j, mean := range means {
			kernel.Axpy(rest.Row(j), -weight*mean, means)
		}
		table := root(rest)
		f := &linear.Model{A: linear.Dense{Matrix: table.Columns(0, a.Cols)}, Y: kernel.Vector(table.Rows), W: linear.Constant(table.Rows, 1), Rho: math.Inf(1)}
		linear.Dense{Matrix: table}.AddColumn(f.Y, 1, a.Cols)
		fit := t.fitOf(glm.Loss{Y: f.Y, W: f.W, Rho: f.Rho, Outputs: 1}, weight)
		if t.walkers[k].f = glm.WithRidge(f, fit.Ridge); t.selects() {
			problem := lasso.Problem{A: f.A, Groups: t.groups, Nonnegative: t.Nonnegative, Stop: t.pool.Stopped}
			t.walkers[k].own = lasso.New(nil, problem, []lasso.Fit{fit})
		}
		if k < len(t.folds) {
			t.walkers[k].score = func(x []float64) float64 { return t.gramError(grams[t.folds[k].cell], means, x) }
		}
	})
}

// gramError is heldError from the Gram matrix of the held-out rows, for a fit whose columns and target have the given means.
func (p *problem) gramError(held kernel.Matrix, means, x []float64) float64 {
	v := slices.Concat([]float64{0}, x, []float64{-1}, make([]float64, held.Cols-len(x)-2))
	v[0] = -kernel.Dot(means, v[1:])
	product := make([]float64, held.Rows)
	held.MulVec(product, v)
	return max(0, kernel.Dot(v, product)) / held.Data[0] * p.target.unit[0] * p.target.unit[0]
}

// cellGrams returns for each cell the weighted Gram matrix of [1, a, y], padded with zeros.
func (t *party) cellGrams(a kernel.Matrix) []kernel.Matrix {
	n := kernel.RoundUp(a.Cols+2, kernel.FactorGroup)
	pieces := max(1, min(gramPieces, a.Rows/(8*n))/len(t.cells))
	grams := make([]kernel.Matrix, pieces*len(t.cells))
	t.pool.Run(len(grams), func(k int) {
		rows := t.cells[k/pieces]
		lo, hi := kernel.Share(len(rows), k%pieces, pieces)
		grams[k] = kernel.NewMatrix(n, n)
		room := kernel.NewMatrix(gramDepth, n)
		for block := range slices.Chunk(rows[lo:hi], gramDepth) {
			// A run that has to stop makes do with the rows so far.
			if grams[k].Data[0] > 0 && t.pool.Stopped() {
				break
			}
			packed := room.Slice(0, len(block))
			for at, i := range block {
				row, size := packed.Row(at), math.Sqrt(t.weights[i])
				row[0], row[a.Cols+1] = size, size*t.loss.Y[i]
				kernel.Scale(row[1:a.Cols+1], size, a.Row(i))
			}
			for top := 0; top < n; top += gramBand {
				end := min(top+gramBand, n)
				grams[k].Slice(top, end).Columns(0, end).AddTransMul(packed.Columns(top, end), packed.Columns(0, end))
			}
		}
	})
	for cell := range t.cells {
		gram := grams[cell*pieces]
		for _, piece := range grams[cell*pieces+1:][:pieces-1] {
			kernel.Axpy(gram.Data, 1, piece.Data)
		}
		for i := range n {
			for j, v := range gram.Row(i)[:i] {
				gram.Row(j)[i] = v
			}
		}
		grams[cell] = gram
	}
	return grams[:len(t.cells)]
}

// root returns an upper triangular R with RᵀR = h, which may be singular.
func root(h kernel.Matrix) kernel.Matrix {
	r, above := kernel.NewMatrix(h.Rows, h.Cols), make([]float64, h.Rows)
	for j := range h.Rows {
		row := r.Row(j)[j:]
		copy(row, h.Row(j)[j:])
		for i := range j {
			above[i] = -r.Row(i)[j]
		}
		r.Slice(0, j).Columns(j, r.Cols).AddMulTrans(row, above)
		if pivot := row[0]; pivot > spent*math.Abs(h.Row(j)[j]) {
			kernel.Scale(row, 1/math.Sqrt(pivot), row)
		} else {
			clear(row)
		}
	}
	return r
}
