package lowrank

import (
	"math"
	"unsafe"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// Team is the threads, and the ranks, at work on a fit. Each rank has a run of the
// matrix's rows. Every sum over the rows goes through [SumRows], and all else is either
// private to a row or the same, to the bit, on every rank.
//
// Like a Pool, it serves one goroutine at a time.
type Team struct {
	*kernel.Pool
	Ranks ranks.Ranks
	room  []float64
}

// NewTeam returns a Team of one rank on pool, which may be nil for one thread.
func NewTeam(pool *kernel.Pool) *Team { return &Team{Pool: pool} }

// SumRows sets dst to a sum over the rows, which come in parts: add adds those of
// one part to sum. Parts run at once, and their sums are added in order.
func SumRows[T kernel.Float](t *Team, dst []T, parts int, add func(part int, sum []T)) {
	sumParts(t, dst, parts, add)
	ranks.Sum(t.Ranks, dst)
}

// rowNorm returns the length of a vector with an entry for each row.
func (t *Team) rowNorm(x []float64) (norm float64) {
	for _, part := range ranks.Each(t.Ranks, kernel.Norm(x)) {
		norm = math.Hypot(norm, part)
	}
	return norm
}

// sumGrain entries are worth a thread's attention in adding up the parts.
const sumGrain = 1 << 14

// sumParts is SumRows for any other long sum.
func sumParts[T kernel.Float](t *Team, dst []T, parts int, add func(part int, sum []T)) {
	// A spare line between the parts keeps the threads out of each other's cache.
	group := kernel.Group[T]()
	stride := kernel.RoundUp(len(dst), group) + group
	if need := parts * stride / group * kernel.FactorGroup; len(t.room) < need {
		t.room = kernel.Vector(need)
	}
	room := unsafe.Slice((*T)(unsafe.Pointer(&t.room[0])), parts*stride)
	t.Run(parts, func(part int) {
		sum := room[part*stride:][:len(dst)]
		clear(sum)
		add(part, sum)
	})
	ops, lines := kernel.OpsFor[T](), stride/group-1
	chunks := kernel.Chunks(parts*len(dst), sumGrain)
	t.Run(chunks, func(k int) {
		lo, hi := k*lines/chunks*group, (k+1)*lines/chunks*group
		for part := 1; part < parts; part++ {
			ops.Axpy(room[lo:hi], 1, room[part*stride+lo:])
		}
		copy(dst[min(lo, len(dst)):], room[lo:hi])
	})
}

// denseGrain is the least number of multiplications in dense work that is worth a thread's attention.
const denseGrain = 1 << 18

// summer is SumRows or sumParts.
type summer func(t *Team, dst []float64, parts int, add func(part int, sum []float64))

// cross returns Aᵀ·B.
func (t *Team) cross(over summer, a, b kernel.Matrix) kernel.Matrix {
	c := kernel.NewMatrix(a.Cols, b.Cols)
	parts := min(kernel.Chunks(a.Rows*len(c.Data), denseGrain), kernel.Chunks(a.Rows, 2*a.Cols+1))
	over(t, c.Data, parts, func(part int, sum []float64) {
		lo, hi := kernel.Share(a.Rows, part, parts)
		kernel.Matrix{Rows: c.Rows, Cols: c.Cols, Stride: c.Cols, Data: sum}.AddTransMul(a.Slice(lo, hi), b.Slice(lo, hi))
	})
	return c
}

// columnDots returns the product of each column of A with the same column of B, with row i weighted by weights[i] if given.
func (t *Team) columnDots(over summer, a, b kernel.Matrix, weights []float64) []float64 {
	dots, parts := kernel.Vector(a.Cols), kernel.Chunks(a.Rows*a.Cols, denseGrain/8)
	over(t, dots, parts, func(part int, sum []float64) {
		products, weight := kernel.Vector(a.Cols), 1.0
		for i, hi := kernel.Share(a.Rows, part, parts); i < hi; i++ {
			if weights != nil {
				weight = weights[i]
			}
			kernel.Mul(products, a.Row(i), b.Row(i))
			kernel.Axpy(sum, weight, products)
		}
	})
	return dots
}

// eachRows runs body over ranges of rows, each of which costs about the given number of multiplications.
func (t *Team) eachRows(rows, cost int, body func(lo, hi int)) {
	chunks := kernel.Chunks(rows*cost, denseGrain)
	t.Run(chunks, func(k int) { body(kernel.Share(rows, k, chunks)) })
}

// multiply adds A·B to C.
func (t *Team) multiply(c, a, b kernel.Matrix) {
	const band = 256 // rows of C that stay in cache
	if c.Cols == 0 || b.Rows == 0 {
		return
	}
	t.eachRows(a.Rows, b.Rows*c.Cols, func(lo, end int) {
		for ; lo < end; lo += band {
			hi := min(lo+band, end)
			c.Slice(lo, hi).AddMul(a.Slice(lo, hi), b)
		}
	})
}
