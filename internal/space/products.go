package space

import "github.com/frankwolfe/frankwolfe/internal/kernel"

// Products follows a quadratic function whose Hessian is sparse, so that a product with it costs no more than a pass or
// two over x, and nothing is worth keeping between steps.
type Products struct {
	multiply func(dst, x []float64)
	exact    func(grad, x []float64) float64
	entries  int

	x, grad []float64
	value   float64

	d          *Direction
	room, bend []float64
	bent       bool // bend is H·d
}

// NewProducts returns the Point for a function whose value and gradient exact computes, and whose Hessian has so many
// entries.
func NewProducts(
	multiply func(dst, x []float64), exact func(grad, x []float64) float64, entries int, x []float64,
) *Products {
	n := len(x)
	return &Products{
		multiply: multiply, exact: exact, entries: entries, x: x, room: kernel.Vector(n), bend: kernel.Vector(n),
	}
}

// Eval implements Point.
func (p *Products) Eval(grad []float64) float64 {
	p.grad, p.value = grad, p.exact(grad, p.x)
	return p.value
}

// EvalPart implements Point.
func (p *Products) EvalPart(grad []float64, _, _ int) float64 { return p.Eval(grad) }

// Aim implements Point.
func (p *Products) Aim(d *Direction) { p.d, p.bent = d, false }

// Curvature implements Point.
func (p *Products) Curvature() (float64, bool) {
	if !p.bent {
		p.multiply(p.bend, p.d.Expand(p.room, p.x))
		p.bent = true
	}
	return max(0, p.d.Dot(p.bend, p.x)), true
}

// Slope implements Point.
func (p *Products) Slope(eta float64) float64 {
	curvature, _ := p.Curvature()
	return p.d.Dot(p.grad, p.x) + eta*curvature
}

// Value implements Point.
func (p *Products) Value(eta float64) float64 { return p.value + eta*p.Slope(eta/2) }

// Bend implements Point.
func (p *Products) Bend(dst []float64) {
	p.Curvature()
	copy(dst, p.bend)
}

// Hessian implements Point.
func (p *Products) Hessian() Hessian {
	return Hessian{
		Size: len(p.x), Constant: true, Noise: kernel.Epsilon, GradientCost: 4 * p.entries, BendCost: 4 * p.entries,
	}
}

// Forget implements Point.
func (p *Products) Forget() {}

// Refresh implements Point.
func (p *Products) Refresh() {}

// Move implements Point.
func (p *Products) Move(float64) {}
