package loss

import (
	"github.com/frankwolfe/frankwolfe"
)

// Separable returns the objective Σ term(i, x[i]), given a function that returns a term's value and its first
// two derivatives. On a set.Flows, the second derivatives make frankwolfe.Auto quicker. They never enter a bound.
func Separable(term func(i int, x float64) (value, slope, curvature float64)) frankwolfe.Objective {
	if term == nil {
		return gradientOnly(nil)
	}
	return separable{combined(func(grad, x []float64) (sum float64) {
		for i, v := range x {
			value, slope, _ := term(i, v)
			sum, grad[i] = sum+value, slope
		}
		return sum
	}), term}
}

type separable struct {
	combined
	term func(i int, x float64) (value, slope, curvature float64)
}

func (f separable) Curvature(diagonal, x []float64) {
	for i, v := range x {
		_, _, diagonal[i] = f.term(i, v)
	}
}
