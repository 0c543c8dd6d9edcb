package descent

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

func length(x []float64) float64 {
	if len(x) == 1 {
		return math.Abs(x[0])
	}
	return kernel.Norm(x)
}

// Norm returns the sum of the norms of x's blocks.
func Norm(x []float64, start []int) (sum float64) {
	for b, end := range start[1:] {
		sum += length(x[start[b]:end])
	}
	return sum
}

// Falling returns the part of a derivative that a variable at 0 can follow.
func (b *Ball) Falling(g float64) float64 {
	if b.Nonnegative && g > 0 {
		return 0
	}
	return g
}

// Miss returns the most by which a block of x misses its condition of optimality. Unless the price is given, it sets the one that fits best.
func (b *Ball) Miss(x, grad []float64, start []int) (worst float64) {
	if !b.Penalized() {
		norm := Norm(x, start)
		if b.Price = 0; norm > 0 {
			b.Price = max(0, -kernel.Dot(x, grad)/norm)
			worst = b.Price * (1 - norm/b.Radius)
		}
	}
	for k, end := range start[1:] {
		size, sum := length(x[start[k]:end]), 0.0
		for v := start[k]; v < end; v++ {
			miss := b.Falling(grad[v])
			if x[v] != 0 {
				miss = grad[v] + b.Price*x[v]/size
			}
			sum += miss * miss
		}
		if sum = math.Sqrt(sum); size == 0 {
			sum -= b.Price
		}
		worst = max(worst, sum)
	}
	return worst
}

// yield returns how far the block from lo on would move along a direction for a unit of force, if H were diagonal.
func (q *Problem) yield(direction []float64, lo int) float64 {
	if len(direction) == 1 {
		return 1 / q.Diagonal[lo]
	}
	size, sum := length(direction), 0.0
	for k, x := range direction {
		sum += (x / size) * (x / size) / q.Diagonal[lo+k]
	}
	return sum
}

// guessPrice sets the price and rho that would be right if H were diagonal, by Michelot's method.
func (q *Problem) guessPrice() {
	pulls, yields := q.before[:0], q.next[:0]
	for b, end := range q.Start[1:] {
		lo, force := q.Start[b], 0.0
		direction := q.X[lo:end]
		size := length(direction)
		if size > 0 {
			force = -kernel.Dot(direction, q.Gradient[lo:]) / size
		} else {
			direction = q.Gradient[lo:end]
			for _, g := range direction {
				force = math.Hypot(force, q.Falling(g))
			}
		}
		if size > 0 || force > 0 {
			yield := q.yield(direction, lo)
			pulls, yields = append(pulls, force+size/yield), append(yields, yield)
		}
	}
	for q.Price, q.rho = 0, 1; ; {
		var norm, total float64
		for b, pull := range pulls {
			if pull > q.Price {
				norm, total = norm+(pull-q.Price)*yields[b], total+yields[b]
			}
		}
		if total == 0 {
			return
		}
		price := q.Price + (norm-q.Radius)/total
		if q.rho = stiffening / total; !(price > q.Price) {
			return
		}
		q.Price = price
	}
}

// trim brings the norm to the radius, as a change of the price would.
func (q *Problem) trim() {
	if q.Penalized() {
		return
	}
	total := 0.0
	inUse := func(visit func(x []float64, yield float64)) {
		for b, end := range q.Start[1:] {
			if x := q.X[q.Start[b]:end]; length(x) > 0 {
				visit(x, q.yield(x, q.Start[b]))
			}
		}
	}
	inUse(func(_ []float64, yield float64) { total += yield })
	change := max(-q.Price, (Norm(q.X, q.Start)-q.Radius)/total)
	inUse(func(x []float64, yield float64) { kernel.Scale(x, max(0, 1-change*yield/length(x)), x) })
	if norm := Norm(q.X, q.Start); norm > q.Radius {
		kernel.Scale(q.X, q.Radius/norm, q.X)
	}
}
