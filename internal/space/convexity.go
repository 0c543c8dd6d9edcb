package space

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// convexity looks for evidence that a user's function is not convex, between each point at which it has the gradient
// and the one before. Along the line from one to the other, a convex function has
//
//	slope at the first ≤ change in value ≤ slope at the second.
type convexity struct {
	// The last point. Its value is NaN if that was not taken.
	x, grad []float64
	value   float64
	defined bool

	// The line that led there: the value where it began, and the slopes at its two ends. All are NaN if there was none.
	firstValue, firstSlope, lastSlope float64

	size   float64 // the largest ⟨|grad|, |x|⟩ so far
	excess float64 // the most by which those inequalities have clearly failed

	nextX, nextGrad []float64
	sweeper         *kernel.Sweeper
	visit           func(lo, hi int, room []float64) kernel.Sums
}

// clearly is the share of the numbers involved by which convexity must fail. It
// is above the noise of a function that is computed in single precision, or by differences.
const clearly = 1e-4

// underflow is the size near which exponentials lose their digits.
const underflow = 1e-290

// observe takes in the next point. Valued says that the value was taken, so that a NaN is f's own.
func (c *convexity) observe(x, grad []float64, value float64, valued bool) {
	if c.x == nil {
		c.x, c.grad, c.visit = kernel.Vector(len(x)), kernel.Vector(len(x)), c.replace
	}
	c.nextX, c.nextGrad = x, grad
	sums := c.sweeper.Run(c.visit)
	firstSize, lastSize := sums[2], sums[3]
	defined := kernel.Finite(lastSize) && (!valued || kernel.Finite(value))

	c.firstValue, c.firstSlope, c.lastSlope = math.NaN(), math.NaN(), math.NaN()
	if defined && c.defined {
		c.firstValue, c.firstSlope, c.lastSlope = c.value, sums[0], sums[1]
		c.size = max(c.size, firstSize, lastSize)
	}
	c.value, c.defined = value, defined
	c.compare()
}

// takeValue adds the value to a last point that had none.
func (c *convexity) takeValue(value float64) {
	c.value, c.defined = value, kernel.Finite(value)
	if c.defined {
		c.compare()
	}
}

// compare tests the last line. A comparison with a NaN is false, so what is not known is not tested.
func (c *convexity) compare() {
	slack := clearly*c.size + underflow
	if fall := c.firstSlope - c.lastSlope; fall > slack {
		c.excess = max(c.excess, fall)
	}
	change := c.value - c.firstValue
	slack += clearly * (math.Abs(c.value) + math.Abs(c.firstValue))
	if outside := max(c.firstSlope-change, change-c.lastSlope); outside > slack {
		c.excess = max(c.excess, outside)
	}
}

// replace takes in a block of the next point. It returns the slopes on the way there, at both ends, and their sizes.
func (c *convexity) replace(lo, hi int, _ []float64) kernel.Sums {
	x, grad := c.nextX[lo:hi], c.nextGrad[lo:hi]
	firstSlope, firstSize := kernel.Gap(c.grad[lo:hi], x, c.x[lo:])
	lastSlope, lastSize := kernel.Gap(grad, x, c.x[lo:])
	copy(c.x[lo:], x)
	copy(c.grad[lo:], grad)
	return kernel.Sums{firstSlope, lastSlope, firstSize, lastSize}
}
