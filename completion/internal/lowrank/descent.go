package lowrank

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// descent lowers the loss of X = U·Vᵀ by L-BFGS on the factors, subject to
// (‖U‖² + ‖V‖²)/2 ≤ radius, which implies ‖X‖ ≤ radius in the nuclear norm. On
// the boundary it moves along the sphere, scaling each trial point back onto it.
//
// Users differ a thousandfold in their numbers of ratings, and singular values
// as much in size. A diagonal estimate of the Hessian evens both out.
type descent struct {
	*products
	radius  float64
	counts  []float64 // cells in each row, then in each column
	history int
	spare   [][]float64 // vectors to reuse
	partial [16][2]float64

	z, grad   Factors // grad includes the pull of the sphere
	loss      float64
	onSphere  bool
	inverse   []float64 // of the Hessian's diagonal
	direction []float64
	pairs     []pair
}

// pair is a step s, and the change y in the gradient along it.
type pair struct {
	s, y      []float64
	sy, alpha float64
}

const (
	// maxHistory pairs are kept, or as few as minHistory if they would pass historyFloats, 1 GB.
	minHistory, maxHistory, historyFloats = 2, 5, 1 << 27
	// stripe is how many entries of each vector a fused loop takes at a time, to stay in cache.
	stripe = 1024
	// sufficient is Armijo's constant, and lossNoise the relative rounding of the loss.
	sufficient, lossNoise = 1e-4, 1e-14
	maxBacktracks         = 12
	// touching is how near the sphere a point counts as on it.
	touching = 1e-9
)

func newDescent(p *products, radius float64) *descent {
	d := &descent{products: p, radius: radius}
	for i := range p.Rows {
		cols, _ := p.Row(i)
		d.counts = append(d.counts, float64(len(cols)))
	}
	d.counts = append(append(d.counts, p.ColumnCounts()...), 0)
	return d
}

// sweep runs body over the stripes of the factors' entries, and sums what it returns.
func (d *descent) sweep(body func(lo, hi int) (a, b float64)) (a, b float64) {
	n := len(d.z.all.Data)
	chunks := kernel.Chunks(n, 1<<14)
	d.pool.Run(chunks, func(k int) {
		var sums [2]float64
		for lo, end := kernel.Share(n, k, chunks); lo < end; lo += stripe {
			a, b := body(lo, min(lo+stripe, end))
			sums[0], sums[1] = sums[0]+a, sums[1]+b
		}
		d.partial[k] = sums
	})
	for _, sums := range d.partial[:chunks] {
		a, b = a+sums[0], b+sums[1]
	}
	return a, b
}

// take returns a vector of the factors' size, with anything in it but a zero spare row.
func (d *descent) take() []float64 {
	n := len(d.z.all.Data)
	for len(d.spare) > 0 {
		x := d.spare[len(d.spare)-1]
		if d.spare = d.spare[:len(d.spare)-1]; cap(x) >= n {
			clear(x[n-d.z.all.Cols : n])
			return x[:n]
		}
	}
	return kernel.Vector(n)
}

func (d *descent) release(xs ...[]float64) { d.spare = append(d.spare, xs...) }

func (d *descent) shaped(x []float64) Factors {
	z := d.z
	z.all.Data = x
	return z
}

func (d *descent) forget() {
	for _, p := range d.pairs {
		d.release(p.s, p.y)
	}
	d.pairs = d.pairs[:0]
}

// evaluate sets grad and the residuals r at z, and returns the loss and the
// multiplier with which the sphere pulls: 0 if z is inside or wants to be.
func (d *descent) evaluate(grad Factors, r []float64, z Factors) (loss, pull float64) {
	loss = d.factors(&grad, r, z)
	g, x := grad.all.Data, z.all.Data
	along, square := d.sweep(func(lo, hi int) (a, b float64) { return kernel.Dot(g[lo:hi], x[lo:]), kernel.Dot(x[lo:hi], x[lo:]) })
	if along >= 0 || square < 2*d.radius*(1-touching) {
		return loss, 0
	}
	pull = -along / square
	d.sweep(func(lo, hi int) (a, b float64) { kernel.Axpy(g[lo:hi], pull, x[lo:]); return 0, 0 })
	return loss, pull
}

// precondition sets inverse. The curvature in U[i,c] is Σ V[j,c]² over row i's
// cells, taken as their number times the mean over all cells, plus the pull.
func (d *descent) precondition(pull float64) {
	means := [2][]float64{columnNorms(d.z.Right(), d.counts[d.Rows:]), columnNorms(d.z.Left(), d.counts)}
	floor := max(pull, 1e-9*kernel.AbsMax(means[0])/float64(d.Count), math.SmallestNonzeroFloat64*1e30)
	for _, m := range means {
		kernel.Scale(m, 1/float64(d.Count), m)
	}
	inverse := d.shaped(d.inverse).all
	for i, count := range d.counts {
		row := inverse.Row(i)
		for c, mean := range means[min(1, i/d.Rows)] {
			row[c] = 1 / (count*mean + floor)
		}
	}
}

