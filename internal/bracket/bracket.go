// Package bracket finds where a non-decreasing function crosses zero.
package bracket

import "math"

// maxRounds ends a search that rounding keeps from its tolerance. The bracket
// halves at least every third round.
const maxRounds = 200

// Root returns a point of [lo, hi] at which |f| ≤ tol or, failing that, the
// highest point found at which f < 0. It needs flo = f(lo) < 0 < fhi = f(hi),
// and fhi may be +Inf. The method is the secant's, kept inside the bracket with
// the scaling of Anderson and Björck, and bisection when that crawls.
func Root(f func(float64) float64, lo, flo, hi, fhi, tol float64) float64 {
	side, width := 0, hi-lo
	for round := 1; round <= maxRounds; round++ {
		x := lo + (hi-lo)*(flo/(flo-fhi))
		crawling := round%3 == 0 && hi-lo > width/2
		if crawling || !(x > lo && x < hi) {
			x = lo + (hi-lo)/2
		}
		if round%3 == 0 {
			width = hi - lo
		}
		if x <= lo || x >= hi {
			break
		}
		fx := f(x)
		switch {
		case math.Abs(fx) <= tol:
			return x
		case math.IsNaN(fx):
			return lo
		case fx < 0:
			if side < 0 {
				fhi *= damping(fx, flo)
			}
			lo, flo, side = x, fx, -1
		default:
			if side > 0 {
				flo *= damping(fx, fhi)
			}
			hi, fhi, side = x, fx, 1
		}
	}
	return lo
}

func damping(now, before float64) float64 {
	if m := 1 - now/before; m > 0 && m < 1 {
		return m
	}
	return 0.5
}
