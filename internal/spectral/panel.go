package spectral

import (
	"math"
	"math/rand/v2"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

const lanes = kernel.PanelCols

// BoundPanel is [Bounder.Bound] for an operator that takes kernel.PanelCols
// vectors of size n at once, side by side. It runs as many recurrences from
// independent starts. The bound is false only if all of them miss, so each may
// do so far more often than one alone, and they need about a third of the steps.
func BoundPanel(n int, apply Operator, rng *rand.Rand, width func(low float64) float64) (low, high float64) {
	p := &panel{before: kernel.Vector(n * lanes), now: kernel.Vector(n * lanes), next: kernel.Vector(n * lanes)}
	for i := range p.now {
		p.now[i] = rng.NormFloat64()
	}
	normalizeLanes(p.now)
	bar := evidence(n, math.Pow(failure, 1.0/lanes))
	for k := 1; k <= maxBoundSteps; k++ {
		if !p.step(apply) {
			return math.NaN(), math.NaN()
		}
		if !due(k) {
			continue
		}
		low = p.top()
		if p.excludes(low+max(width(low), Resolution*p.t[0].scale()), bar) {
			break
		}
	}
	low = p.top()
	high = low
	for l := range p.t {
		high = max(high, p.t[l].ceiling(low, bar))
	}
	return low, high
}

// panel is a three-term recurrence in each lane.
type panel struct {
	before, now, next []float64
	beta              [lanes]float64
	t                 [lanes]tridiagonal
}

// step extends every lane that has not run out of directions, and reports whether all stayed finite.
func (p *panel) step(apply Operator) bool {
	apply(p.next, p.now)
	subtractLanes(p.next, &p.beta, p.before)
	alpha := dotLanes(p.next, p.now)
	subtractLanes(p.next, &alpha, p.now)
	p.beta = normalizeLanes(p.next)
	p.before, p.now, p.next = p.now, p.next, p.before
	for l := range p.t {
		t := &p.t[l]
		if k := len(t.beta); k == 0 || t.beta[k-1] > 0 {
			t.alpha, t.beta = append(t.alpha, alpha[l]), append(t.beta, p.beta[l])
		}
	}
	return kernel.FirstNonFinite(p.beta[:]) < 0
}

// top returns the largest Ritz value of any lane.
func (p *panel) top() float64 {
	top := p.t[0].eigenvalue(0)
	for l := 1; l < lanes; l++ {
		if p.t[l].above(top) > 0 {
			top = max(top, p.t[l].eigenvalue(0))
		}
	}
	return top
}

func (p *panel) excludes(x, bar float64) bool {
	for l := range p.t {
		if !p.t[l].excludes(x, bar) {
			return false
		}
	}
	return true
}

func dotLanes(x, y []float64) (dots [lanes]float64) {
	for i := 0; i < len(x); i += lanes {
		a, b := (*[lanes]float64)(x[i:]), (*[lanes]float64)(y[i:])
		for l := range dots {
			dots[l] += a[l] * b[l]
		}
	}
	return dots
}

func subtractLanes(x []float64, factors *[lanes]float64, y []float64) {
	for i := 0; i < len(x); i += lanes {
		a, b := (*[lanes]float64)(x[i:]), (*[lanes]float64)(y[i:])
		for l, factor := range factors {
			a[l] -= factor * b[l]
		}
	}
}

// normalizeLanes scales each lane to unit length, unless it is zero, and returns the lengths.
func normalizeLanes(x []float64) (lengths [lanes]float64) {
	// With the largest entry near 1, no square overflows, and none that matters underflows.
	unit := max(kernel.AbsMax(x), 1e-300)
	kernel.Scale(x, 1/unit, x)
	var inverse [lanes]float64
	for l, square := range dotLanes(x, x) {
		lengths[l] = unit * math.Sqrt(square)
		if square > 0 {
			inverse[l] = 1 / math.Sqrt(square)
		}
	}
	for i := 0; i < len(x); i += lanes {
		a := (*[lanes]float64)(x[i:])
		for l, factor := range &inverse {
			a[l] *= factor
		}
	}
	return lengths
}
