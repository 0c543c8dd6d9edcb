package linear

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// image is the Point that keeps z = A·x, so that a sparse step costs its columns.
type image struct {
	*Model
	sweep   *sweeper
	x       []float64
	z       []float64
	slope   []float64 // loss′ at z + offset
	updates int       // left before z is computed anew

	offset, offsetCurvature float64

	gram gramColumns

	roots  []float64 // √(w·loss″)
	rooted bool      // roots is up to date

	d                 *space.Direction
	dz                []float64 // A·d
	dzMean            float64   // what the offset takes out of dz
	known             bool      // dz is up to date
	trial, trialSlope []float64
}

func newImage(m *Model, x []float64, pool *kernel.Pool) *image {
	rows := len(m.Y)
	return &image{
		Model: m, sweep: newSweeper(m, pool), x: x, z: kernel.Vector(rows), slope: kernel.Vector(rows),
		dz: kernel.Vector(rows), trial: kernel.Vector(rows), trialSlope: kernel.Vector(rows),
	}
}

func (p *image) Eval(grad []float64) float64 {
	followed := p.follow(grad)
	if p.gram.pending = false; p.cachesColumns() {
		p.gram.grad = grad
	}
	if followed {
		return p.evalLoss(nil)
	}
	value := p.evalLoss(grad)
	if p.shifted() {
		p.sweep.run(nil, nil, false, p.slope, grad)
	}
	if p.Center != nil {
		kernel.Axpy(grad, -Sum(p.slope), p.Center)
	}
	return value
}

// cachedEntries is the size of A from which a pass over it costs more than the bookkeeping.
const cachedEntries = 1 << 16

func (p *image) cachesColumns() bool {
	_, isDense := p.A.(Dense)
	return isDense && p.squared() && !p.shifted() && p.A.Entries() >= cachedEntries
}

// evalLoss brings z and slope up to date. With no offset to wait for, it sets grad in the same sweep.
func (p *image) evalLoss(grad []float64) float64 {
	var x []float64
	if p.updates == 0 {
		x, p.updates = p.x, space.MaxUpdates
	}
	p.rooted = p.rooted && p.squared()
	if !p.shifted() {
		return p.sweep.run(x, p.z, true, p.slope, grad)
	}
	if x != nil {
		p.sweep.run(x, p.z, false, nil, nil)
	}
	if p.Intercept {
		return p.fitOffset()
	}
	return p.offsetBy(-kernel.Dot(p.Center, p.x))
}

func (p *image) EvalPart(grad []float64, lo, hi int) float64 {
	if 8*(hi-lo) > len(grad) {
		return p.Eval(grad)
	}
	value := p.evalLoss(nil)
	p.gram.grad, p.gram.pending = nil, false
	for j := lo; j < hi; j++ {
		grad[j] = p.A.DotColumn(p.slope, j)
	}
	if p.Center != nil {
		kernel.Axpy(grad[lo:hi], -Sum(p.slope), p.Center[lo:])
	}
	return value
}

func (p *image) Forget()  { p.updates = 0 }
func (p *image) Refresh() { p.updates = 0 }

func (p *image) Aim(d *space.Direction) { p.d, p.known = d, false }

// fewColumns reports whether adding up d's columns beats a product with all of A.
// A dense column is strided, and costs a cache miss for each entry.
func (p *image) fewColumns() bool {
	share := 64
	if p.sweep.sparse != nil {
		share = 4
	}
	return p.d.Dense == nil && len(p.d.Index) <= max(2, len(p.x)/share)
}

func (p *image) project() {
	if p.known {
		return
	}
	p.known = true
	if d := p.d; p.fewColumns() {
		kernel.Scale(p.dz, d.Self, p.z)
		for k, j := range d.Index {
			p.A.AddColumn(p.dz, d.Value[k], j)
		}
	} else {
		// The sweeper's first gradient is free while it only multiplies.
		p.sweep.run(d.Expand(p.sweep.parts.Row(0), p.x), p.dz, false, nil, nil)
	}
	if p.shifted() {
		p.dzMean = kernel.Dot(p.W, p.dz) / Sum(p.W)
	}
}

// Value evaluates the loss at x + η·d. The offset moves so as to keep the mean
// prediction. That is what Center does, and is the best intercept for least
// squares; otherwise it gives an upper bound on f with the same slope at η = 0.
func (p *image) Value(eta float64) float64 {
	p.project()
	kernel.Axpby(p.trial, eta, p.dz, 1, p.z)
	if p.shifted() {
		shift(p.trial, p.trial, p.offset-eta*p.dzMean)
	}
	return p.sweep.run(nil, p.trial, true, p.trialSlope, nil)
}

func (p *image) Slope(eta float64) float64 {
	p.Value(eta) // sets trialSlope
	slope := kernel.Dot(p.trialSlope, p.dz)
	if p.shifted() {
		slope -= p.dzMean * Sum(p.trialSlope)
	}
	return slope
}

func (p *image) Curvature() (float64, bool) {
	if !p.squared() {
		return 0, false
	}
	p.project()
	dz := p.dz
	if p.shifted() {
		dz = p.trialSlope
		shift(dz, p.dz, -p.dzMean)
	}
	kernel.Mul(p.trial, dz, p.W)
	return kernel.Dot(p.trial, dz), true
}

func (p *image) Move(eta float64) {
	if p.updates <= 1 || !p.known && !p.fewColumns() {
		p.updates = 0
		return
	}
	p.updates--
	p.gram.record(p.d, eta)
	p.project()
	kernel.Axpy(p.z, eta, p.dz)
	p.offset -= eta * p.dzMean
}

// Sum adds the entries of x in their order.
func Sum(x []float64) float64 {
	total := 0.0
	for _, v := range x {
		total += v
	}
	return total
}

func shift(dst, x []float64, by float64) {
	for i, v := range x[:len(dst)] {
		dst[i] = v + by
	}
}
