package loss

import (
	"fmt"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Difference returns f − g, for two convex functions that have values. G need not be smooth: its Grad may give any subgradient.
//
// frankwolfe.Minimize lowers it in rounds, each with g replaced by a tangent, and ends as frankwolfe.Stationary. A lower point may lie elsewhere.
func Difference(f, g frankwolfe.Objective) frankwolfe.Objective { return difference{f, g} }

type difference struct{ f, g frankwolfe.Objective }

func (d difference) Parts() (f, g frankwolfe.Objective) { return d.f, d.g }

func (d difference) Validate() error {
	for _, part := range []frankwolfe.Objective{d.f, d.g} {
		if _, hasValue := part.(valued); !hasValue {
			return fmt.Errorf("%w: both parts of a difference need values and gradients", frankwolfe.ErrInvalid)
		} else if v, ok := part.(interface{ Validate() error }); ok && v.Validate() != nil {
			return v.Validate()
		}
	}
	return nil
}

type valued interface{ Func(x []float64) float64 }

func (d difference) Func(x []float64) float64 { return d.f.(valued).Func(x) - d.g.(valued).Func(x) }

func (d difference) Grad(grad, x []float64) {
	other := make([]float64, len(x))
	d.f.Grad(grad, x)
	d.g.Grad(other, x)
	kernel.Axpy(grad, -1, other)
}
