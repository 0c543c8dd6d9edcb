package lowrank

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// descent lowers the loss of Z = U·Vᵀ by L-BFGS on the factors, in the precision
// T, subject to (‖U‖² + ‖V‖²)/2 ≤ radius, which implies ‖Z‖ ≤ radius in the nuclear
// norm. On the boundary it moves along the sphere, scaling each trial point back
// onto it. With no radius, it adds price times that size to the loss.
//
// Users differ a thousandfold in their numbers of ratings, and singular values
// as much in size. The Hessian's diagonal evens both out.
type descent[T kernel.Float] struct {
	evaluator[T]
	kernel.Ops[T]
	goal
	noise float64 // the relative rounding of the loss
	width int     // of a row of the factors
	spare [][]T   // vectors to reuse

	z, grad     []T // grad includes the pull of the sphere, or of the price
	loss, value float64
	onSphere    bool
	inverse     []T // of the Hessian's diagonal
	direction   []T
	pairs       []pair[T]
}

// goal is what a descent works on, and for how long.
type goal struct {
	// With a finite radius, price is only the pull that is expected on the sphere.
	radius, price float64
	Effort
}

func (g goal) penalized() bool { return math.IsInf(g.radius, 1) }

// pair is a step s, and the change y in the gradient along it.
type pair[T kernel.Float] struct {
	s, y      []T
	sy, alpha float64
}

const (
	// maxHistory pairs are kept, or as few as minHistory if they would pass both historyBytes and the size of the cells.
	minHistory, maxHistory, historyBytes = 2, 5, 1 << 25
	// stripe is about how many entries of each vector a fused loop takes at a time, to stay in cache.
	stripe = 1024
	// touching is how near the sphere a point counts as on it. From any nearer, a step outwards would be cut to nothing.
	touching = 1e-5
	// sufficient is Armijo's constant.
	sufficient = 1e-4
	// lossNoise and singleNoise are the relative rounding of the loss, in the two precisions.
	lossNoise, singleNoise = 1e-14, 1e-6
	maxBacktracks          = 12
)

func newDescent[T kernel.Float](p *products) *descent[T] {
	d := &descent[T]{evaluator: evaluator[T]{products: p}, Ops: kernel.OpsFor[T](), noise: lossNoise}
	if kernel.Group[T]() > kernel.FactorGroup {
		d.noise = singleNoise
	}
	return d
}

// sweep runs body over the stripes of the factors' entries, and sums what it returns.
func (d *descent[T]) sweep(body func(lo, hi int) (a, b float64)) (a, b float64) {
	side := func(over summer, first, rows int) (sums [2]float64) {
		parts := kernel.Chunks(rows*d.width, 1<<14)
		over(d.team, sums[:], parts, func(part int, sum []float64) {
			lo, end := kernel.Share(rows, part, parts)
			lo, end = (first+lo)*d.width, (first+end)*d.width
			for ; lo < end; lo += stripe {
				a, b := body(lo, min(lo+stripe, end))
				sum[0], sum[1] = sum[0]+a, sum[1]+b
			}
		})
		return sums
	}
	left, right := side(SumRows, 0, d.Rows), side(sumParts, d.Rows, d.Cols)
	return left[0] + right[0], left[1] + right[1]
}

// take returns a vector of the factors' size, with anything in it.
func (d *descent[T]) take() []T {
	n := (d.Rows + d.Cols + 1) * d.width
	for len(d.spare) > 0 {
		last := len(d.spare) - 1
		x := d.spare[last]
		d.spare[last], d.spare = nil, d.spare[:last]
		if cap(x) >= n {
			return x[:n]
		}
	}
	return kernel.Lines[T](n)
}

func (d *descent[T]) release(xs ...[]T) { d.spare = append(d.spare, xs...) }

func (d *descent[T]) forget() {
	for _, p := range d.pairs {
		d.release(p.s, p.y)
	}
	d.pairs = nil
}

// point is what evaluate finds.
type point struct {
	loss, value float64
	// pull is the multiplier with which the sphere pulls: 0 if the point is inside or wants to be.
	pull float64
}

