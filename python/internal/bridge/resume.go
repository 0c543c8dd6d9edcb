package bridge

import (
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// earlier is the result that a run resumes.
type earlier struct {
	X, Multipliers array
	Memory         *memo
}

// memo is a problem.Memory, which the caller keeps unread between runs.
type memo struct {
	X, Y, Face, Units, Pulls, Hessian, Factors, Order array
	Separable, Trusted                                bool
	Pattern                                           uint64
	Rho                                               number
}

// recall returns an earlier result, and stores its memory.
func (c *call) recall(e *earlier, to *problem.Memory) *frankwolfe.Result {
	if m := e.Memory; m != nil {
		*to = problem.Memory{
			X: c.floats(m.X), Y: c.floats(m.Y), Trusted: m.Trusted, Face: c.floats(m.Face),
			Hessian: c.floats(m.Hessian), Separable: m.Separable, Pattern: m.Pattern, Rho: float64(m.Rho),
			Units: c.floats(m.Units), Pulls: c.floats(m.Pulls),
			Factors: c.floats(m.Factors), Order: whole[int32](c.floats(m.Order)),
		}
	}
	return &frankwolfe.Result{X: slices.Clone(c.floats(e.X)), Multipliers: c.floats(e.Multipliers)}
}

func (c *call) putMemory(m *problem.Memory) fields {
	return fields{
		"X": c.put(m.X), "Y": c.put(m.Y), "Trusted": m.Trusted, "Face": c.put(m.Face), "Hessian": c.put(m.Hessian),
		"Units": c.put(m.Units), "Pulls": c.put(m.Pulls), "Factors": c.put(m.Factors),
		"Order": putWhole(c, m.Order), "Separable": m.Separable, "Pattern": m.Pattern, "Rho": number(m.Rho),
	}
}

// whole undoes putWhole.
func whole[T int | int32](x []float64) []T {
	numbers := make([]T, len(x))
	for k, value := range x {
		numbers[k] = T(value)
	}
	return numbers
}
