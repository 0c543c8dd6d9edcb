package spectral

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// tridiagonal is the matrix T of k Lanczos steps: the diagonal alpha, and beta
// beside it. The last beta lies outside T: it is the norm of the remainder.
type tridiagonal struct {
	alpha, beta []float64
	pivots      []float64
}

func (t *tridiagonal) reset() { t.alpha, t.beta = t.alpha[:0], t.beta[:0] }

// scale bounds ‖T‖ by Gershgorin's discs.
func (t *tridiagonal) scale() float64 { return kernel.AbsMax(t.alpha) + 2*kernel.AbsMax(t.beta) }

// above counts the eigenvalues above x, by the signs of the pivots of x·I − T.
func (t *tridiagonal) above(x float64) int {
	count, coupling := 0, 0.0
	for i, a := range t.alpha {
		pivot := x - a - coupling
		if pivot <= 0 {
			count++
			pivot = min(pivot, -math.SmallestNonzeroFloat64)
		}
		coupling = t.beta[i] * t.beta[i] / pivot
	}
	return count
}

// eigenvalue returns the rank-th largest eigenvalue, counting from 0, rounded up.
func (t *tridiagonal) eigenvalue(rank int) float64 {
	if len(t.alpha) == 1 {
		return t.alpha[0]
	}
	scale := t.scale()
	return bisect(-scale, scale, kernel.Epsilon*scale/4, func(x float64) bool { return t.above(x) <= rank })
}

// bisect returns a point within tol above the least one in [lo, hi] at which high holds.
func bisect(lo, hi, tol float64, high func(float64) bool) float64 {
	for {
		mid := lo + (hi-lo)/2
		if !(hi-lo > tol && mid > lo && mid < hi) {
			return hi
		}
		if high(mid) {
			hi = mid
		} else {
			lo = mid
		}
	}
}

// topVector returns the unit eigenvector of the top eigenvalue, by inverse
// iteration. Just above top, x·I − T is positive definite and has a positive
// inverse, so a start of ones is safe and nothing cancels.
func (t *tridiagonal) topVector(s []float64, top float64) []float64 {
	s, t.pivots = s[:0], t.pivots[:0]
	if len(t.alpha) == 1 {
		return append(s, 1)
	}
	nudge, coupling := 2*kernel.Epsilon*t.scale(), 0.0
	for i, a := range t.alpha {
		pivot := max(top+nudge-a-coupling, nudge)
		coupling = t.beta[i] * t.beta[i] / pivot
		s, t.pivots = append(s, 1), append(t.pivots, pivot)
	}
	last := len(s) - 1
	for range 3 {
		for i := range last {
			s[i+1] += t.beta[i] / t.pivots[i] * s[i]
		}
		s[last] /= t.pivots[last]
		for i := last - 1; i >= 0; i-- {
			s[i] = (s[i] + t.beta[i]*s[i+1]) / t.pivots[i]
		}
		kernel.Scale(s, 1/kernel.Norm(s), s)
	}
	return s
}

// failure is the chance, over the random start, that a ceiling is below the top eigenvalue.
const failure = 1e-9

// evidence returns what Σⱼ pⱼ(λ)² must reach to rule out an eigenvalue λ, with the
// given chance of error, when the start was uniform on the sphere in n dimensions.
//
// The Lanczos polynomials pⱼ are orthonormal under the weights γᵢ² that the
// start puts on the eigenvalues λᵢ. So γᵢ² ≤ 1/Σⱼ pⱼ(λᵢ)², and that sum grows
// with λ beyond the eigenvalues of T. A uniform start has γ² < π·chance²/2n
// along a given direction with a probability below chance.
func evidence(n int, chance float64) float64 { return 2 * float64(n) / (math.Pi * chance * chance) }

// excludes reports whether there is enough evidence against an eigenvalue at x or above, for an x above those of T.
func (t *tridiagonal) excludes(x, enough float64) bool {
	before, p, coupling, sum := 0.0, 1.0, 0.0, 1.0
	for i, a := range t.alpha {
		if t.beta[i] == 0 {
			return true
		}
		before, p, coupling = p, ((x-a)*p-coupling*before)/t.beta[i], t.beta[i]
		if sum += p * p; sum >= enough {
			return true
		}
	}
	return false
}

// ceiling returns the least x above top that excludes holds for.
func (t *tridiagonal) ceiling(top, enough float64) float64 {
	tol := kernel.Epsilon * t.scale()
	reach := tol
	for reach > 0 && reach < math.MaxFloat64 && !t.excludes(top+reach, enough) {
		reach *= 4
	}
	return bisect(top+reach/4, top+reach, max(tol, reach/1e3), func(x float64) bool { return t.excludes(x, enough) })
}