// evaluate sets grad at z.
func (d *descent[T]) evaluate(grad, z []T) point {
	loss := d.at(grad, nil, z)
	if d.penalized() {
		square, _ := d.sweep(func(lo, hi int) (a, b float64) {
			d.Axpy(grad[lo:hi], d.price, z[lo:])
			return d.Dot(z[lo:hi], z[lo:]), 0
		})
		return point{loss: loss, value: loss + d.price*square/2}
	}
	along, square := d.sweep(func(lo, hi int) (a, b float64) { return d.Dot(grad[lo:hi], z[lo:]), d.Dot(z[lo:hi], z[lo:]) })
	if along >= 0 || square < 2*d.radius*(1-touching) {
		return point{loss, loss, 0}
	}
	pull := -along / square
	d.sweep(func(lo, hi int) (a, b float64) {
		d.Axpy(grad[lo:hi], pull, z[lo:])
		return 0, 0
	})
	return point{loss, loss, pull}
}

// precondition sets inverse, from the curvature of the loss in each entry, plus the pull.
func (d *descent[T]) precondition(pull float64) {
	squares := d.take()
	defer d.release(squares)
	d.sweep(func(lo, hi int) (a, b float64) {
		d.Mul(squares[lo:hi], d.z[lo:], d.z[lo:])
		return 0, 0
	})
	d.diagonal(d.inverse, squares)
	// With no pull, an entry of no curvature still needs some: a share of the mean, weighted by size.
	weighted, size := d.sweep(func(lo, hi int) (a, b float64) {
		return d.Dot(squares[lo:hi], d.inverse[lo:]), d.Dot(d.z[lo:hi], d.z[lo:])
	})
	floor := T(max(pull, 1e-9*weighted/max(size, 1e-300), 1e-290))
	d.sweep(func(lo, hi int) (a, b float64) {
		for k, curvature := range d.inverse[lo:hi] {
			d.inverse[lo+k] = 1 / (curvature + floor)
		}
		return 0, 0
	})
}

// aim sets direction by the two-loop recursion, and returns the slope along it.
func (d *descent[T]) aim() float64 {
	q := d.direction
	// Each pass finishes one update of q and starts the next product with it.
	pass := func(weight float64, add, next []T) float64 {
		dot, _ := d.sweep(func(lo, hi int) (a, b float64) {
			d.Axpy(q[lo:hi], weight, add[lo:])
			return d.Dot(q[lo:hi], next[lo:]), 0
		})
		return dot
	}
	clear(q)
	weight, add := -1.0, d.grad
	for k := len(d.pairs) - 1; k >= 0; k-- {
		p := &d.pairs[k]
		p.alpha = pass(weight, add, p.s) / p.sy
		weight, add = -p.alpha, p.y
	}
	scale := 1.0
	if len(d.pairs) > 0 {
		last := d.pairs[len(d.pairs)-1]
		scale = last.sy / d.weighted(last.y)
	}
	outward, _ := d.sweep(func(lo, hi int) (a, b float64) {
		d.Axpby(q[lo:hi], scale*weight, add[lo:], scale, q[lo:])
		d.Mul(q[lo:hi], q[lo:], d.inverse[lo:])
		return d.Dot(q[lo:hi], d.z[lo:]), 0
	})
	weight, add = 0, d.grad
	if d.onSphere {
		// Back to the tangent plane, along the normal of the preconditioner's metric.
		add = d.take()
		defer d.release(add)
		square, _ := d.sweep(func(lo, hi int) (a, b float64) {
			d.Mul(add[lo:hi], d.z[lo:], d.inverse[lo:])
			return d.Dot(add[lo:hi], d.z[lo:]), 0
		})
		weight = -outward / square
	}
	for _, p := range d.pairs {
		weight, add = p.alpha-pass(weight, add, p.y)/p.sy, p.s
	}
	return pass(weight, add, d.grad)
}

// weighted returns ⟨y, inverse·y⟩.
func (d *descent[T]) weighted(y []T) float64 {
	scaled := d.take()
	defer d.release(scaled)
	sum, _ := d.sweep(func(lo, hi int) (a, b float64) {
		d.Mul(scaled[lo:hi], y[lo:], d.inverse[lo:])
		return d.Dot(scaled[lo:hi], y[lo:]), 0
	})
	return sum
}

