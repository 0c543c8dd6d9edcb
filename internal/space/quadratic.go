package space

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

const (
	// MaxUpdates is how many times a running vector is updated before it is computed anew.
	MaxUpdates = 256
	// anchorDrop is how far |f| may fall below its value at the anchor. Beyond
	// that, the expansion would lose more than three digits to cancellation.
	anchorDrop = 1e-3
	// smallQuadratic is the size up to which a whole product is as quick as an update.
	smallQuadratic = 32
)

// Quadratic follows a quadratic function through its Hessian. It expands f
// about an anchor, at which it takes the value and gradient from the data. The
// anchor moves as |f| falls, so values stay accurate near a perfect fit.
type Quadratic struct {
	hessian kernel.Matrix
	exact   func(grad, x []float64) float64
	about   *kernel.Quadratic
	anchor  float64 // f at about.Center
	// floor is the |f| below which the anchor moves: +Inf to move it now.
	floor float64

	x, grad []float64
	value   float64
	updates int // left before the gradient is computed anew

	d        *Direction
	bend     []float64 // H·d
	bent     bool
	atOrigin []float64 // the gradient at 0
}

// NewQuadratic returns the Point for a function with the given Hessian, whose
// value and gradient exact computes.
func NewQuadratic(hessian kernel.Matrix, exact func(grad, x []float64) float64, x []float64) *Quadratic {
	n := len(x)
	p := &Quadratic{
		hessian: hessian, exact: exact, about: kernel.NewQuadratic(hessian),
		floor: math.Inf(1), x: x, bend: kernel.Vector(n), atOrigin: kernel.Vector(n),
	}
	exact(p.atOrigin, p.bend)
	return p
}

// Eval implements Point.
func (p *Quadratic) Eval(grad []float64) float64 {
	if p.updates == 0 {
		p.value = p.anchor + p.about.Eval(grad, p.x)
		if len(grad) > smallQuadratic {
			p.updates = MaxUpdates
		}
	}
	if !(math.Abs(p.value) >= p.floor) {
		p.value = p.exact(p.about.Slope, p.x)
		copy(p.about.Center, p.x)
		copy(grad, p.about.Slope)
		p.grad, p.anchor, p.floor = grad, p.value, anchorDrop*math.Abs(p.value)
	}
	return p.value
}

// EvalPart implements Point.
func (p *Quadratic) EvalPart(grad []float64, _, _ int) float64 { return p.Eval(grad) }

// Forget implements Point.
func (p *Quadratic) Forget() { p.updates = 0 }

// Refresh implements Point.
func (p *Quadratic) Refresh() { p.floor = math.Inf(1) }

// Aim implements Point.
func (p *Quadratic) Aim(d *Direction) { p.d, p.bent = d, false }

// Curvature implements Point.
func (p *Quadratic) Curvature() (float64, bool) {
	d := p.d
	if !p.bent {
		p.bent = true
		if d.Dense != nil {
			p.hessian.MulVec(p.bend, d.Dense)
		} else {
			kernel.Axpby(p.bend, d.Self, p.grad, -d.Self, p.atOrigin)
			for k, i := range d.Index {
				kernel.Axpy(p.bend, d.Value[k], p.hessian.Row(i))
			}
		}
	}
	return max(0, d.Dot(p.bend, p.x)), true
}

// Slope implements Point.
func (p *Quadratic) Slope(eta float64) float64 {
	curvature, _ := p.Curvature()
	return p.d.Dot(p.grad, p.x) + eta*curvature
}

// Value implements Point.
func (p *Quadratic) Value(eta float64) float64 { return p.value + eta*p.Slope(eta/2) }

// Move implements Point.
func (p *Quadratic) Move(eta float64) {
	if p.updates <= 1 {
		p.updates = 0
		return
	}
	p.updates--
	p.value = p.Value(eta)
	kernel.Axpy(p.grad, eta, p.bend)
}
