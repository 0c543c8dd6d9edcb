package glm

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/bracket"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/weights"
)

// offset holds the scores of a point and fits their free part, by Newton's
// method. The certificate needs the derivative by that part to vanish, so the
// search goes down to rounding.
type offset struct {
	*Model
	// moving counts the outputs that have a free part. Adding the same to every class changes nothing, so the last has none.
	moving  int
	b       []float64 // by output, on the basis
	settled bool

	scores, slope     []float64
	curvature         []float64
	factor            weights.Factor // of the Hessian by b
	curved            bool           // those two are of the present scores
	pull, step        []float64
	change, room      []float64
	trial, trialSlope []float64
}

const (
	// A search that takes slowRounds is following a coefficient off to infinity, and gains a factor e a round at best.
	slowRounds, maxRounds = 40, 300
	// damping, as a share of the largest entry, keeps the Hessian definite.
	damping = 1e-13
	// A curvature below the share vanished of the mass counts as none, and so does a slow search's gain below the share negligible.
	vanished, negligible = 1e-10, 1e-15
)

func newOffset(m *Model) offset {
	o := offset{Model: m, moving: max(1, m.Outputs-1), room: kernel.Vector(len(m.Y))}
	for _, v := range []*[]float64{&o.b, &o.pull, &o.step} {
		*v = make([]float64, o.moving*m.basis.Rows)
	}
	for _, v := range []*[]float64{&o.scores, &o.slope, &o.curvature, &o.change, &o.trial, &o.trialSlope} {
		*v = kernel.Vector(m.Outputs * len(m.Y))
	}
	return o
}

// addFree adds the scores of the coefficients b to z.
func (o *offset) addFree(z, b []float64) {
	for k := range o.moving {
		o.basis.AddMulTrans(o.Output(z, k), b[k*o.basis.Rows:])
	}
}

// gather is the transpose of addFree.
func (o *offset) gather(b, z []float64) {
	for k := range o.moving {
		o.basis.MulVec(b[k*o.basis.Rows:], o.Output(z, k))
	}
}

// fit moves the free part of the scores to its best, and returns the loss there.
func (o *offset) fit() float64 {
	value := o.Eval(o.slope, o.scores)
	o.curved = o.curved && o.Squared()
	o.settled = true
	before := math.Inf(1)
	for round := range maxRounds {
		if o.flat() || !kernel.Finite(value) {
			return value
		}
		o.curve()
		kernel.Scale(o.step, -1, o.pull)
		o.factor.Solve(o.step)
		// The decrement is about twice what is left to gain.
		decrement := -kernel.Dot(o.step, o.pull)
		noise := kernel.Epsilon * (value + kernel.AbsDot(o.slope, o.scores))
		if !(decrement > kernel.Epsilon*noise) || decrement <= noise && decrement > before/4 || round >= slowRounds && decrement < negligible*o.mass {
			return value
		}
		before = decrement
		value = o.search(decrement)
	}
	o.settled = false
	return value
}

func (o *offset) numeric() bool { return o.Kind == Huber }

// flat sets pull to the gradient by b, and reports whether that is lost in its rounding.
func (o *offset) flat() bool {
	o.gather(o.pull, o.slope)
	for at, pull := range o.pull {
		size := kernel.AbsDot(o.basis.Row(at%o.basis.Rows), o.Output(o.slope, at/o.basis.Rows))
		if math.Abs(pull) > 8*kernel.Epsilon*size {
			return false
		}
	}
	return true
}

// search moves along step until the slope, which starts at −decrement, has all but vanished. It returns the loss there.
func (o *offset) search(decrement float64) (value float64) {
	const enough, stride, furthest, longest = 0.2, 4, 1e12, 16
	clear(o.change)
	o.addFree(o.change, o.step)
	at := 0.0
	slope := func(length float64) float64 {
		kernel.Axpby(o.trial, length, o.change, 1, o.scores)
		at, value = length, o.Eval(o.trialSlope, o.trial)
		return kernel.Dot(o.trialSlope, o.change)
	}
	// Where an exponential has no curvature left, a whole step would go off the scale.
	lo, atLo, hi := 0.0, -decrement, 1.0
	if !o.numeric() {
		hi = min(1, longest/kernel.AbsMax(o.change))
	}
	atHi := slope(hi)
	for limit := furthest * hi; atHi < -enough*decrement && hi < limit; {
		lo, atLo, hi = hi, atHi, stride*hi
		atHi = slope(hi)
	}
	if atHi > enough*decrement {
		if root := bracket.Root(slope, lo, atLo, hi, atHi, enough*decrement); root != at {
			slope(root)
		}
	}
	kernel.Axpy(o.b, at, o.step)
	o.scores, o.trial = o.trial, o.scores
	o.slope, o.trialSlope = o.trialSlope, o.slope
	o.curved = o.curved && o.Squared()
	return value
}

// curve brings curvature and factor up to date.
func (o *offset) curve() {
	if o.curved {
		return
	}
	o.curved = true
	o.Curvature(o.curvature, o.slope, o.scores)
	for share := damping; ; share *= 1e3 {
		h := o.hessian()
		top := kernel.AbsMax(h.Data)
		for i := range h.Rows {
			h.Row(i)[i] += share*top + math.SmallestNonzeroFloat64*1e100
		}
		if o.factor.Reset(); o.factor.Append(h, 0) || share > 1 {
			return
		}
	}
}

// hessian returns the lower triangle of the Hessian by b.
func (o *offset) hessian() kernel.Matrix {
	size, h := o.basis.Rows, kernel.NewMatrix(len(o.b), len(o.b))
	weighted := o.Output(o.trial, 0)
	for k := range o.moving {
		for l := range k + 1 {
			o.coupling(o.room, k, l)
			for i := range size {
				kernel.Mul(weighted, o.room, o.basis.Row(i))
				o.basis.MulVec(h.Row(k*size + i)[l*size:], weighted)
			}
		}
	}
	return h
}

// coupling stores each row's second derivative by the scores of outputs k and l.
func (o *offset) coupling(dst []float64, k, l int) {
	own := o.Output(o.curvature, k)
	if o.Kind != Multinomial {
		copy(dst, own)
		return
	}
	kernel.Mul(dst, o.Output(o.curvature, l), o.negatedInverse)
	for i := 0; k == l && i < len(dst); i++ {
		dst[i] = max(0, 1+dst[i])
	}
	kernel.Mul(dst, dst, own)
}

// absorb adds to dz the change of the free part that keeps it best, to first order, and stores that change in db.
func (o *offset) absorb(dz, db []float64) {
	if len(db) == 0 {
		return
	}
	o.curve()
	o.level(o.trial, dz, o.curvature, o.room)
	kernel.Mul(o.trial, o.trial, o.curvature)
	o.gather(db, o.trial)
	kernel.Scale(db, -1, db)
	o.factor.Solve(db)
	o.addFree(dz, db)
}

// separating reports whether the loss has lost its curvature along some free direction, as it does on the way to infinity.
func (o *offset) separating() bool {
	if o.numeric() || len(o.b) == 0 {
		return false
	}
	o.curve()
	var f weights.Factor
	return !f.Append(o.hessian(), vanished*o.mass)
}