// place sets trial to z + length·direction, kept on or inside the sphere.
func (d *descent[T]) place(trial []T, length float64) {
	square, _ := d.sweep(func(lo, hi int) (a, b float64) {
		d.Axpby(trial[lo:hi], length, d.direction[lo:], 1, d.z[lo:])
		return d.Dot(trial[lo:hi], trial[lo:]), 0
	})
	if d.onSphere || square > 2*d.radius {
		scale := math.Sqrt(2 * d.radius / square)
		d.sweep(func(lo, hi int) (a, b float64) {
			d.Scale(trial[lo:hi], scale, trial[lo:])
			return 0, 0
		})
	}
}

// advance takes one step, and returns what it gained: 0 if it found none.
func (d *descent[T]) advance() float64 {
	slope := d.aim()
	trial, grad := d.take(), d.take()
	length := 1.0
	for try := 0; slope < 0 && try < maxBacktracks; try++ {
		d.place(trial, length)
		at := d.evaluate(grad, trial)
		rise := at.value - d.value
		if math.Abs(rise) <= d.noise*d.value {
			// The values cannot tell, so the mean of the slopes stands in.
			end, _ := d.sweep(func(lo, hi int) (a, b float64) { return d.Dot(grad[lo:hi], d.direction[lo:]), 0 })
			rise = length * (slope + end) / 2
		}
		if rise <= sufficient*length*slope {
			d.accept(trial, grad, at)
			return -rise
		}
		// To the minimum of a parabola, within bounds.
		shrink := -slope * length / (2 * (rise - slope*length))
		if !(shrink > 0.1) {
			shrink = 0.1
		}
		length *= min(shrink, 0.5)
	}
	d.release(trial, grad)
	return 0
}

func (d *descent[T]) accept(z, grad []T, at point) {
	p := pair[T]{s: d.z, y: d.grad}
	p.sy, _ = d.sweep(func(lo, hi int) (a, b float64) {
		d.Axpby(p.s[lo:hi], 1, z[lo:], -1, p.s[lo:])
		d.Axpby(p.y[lo:hi], 1, grad[lo:], -1, p.y[lo:])
		return d.Dot(p.s[lo:hi], p.y[lo:]), 0
	})
	d.z, d.grad, d.loss, d.value = z, grad, at.loss, at.value
	switch {
	case d.onSphere != (at.pull > 0):
		d.onSphere = at.pull > 0
		d.release(p.s, p.y)
		d.forget()
		d.precondition(at.pull)
	case !(p.sy > 0):
		d.release(p.s, p.y)
	case len(d.pairs) == d.history():
		d.release(d.pairs[0].s, d.pairs[0].y)
		d.pairs = append(d.pairs[1:], p)
	default:
		d.pairs = append(d.pairs, p)
	}
}

// history goes by the whole matrix, so that it is the same however many ranks there are.
func (d *descent[T]) history() int {
	pairBytes := 2 * (d.AllRows + d.Cols + 1) * d.width / kernel.Group[T]() * 8 * kernel.FactorGroup
	return max(minHistory, min(maxHistory, max(historyBytes, 4*d.Count)/pairBytes))
}

// run improves z in place while stop allows, and reports whether it ends on the sphere.
func (d *descent[T]) run(z Factors, g goal, stop func() bool) bool {
	d.goal, d.width = g, kernel.RoundUp(max(z.Rank, 1), kernel.Group[T]())
	d.z, d.grad, d.inverse, d.direction = d.take(), d.take(), d.take(), d.take()
	d.eachRow(z, func(own []T, row []float64) {
		for c, x := range row {
			own[c] = T(x)
		}
		clear(own[len(row):])
	})
	at := d.evaluate(d.grad, d.z)
	d.loss, d.value, d.onSphere = at.loss, at.value, at.pull > 0
	if d.onSphere {
		d.precondition(at.pull)
	} else {
		d.precondition(g.price)
	}
	for range g.Steps {
		if stop() || !(d.advance() > g.Gain*d.loss) {
			break
		}
	}
	d.eachRow(z, func(own []T, row []float64) {
		for c := range row {
			row[c] = float64(own[c])
		}
	})
	d.forget()
	d.release(d.z, d.grad, d.inverse, d.direction)
	return d.onSphere
}

// eachRow visits the rows of the descent's own factors, beside those of z.
func (d *descent[T]) eachRow(z Factors, visit func(own []T, row []float64)) {
	d.team.eachRows(d.Rows+d.Cols, 8*d.width, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			visit(d.z[i*d.width:][:d.width], z.all.Row(i)[:z.Rank])
		}
	})
}
