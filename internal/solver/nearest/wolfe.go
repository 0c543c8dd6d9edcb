package nearest

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
	"github.com/frankwolfe/frankwolfe/internal/weights"
)

// wolfe finds the nearest point of the members' hull exactly, by the minor cycles of Wolfe (1976). It keeps the factor of
//
//	K[i,j] = ⟨vᵢ − center, vⱼ − center⟩ + lift, with ridge added on the diagonal,
//
// whose rows are those of the first members. As in package newton, only the ridge has any effect on a step.
type wolfe struct {
	factor      weights.Factor
	center      []float64
	lift, ridge float64

	delta, offset []float64
	change        vertex.Vertex
}

// correct moves the weights. The first so many members are known to have one score, as they have after a correction.
func (w *wolfe) correct(p *Projector, level int) {
	if !w.extend(p) {
		p.prune()
		return
	}
	here := kernel.Dot(p.cost, p.z)
	p.Scores = slices.Grow(p.Scores[:0], len(p.Members))[:len(p.Members)]
	clear(p.Scores)
	for k := level; k < len(p.Members); k++ {
		p.Scores[k] = p.Members[k].Dot(p.cost) - here
	}
	w.delta = slices.Grow(w.delta[:0], len(p.Members))[:len(p.Members)]
	w.factor.Stop = p.Stop
	w.factor.Descend(w.delta, p.Weights, p.Scores)
	kernel.Axpy(p.Weights, 1, w.delta)
	p.Combine(&w.change, w.delta, len(p.z))
	w.change.AddTo(p.z, 1)
	w.change.AddTo(p.cost, 1)
	p.prune()
	if w.factor.Size() != len(p.Members) {
		w.factor.Reset()
	}
}

// extend gives the factor a row for each member, and reports whether it could.
func (w *wolfe) extend(p *Projector) bool {
	// The ridge is at first ridgeNoise times the rounding in an entry of K.
	const ridgeNoise = 100
	if w.factor.Size() <= 1 {
		w.factor.Reset()
		w.center, w.offset, w.lift = kernel.Clone(p.z), kernel.Vector(len(p.z)), 0
		for _, member := range p.Members {
			w.setOffset(member)
			w.lift += kernel.Dot(w.offset, w.offset) / float64(len(p.Members))
		}
		w.ridge = ridgeNoise * kernel.Epsilon * w.lift
	}
	for w.ridge < w.lift && !p.Stop() {
		if w.appendRows(p) {
			return true
		}
		w.factor.Reset()
		w.ridge *= 100
	}
	w.factor.Reset()
	return false
}

func (w *wolfe) setOffset(member *vertex.Member) {
	kernel.Scale(w.offset, -1, w.center)
	member.AddTo(w.offset, 1)
}

// appendRows reports whether K has stayed definite. It takes a band of rows at a time, which stay in cache meanwhile.
func (w *wolfe) appendRows(p *Projector) bool {
	const band = 16
	for lo := w.factor.Size(); lo < len(p.Members); lo += band {
		hi := min(lo+band, len(p.Members))
		block := kernel.NewMatrix(hi-lo, hi)
		for r, added := range p.Members[lo:hi] {
			w.setOffset(added)
			row, constant := block.Row(r), w.lift-kernel.Dot(w.center, w.offset)
			for j, member := range p.Members[:lo+r+1] {
				row[j] = member.Dot(w.offset) + constant
			}
			row[lo+r] += w.ridge
		}
		if p.Stop() || !w.factor.Append(block, w.ridge/2) {
			return false
		}
	}
	return true
}

// Tangent stores the part of v that lies in the members' affine hull.
func (p *Projector) Tangent(dst, v []float64) {
	w := &p.wolfe
	clear(dst)
	if p.pairs.inUse || !w.extend(p) {
		return
	}
	p.Score(v)
	along, level, here := p.Scores, slices.Repeat([]float64{1}, len(p.Members)), kernel.Dot(v, p.z)
	kernel.Axpy(along, -here, level)
	w.factor.Solve(along)
	w.factor.Solve(level)
	kernel.Axpy(along, -floats.Sum(along)/floats.Sum(level), level)
	for k, member := range p.Members {
		member.AddTo(dst, along[k])
	}
}
