package project

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

// LowRank projects onto a set of matrices that limits only their singular values, or their eigenvalues: it projects
// those, and keeps the vectors. An answer of low rank needs only the top vectors, and [LowRank.Approach] finds them
// from those of the last answer, within a subspace that it widens by their residuals.
type LowRank struct {
	rows, cols int
	symmetric  bool
	spectrum   Budget

	work   workspace
	rng    *rand.Rand
	proofs uint64 // made so far
	// last is the last answer, and kept the one that the run stands on.
	last, kept answer
}

// answer is the matrix Σ values[k]·left[k]·right[k]ᵀ. Right has some further rows: the next best directions.
type answer struct {
	values      []float64
	left, right kernel.Matrix
}

// Nuclear returns the Projector onto the matrices whose singular values sum to at most radius.
func Nuclear(rows, cols int, radius float64) *LowRank {
	return newLowRank(rows, cols, false, Budget{Total: radius, AtMost: true})
}

// Semidefinite returns the Projector onto the positive semidefinite matrices of the given trace, or of at most that.
func Semidefinite(n int, trace float64, atMost bool) *LowRank {
	return newLowRank(n, n, true, Budget{Total: trace, AtMost: atMost})
}

// Fantope returns the Projector onto the symmetric matrices with eigenvalues from 0 to 1 that sum to k.
func Fantope(n, k int) Projector {
	return Function(newLowRank(n, n, true, Budget{Total: float64(k), Caps: slices.Repeat([]float64{1}, n)}).Project)
}

func newLowRank(rows, cols int, symmetric bool, spectrum Budget) *LowRank {
	p := &LowRank{rows: rows, cols: cols, symmetric: symmetric, spectrum: spectrum, rng: rand.New(rand.NewPCG(0x5eed, uint64(cols)))}
	p.kept.right.Cols = cols
	return p
}

// Use has the products run on a pool, and end early if that is stopped.
func (p *LowRank) Use(pool *kernel.Pool) { p.work.pool = pool }

// Project implements Projector, by a whole decomposition.
func (p *LowRank) Project(x []float64) { p.search(x, p.cols, p.cols, 0, 1) }

const (
	// spare directions beyond the rank show when it has to rise, and speed the search for the last few within it.
	spare = 8
	// forcing is the share of its first residual that a search may leave, and maxRounds limits it.
	forcing, maxRounds = 0.1, 8
)

// Approach replaces x by a point of the set that is about the nearest, and no further from it than the kept answer
// is. Its rank is at most about twice that one's, since the first steps of a run have far higher ranks than its end.
func (p *LowRank) Approach(x []float64) {
	p.search(x, spare, 2*len(p.kept.values)+spare, forcing, maxRounds)
}

// Adopt finds the factors of a point of the set, which it may change by rounding.
func (p *LowRank) Adopt(x []float64) { p.search(x, spare, p.cols, spectral.Resolution, 8*maxRounds) }

// Keep says that the run now stands on the last answer.
func (p *LowRank) Keep() { p.kept, p.last = p.last, p.kept }

// Include adds a right vector to the directions from which the next search starts.
func (p *LowRank) Include(right []float64) {
	basis := &p.kept.right
	basis.Rows, basis.Data = basis.Rows+1, append(basis.Data, right...)
}

// Factors returns the kept answer as Σ values[k]·left[k]·right[k]ᵀ, with unit vectors and falling values.
func (p *LowRank) Factors() (values []float64, left, right [][]float64) {
	for k, value := range p.kept.values {
		if value > 0 {
			values, left, right = append(values, value), append(left, slices.Clone(p.kept.left.Row(k))), append(right, slices.Clone(p.kept.right.Row(k)))
		}
	}
	return values, left, right
}

// Radius returns the most that the values may sum to.
func (p *LowRank) Radius() float64 { return p.spectrum.Total }

// subspace is orthonormal rows, with their images under Y.
type subspace struct{ basis, image kernel.Matrix }

// search replaces x by its projection of at most the given rank, onto the matrices whose rows lie in a subspace.
// That starts from the kept directions, and has at least width. Each round keeps the last one's answer within it.
func (p *LowRank) search(x []float64, width, maxRank int, share float64, rounds int) {
	w := &p.work
	y := w.operator(p.matrix(x), p.symmetric, 1)
	w.turn()
	s := p.widen(y, subspace{p.matrix(nil), kernel.Matrix{Cols: p.rows}}, w.stack(p.kept.right, p.random(max(1, width-p.kept.right.Rows))))
	var sizes, values []float64
	for round, first := 1, 0.0; ; round++ {
		w.turn()
		whole := p.whole(s.basis.Rows)
		s, sizes, values = p.rotate(y, s, maxRank)
		if whole || round == rounds || w.pool.Stopped() {
			break
		}
		residuals, miss := p.residuals(y, s, sizes, values)
		first = max(first, miss)
		crowded := len(values) == s.basis.Rows && len(values) < maxRank
		if miss <= max(share*first, spectral.Resolution*kernel.AbsMax(sizes)) && !crowded {
			break
		}
		if crowded {
			residuals = w.stack(residuals, p.random(spare))
		}
		s = p.widen(y, s, residuals)
	}
	// A point that is inside already stays as it is, to its last digit.
	inside := !p.symmetric && p.whole(len(values)) && values[0] == sizes[0]*(1/y.scale)
	if p.record(s, sizes, values); !inside {
		p.write(y.Matrix)
	}
}

