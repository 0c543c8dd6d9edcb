package project

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// powerBall projects onto an ℓp ball, in units of its radius. For the sizes a = |y|, the nearest point has the sizes z with
//
//	zᵢ + λ·zᵢ^(p−1) = aᵢ,   ‖z‖ₚ = 1.
//
// Both are solved by Newton's method, in logarithms, where no power overflows and the equations are nearly linear.
type powerBall struct {
	p, radius float64
	logLambda float64 // of the last projection, which is a good first guess for the next
	outside   bool

	logs, shrink []float64 // log a, and log(z/a)
	kept, taken  []float64 // the shares of a that are z, and λ·z^(p−1)
	powers       []float64 // zᵖ, over the largest
	// The derivative of the projection is diag(rates) − normal·normalᵀ.
	rates, normal []float64
}

// PowerBall returns the Projector onto ‖x‖ₚ ≤ radius in n variables, for 1 < p < ∞.
func PowerBall(n int, p, radius float64) Smooth {
	b := &powerBall{p: p, radius: radius}
	for _, v := range []*[]float64{&b.logs, &b.shrink, &b.kept, &b.taken, &b.powers, &b.rates, &b.normal} {
		*v = kernel.Vector(n)
	}
	return b
}

// Newton's method ends with a step below settled, whose error is then below rounding, or after maxNewton steps.
const settled, maxNewton = 1e-8, 100

func (b *powerBall) Project(x []float64) {
	norm := kernel.LpNorm(x, b.p)
	b.outside = norm > b.radius
	if !b.outside {
		return
	}
	if b.radius == 0 {
		clear(x)
		return
	}
	for i, value := range x {
		b.logs[i] = max(math.Abs(value), tiny)
	}
	kernel.Log(b.logs)
	logRadius := math.Log(b.radius)
	for i := range b.logs {
		b.logs[i] -= logRadius
	}
	// By the triangle inequality, λ lies between (‖a‖ₚ − 1)/n and n·‖a‖ₚ.
	logN := math.Log(float64(len(x)))
	b.findLambda(math.Log(norm-b.radius)-logRadius-logN, math.Log(norm)-logRadius+logN)
	kernel.Mul(x, x, b.kept)
	b.setDerivative(x)
	if norm := kernel.LpNorm(x, b.p); norm > 0 {
		kernel.Scale(x, b.radius/norm, x)
	}
}

// findLambda solves log ‖z‖ₚ = 0 for log λ, between the given ends.
func (b *powerBall) findLambda(low, high float64) {
	b.logLambda = min(max(b.logLambda, low), high)
	clear(b.shrink)
	for range maxNewton {
		b.solveEntries()
		excess, fall := b.logNorm()
		if excess > 0 {
			low = b.logLambda
		} else {
			high = b.logLambda
		}
		// While z is near a, the norm is linear in λ; further out, in its logarithm.
		step := excess / fall
		if math.Abs(excess) <= 2*kernel.Epsilon || math.Abs(step) < settled*settled*1e3 {
			return
		}
		if step > -1 && fall < 0.1/max(1, b.p-1) {
			step = math.Log1p(step)
		}
		if next := b.logLambda + step; !(next > low && next < high) {
			step = (low+high)/2 - b.logLambda
		}
		b.logLambda += step
		for i, taken := range b.taken {
			b.shrink[i] -= step * taken / b.slope(i)
		}
	}
}

// slope is that of kept + taken in the entry's shrink.
func (b *powerBall) slope(i int) float64 { return b.kept[i] + (b.p-1)*b.taken[i] }

// solveEntries makes kept + taken = 1. That sum is convex in the shrink, so Newton's steps close in from above.
func (b *powerBall) solveEntries() {
	const underflow = -700
	for done, steps := false, 0; ; steps++ {
		for i, log := range b.logs {
			atNoShrink := b.logLambda + (b.p-2)*log
			b.shrink[i] = min(b.shrink[i], 0, -atNoShrink/(b.p-1))
			b.kept[i], b.taken[i] = max(b.shrink[i], underflow), max(atNoShrink+(b.p-1)*b.shrink[i], underflow)
		}
		kernel.Exp(b.kept)
		kernel.Exp(b.taken)
		if done || steps == maxNewton {
			return
		}
		done = true
		for i, kept := range b.kept {
			excess := kept + b.taken[i] - 1
			b.shrink[i] -= excess / b.slope(i)
			done = done && math.Abs(excess) < settled
		}
	}
}

// logNorm returns log ‖z‖ₚ, and how fast that falls with log λ.
func (b *powerBall) logNorm() (log, fall float64) {
	kernel.Axpby(b.powers, 1, b.logs, 1, b.shrink)
	top := math.Inf(-1)
	for _, log := range b.powers {
		top = max(top, log)
	}
	for i, log := range b.powers {
		b.powers[i] = max(b.p*(log-top), -700)
	}
	kernel.Exp(b.powers)
	sum := 0.0
	for i, power := range b.powers {
		sum += power
		fall += power * b.taken[i] / b.slope(i)
	}
	return top + math.Log(sum)/b.p, fall / sum
}

// setDerivative differentiates both equations at the answer z. With D = diag(∂z/∂a) at a fixed λ, and the normal
// m = ±z^(p−1), that gives D − D·m·mᵀD/⟨m, D·m⟩.
func (b *powerBall) setDerivative(z []float64) {
	square := 0.0
	for i, value := range z {
		b.rates[i], b.normal[i] = b.kept[i]/b.slope(i), 0
		if math.Abs(value) > 1e-100*b.radius {
			m := b.powers[i] * b.radius / value
			b.normal[i] = b.rates[i] * m
			square += m * b.normal[i]
		}
	}
	kernel.Scale(b.normal, 1/math.Sqrt(max(square, tiny)), b.normal)
}

func (b *powerBall) Tangent(dst, v []float64) {
	if !b.outside {
		copy(dst, v)
		return
	}
	along := kernel.Dot(b.normal, v)
	kernel.Mul(dst, v, b.rates)
	kernel.Axpy(dst, -along, b.normal)
}

func (b *powerBall) Free() int { return len(b.rates) }
