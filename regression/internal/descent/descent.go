// Package descent minimizes a convex quadratic over a ball of the ℓ1 or the group norm, or with that norm as a penalty.
//
// Coordinate descent finds which blocks are in use, and conjugate gradients finish where it is slow. The
// radius enters by an augmented Lagrangian, whose multiplier is updated after each sweep.
package descent

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Hessian is a matrix H that is read one entry of a product at a time. A state is a vector that stands for some δ, and is 0 for δ = 0.
type Hessian interface {
	StateSize() int
	// Pull returns entry v of H·δ.
	Pull(state []float64, v int) float64
	// Push adds to entry v of δ.
	Push(state []float64, v int, delta float64)
}

// Ball limits the sum of the blocks' Euclidean norms.
type Ball struct {
	// Price is the multiplier of the Radius. If that is +Inf, the price is a given penalty.
	Radius, Price float64
	Nonnegative   bool
}

// Penalized reports whether the price is given.
func (b *Ball) Penalized() bool { return math.IsInf(b.Radius, 1) }

// Problem is ⟨Gradient, δ⟩ + ½⟨δ, (H + Extra)·δ⟩, for δ the change in X. It can be filled in and solved again and again.
type Problem struct {
	Hessian
	Ball
	// Block b has the variables from Start[b] to Start[b+1]−1.
	Start []int
	// Extra is a diagonal matrix. Diagonal is that of H + Extra, and is positive.
	X, Gradient, Extra, Diagonal []float64
	Stop                         func() bool
	// Explicit says that a Pull costs next to nothing, so that H can be written out.
	Explicit bool
	// If Parts is above 1, a product with H is shared among so many calls at a time, on the Pool.
	Parts int
	Pool  *kernel.Pool

	origin, state []float64
	// The norm is priced at Price + rho·(norm − Radius), or 0 if that is less.
	norm, rho float64
	// boost times the diagonal stands in for a block's Hessian.
	boost        []float64
	before, next []float64
	face         face
}

const (
	maxSweeps = 200
	// stiffening is rho times how far the norm would yield to the price, if H were diagonal.
	stiffening = 1
	// Conjugate gradients take over if more than longWay sweeps are left, and at most one block in settledShare came or went in the last.
	longWay, settledShare = 6, 10
	// A step of a block descends if its curvature is below twice the model's. Beyond maxMisfit it is taken back.
	maxMisfit = 1.5
)

// Resize returns n entries, of any values, in the memory of s if that is enough.
func Resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// Solve moves X until no block misses its condition of optimality by more than share·Price, or floor. It leaves X in the ball.
func (q *Problem) Solve(share, floor float64) {
	q.begin()
	before := math.Inf(1)
	for range maxSweeps {
		worst, used, changed := q.sweep()
		bar := max(share*q.Price, floor)
		// A sweep sees the misses that it mends. Those that it leaves are less, by about the rate.
		rate := min(1, worst/before)
		if !(worst > bar) || rate > 0 && worst*rate <= bar || q.Stop() {
			break
		}
		slow := worst*math.Pow(rate, longWay) > bar
		if before = worst; slow && changed <= 1+used/settledShare {
			q.newton(bar)
			before = 0
		}
	}
	q.trim()
}

func (q *Problem) begin() {
	q.origin, q.state = append(q.origin[:0], q.X...), Resize(q.state, q.StateSize())
	clear(q.state)
	q.before, q.next, q.boost = Resize(q.before, len(q.X)), Resize(q.next, len(q.X)), Resize(q.boost, len(q.Start)-1)
	for b := range q.boost {
		q.boost[b] = 1
	}
	if q.norm, q.rho = Norm(q.X, q.Start), 0; !q.Penalized() {
		q.guessPrice()
	}
}

// slope returns the derivative by variable v.
func (q *Problem) slope(v int) float64 {
	return q.Gradient[v] + q.Pull(q.state, v) + q.Extra[v]*(q.X[v]-q.origin[v])
}

func (q *Problem) set(v int, x float64) {
	if delta := x - q.X[v]; delta != 0 {
		q.Push(q.state, v, delta)
		q.X[v] = x
	}
}

// priceAt returns that of the norm, before it is limited to 0.
func (q *Problem) priceAt(norm float64) float64 {
	if q.rho == 0 {
		return q.Price
	}
	return q.Price + q.rho*(norm-q.Radius)
}

