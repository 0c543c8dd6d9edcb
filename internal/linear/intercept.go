package linear

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/bracket"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// maxExpansions lets the search for a bracket cross the whole range of float64.
const maxExpansions = 600

// fitOffset sets offset to the best intercept at z, and slope to match, and
// returns the loss there. The certificate needs the derivative by the intercept
// to vanish, so the search goes down to rounding.
func (p *image) fitOffset() float64 {
	var value, size float64
	derivative := func(b float64) float64 {
		value = p.offsetBy(b)
		total := 0.0
		size = 0
		for _, s := range p.slope {
			total, size = total+s, size+math.Abs(s)
		}
		return total
	}
	if p.offsetCurvature == 0 {
		p.offsetCurvature = Sum(p.W)
	}
	b := p.offset
	at := derivative(b)
	flat := func(d float64) bool { return !(math.Abs(d) > 8*kernel.Epsilon*size) }
	stride := -at / p.offsetCurvature
	for round := 0; round < maxExpansions && !flat(at) && b+stride != b; round++ {
		next := b + stride
		there := derivative(next)
		if secant := (there - at) / stride; round == 0 && secant > 0 {
			p.offsetCurvature = secant
		}
		if !flat(there) && (there > 0) != (at > 0) {
			root := bracket.Root(derivative, min(b, next), min(at, there), max(b, next), max(at, there), 8*kernel.Epsilon*size)
			if root != p.offset {
				derivative(root)
			}
			break
		}
		// Still on the same side: extrapolate, but not wildly.
		reach := 16.0
		if math.Abs(there) < math.Abs(at) {
			reach = min(reach, there/(at-there))
		}
		b, at, stride = next, there, stride*reach
	}
	return value
}

// offsetBy sets offset to b and slope to match, and returns the loss there.
func (p *image) offsetBy(b float64) float64 {
	p.offset = b
	shift(p.trial, p.z, b)
	return p.sweep.run(nil, p.trial, true, p.slope, nil)
}
