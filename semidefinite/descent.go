package semidefinite

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// descent is the limited-memory BFGS method on a factor. Its pairs outlast a change of the multipliers, which changes the curvature little.
type descent struct {
	*factored
	pairs                             []pair
	grad, trial, trialGrad, direction []float64
}

// pair is a step, and the change of the gradient along it.
type pair struct {
	step, change     []float64
	curvature, share float64
}

const (
	maxPairs = 6
	// A step must deliver the share sufficient of its first slope, within maxHalvings.
	sufficient, maxHalvings = 1e-4, 50
)

func newDescent(f *factored) *descent {
	n := len(f.v.Data)
	return &descent{factored: f, grad: kernel.Vector(n), trial: kernel.Vector(n), trialGrad: kernel.Vector(n), direction: kernel.Vector(n)}
}

// descend takes up to so many steps. It has settled if it can go no further, or if the gradient times v, in length, is within aim.
func (d *descent) descend(steps int, aim float64) (taken int, settled bool) {
	v := d.v.Data
	value := d.eval(d.grad, v)
	for ; taken < steps && !d.pool.Stopped(); taken++ {
		slope := d.aim()
		if !(slope < 0) {
			d.pairs = nil
			return taken, true
		} else if taken > 0 && kernel.Norm(d.grad)*kernel.Norm(v) <= aim {
			return taken, true
		}
		length := 1.0
		for halvings := 0; ; halvings, length = halvings+1, length/2 {
			kernel.Axpby(d.trial, 1, v, length, d.direction)
			// Near the optimum, values differ only by rounding, and the slopes have to tell.
			next := d.eval(d.trialGrad, d.trial)
			if next <= value+sufficient*length*slope || next <= value+1e-13*math.Abs(value) && kernel.Dot(d.trialGrad, d.direction) <= -slope/2 {
				value = next
				break
			} else if halvings == maxHalvings {
				d.pairs = nil
				return taken, true
			}
		}
		d.remember(length)
		copy(v, d.trial)
		d.grad, d.trialGrad = d.trialGrad, d.grad
	}
	return taken, false
}

// aim sets the direction by the two-loop recursion, and returns the slope along it.
func (d *descent) aim() float64 {
	if len(d.pairs) == 0 {
		return d.turn(0, -kernel.Norm(d.v.Data)/kernel.Norm(d.grad)/10, d.grad, d.grad)
	}
	weight, along, keep := -1.0, d.grad, 0.0
	for k := len(d.pairs) - 1; k >= 0; k-- {
		p := &d.pairs[k]
		p.share = d.turn(keep, weight, along, p.step) / p.curvature
		weight, along, keep = -p.share, p.change, 1
	}
	last := d.pairs[len(d.pairs)-1]
	keep = last.curvature / kernel.Dot(last.change, last.change)
	weight *= keep
	for _, p := range d.pairs {
		weight, along, keep = p.share-d.turn(keep, weight, along, p.change)/p.curvature, p.step, 1
	}
	return d.turn(1, weight, along, d.grad)
}

// turn sets the direction to keep times itself plus weight·along, and returns its product with probe. One pass does both, since memory sets the pace.
func (d *descent) turn(keep, weight float64, along, probe []float64) (sum float64) {
	const grain = 1 << 14
	sums := make([]float64, kernel.Chunks(len(along), grain))
	d.pool.Run(len(sums), func(k int) {
		lo, hi := kernel.Share(len(along), k, len(sums))
		part := d.direction[lo:hi]
		if keep == 0 {
			kernel.Scale(part, weight, along[lo:hi])
		} else {
			kernel.Axpby(part, keep, part, weight, along[lo:hi])
		}
		sums[k] = kernel.Dot(part, probe[lo:hi])
	})
	for _, part := range sums {
		sum += part
	}
	return sum
}

// remember keeps the step just tried, if the function curved upwards along it. If not, what was learnt before is of no use.
func (d *descent) remember(length float64) {
	p := pair{}
	if len(d.pairs) == maxPairs {
		p, d.pairs = d.pairs[0], d.pairs[1:]
	} else {
		p.step, p.change = kernel.Vector(len(d.grad)), kernel.Vector(len(d.grad))
	}
	kernel.Scale(p.step, length, d.direction)
	kernel.Axpby(p.change, 1, d.trialGrad, -1, d.grad)
	if p.curvature = kernel.Dot(p.step, p.change); p.curvature > 0 {
		d.pairs = append(d.pairs, p)
	} else {
		d.pairs = nil
	}
}
