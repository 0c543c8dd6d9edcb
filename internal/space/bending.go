package space

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// bending looks for proof that a user's function is not convex, between each
// point at which it has the gradient and the one before. A convex function's
// slope does not fall along a line, and its values stay above its tangents.
type bending struct {
	x, grad []float64
	value   float64 // NaN if it was not taken there
	known   bool
	size    float64 // the largest ⟨|grad|, |x|⟩ so far
	seen    bool    // there is such proof
}

// clearly is the share of the numbers involved by which convexity must fail. It
// is above the noise of a function that is computed in single precision, or by differences.
const clearly = 1e-4

// underflow is the size near which exponentials lose their digits.
const underflow = 1e-290

func (b *bending) observe(x, grad []float64, value float64) {
	if b.x == nil {
		b.x, b.grad = kernel.Vector(len(x)), kernel.Vector(len(x))
	}
	before, sizeBefore := kernel.Gap(b.grad, x, b.x)
	after, sizeAfter := kernel.Gap(grad, x, b.x)
	if !kernel.Finite(sizeAfter) || math.IsInf(value, 0) {
		return
	}
	b.size = max(b.size, sizeBefore, sizeAfter)
	slack := clearly*b.size + underflow
	rise, valueSlack := value-b.value, slack+clearly*(math.Abs(value)+math.Abs(b.value))
	b.seen = b.seen || b.known && (after < before-slack || rise < before-valueSlack || rise > after+valueSlack)
	copy(b.x, x)
	copy(b.grad, grad)
	b.value, b.known = value, true
}
