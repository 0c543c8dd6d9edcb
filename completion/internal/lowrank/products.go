package lowrank

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// products is the methods' one way to the data. Each operation goes over fixed
// blocks of rows. A block needs its own rows of the left vectors and all of the
// right ones, and hands back a sum by columns or a few numbers.
//
// G stands for the gradient of the summed loss by Z: the residuals r, clipped to
// ±rho, times the weights of their row and column.
type products struct {
	*Observed
	weights *Weights
	rho     float64
	team    *Team
	bounds  []int

	// Room for weighted vectors. Those by columns have a spare zero.
	left, right, sum, panel, panelSum []float64
}

// totals are sums over the cells: the loss, ⟨G, Z⟩ and the squared length of a step's direction.
type totals struct{ loss, inner, moved float64 }

func newProducts(p *Problem) *products {
	return &products{
		Observed: p.Observed, weights: p.Weights, rho: p.Rho, team: p.Team, bounds: p.Blocks(),
		left: kernel.Vector(p.Rows), right: kernel.Vector(p.Cols + 1), sum: kernel.Vector(p.Cols + 1),
	}
}

func (p *products) blocks() int { return len(p.bounds) - 1 }

// block returns the cells of a block, and its first row.
func (p *products) block(b int) (kernel.Cells, int) {
	lo, hi := p.bounds[b], p.bounds[b+1]
	return kernel.Cells{Start: p.Start[lo : hi+1], Col: p.Col}, lo
}

// gram sets image = G·x and dst = Gᵀ·image.
func (p *products) gram(dst, image, r, x []float64) {
	kernel.Mul(p.right[:p.Cols], x, p.weights.Col)
	SumRows(p.team, p.sum, p.blocks(), func(b int, sum []float64) {
		cells, lo := p.block(b)
		cells.Gram(sum, image[lo:], r, p.right, p.weights.Row[lo:], p.rho)
	})
	kernel.Mul(dst[:p.Cols], p.sum, p.weights.Col)
}

// step sets dst to the residuals of Z + eta·(u·vᵀ − Z), and returns the totals there.
func (p *products) step(dst, r, u, v []float64, eta float64) totals {
	kernel.Mul(p.left, u, p.weights.Row)
	kernel.Mul(p.right[:p.Cols], v, p.weights.Col)
	var t [3]float64
	SumRows(p.team, t[:], p.blocks(), func(b int, sum []float64) {
		cells, lo := p.block(b)
		sum[0], sum[1], sum[2] = cells.Step(dst, r, p.Y, p.left[lo:], p.right, eta, p.rho)
	})
	return totals{t[0], t[1], t[2]}
}

// wideBounds returns runs of blocks, as few as are worth a sum of the given bytes
// for each column: together those take at most half a byte for each byte of the cells.
func (p *products) wideBounds(bytes int) []int {
	const cellBytes, least = 12, 2
	bounds := p.bounds
	for len(bounds)-1 > least && 2*(len(bounds)-1)*p.Cols*bytes > cellBytes*len(p.Y)/4 {
		bounds = p.split((len(bounds) - 1) / 2)
	}
	return bounds
}

const panelCols = kernel.PanelCols

// gramPanel is gram for panelCols vectors, which lie side by side in dst and x. Either result may be left out.
func (p *products) gramPanel(dst []float64, image kernel.Matrix, r, x []float64) {
	if p.panel == nil {
		p.panel, p.panelSum = kernel.Vector((p.Cols+1)*panelCols), kernel.Vector((p.Cols+1)*panelCols)
	}
	weighRows(p.team, p.panel, x, p.weights.Col, panelCols)
	bounds, sum := p.wideBounds(8*panelCols), p.panelSum
	if dst == nil {
		sum = nil
	}
	SumRows(p.team, sum, len(bounds)-1, func(b int, sum []float64) {
		w := make([]float64, panelCols)
		for i := bounds[b]; i < bounds[b+1]; i++ {
			if image.Rows > 0 {
				w = image.Row(i)
			}
			lo, hi := p.Start[i], p.Start[i+1]
			kernel.Panel(sum, w, p.panel, p.Col[lo:hi], r[lo:hi], p.weights.Row[i], p.rho)
		}
	})
	if dst != nil {
		weighRows(p.team, dst, sum, p.weights.Col, panelCols)
	}
}

