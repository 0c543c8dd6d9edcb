package linear

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// gramColumns updates a least-squares gradient across a sparse step, from the
// columns of AᵀWA that it has met. A new column costs one pass over A, as the
// gradient itself would, and Frank-Wolfe comes back to few of them.
type gramColumns struct {
	known    map[int][]float64
	atOrigin []float64 // the gradient at 0

	// step is the one move since grad was last computed, if pending.
	grad    []float64
	step    space.Direction
	pending bool
}

// record notes a move by eta·d. Only the first since the last gradient can be followed.
func (c *gramColumns) record(d *space.Direction, eta float64) {
	if c.pending = !c.pending && c.grad != nil && d.Dense == nil; !c.pending {
		c.grad = nil
		return
	}
	s := &c.step
	s.Self, s.Index, s.Value = eta*d.Self, append(s.Index[:0], d.Index...), append(s.Value[:0], d.Value...)
	kernel.Scale(s.Value, eta, s.Value)
}

// follow brings grad up to date, and reports whether it could with at most one new column.
func (p *image) follow(grad []float64) bool {
	c := &p.gram
	if !c.pending || p.updates == 0 {
		return false
	}
	absent := -1
	for _, j := range c.step.Index {
		if c.known[j] == nil {
			// The columns may take as much memory as A does.
			if absent >= 0 || len(c.known) >= len(p.z) {
				return false
			}
			absent = j
		}
	}
	if c.known == nil {
		c.known, c.atOrigin = map[int][]float64{}, kernel.Vector(len(grad))
		kernel.Scale(p.trial, -1, p.Y)
		p.weighAndSum(c.atOrigin)
	}
	if absent >= 0 {
		clear(p.trial)
		p.A.AddColumn(p.trial, 1, absent)
		c.known[absent] = kernel.Vector(len(grad))
		p.weighAndSum(c.known[absent])
	}
	kernel.Axpby(grad, 1+c.step.Self, grad, -c.step.Self, c.atOrigin)
	for k, j := range c.step.Index {
		kernel.Axpy(grad, c.step.Value[k], c.known[j])
	}
	return true
}

// weighAndSum sets dst = Aᵀ·W·trial.
func (p *image) weighAndSum(dst []float64) {
	kernel.Mul(p.trial, p.trial, p.W)
	p.sweep.run(nil, nil, false, p.trial, dst)
}
