package semidefinite

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// descent is the limited-memory BFGS method on a factor (Nocedal and Wright, Numerical Optimization, 2nd edition,
// algorithm 7.4). Its pairs outlast a change of the multipliers, which changes the curvature little.
type descent struct {
	*factored
	pairs                             []pair
	grad, trial, trialGrad, direction []float64
}

// pair is a step s, and the change y of the gradient along it.
type pair struct {
	s, y []float64
	rho  float64 // 1/⟨s, y⟩
}

const (
	maxPairs = 6
	// A step must deliver the share sufficient of its first slope, within maxHalvings.
	sufficient, maxHalvings = 1e-4, 50
)

func newDescent(f *factored) *descent {
	n := len(f.v.Data)
	return &descent{
		factored: f, grad: kernel.Vector(n), trial: kernel.Vector(n), trialGrad: kernel.Vector(n),
		direction: kernel.Vector(n),
	}
}

// descend takes up to so many steps. It has settled if it can go no further, or if ‖gradient‖·‖v‖ is within aim.
func (d *descent) descend(steps int, aim float64) (taken int, settled bool) {
	v := d.v.Data
	value := d.eval(d.grad, v)
	for ; taken < steps && !d.pool.Stopped(); taken++ {
		if taken > 0 && kernel.Norm(d.grad)*kernel.Norm(v) <= aim {
			return taken, true
		}
		length, next := d.search(value, d.setDirection())
		if length == 0 {
			d.pairs = nil
			return taken, true
		}
		d.remember(length)
		copy(v, d.trial)
		value = next
		d.grad, d.trialGrad = d.trialGrad, d.grad
	}
	return taken, false
}

// search halves the step until it will do, and returns its length and the value there. The length is 0 if none will.
func (d *descent) search(value, slope float64) (length, next float64) {
	const rounding = 1e-13
	length = 1
	for halvings := 0; halvings <= maxHalvings && slope < 0; halvings++ {
		kernel.Axpby(d.trial, 1, d.v.Data, length, d.direction)
		next = d.eval(d.trialGrad, d.trial)
		if next <= value+sufficient*length*slope {
			return length, next
		}
		// Near the optimum, values differ only by rounding, and the slopes have to tell.
		if next <= value+rounding*math.Abs(value) && kernel.Dot(d.trialGrad, d.direction) <= -slope/2 {
			return length, next
		}
		length /= 2
	}
	return 0, value
}

// setDirection is the two-loop recursion, on q = −gradient. It returns the slope along the direction.
// Each change of q also takes the product that the next one needs, since memory sets the pace.
func (d *descent) setDirection() float64 {
	last := len(d.pairs) - 1
	if last < 0 {
		// The first step changes v by a tenth.
		return d.update(0, -kernel.Norm(d.v.Data)/kernel.Norm(d.grad)/10, d.grad, d.grad)
	}
	var alpha [maxPairs]float64
	product := d.update(0, -1, d.grad, d.pairs[last].s)
	for k := last; k > 0; k-- {
		alpha[k] = d.pairs[k].rho * product
		product = d.update(1, -alpha[k], d.pairs[k].y, d.pairs[k-1].s)
	}
	alpha[0] = d.pairs[0].rho * product
	gamma := 1 / (d.pairs[last].rho * kernel.Dot(d.pairs[last].y, d.pairs[last].y))
	product = d.update(gamma, -gamma*alpha[0], d.pairs[0].y, d.pairs[0].y)
	for k, p := range d.pairs {
		beta := p.rho * product
		next := d.grad
		if k < last {
			next = d.pairs[k+1].y
		}
		product = d.update(1, alpha[k]-beta, p.s, next)
	}
	return product
}

// update sets q = a·q + b·u, where q is the direction, and returns ⟨q, w⟩.
func (d *descent) update(a, b float64, u, w []float64) (product float64) {
	const grain = 1 << 14
	sums := make([]float64, kernel.Chunks(len(u), grain))
	d.pool.Run(len(sums), func(k int) {
		lo, hi := kernel.Share(len(u), k, len(sums))
		q := d.direction[lo:hi]
		if a == 0 {
			kernel.Scale(q, b, u[lo:hi])
		} else {
			kernel.Axpby(q, a, q, b, u[lo:hi])
		}
		sums[k] = kernel.Dot(q, w[lo:hi])
	})
	for _, sum := range sums {
		product += sum
	}
	return product
}

// remember keeps the step just tried, if the function curved upwards along it. If not, the pairs are of no use.
func (d *descent) remember(length float64) {
	var p pair
	if len(d.pairs) == maxPairs {
		p, d.pairs = d.pairs[0], d.pairs[1:]
	} else {
		p.s, p.y = kernel.Vector(len(d.grad)), kernel.Vector(len(d.grad))
	}
	kernel.Scale(p.s, length, d.direction)
	kernel.Axpby(p.y, 1, d.trialGrad, -1, d.grad)
	p.rho = 1 / kernel.Dot(p.s, p.y)
	if p.rho > 0 && kernel.Finite(p.rho) {
		d.pairs = append(d.pairs, p)
	} else {
		d.pairs = nil
	}
}
