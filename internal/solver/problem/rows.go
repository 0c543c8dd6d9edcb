package problem

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Rows are the constraints Lower ≤ A·x ≤ Upper. Their functions take a whole vector, of which they may use a part.
type Rows struct {
	Bounds
	// Multiply sets dst = A·x, and AddTransposed adds Aᵀ·y to dst.
	Multiply, AddTransposed func(dst, x []float64)
	// Sizes sets dst to the Euclidean length of each row's terms at x.
	Sizes func(dst, x []float64)
	// Entries adds the rows of A to a matrix. It is nil if they are known only by their products.
	Entries func(to *sparse.Matrix)
}

// Count returns the number of rows.
func (r *Rows) Count() int { return len(r.Lower) }

// Copies returns the rows which say that the first n variables equal the n from the given place on.
func Copies(n, place int) Rows {
	return Rows{
		Bounds:   Bounds{make([]float64, n), make([]float64, n)},
		Multiply: func(dst, x []float64) { kernel.Axpby(dst, 1, x, -1, x[place:]) },
		AddTransposed: func(dst, y []float64) {
			kernel.Axpy(dst[:n], 1, y)
			kernel.Axpy(dst[place:][:n], -1, y)
		},
		Sizes: func(dst, x []float64) {
			for j := range dst {
				dst[j] = math.Sqrt2 * max(math.Abs(x[j]), math.Abs(x[place+j]))
			}
		},
	}
}

// Stack returns the parts, one below another.
func Stack(parts ...Rows) Rows {
	var all Rows
	each := func(byRow []float64, visit func(part *Rows, own []float64)) {
		for k := range parts {
			count := parts[k].Count()
			visit(&parts[k], byRow[:count])
			byRow = byRow[count:]
		}
	}
	all.Multiply = func(dst, x []float64) {
		each(dst, func(part *Rows, own []float64) { part.Multiply(own, x) })
	}
	all.Sizes = func(dst, x []float64) {
		each(dst, func(part *Rows, own []float64) { part.Sizes(own, x) })
	}
	all.AddTransposed = func(dst, y []float64) {
		each(y, func(part *Rows, own []float64) { part.AddTransposed(dst, own) })
	}
	all.Entries = func(to *sparse.Matrix) {
		for _, part := range parts {
			part.Entries(to)
		}
	}
	for _, part := range parts {
		all.Append(part.Bounds)
		if part.Entries == nil {
			all.Entries = nil
		}
	}
	return all
}

// Vanished is the share of its earlier size below which the size of a row's terms counts no further.
const Vanished = 1e-3

// Misses returns the most that the values of some rows are beyond their bounds: in a row's own units, and as a share of
// its bound or of the size of its terms.
//
// Where a bound is 0 and the terms tend to 0 as well, the miss stays a large share of them however small it gets.
// Such a row is judged by a small part of the size that its own variables have had before, which is in earlier.
// Unless counted is nil, only that share of a large size counts, down to what rounding needs.
func (b Bounds) Misses(values, sizes, earlier, counted []float64) (most, share float64) {
	for i, value := range values {
		bound := b.Nearest(i, value)
		miss := math.Abs(value - bound)
		if miss == 0 {
			continue
		}
		size := max(math.Abs(bound), sizes[i])
		if bound == 0 {
			size = max(size, Vanished*earlier[i])
		}
		if counted != nil && counted[i] < 1 {
			const leastShare = 1e-6
			size = max(size*max(counted[i], leastShare), min(size, 1))
		}
		most, share = max(most, miss), max(share, miss/size)
	}
	return most, share
}
