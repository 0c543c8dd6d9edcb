package loss

import (
	"cmp"
	"fmt"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// Difference returns f − g, for two convex functions that have values. G need not be smooth: its Grad may give any
// subgradient.
//
// frankwolfe.Minimize lowers it in rounds, each with g replaced by a tangent, and ends as frankwolfe.Stationary. A
// lower point may lie elsewhere.
func Difference(f, g frankwolfe.Objective) frankwolfe.Objective {
	parts := difference{Convex: problem.ObjectiveOf(f), Subtracted: problem.ObjectiveOf(g)}
	// A part that is itself a difference is taken as a whole.
	parts.Convex.Difference, parts.Subtracted.Difference = nil, nil
	return &parts
}

type difference problem.Difference

func (f *difference) Describe(d *problem.Objective) {
	d.Difference = (*problem.Difference)(f)
	d.Err = cmp.Or(f.Convex.Err, f.Subtracted.Err)
	if d.Err == nil && (!f.Convex.HasValue() || !f.Subtracted.HasValue()) {
		d.Err = fmt.Errorf("%w: both parts of a difference need values and gradients", frankwolfe.ErrInvalid)
	}
	if f.Convex.InDomain != nil || f.Subtracted.InDomain != nil {
		d.InDomain = func(x []float64) bool { return f.Convex.Defined(x) && f.Subtracted.Defined(x) }
	}
}

func (f *difference) FuncGrad(grad, x []float64) float64 {
	var calls space.Calls
	other := make([]float64, len(x))
	value := f.Convex.Call(grad, x, &calls) - f.Subtracted.Call(other, x, &calls)
	kernel.Axpy(grad, -1, other)
	return value
}

func (f *difference) Func(x []float64) float64 { return f.FuncGrad(make([]float64, len(x)), x) }
func (f *difference) Grad(grad, x []float64)   { f.FuncGrad(grad, x) }
