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

	nextX, nextGrad []float64
	sweeper         *kernel.Sweeper
	visit           func(lo, hi int, room []float64) kernel.Sums
}

// clearly is the share of the numbers involved by which convexity must fail. It
// is above the noise of a function that is computed in single precision, or by differences.
const clearly = 1e-4

// underflow is the size near which exponentials lose their digits.
const underflow = 1e-290

func (b *bending) observe(x, grad []float64, value float64) {
	if b.x == nil {
		b.x, b.grad, b.visit = kernel.Vector(len(x)), kernel.Vector(len(x)), b.replace
	}
	b.nextX, b.nextGrad = x, grad
	sums := b.sweeper.Run(b.visit)
	before, after, size := sums[0], sums[1], max(sums[2], sums[3])
	finite := kernel.Finite(size) && !math.IsInf(value, 0)
	if finite {
		b.size = max(b.size, size)
		slack := clearly*b.size + underflow
		rise, valueSlack := value-b.value, slack+clearly*(math.Abs(value)+math.Abs(b.value))
		b.seen = b.seen || b.known && (after < before-slack || rise < before-valueSlack || rise > after+valueSlack)
	}
	b.value, b.known = value, finite
}

// replace takes in a block of the next point. It returns the slopes on the way there, at both ends, and their sizes.
func (b *bending) replace(lo, hi int, _ []float64) kernel.Sums {
	x, grad := b.nextX[lo:hi], b.nextGrad[lo:hi]
	before, sizeBefore := kernel.Gap(b.grad[lo:hi], x, b.x[lo:])
	after, sizeAfter := kernel.Gap(grad, x, b.x[lo:])
	copy(b.x[lo:], x)
	copy(b.grad[lo:], grad)
	return kernel.Sums{before, after, sizeBefore, sizeAfter}
}
