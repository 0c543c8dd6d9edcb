package linear

import (
	"context"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// The gradient must fall by solved to end the search, and by usable for its answer to count.
const solved, usable = 1e-15, 1e-10

// LeastSquares returns the x of least norm that minimizes Σ w·(A·x − y)², by
// conjugate gradients, and whether it got there.
func (m *Model) LeastSquares(ctx context.Context) ([]float64, bool) {
	n := m.Dim()
	x, grad, d, bend := kernel.Vector(n), kernel.Vector(n), kernel.Vector(n), kernel.Vector(n)
	newImage(&Model{A: m.A, Center: m.Center, Y: m.Y, W: m.W, Rho: math.Inf(1)}, x, nil).Eval(grad)
	// With no target, the gradient at d is the Hessian times d.
	hessian := newImage(&Model{A: m.A, Center: m.Center, Y: kernel.Vector(len(m.Y)), W: m.W, Rho: math.Inf(1)}, d, nil)
	first := kernel.Norm(grad)
	size, least, best := first, first, kernel.Vector(n)
	kernel.Scale(d, -1, grad)
	for range 20*min(n, len(m.Y)) + 100 {
		// Past the rounding floor of a singular problem, the iteration diverges.
		if size <= solved*first || least <= usable*first && size > 1e3*least || ctx.Err() != nil {
			break
		}
		hessian.Forget()
		length := size * size / (2 * hessian.Eval(bend))
		kernel.Axpy(x, length, d)
		kernel.Axpy(grad, length, bend)
		before := size
		if size = kernel.Norm(grad); size < least {
			least = size
			copy(best, x)
		}
		kernel.Axpby(d, size*size/(before*before), d, -1, grad)
	}
	return best, least <= usable*first
}
