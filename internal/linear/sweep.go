package linear

import "github.com/frankwolfe/frankwolfe/internal/kernel"

const (
	// chunkEntries is the least work worth a thread's attention: some 10 µs.
	chunkEntries = 1 << 16
	// chunkDepth is the least work of a chunk, in lengths of its private gradient.
	chunkDepth = 32
	// blockEntries keeps a block of rows in cache between its two uses in a sweep.
	blockEntries = 1 << 12
)

// sweeper passes over the rows once, in fixed chunks, doing any of z = A·x,
// slope = loss′(z) and grad = Aᵀ·slope while each block of rows is in cache.
type sweeper struct {
	model *Model
	pool  *kernel.Pool
	block int
	sums  []float64
	// parts has a gradient for each chunk. A sparse A needs none, and has one row as scratch.
	parts kernel.Matrix
	// sparse is A if that is sparse. Gathering along its transpose is twice as quick as scattering along its rows.
	sparse         *Sparse
	columnJob, job func(chunk int)

	x, z, slope, grad []float64
	withLoss          bool
}

func newSweeper(m *Model, pool *kernel.Pool) *sweeper {
	rows, cols := m.A.Dims()
	entries := m.A.Entries() + rows
	chunks := kernel.Chunks(entries, max(chunkEntries, chunkDepth*cols))
	s := &sweeper{model: m, pool: pool, block: kernel.RoundUp(1+blockEntries*rows/entries, 4), sums: make([]float64, chunks)}
	s.job = s.chunk
	gradients := chunks
	if a, ok := m.A.(*Sparse); ok {
		s.sparse, gradients = a, 1
		s.columnJob = func(k int) {
			lo, hi := kernel.Share(cols, k, columnChunks)
			a.transpose.MulRows(s.grad[lo:], s.slope, lo, hi)
		}
	}
	s.parts = kernel.NewMatrix(gradients, kernel.RoundUp(cols, 8)).Columns(0, cols)
	return s
}

// run skips the first stage if x is nil, the second unless withLoss, and the
// third if grad is nil. It returns the sum of the losses.
func (s *sweeper) run(x, z []float64, withLoss bool, slope, grad []float64) float64 {
	if s.sparse != nil && grad != nil {
		return s.byColumns(x, z, withLoss, slope, grad)
	}
	s.x, s.z, s.withLoss, s.slope, s.grad = x, z, withLoss, slope, grad
	s.pool.Run(len(s.sums), s.job)
	total := 0.0
	for k, sum := range s.sums {
		total += sum
		if k == 0 {
			copy(grad, s.parts.Row(0))
		} else if grad != nil {
			kernel.Axpy(grad, 1, s.parts.Row(k))
		}
	}
	return total
}

// columnChunks is enough to even out columns of unequal length.
const columnChunks = 16

func (s *sweeper) byColumns(x, z []float64, withLoss bool, slope, grad []float64) (total float64) {
	if x != nil || withLoss {
		total = s.run(x, z, withLoss, slope, nil)
	}
	pool := s.pool
	if s.slope, s.grad = slope, grad; s.sparse.Transposed(pool).Entries() < 2*chunkEntries {
		pool = nil
	}
	pool.Run(columnChunks, s.columnJob)
	return total
}

func (s *sweeper) chunk(k int) {
	a, sum := s.model.A, 0.0
	first, end := kernel.Share(len(s.model.Y), k, len(s.sums))
	block := s.block
	var part []float64
	if s.grad != nil {
		part = s.parts.Row(k)
		clear(part)
	} else if s.x == nil {
		block = blockEntries
	}
	for lo := first; lo < end; lo += block {
		hi := min(lo+block, end)
		if s.x != nil {
			a.MulRows(s.z[lo:], s.x, lo, hi)
		}
		if s.withLoss {
			sum += s.model.loss(s.slope[lo:], s.z[lo:hi], lo)
		}
		if s.grad != nil {
			a.AddTransRows(part, s.slope[lo:], lo, hi)
		}
	}
	s.sums[k] = sum
}
