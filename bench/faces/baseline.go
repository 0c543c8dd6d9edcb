package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// function stores the gradient at x, and returns the value.
type function func(grad, x []float64) float64

// plainSet is a set for the baseline, which shares no code with the library.
type plainSet struct {
	project func(x []float64)
	least   func(grad []float64) float64 // min ⟨grad, v⟩ over the set
}

// spg is spectral projected gradient with the settings of Birgin, Martínez and Raydan (2000). It stops on the same bound as Auto.
func spg(f function, s plainSet, n int) float64 {
	x, g, next, nextGrad, d := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	s.project(x)
	value, bound := f(g, x), math.Inf(-1)
	recent := slices.Repeat([]float64{value}, 10)
	s.project(floats.SubTo(d, x, g))
	alpha := 1 / floats.Distance(d, x, math.Inf(1))
	for t := range 100_000 {
		if bound = max(bound, value-floats.Dot(g, x)+s.least(g)); value-bound <= relTol*math.Abs(value) {
			break
		}
		s.project(floats.AddScaledTo(next, x, -alpha, g))
		slope, eta, top := floats.Dot(g, floats.SubTo(d, next, x)), 1.0, slices.Max(recent)
		trial := f(nextGrad, next)
		for ; !(trial <= top+1e-4*eta*slope) && eta > 1e-20; trial = f(nextGrad, floats.AddScaledTo(next, x, eta, d)) {
			if best := -slope * eta * eta / (2 * (trial - value - eta*slope)); best >= 0.1*eta && best <= 0.9*eta {
				eta = best
			} else {
				eta /= 2
			}
		}
		if rise := floats.Dot(nextGrad, d) - slope; rise > 0 {
			alpha = eta * floats.Dot(d, d) / rise
		} else {
			alpha = 1e10
		}
		x, next, g, nextGrad, value, recent[t%len(recent)] = next, x, nextGrad, g, trial, trial
	}
	return value
}

func plainBox(lower, upper float64) plainSet {
	return plainSet{func(x []float64) {
		for i, v := range x {
			x[i] = max(lower, min(v, upper))
		}
	}, func(g []float64) (sum float64) {
		for _, v := range g {
			sum += min(v*lower, v*upper)
		}
		return sum
	}}
}

// threshold returns what to take off the entries for their positive parts to sum to total, by Michelot's method. It reorders them.
func threshold(x []float64, total float64) float64 {
	for {
		cut, kept := (floats.Sum(x)-total)/float64(len(x)), x[:0]
		for _, v := range x {
			if v > cut {
				kept = append(kept, v)
			}
		}
		if len(kept) == len(x) || len(kept) == 0 {
			return cut
		}
		x = kept
	}
}

func plainSimplex(n int, total float64) plainSet {
	room := make([]float64, n)
	return plainSet{func(x []float64) {
		cut := threshold(append(room[:0], x...), total)
		for i, v := range x {
			x[i] = max(0, v-cut)
		}
	}, func(g []float64) float64 { return total * floats.Min(g) }}
}

func plainL1(n int, radius float64) plainSet {
	room := make([]float64, n)
	return plainSet{func(x []float64) {
		for i, v := range x {
			room[i] = math.Abs(v)
		}
		cut := max(0, threshold(room, radius))
		for i, v := range x {
			x[i] = math.Copysign(max(0, math.Abs(v)-cut), v)
		}
	}, func(g []float64) float64 { return -radius * max(floats.Max(g), -floats.Min(g)) }}
}

// plainGroups is the ball whose groups are runs of the given size. With one group it is the ℓ2 ball.
func plainGroups(n, size int, radius float64) plainSet {
	norms, room := make([]float64, n/size), make([]float64, n/size)
	measure := func(x []float64) []float64 {
		for k := range norms {
			norms[k] = math.Sqrt(floats.Dot(x[k*size:][:size], x[k*size:][:size]))
		}
		return norms
	}
	return plainSet{func(x []float64) {
		cut := threshold(append(room[:0], measure(x)...), radius)
		for k := 0; k < len(norms) && cut > 0; k++ {
			floats.Scale(max(0, 1-cut/norms[k]), x[k*size:][:size])
		}
	}, func(g []float64) float64 { return -radius * floats.Max(measure(g)) }}
}

// plainProduct has parts of one size.
func plainProduct(size int, parts ...plainSet) plainSet {
	return plainSet{func(x []float64) {
		for k, part := range parts {
			part.project(x[k*size:][:size])
		}
	}, func(g []float64) (sum float64) {
		for k, part := range parts {
			sum += part.least(g[k*size:][:size])
		}
		return sum
	}}
}
