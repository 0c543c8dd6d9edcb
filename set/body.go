package set

import (
	"cmp"
	"math"
	"sync"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
)

// body describes ⟨d, Q·d⟩ ≤ radius², with d = x − center, given the product with Q, its entries, and the diagonal of its
// inverse. Both sides are divided by twice the radius, so that a miss is about a distance.
func body(
	center func() []float64, radius float64, times func(dst, d []float64), entries func() *symmetric.Matrix,
	inverse func() []float64,
) *problem.Body {
	factor := 1 / cmp.Or(radius, 1)
	square := func(pull, x []float64) float64 {
		d := kernel.Clone(x)
		kernel.Axpy(d, -1, center())
		times(pull, d)
		return kernel.Dot(pull, d)
	}
	g := problem.Combined(func(grad, x []float64) float64 {
		value := square(grad, x)
		kernel.Scale(grad, factor, grad)
		return factor * value / 2
	})
	hessian := sync.OnceValue(func() *symmetric.Matrix { return entries().Times(factor) })
	g.Hessian = func([]float64, *kernel.Pool) (*symmetric.Matrix, error) { return hessian(), nil }
	b := &problem.Body{Limit: problem.Limit{G: g, Upper: radius / 2}}
	b.PullIn = func(x []float64) {
		if length := math.Sqrt(square(make([]float64, len(x)), x)); length > radius {
			kernel.Axpby(x, radius/length, x, 1-radius/length, center())
		}
	}
	// The box is twice as wide as it need be, since a bound that is met would take the limit's multiplier.
	b.Bounds = func() problem.Bounds {
		box := problem.Bounds{Lower: kernel.Clone(center()), Upper: kernel.Clone(center())}
		for j, entry := range inverse() {
			reach := 2 * radius * math.Sqrt(entry)
			box.Lower[j], box.Upper[j] = box.Lower[j]-reach, box.Upper[j]+reach
		}
		return box
	}
	return b
}
