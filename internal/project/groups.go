package project

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// groups projects the lengths of the groups onto a simplex, and keeps their directions.
type groups struct {
	members [][]int
	lengths Smooth

	before, after []float64 // the lengths
	unit          []float64 // the direction of each group that is kept
	along, moved  []float64 // for each group, a change in its length before the projection, and after
}

// Groups returns the Projector onto the points of n variables whose groups have Euclidean lengths that sum to at most radius.
func Groups(n int, members [][]int, radius float64) Smooth {
	k := len(members)
	return &groups{
		members: members, lengths: Budget{N: k, Total: radius, AtMost: true}.Projector(), unit: make([]float64, n),
		before: make([]float64, k), after: make([]float64, k), along: make([]float64, k), moved: make([]float64, k),
	}
}

func (p *groups) Project(x []float64) {
	// In units of the largest entry, no square overflows.
	top := max(kernel.AbsMax(x), tiny)
	kernel.Scale(p.unit, 1/top, x)
	for g, members := range p.members {
		square := 0.0
		for _, i := range members {
			square += p.unit[i] * p.unit[i]
		}
		p.before[g] = top * math.Sqrt(square)
	}
	copy(p.after, p.before)
	p.lengths.Project(p.after)
	clear(x)
	for g, members := range p.members {
		if p.after[g] > 0 {
			factor := top / p.before[g]
			for _, i := range members {
				p.unit[i] *= factor
				x[i] = p.after[g] * p.unit[i]
			}
		}
	}
}

func (p *groups) Tangent(dst, v []float64) {
	for g, members := range p.members {
		along := 0.0
		if p.after[g] > 0 {
			for _, i := range members {
				along += p.unit[i] * v[i]
			}
		}
		p.along[g] = along
	}
	p.lengths.Tangent(p.moved, p.along)
	clear(dst)
	for g, members := range p.members {
		if p.after[g] > 0 {
			shrink := p.after[g] / p.before[g]
			radial := p.moved[g] - shrink*p.along[g]
			for _, i := range members {
				dst[i] = shrink*v[i] + radial*p.unit[i]
			}
		}
	}
}

func (p *groups) Free() (free int) {
	for g, members := range p.members {
		free += one(p.after[g] > 0) * len(members)
	}
	return free
}
