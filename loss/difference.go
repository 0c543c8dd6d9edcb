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
	parts := problem.Difference{Convex: problem.ObjectiveOf(f), Subtracted: problem.ObjectiveOf(g).Folded()}
	// A part that is itself a difference is taken as a whole.
	parts.Convex.Difference, parts.Subtracted.Difference = nil, nil
	d := problem.Combined(func(grad, x []float64) float64 {
		var calls space.Calls
		other := make([]float64, len(x))
		value := parts.Convex.Call(grad, x, &calls) - parts.Subtracted.Call(other, x, &calls)
		kernel.Axpy(grad, -1, other)
		return value
	})
	d.Func = func(x []float64) float64 { return d.FuncGrad(make([]float64, len(x)), x) }
	d.Difference, d.Err = &parts, cmp.Or(parts.Convex.Err, parts.Subtracted.Err)
	d.Priced, parts.Convex.Priced = parts.Convex.Priced, nil
	if d.Err == nil && (!parts.Convex.HasValue() || !parts.Subtracted.HasValue()) {
		d.Err = fmt.Errorf("%w: both parts of a difference need values and gradients", frankwolfe.ErrInvalid)
	}
	if parts.Convex.InDomain != nil || parts.Subtracted.InDomain != nil {
		d.InDomain = func(x []float64) bool { return parts.Convex.Defined(x) && parts.Subtracted.Defined(x) }
	}
	return described(d)
}
