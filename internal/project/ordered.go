package project

import (
	"cmp"
	"math"
	"slices"
)

// ordered projects onto the ball of an ordered weighted ℓ1 norm. The nearest point has the signs and the order of y, and
// its sorted sizes are the falling sequence nearest to |y| − λ·weights, cut off at 0 (Bogdan and others, 2015). As λ
// grows, neighbours pool into blocks and never part, and the norm is convex in it. So Newton's steps close in from below.
type ordered struct {
	weights []float64
	radius  float64

	entries []sized // by falling size
	blocks  []block // of those that end above 0
	outside bool
}

type sized struct {
	size, sign float64
	index      int
}

// block is a run of entries that share one size. It has the sums of their sizes and of their weights.
type block struct{ count, size, weight float64 }

// Ordered returns the Projector onto Σ weights[k]·(the k-th largest |x[i]|) ≤ radius, for weights that do not rise.
func Ordered(weights []float64, radius float64) Smooth {
	p := &ordered{weights: weights, radius: radius, entries: make([]sized, len(weights))}
	for i := range p.entries {
		p.entries[i].index = i
	}
	return p
}

func (p *ordered) Project(x []float64) {
	// The last order is nearly this one, which makes the sort quick.
	for k, e := range p.entries {
		p.entries[k] = sized{math.Abs(x[e.index]), math.Copysign(1, x[e.index]), e.index}
	}
	slices.SortFunc(p.entries, func(a, b sized) int { return cmp.Compare(b.size, a.size) })
	p.blocks = p.blocks[:0]
	for k, e := range p.entries {
		p.blocks = append(p.blocks, block{1, e.size, p.weights[k]})
	}
	norm, fall := p.norm()
	p.outside = norm > p.radius
	if !p.outside {
		return
	}
	for norm > p.radius && p.radius > 0 {
		// A step leaves at least the share leastLeft, whose digits are then more than rounding.
		const leastLeft = 1e-8
		before, goal := len(p.blocks), max(p.radius, leastLeft*norm)
		p.shrink((norm - goal) / fall)
		norm, fall = p.norm()
		if len(p.blocks) == before && goal == p.radius {
			break
		}
	}
	clear(x)
	factor := p.radius / max(norm, tiny)
	p.each(func(b block, members []sized) {
		for _, e := range members {
			x[e.index] = e.sign * (factor * b.size / b.count)
		}
	})
}

// norm returns that of the blocks, and how fast it falls with λ.
func (p *ordered) norm() (norm, fall float64) {
	for _, b := range p.blocks {
		norm += b.weight * b.size / b.count
		fall += b.weight * b.weight / b.count
	}
	return norm, fall
}

// shrink adds to λ, and pools adjacent violators.
func (p *ordered) shrink(lambda float64) {
	pooled := p.blocks[:0]
	for _, b := range p.blocks {
		b.size -= lambda * b.weight
		for len(pooled) > 0 {
			last := pooled[len(pooled)-1]
			if last.size*b.count > b.size*last.count {
				break
			}
			b, pooled = block{b.count + last.count, b.size + last.size, b.weight + last.weight}, pooled[:len(pooled)-1]
		}
		pooled = append(pooled, b)
	}
	for len(pooled) > 0 && pooled[len(pooled)-1].size <= 0 {
		pooled = pooled[:len(pooled)-1]
	}
	p.blocks = pooled
}

func (p *ordered) each(visit func(b block, members []sized)) {
	rest := p.entries
	for _, b := range p.blocks {
		visit(b, rest[:int(b.count)])
		rest = rest[int(b.count):]
	}
}

// Tangent moves each block by its mean, and takes off what that would add to the norm.
func (p *ordered) Tangent(dst, v []float64) {
	if !p.outside {
		copy(dst, v)
		return
	}
	means, rise := make([]float64, 0, len(p.blocks)), 0.0
	p.each(func(b block, members []sized) {
		sum := 0.0
		for _, e := range members {
			sum += e.sign * v[e.index]
		}
		means = append(means, sum/b.count)
		rise += b.weight * sum / b.count
	})
	_, fall := p.norm()
	clear(dst)
	p.each(func(b block, members []sized) {
		for _, e := range members {
			dst[e.index] = e.sign * (means[0] - rise/fall*b.weight/b.count)
		}
		means = means[1:]
	})
}

func (p *ordered) Free() int {
	if !p.outside {
		return len(p.entries)
	}
	return len(p.blocks)
}
