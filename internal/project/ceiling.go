package project

import (
	"math"
	"math/rand/v2"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

// Up to smallSide columns, a whole decomposition is the quickest proof.
const smallSide = 16

// Vertex is the oracle of the set near the kept answer X, given here = ⟨grad, X⟩. It returns the best point left·rightᵀ
// within the kept directions, or nils for the origin, its product with grad, and how much better the best of all may be. That slack
// is an estimate, unless certain is set. Then it fails with a probability below 1e-9.
//
// Near the optimum, the operator M whose top eigenvalue is wanted has as many all but equal ones as X has factors,
// and Lanczos is slow to tell them apart. But X's factors are those eigenvectors. If M is at most a within their span, at
// most c beyond it, and couples the two by at most e, it is at most the top eigenvalue of [a e; e c]. A rough c will do.
func (p *LowRank) Vertex(grad []float64, here float64, certain bool) (left, right []float64, score, slack float64) {
	w := &p.work
	m := w.operator(p.matrix(grad), p.symmetric, -1)
	size := -1 / m.scale
	if size < 2*tiny || p.Radius() == 0 {
		left, right = p.anyVertex()
		return left, right, p.Radius() * grad[0], 2 * p.Radius() * kernel.Norm(grad)
	}
	w.turn()
	basis := w.orthonormalize(w.stack(p.kept.right, kernel.Matrix{}), 0)
	rank := min(max(1, len(p.kept.values)), basis.Rows)
	if certain && p.cols <= smallSide {
		basis, rank = w.identity(p.cols), p.cols
	}
	image := w.image(m, basis)
	moved := w.complete(m, image)
	within := w.mulTrans(basis, moved)
	values, vectors := spectral.Eigen(within)

	head, coupling := within.Slice(0, rank).Columns(0, rank), moved.Slice(0, rank)
	kernel.Axpy(coupling.Data, -1, w.mul(head, basis.Slice(0, rank)).Data)
	a, e := top(head), math.Sqrt(max(0, top(w.mulTrans(coupling, coupling))))
	ceiling := func(c float64) float64 {
		half := math.Abs(a-c) / 2
		rise := e * e / max(half+math.Hypot(half, e), tiny)
		return max(values[0], max(a, c)+rise)
	}
	c := min(0, a-kernel.AbsMax(values))
	if rank < basis.Rows {
		c = top(within.Slice(rank, basis.Rows).Columns(rank, basis.Rows))
	}
	if certain && rank < p.cols {
		level := -here / size / p.Radius()
		if !p.symmetric {
			level *= math.Abs(level)
		}
		c = p.beyond(m, basis.Slice(0, rank), c, func(low float64) float64 { return max((a-low)/4, (ceiling(low)-level)/16) })
	}
	best, most := values[0], ceiling(c)+spectral.Resolution*kernel.AbsMax(values)

	right = w.mul(vectors.Slice(0, 1), basis).Data
	if left = w.matrix(1, p.rows).Data; p.symmetric {
		copy(left, right)
	} else {
		image.AddMulTrans(left, vectors.Row(0))
		best, most = spectral.Normalize(left), math.Sqrt(most)
	}
	if p.spectrum.AtMost && best <= 0 {
		return nil, nil, 0, p.Radius() * size * max(0, most)
	}
	kernel.Scale(left, p.Radius(), left)
	return left, right, -p.Radius() * size * best, p.Radius() * size * max(0, most-best)
}

func (p *LowRank) anyVertex() (left, right []float64) {
	left, right = make([]float64, p.rows), make([]float64, p.cols)
	left[0], right[0] = p.Radius(), 1
	return left, right
}

func top(a kernel.Matrix) float64 {
	values, _ := spectral.Eigen(a)
	return values[0]
}

// beyond bounds M on the complement of the rows of known, to within width. Any guess gives a bound, and a low one a close bound.
func (p *LowRank) beyond(m operator, known kernel.Matrix, guess float64, width func(low float64) float64) float64 {
	w := &workspace{pool: p.work.pool}
	apply := func(dst, x []float64) {
		w.turn()
		panel := kernel.Matrix{Rows: p.cols, Cols: kernel.PanelCols, Stride: kernel.PanelCols, Data: x}
		v := panel.TransposeInto(w.matrix(panel.Cols, panel.Rows))
		inside := w.mul(w.mulTrans(v, known), known)
		kernel.Axpy(v.Data, -1, inside.Data)
		z := w.complete(m, w.image(m, v))
		kernel.Axpy(z.Data, -1, w.mul(w.mulTrans(z, known), known).Data)
		kernel.Axpy(z.Data, guess, inside.Data)
		panel.Data = dst
		z.TransposeInto(panel)
	}
	// The search has randomness of its own, so that asking for a proof does not change the run.
	rng := rand.New(rand.NewPCG(p.proofs, uint64(p.cols)))
	p.proofs++
	_, high := spectral.BoundPanel(p.cols, apply, rng, func(low float64) float64 {
		if w.pool.Stopped() {
			return math.MaxFloat64
		}
		return width(low)
	})
	return high
}
