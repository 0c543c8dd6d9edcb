package spectral

import (
	"math/rand/v2"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

const (
	// certainBasis and certainRestarts limit the work on one operator.
	certainBasis, certainRestarts = 300, 20
	// certainWidth is the relative accuracy that Certain aims at.
	certainWidth = 1e-14
)

// Certain finds top eigenpairs, each from a fresh random start and with a
// bound on its error, for oracles whose every answer must be trustworthy.
type Certain struct {
	lanczos *Lanczos
	rng     *rand.Rand
}

// NewCertain returns a Certain for operators of size n. Its seed is fixed.
func NewCertain(n int) *Certain {
	return &Certain{NewLanczos(n, certainBasis), rand.New(rand.NewPCG(0x5eed, uint64(n)))}
}

// Top stores a unit vector y in dst, and returns ⟨y, A·y⟩ and an upper bound
// on λmax that fails with a probability below 1e-9. It asks
// halted after each product, and if that is true makes do with what it has.
func (c *Certain) Top(dst []float64, apply Operator, halted func() bool) (value, ceiling float64) {
	l := c.lanczos
	Randomize(dst, c.rng)
	for restart := range certainRestarts {
		l.Start(dst)
		for done := false; !done; {
			l.Step(apply)
			if cut := halted(); cut || l.Due() {
				l.Solve()
				width := certainWidth * l.t.scale()
				done = cut || l.Full() || l.Residual <= width && (restart > 0 || l.t.excludes(l.Value+width, evidence(l.n, failure)))
			}
		}
		if restart == 0 {
			// Only the first start is random, so only it gives a bound.
			ceiling = l.t.ceiling(l.Value, evidence(l.n, failure))
		}
		l.Vector(dst)
		if l.Exact() || l.Residual <= certainWidth*l.t.scale() || halted() {
			break
		}
	}
	if width := certainWidth * l.t.scale(); ceiling-l.Value > 4*width && !halted() {
		_, high := NewBounder(l.n).Bound(apply, c.rng, func(float64) float64 { return unless(halted, width) }, 0)
		ceiling = min(ceiling, high)
	}
	kernel.Scale(dst, 1/kernel.Norm(dst), dst)
	return l.Value, max(ceiling, l.Value)
}
