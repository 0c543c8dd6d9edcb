package spectral

import (
	"math"
	"math/rand/v2"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

const (
	// Resolution is the relative width below which rounding blurs an eigenvalue.
	Resolution = 16 * kernel.Epsilon
	// maxBoundSteps ends a bound that will not tighten. The result is still a bound.
	maxBoundSteps = 5000
)

// Bounder brackets top eigenvalues. It runs the plain three-term recurrence,
// so its memory does not grow with the steps. Lost orthogonality does no harm:
// the recurrence then acts as the exact one on an operator whose eigenvalues lie
// in tiny intervals about the true ones (Greenbaum, 1989).
type Bounder struct {
	before, now, next []float64
	t                 tridiagonal
}

// NewBounder returns a Bounder for operators of size n.
func NewBounder(n int) *Bounder {
	return &Bounder{before: kernel.Vector(n), now: kernel.Vector(n), next: kernel.Vector(n)}
}

// Bound returns low ≤ λmax ≤ high from a fresh random start. The first always
// holds, and the second fails with a probability below 1e-9, whatever the
// operator. It goes on until high − low ≤ width(low), and then for up to polish
// times as many steps again, to narrow the bracket where that is cheap.
func (b *Bounder) Bound(apply Operator, rng *rand.Rand, width func(low float64) float64, polish float64) (low, high float64) {
	enough, t := evidence(len(b.now), failure), &b.t
	t.reset()
	Randomize(b.now, rng)
	clear(b.before)
	beta, last := 0.0, maxBoundSteps
	for k := 1; ; k++ {
		apply(b.next, b.now)
		kernel.Axpy(b.next, -beta, b.before)
		alpha := kernel.Dot(b.next, b.now)
		kernel.Axpy(b.next, -alpha, b.now)
		beta = Normalize(b.next)
		if !kernel.Finite(beta) {
			return math.NaN(), math.NaN()
		}
		t.alpha, t.beta = append(t.alpha, alpha), append(t.beta, beta)
		b.before, b.now, b.next = b.now, b.next, b.before
		if !due(k) && beta > 0 {
			continue
		}
		low = t.eigenvalue(0)
		if k >= last || t.excludes(low+Resolution*t.scale(), enough) {
			break
		}
		if t.excludes(low+width(low), enough) {
			if last = min(last, k+int(polish*float64(k))); k >= last {
				break
			}
		}
	}
	return low, t.ceiling(low, enough)
}

// unless returns the width for a bound: any at all, once it has been halted.
func unless(halted func() bool, width float64) float64 {
	if halted() {
		return math.MaxFloat64
	}
	return width
}

// Smoothness bounds the top eigenvalue of a semidefinite operator of size n: to within 0.1%, unless it is told to stop.
func Smoothness(n int, stop func() bool, apply Operator) float64 {
	rng := rand.New(rand.NewPCG(1, 1))
	_, high := NewBounder(n).Bound(apply, rng, func(low float64) float64 { return unless(stop, 1e-3*low) }, 0)
	return high
}