// aim sets direction by the two-loop recursion, and returns the slope along it.
func (d *descent) aim() float64 {
	q, g, x, inverse := d.direction, d.grad.all.Data, d.z.all.Data, d.inverse
	// Each pass finishes one update of q and starts the next product with it.
	pass := func(weight float64, add, next []float64) float64 {
		dot, _ := d.sweep(func(lo, hi int) (a, b float64) {
			kernel.Axpy(q[lo:hi], weight, add[lo:])
			return kernel.Dot(q[lo:hi], next[lo:]), 0
		})
		return dot
	}
	clear(q)
	weight, add := -1.0, g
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
		kernel.Axpby(q[lo:hi], scale*weight, add[lo:], scale, q[lo:])
		kernel.Mul(q[lo:hi], q[lo:], inverse[lo:])
		return kernel.Dot(q[lo:hi], x[lo:]), 0
	})
	weight, add = 0, g
	if d.onSphere {
		// Back to the tangent plane, along the normal of the preconditioner's metric.
		add = d.take()
		defer d.release(add)
		square, _ := d.sweep(func(lo, hi int) (a, b float64) {
			kernel.Mul(add[lo:hi], x[lo:], inverse[lo:])
			return kernel.Dot(add[lo:hi], x[lo:]), 0
		})
		weight = -outward / square
	}
	for _, p := range d.pairs {
		weight, add = p.alpha-pass(weight, add, p.y)/p.sy, p.s
	}
	return pass(weight, add, g)
}

// weighted returns ⟨y, inverse·y⟩.
func (d *descent) weighted(y []float64) float64 {
	scaled := d.take()
	defer d.release(scaled)
	sum, _ := d.sweep(func(lo, hi int) (a, b float64) {
		kernel.Mul(scaled[lo:hi], y[lo:], d.inverse[lo:])
		return kernel.Dot(scaled[lo:hi], y[lo:]), 0
	})
	return sum
}

// place sets trial to z + length·direction, kept on or inside the sphere.
func (d *descent) place(trial []float64, length float64) {
	square, _ := d.sweep(func(lo, hi int) (a, b float64) {
		kernel.Axpby(trial[lo:hi], length, d.direction[lo:], 1, d.z.all.Data[lo:])
		return kernel.Dot(trial[lo:hi], trial[lo:]), 0
	})
	if d.onSphere || square > 2*d.radius {
		scale := math.Sqrt(2 * d.radius / square)
		d.sweep(func(lo, hi int) (a, b float64) { kernel.Scale(trial[lo:hi], scale, trial[lo:]); return 0, 0 })
	}
}

// advance takes one step, and reports whether it found one.
func (d *descent) advance(r []float64) bool {
	slope := d.aim()
	trial, grad := d.shaped(d.take()), d.shaped(d.take())
	length := 1.0
	for try := 0; slope < 0 && try < maxBacktracks; try++ {
		d.place(trial.all.Data, length)
		loss, pull := d.evaluate(grad, r, trial)
		rise := loss - d.loss
		if math.Abs(rise) <= lossNoise*d.loss {
			// The values cannot tell, so the mean of the slopes stands in.
			end, _ := d.sweep(func(lo, hi int) (a, b float64) { return kernel.Dot(grad.all.Data[lo:hi], d.direction[lo:]), 0 })
			rise = length * (slope + end) / 2
		}
		if rise <= sufficient*length*slope {
			d.accept(trial, grad, loss, pull)
			return true
		}
		shrink := -slope * length / (2 * (rise - slope*length))
		if length *= 0.1; shrink > 0.1 {
			length *= 10 * min(shrink, 0.5)
		}
	}
	d.release(trial.all.Data, grad.all.Data)
	return false
}

func (d *descent) accept(z, grad Factors, loss, pull float64) {
	p := pair{s: d.z.all.Data, y: d.grad.all.Data}
	p.sy, _ = d.sweep(func(lo, hi int) (a, b float64) {
		kernel.Axpby(p.s[lo:hi], 1, z.all.Data[lo:], -1, p.s[lo:])
		kernel.Axpby(p.y[lo:hi], 1, grad.all.Data[lo:], -1, p.y[lo:])
		return kernel.Dot(p.s[lo:hi], p.y[lo:]), 0
	})
	d.z, d.grad, d.loss = z, grad, loss
	if changed := d.onSphere != (pull > 0); changed || !(p.sy > 0) {
		if d.release(p.s, p.y); changed {
			d.onSphere = pull > 0
			d.forget()
			d.precondition(pull)
		}
		return
	}
	if len(d.pairs) == d.history {
		d.release(d.pairs[0].s, d.pairs[0].y)
		d.pairs = append(d.pairs[:0], d.pairs[1:]...)
	}
	d.pairs = append(d.pairs, p)
}

// run takes up to steps steps from z, which it takes over, while stop allows.
// The result is valid until the next run, and r is left undefined. The pull
// that is expected on the sphere tunes the first steps if z is inside it.
func (d *descent) run(z Factors, r []float64, steps int, expectedPull float64, stop func() bool) Factors {
	d.z = z
	d.history = max(minHistory, min(maxHistory, historyFloats/(2*len(z.all.Data))))
	d.grad, d.inverse, d.direction = d.shaped(d.take()), d.take(), d.take()
	var pull float64
	d.loss, pull = d.evaluate(d.grad, r, z)
	if d.onSphere = pull > 0; !d.onSphere {
		pull = expectedPull
	}
	d.precondition(pull)
	for range steps {
		if stop() || !d.advance(r) {
			break
		}
	}
	d.forget()
	d.release(d.grad.all.Data, d.inverse, d.direction)
	return d.z
}