// weighRows sets the rows of dst to those of x, each times its weight.
func weighRows[T kernel.Float](t *Team, dst, x []T, weights []float64, width int) {
	ops := kernel.OpsFor[T]()
	t.eachRows(len(weights), 8*width, func(lo, hi int) {
		for j := lo; j < hi; j++ {
			ops.Scale(dst[j*width:][:width], weights[j], x[j*width:])
		}
	})
}

// factors is evaluator.at for Factors. Grad may be nil.
func (p *products) factors(grad *Factors, r []float64, z Factors) float64 {
	var g []float64
	if grad != nil {
		g = grad.all.Data
	}
	return (&evaluator[float64]{products: p}).at(g, r, z.all.Data)
}

// evaluator passes over the cells with factors in the precision T, laid out as in Factors.
type evaluator[T kernel.Float] struct {
	*products
	v []T // V with its weights
}

// at returns the loss at the factors z. It stores their gradient in grad, and the residuals in r, unless those are nil.
func (e *evaluator[T]) at(grad []T, r []float64, z []T) float64 {
	ops := kernel.OpsFor[T]()
	return e.pass(grad, z, e.weights.Col, func(i int, gu, gv, u []T, room []float64) float64 {
		lo, hi := e.Start[i], e.Start[i+1]
		if r != nil {
			room = r[lo:hi]
		}
		return ops.Factors(gu, gv, u, e.v, e.Col[lo:hi], room, e.Y[lo:hi], e.weights.Row[i], e.rho)
	})
}

// diagonal sets dst to the diagonal of the squared loss's Hessian by the factors, given the squares of their entries.
func (e *evaluator[T]) diagonal(dst, squares []T) {
	ops, weights := kernel.OpsFor[T](), kernel.Vector(e.Cols)
	kernel.Mul(weights, e.weights.Col, e.weights.Col)
	e.pass(dst, squares, weights, func(i int, gu, gv, u []T, room []float64) float64 {
		// Below targets of −Inf, every residual is clipped to a slope of 1.
		cols, weight := e.Col[e.Start[i]:e.Start[i+1]], e.weights.Row[i]
		for k := range room {
			room[k] = math.Inf(-1)
		}
		ops.Factors(gu, gv, u, e.v, cols, room, room, weight*weight, 1)
		return 0
	})
}

// pass sets v to the V of z times the weights, and sums what row returns for each row of U. Row sets the same
// row gu of grad and adds to gv, unless grad is nil, and has room for a number on each of its cells.
func (e *evaluator[T]) pass(grad, z []T, weights []float64, row func(i int, gu, gv, u []T, room []float64) float64) float64 {
	width := len(z) / (e.Rows + e.Cols + 1)
	split := e.Rows * width
	if len(e.v) != len(z)-split {
		e.v = kernel.Lines[T](len(z) - split)
	}
	weighRows(e.team, e.v, z[split:], weights, width)
	var gv []T
	if grad != nil {
		gv = grad[split:]
	}
	bounds := e.wideBounds(width * 8 * kernel.FactorGroup / kernel.Group[T]())
	sums := make([]float64, len(bounds)-1)
	SumRows(e.team, gv, len(sums), func(b int, gv []T) {
		var gu []T
		var room []float64
		sum := 0.0
		for i := bounds[b]; i < bounds[b+1]; i++ {
			if grad != nil {
				gu = grad[i*width:][:width]
			}
			count := e.Start[i+1] - e.Start[i]
			room = slices.Grow(room[:0], count)[:count]
			sum += row(i, gu, gv, z[i*width:][:width], room)
		}
		sums[b] = sum
	})
	if grad != nil {
		weighRows(e.team, gv, gv, weights, width)
		clear(gv[e.Cols*width:])
	}
	var total [1]float64
	SumRows(e.team, total[:], len(sums), func(b int, sum []float64) { sum[0] = sums[b] })
	return total[0]
}

// curvatures returns the squared loss's curvature along each pair of z, which has unit columns.
func (p *products) curvatures(z Factors) []float64 {
	squares, diagonal := z.blank(z.Rank), z.blank(z.Rank)
	kernel.Mul(squares.all.Data, z.all.Data, z.all.Data)
	(&evaluator[float64]{products: p}).diagonal(diagonal.all.Data, squares.all.Data)
	return p.team.columnDots(sumParts, squares.Right(), diagonal.Right(), nil)[:z.Rank]
}

// MeanLoss returns the mean loss at z.
func (p *Problem) MeanLoss(z Factors) float64 {
	return newProducts(p).factors(nil, nil, z) / float64(p.Count)
}