func (p *LowRank) matrix(x []float64) kernel.Matrix {
	return kernel.Matrix{Rows: len(x) / p.cols, Cols: p.cols, Stride: p.cols, Data: x}
}

// whole reports whether a subspace of that size holds all the rows of Y: a search that comes near takes them all.
func (p *LowRank) whole(size int) bool { return size >= min(p.rows, p.cols) }

func (p *LowRank) random(rows int) kernel.Matrix {
	a := p.work.matrix(min(rows, p.rows, p.cols), p.cols)
	for i := range a.Data {
		a.Data[i] = p.rng.NormFloat64()
	}
	return a
}

// widen adds directions to the subspace.
func (p *LowRank) widen(y operator, s subspace, more kernel.Matrix) subspace {
	w := &p.work
	if !p.whole(3 * (s.basis.Rows + more.Rows) / 2) {
		basis := w.orthonormalize(w.stack(s.basis, more), s.basis.Rows)
		return subspace{basis, w.stack(s.image, w.image(y, basis.Slice(s.basis.Rows, basis.Rows)))}
	}
	var basis kernel.Matrix
	if p.rows < p.cols {
		basis = w.orthonormalize(w.stack(y.Matrix, p.random(p.rows)), 0).Slice(0, p.rows)
	} else {
		basis = w.identity(p.cols)
	}
	return subspace{basis, w.image(y, basis)}
}

// rotate returns the best directions within s, the best first: those of the answer and the spare ones.
// Sizes are Y's singular values or eigenvalues there, and values are the answer's, unscaled.
func (p *LowRank) rotate(y operator, s subspace, maxRank int) (_ subspace, sizes, values []float64) {
	w, other := &p.work, s.image
	if p.symmetric {
		other = s.basis
	}
	sizes, vectors, err := spectral.EigenUntil(w.mulTrans(other, s.image), w.pool.Stopped)
	if err != nil {
		// Any directions give a point of the set.
		sizes, vectors = make([]float64, s.basis.Rows), w.identity(s.basis.Rows)
	}
	vectors = vectors.Slice(0, min(vectors.Rows, maxRank+spare+spare/2))
	image, sizes := w.mul(vectors, s.image), sizes[:vectors.Rows]
	for k := 0; k < len(sizes) && !p.symmetric; k++ {
		sizes[k] = kernel.Norm(image.Row(k))
	}
	values = slices.Clone(sizes[:min(maxRank, len(sizes))])
	kernel.Scale(values, 1/y.scale, values)
	p.spectrum.N = len(values)
	p.spectrum.Projector().Project(values)
	negligible := spectral.Resolution * kernel.AbsMax(values)
	for len(values) > 0 && values[len(values)-1] <= negligible {
		values = values[:len(values)-1]
	}
	width := min(len(sizes), (len(values)+spare+3)&^3)
	return subspace{w.mul(vectors.Slice(0, width), s.basis), image.Slice(0, width)}, sizes[:width], values
}

// residuals returns how the directions miss being Y's own, and the size of what that may change in the answer.
func (p *LowRank) residuals(y operator, s subspace, sizes, values []float64) (r kernel.Matrix, miss float64) {
	r = p.work.complete(y, s.image)
	cut := 0.0 // the size that the projection takes off
	if len(values) > 0 {
		cut = sizes[0] - y.scale*values[0]
	}
	for k, size := range sizes {
		if !p.symmetric {
			kernel.Scale(r.Row(k), 1/max(size, 1e-150), r.Row(k))
		}
		kernel.Axpy(r.Row(k), -size, s.basis.Row(k))
		// An error in a direction counts as far as the direction does.
		if k < len(values) {
			length := kernel.Norm(r.Row(k))
			miss = math.Hypot(miss, length*min(1, y.scale*values[k]/max(math.Abs(size-sizes[len(sizes)-1]), tiny)))
		} else if k == len(values) && size < cut {
			miss = math.Hypot(miss, max(0, size+kernel.Norm(r.Row(k))-cut))
		}
	}
	return r, miss
}

// record makes the given answer the last.
func (p *LowRank) record(s subspace, sizes, values []float64) {
	a, left := &p.last, s.image.Slice(0, len(values))
	if p.symmetric {
		left = s.basis.Slice(0, len(values))
	}
	left.Data = append(a.left.Data[:0], left.Data...)
	a.values, a.left, a.right = values, left, p.matrix(append(a.right.Data[:0], s.basis.Data...))
	for k := 0; k < len(values) && !p.symmetric; k++ {
		kernel.Scale(left.Row(k), 1/max(sizes[k], tiny), left.Row(k))
	}
}

// write stores the last answer in x.
func (p *LowRank) write(x kernel.Matrix) {
	rank := len(p.last.values)
	left, right := p.work.matrix(rank, p.rows), p.work.matrix(rank, p.cols)
	for k, value := range p.last.values {
		// With the root on each side, a symmetric answer is exactly so.
		kernel.Scale(left.Row(k), math.Sqrt(value), p.last.left.Row(k))
		kernel.Scale(right.Row(k), math.Sqrt(value), p.last.right.Row(k))
	}
	p.work.share(x.Rows, x.Cols*rank, func(lo, hi int) {
		clear(x.Slice(lo, hi).Data)
		x.Slice(lo, hi).AddTransMul(left.Columns(lo, hi), right)
	})
}
