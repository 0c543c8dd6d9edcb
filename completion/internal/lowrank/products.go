package lowrank

import "github.com/frankwolfe/frankwolfe/internal/kernel"

const (
	// blockCells is the least work worth a thread's attention: some 20 µs.
	blockCells = 1 << 15
	// blockDepth is the least number of cells in a block for each column, since
	// a block clears and hands back one sum for every column.
	blockDepth = 32
	// factorSums limits the float64s that the blocks' sums take in a pass over factors.
	factorSums = 1 << 25
)

// products is the one way to the data. Each operation goes over fixed blocks of
// rows. A block needs its own rows of the left vectors and all of the right
// ones, and hands back a sum by columns and a few numbers; sums are added in
// block order. G stands for the residuals r clipped to ±rho: the gradient of
// the summed loss.
type products struct {
	*Observed
	rho    float64
	pool   *kernel.Pool
	bounds []int
	right  []float64     // the right vector, with its spare zero
	parts  kernel.Matrix // a sum by columns for each block
	totals []totals
	gv     []kernel.Matrix

	// The arguments of the running job.
	dst, r, left     []float64
	eta              float64
	gramJob, stepJob func(block int)
}

// totals are sums over the cells: the loss, ⟨G, X⟩ and the squared length of a step's direction.
type totals struct{ loss, inner, moved float64 }

func newProducts(o *Observed, rho float64, pool *kernel.Pool) *products {
	blocks := kernel.Chunks(len(o.Y), max(blockCells, blockDepth*o.Cols))
	p := &products{
		Observed: o, rho: rho, pool: pool, bounds: o.split(blocks), right: kernel.Vector(o.Cols + 1),
		parts: kernel.NewMatrix(blocks, kernel.RoundUp(o.Cols+1, 16)), totals: make([]totals, blocks),
	}
	p.gramJob = func(b int) {
		cells, lo := p.block(b, b+1)
		clear(p.parts.Row(b))
		cells.Gram(p.parts.Row(b), p.left[lo:], p.r, p.right, p.rho)
	}
	p.stepJob = func(b int) {
		cells, lo := p.block(b, b+1)
		t := &p.totals[b]
		t.loss, t.inner, t.moved = cells.Step(p.dst, p.r, p.Y, p.left[lo:], p.right, p.eta, p.rho)
	}
	return p
}

// block returns the cells of blocks first to end−1, and their first row.
func (p *products) block(first, end int) (kernel.Cells, int) {
	lo, hi := p.bounds[first], p.bounds[end]
	return kernel.Cells{Start: p.Start[lo : hi+1], Col: p.Col}, lo
}

// gram sets image = G·x and dst = Gᵀ·image.
func (p *products) gram(dst, image, r, x []float64) {
	copy(p.right, x)
	p.left, p.r = image, r
	p.pool.Run(len(p.totals), p.gramJob)
	copy(dst, p.parts.Row(0))
	for b := 1; b < p.parts.Rows; b++ {
		kernel.Axpy(dst, 1, p.parts.Row(b))
	}
}

// step sets dst to the residuals of X + eta·(u·vᵀ − X), and returns the totals there.
func (p *products) step(dst, r, u, v []float64, eta float64) totals {
	copy(p.right, v)
	p.dst, p.r, p.left, p.eta = dst, r, u, eta
	p.pool.Run(len(p.totals), p.stepJob)
	var sum totals
	for _, t := range p.totals {
		sum = totals{sum.loss + t.loss, sum.inner + t.inner, sum.moved + t.moved}
	}
	return sum
}

// factors sets r to the residuals of U·Vᵀ, and returns the loss. Unless grad
// is nil, it stores there the gradient by U and V.
func (p *products) factors(grad *Factors, r []float64, z Factors) float64 {
	u, v := z.Left(), z.padded()
	// Each job takes a run of blocks, as few as its sums by columns can be afforded for.
	jobs := len(p.totals)
	for jobs > 2 && jobs*len(v.Data) > min(factorSums, 4*len(p.Y)) {
		jobs /= 2
	}
	run := len(p.totals) / jobs
	if grad != nil && (len(p.gv) != jobs || p.gv[0].Cols != v.Cols) {
		p.gv = make([]kernel.Matrix, jobs)
		for j := range p.gv {
			p.gv[j] = kernel.NewMatrix(v.Rows, v.Cols)
		}
	}
	p.pool.Run(jobs, func(j int) {
		cells, lo := p.block(j*run, (j+1)*run)
		hi := lo + len(cells.Start) - 1
		var gu, gv kernel.Matrix
		if grad != nil {
			gu, gv = grad.Left().Slice(lo, hi), p.gv[j]
			clear(gv.Data)
		}
		p.totals[j].loss = cells.Factors(gu, gv, u.Slice(lo, hi), v, r, p.Y, p.rho)
	})
	loss := 0.0
	for _, t := range p.totals[:jobs] {
		loss += t.loss
	}
	if grad != nil {
		sum := grad.Right().Data
		p.pool.Run(jobs, func(j int) {
			lo, hi := kernel.Share(len(sum), j, jobs)
			copy(sum[lo:hi], p.gv[0].Data[lo:hi])
			for _, gv := range p.gv[1:] {
				kernel.Axpy(sum[lo:hi], 1, gv.Data[lo:hi])
			}
		})
	}
	return loss
}