// sweep visits each block. It returns the largest miss that it met, and how many blocks are in use, and came or went.
func (q *Problem) sweep() (worst float64, used, changed int) {
	yield := 0.0
	for b, lo := range q.Start[:len(q.Start)-1] {
		hi := q.Start[b+1]
		was := length(q.X[lo:hi])
		var miss float64
		if hi == lo+1 {
			miss = q.stepOne(lo, q.priceAt(q.norm-was))
		} else {
			miss = q.stepBlock(b, q.priceAt(q.norm-was))
		}
		now := length(q.X[lo:hi])
		if q.norm += now - was; miss > worst {
			worst = miss
		}
		if now > 0 {
			used, yield = used+1, yield+q.yield(q.X[lo:hi], lo)
		}
		if (now > 0) != (was > 0) {
			changed++
		}
	}
	price := max(0, q.priceAt(q.norm))
	worst, q.Price = max(worst, math.Abs(price-q.Price)), price
	if q.rho > 0 && yield > 0 {
		q.rho = stiffening / yield
	}
	return worst, used, changed
}

// stepOne sets a variable that is a block of its own to its best, given the price with it at 0.
func (q *Problem) stepOne(v int, price float64) (miss float64) {
	h, was := q.Diagonal[v], q.X[v]
	y, size := h*was-q.slope(v), 0.0
	if pull := math.Abs(y); pull > price && (y > 0 || !q.Nonnegative) {
		size = min((pull-price)/(h+q.rho), pull/h)
	}
	q.set(v, math.Copysign(size, y))
	return h * math.Abs(q.X[v]-was)
}

// stepBlock takes a proximal step on a block, given the price with it at 0.
func (q *Problem) stepBlock(b int, price float64) (miss float64) {
	lo, hi := q.Start[b], q.Start[b+1]
	for v := lo; v < hi; v++ {
		q.before[v] = q.slope(v)
	}
	for {
		boost, modelled, actual := q.boost[b], 0.0, 0.0
		q.shrink(lo, hi, boost, price)
		for v := lo; v < hi; v++ {
			was := q.X[v]
			q.set(v, q.next[v])
			pull := boost * q.Diagonal[v] * (q.X[v] - was)
			q.next[v], modelled, miss = was, modelled+pull*(q.X[v]-was), math.Hypot(miss, pull)
		}
		// No block's Hessian exceeds its diagonal times its size.
		if modelled == 0 || boost >= float64(hi-lo) {
			return miss
		}
		for v := lo; v < hi; v++ {
			actual += (q.X[v] - q.next[v]) * (q.slope(v) - q.before[v])
		}
		if !(actual > maxMisfit*modelled) {
			return miss
		}
		for v := lo; v < hi; v++ {
			q.set(v, q.next[v])
		}
		q.boost[b], miss = min(boost*actual/modelled, float64(hi-lo)), 0
	}
}

// shrink sets next to the best values of a block under a diagonal Hessian d. With y = d·x − slope, they are
// y·t/((d + rho)·t + price) at the t that is their norm, which Newton's method finds from below.
func (q *Problem) shrink(lo, hi int, boost, price float64) {
	const maxRounds, exact = 40, 1e-15
	y, unpriced := q.next[lo:hi], 0.0
	for k := range y {
		d := boost * q.Diagonal[lo+k]
		if y[k] = d*q.X[lo+k] - q.before[lo+k]; q.Nonnegative {
			y[k] = max(0, y[k])
		}
		unpriced += y[k] * y[k] / (d * d)
	}
	if length(y) <= max(0, price) {
		clear(y)
		return
	}
	t, rho := 0.0, q.rho
	if price+rho*math.Sqrt(unpriced) <= 0 {
		t, rho, price = 1, 0, 0
	} else if price <= 0 {
		t = max(-price/rho, exact*math.Sqrt(unpriced))
	}
	for round := 0; round < maxRounds && (rho > 0 || price > 0); round++ {
		var sum, fall float64
		for k, v := range y {
			d := boost*q.Diagonal[lo+k] + rho
			inverse := 1 / (d*t + price)
			square := v * v * inverse * inverse
			sum, fall = sum+square, fall+square*d*inverse
		}
		step := sum * (math.Sqrt(sum) - 1) / fall
		if !(step > exact*t) {
			break
		}
		t += step
	}
	for k := range y {
		y[k] *= t / ((boost*q.Diagonal[lo+k]+rho)*t + price)
	}
}
