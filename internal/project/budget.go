package project

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Budget describes the sets {Σ weights·x = Total, 0 ≤ x ≤ caps} and their kin: simplices and ℓ1 balls.
// The nearest point takes the same multiple of its weight off each entry, as far as the bounds allow.
type Budget struct {
	N     int
	Total float64
	// AtMost lets the sum be below the Total. Signed, which needs AtMost, puts |x − Center| in place of x.
	AtMost, Signed bool
	// Nil means weights of 1, no caps, and a center at the origin.
	Weights, Caps, Center []float64
}

// Projector returns one for a run.
func (b Budget) Projector() Smooth {
	if b.Weights == nil {
		b.Weights = slices.Repeat([]float64{1}, b.N)
	}
	room := make([]float64, 4*b.N)
	return &budget{Budget: b, index: make([]int32, 0, b.N), value: room[:b.N], weight: room[b.N : 2*b.N], inside: room[2*b.N : 3*b.N], normal: room[3*b.N:]}
}

type budget struct {
	Budget
	// The entries that are not yet known to end on a bound, with their sizes and weights. Afterwards, the free ones.
	index         []int32
	value, weight []float64
	capped        []int32

	inside []float64 // 1 for a free entry, and else 0
	normal []float64 // of the constraint on the sum, within the face
	square float64   // its squared length: 0 if the sum is below the Total
}

func (p *budget) Project(x []float64) {
	if p.Center != nil {
		kernel.Axpy(x, -1, p.Center)
	}
	sizes := x
	if p.Signed {
		sizes = p.inside
		for i, v := range x {
			sizes[i] = math.Abs(v)
		}
	}
	floor := p.floor(sizes)
	p.gather(sizes, floor)
	p.square, p.capped = 0, p.capped[:0]
	if !p.AtMost || floor > 0 || p.spent() > p.Total {
		p.balance()
	} else if p.Caps != nil {
		p.fixAtCaps()
	}
	p.scatter(x)
	if p.Center != nil {
		kernel.Axpy(x, 1, p.Center)
	}
}

// floor returns a multiple that is no larger than the one to take off. With no caps, any
// of the entries give one if the others are left out, and the last face gives a close one.
func (p *budget) floor(sizes []float64) float64 {
	floor := math.Inf(-1)
	if p.Caps == nil && len(p.index) > 0 {
		sum, size, square := 0.0, 0.0, 0.0
		for k, i := range p.index {
			w := p.weight[k]
			sum, size, square = sum+w*sizes[i], size+w*math.Abs(sizes[i]), square+w*w
		}
		rounding := float64(len(p.index)+4) * kernel.Epsilon * size
		floor = (sum - p.Total - rounding) / square
	}
	if p.AtMost {
		return max(floor, 0)
	}
	return floor
}

// gather lists the entries that the floor leaves above 0.
func (p *budget) gather(sizes []float64, floor float64) {
	index, kept := p.index[:p.N], 0
	for i, w := range p.Weights {
		index[kept] = int32(i)
		kept += one(sizes[i] > floor*w)
	}
	p.resize(kept)
	for k, i := range p.index {
		p.value[k], p.weight[k] = sizes[i], p.Weights[i]
	}
}

func (p *budget) resize(n int) { p.index, p.value, p.weight = p.index[:n], p.value[:n], p.weight[:n] }

// spent returns the sum of the listed entries, within their caps.
func (p *budget) spent() (sum float64) {
	if p.Caps == nil {
		return kernel.Dot(p.weight, p.value)
	}
	for k, i := range p.index {
		sum += p.weight[k] * max(0, min(p.value[k], p.Caps[i]))
	}
	return sum
}

// balance shifts the listed entries until they make the Total. After each shift, those on the side that breaks its
// bounds the more are fixed there for good (Bitran and Hax, 1981). A last shift takes off the rounding of the others.
func (p *budget) balance() {
	for rest, settled := p.Total, 0; settled < 2 && len(p.index) > 0; settled++ {
		p.shift(rest)
		listed := len(p.index)
		if p.Caps != nil && p.spent() < rest {
			rest = max(0, rest-p.fixAtCaps())
		} else {
			p.fixAtZero()
		}
		if len(p.index) < listed {
			settled = -1
		}
	}
}

// shift makes the listed entries sum to rest. It does so again for as long as that cancels most of their digits.
func (p *budget) shift(rest float64) {
	const cancelled, rounds = 1e4, 40
	p.square = kernel.Dot(p.weight, p.weight)
	for range rounds {
		by := (rest - kernel.Dot(p.weight, p.value)) / p.square
		if kernel.Axpy(p.value, by, p.weight); math.Abs(by)*p.weight[0] <= cancelled*kernel.AbsMax(p.value) {
			return
		}
	}
}

func (p *budget) fixAtZero() {
	kept := 0
	for k, v := range p.value {
		p.index[kept], p.value[kept], p.weight[kept] = p.index[k], v, p.weight[k]
		kept += one(v >= 0)
	}
	p.resize(kept)
}

// fixAtCaps returns what the entries that it fixes add to the sum.
func (p *budget) fixAtCaps() (sum float64) {
	kept := 0
	for k, i := range p.index {
		if p.value[k] > p.Caps[i] {
			p.capped, sum = append(p.capped, i), sum+p.weight[k]*p.Caps[i]
			continue
		}
		p.index[kept], p.value[kept], p.weight[kept] = i, p.value[k], p.weight[k]
		kept++
	}
	p.resize(kept)
	return sum
}

// scatter writes the answer over x, with the signs that x has, and describes its face.
func (p *budget) scatter(x []float64) {
	clear(p.inside)
	clear(p.normal)
	for k, i := range p.index {
		p.inside[i], p.normal[i] = 1, p.weight[k]
		if p.Caps != nil {
			p.value[k] = max(0, min(p.value[k], p.Caps[i]))
		}
		if p.Signed {
			p.normal[i], p.value[k] = math.Copysign(p.weight[k], x[i]), math.Copysign(p.value[k], x[i])
		}
	}
	for _, i := range p.capped {
		if !p.Signed || x[i] > 0 {
			p.inside[i] = 1
		} else {
			p.inside[i] = -1
		}
	}
	clear(x)
	for k, i := range p.index {
		x[i] = p.value[k]
	}
	for _, i := range p.capped {
		x[i], p.inside[i] = p.inside[i]*p.Caps[i], 0
	}
}

func (p *budget) Tangent(dst, v []float64) {
	kernel.Mul(dst, v, p.inside)
	if p.square > 0 {
		kernel.Axpy(dst, -kernel.Dot(p.normal, dst)/p.square, p.normal)
	}
}

func (p *budget) Free() int { return len(p.index) }
