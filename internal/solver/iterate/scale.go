package iterate

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// scaleProbe keeps the last measurement of f's terms, since each costs a gradient.
type scaleProbe struct {
	measure func() certificate.Scale
	last    certificate.Scale
	// These are the gap and the size of X when it was taken. The gap is NaN before that.
	gap, size float64

	way, near, nearGrad []float64
}

// staleFall is the factor by which the gap may change before f's terms are measured again. X may only double.
const staleFall = 16

func newScaleProbe(s *State) scaleProbe {
	return scaleProbe{gap: math.NaN(), measure: func() certificate.Scale {
		p, gap, size := &s.scale, math.Abs(s.Descent), kernel.AbsMax(s.X)
		if !(gap <= staleFall*p.gap && p.gap <= staleFall*gap) || size > 2*p.size {
			p.last, p.gap, p.size = s.ScaleOf(s.F, s.Grad, &s.Options.Calls), gap, size
		}
		return p.last
	}}
}

// ScaleOf measures the terms of a function of the first len(grad) variables, given its gradient at X. It takes a
// difference of gradients on the way to the Vertex.
func (s *State) ScaleOf(f problem.Objective, grad []float64, calls *space.Calls) certificate.Scale {
	n := len(grad)
	p := &s.scale
	if p.way == nil {
		p.way, p.near, p.nearGrad = kernel.Vector(len(s.X)), kernel.Vector(len(s.X)), kernel.Vector(len(s.X))
	}
	way, near, nearGrad := p.way, p.near[:n], p.nearGrad[:n]
	clear(way)
	s.Vertex.AddTo(way, 1)
	kernel.Axpy(way, -1, s.X)
	kernel.Axpby(near, 1, s.X, space.DifferenceStep, way)
	copy(nearGrad, grad)
	if kernel.AbsMax(way) > 0 && f.Defined(near) {
		f.Call(nearGrad, near, calls)
	}
	var scale certificate.Scale
	if s.Walls != nil && s.Walls.Standing() {
		scale.Stretch = kernel.AbsMax(way) / max(1, kernel.AbsMax(s.X))
	}
	if f.Hidden != nil {
		scale.Slope = f.Hidden()
	}
	for j, g := range grad {
		rate := math.Abs(nearGrad[j]-g) / space.DifferenceStep
		if !kernel.Finite(rate) {
			continue
		}
		x, d := math.Abs(s.X[j]), math.Abs(way[j])
		slope := math.Abs(g)
		if j < len(f.Cancelling) && kernel.Finite(f.Cancelling[j]) {
			slope += math.Abs(f.Cancelling[j])
		}
		scale.Slope += slope * x
		scale.SlopeAcross += slope * d
		scale.Bend += rate * x
		scale.BendAcross += rate * d
	}
	return scale
}
