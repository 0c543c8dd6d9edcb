package project

import (
	"sync/atomic"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// workspace multiplies thin matrices, in memory that it uses again. Left to the
// garbage collector, they would double the memory of a run on a large matrix.
type workspace struct {
	pool *kernel.Pool
	// What is made in one turn lasts through the next.
	now, before []float64
}

func (w *workspace) turn() { w.now, w.before = w.before[:0], w.now }

// matrix returns one of zeros.
func (w *workspace) matrix(rows, cols int) kernel.Matrix {
	used, size := len(w.now), kernel.RoundUp(rows*cols, 8)
	if used+size > cap(w.now) {
		w.now, used = kernel.Vector(2*(used+size)), 0
	}
	w.now = w.now[:used+size]
	clear(w.now[used:])
	return kernel.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: w.now[used:][:rows*cols]}
}

func (w *workspace) identity(n int) kernel.Matrix {
	a := w.matrix(n, n)
	for i := range n {
		a.Row(i)[i] = 1
	}
	return a
}

// share runs job on parts of n items, each of which takes the given work.
func (w *workspace) share(n, work int, job func(lo, hi int)) {
	const grain, narrowest = 1 << 19, 240
	chunks := min(kernel.Chunks(n*work, grain), max(2, kernel.Chunks(n, narrowest)))
	w.pool.Run(chunks, func(k int) {
		if lo, hi := kernel.Share(n, k, chunks); lo < hi {
			job(lo, hi)
		}
	})
}

// mul returns A·B, for a thin A.
func (w *workspace) mul(a, b kernel.Matrix) kernel.Matrix {
	c := w.matrix(a.Rows, b.Cols)
	w.share(b.Cols, a.Rows*a.Cols, func(lo, hi int) {
		// The processor fetches ahead along only a few rows of B at a time.
		const depth = 16
		for k := 0; k < b.Rows; k += depth {
			end := min(k+depth, b.Rows)
			c.Columns(lo, hi).AddMul(a.Columns(k, end), b.Slice(k, end).Columns(lo, hi))
		}
	})
	return c
}

// mulTrans returns A·Bᵀ, for a thin A.
func (w *workspace) mulTrans(a, b kernel.Matrix) kernel.Matrix {
	at, ct := a.TransposeInto(w.matrix(a.Cols, a.Rows)), w.matrix(b.Rows, a.Rows)
	w.share(b.Rows, a.Rows*a.Cols, func(lo, hi int) { ct.Slice(lo, hi).AddMul(b.Slice(lo, hi), at) })
	return ct.TransposeInto(w.matrix(a.Rows, b.Rows))
}

// stack returns the rows of A and then those of B.
func (w *workspace) stack(a, b kernel.Matrix) kernel.Matrix {
	c := w.matrix(a.Rows+b.Rows, a.Cols)
	copy(c.Data[copy(c.Data, a.Data):], b.Data)
	return c
}

// orthonormalize makes the rows of A from the first on so, given that those before are. It drops any that depend on the others.
func (w *workspace) orthonormalize(a kernel.Matrix, first int) kernel.Matrix {
	const passes, kept = 3, 0.7 // a pass that keeps this share of the length has left no rounding to speak of
	overlap, count := w.matrix(1, a.Rows).Data, first
	for i := first; i < a.Rows && count < a.Cols; i++ {
		row, known := a.Row(count), a.Slice(0, count)
		copy(row, a.Row(i))
		length := kernel.Norm(row)
		for pass := 0; pass < passes && length > 1e-290; pass++ {
			kernel.Scale(row, 1/length, row)
			known.MulVec(overlap, row)
			kernel.Scale(overlap, -1, overlap)
			known.AddMulTrans(row, overlap)
			if length = kernel.Norm(row); length > kept {
				kernel.Scale(row, 1/length, row)
				count++
				break
			}
		}
	}
	return a.Slice(0, count)
}

// operator is the symmetric matrix whose top eigenvectors are wanted: YᵀY, or the symmetric part of Y, for Y = scale·Matrix.
type operator struct {
	kernel.Matrix
	scale     float64
	symmetric bool
	lopsided  bool // the Matrix differs from its symmetric part, and that is wanted
}

// operator returns that of a matrix times sign, scaled so that no entry is above 1 in size.
func (w *workspace) operator(a kernel.Matrix, symmetric bool, sign float64) operator {
	const band = 32
	bands := (a.Rows + band - 1) / band
	tops, lopsided := make([]float64, bands), atomic.Bool{}
	w.pool.Run(bands, func(k int) {
		lo, hi := k*band, min(k*band+band, a.Rows)
		tops[k] = kernel.AbsMax(a.Slice(lo, hi).Data)
		for j := 0; j < hi && symmetric && !lopsided.Load(); j++ {
			for i, entry := range a.Row(j)[lo:hi] {
				if entry != a.Data[(lo+i)*a.Stride+j] {
					lopsided.Store(true)
				}
			}
		}
	})
	return operator{a, sign / max(kernel.AbsMax(tops), tiny), symmetric, lopsided.Load()}
}

// tiny stands in for a size of 0 in a division.
const tiny = 1e-300

// image returns Y·v for each row v.
func (w *workspace) image(y operator, v kernel.Matrix) kernel.Matrix {
	a := w.mulTrans(v, y.Matrix)
	if y.lopsided {
		kernel.Axpby(a.Data, 0.5, a.Data, 0.5, w.mul(v, y.Matrix).Data)
	}
	kernel.Scale(a.Data, y.scale, a.Data)
	return a
}

// complete returns the operator's action on the rows that have the given image.
func (w *workspace) complete(y operator, image kernel.Matrix) kernel.Matrix {
	if y.symmetric {
		return w.stack(image, kernel.Matrix{})
	}
	z := w.mul(image, y.Matrix)
	kernel.Scale(z.Data, y.scale, z.Data)
	return z
}
