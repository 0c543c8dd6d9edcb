package frankwolfe

import (
	"fmt"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// repair replaces x by a point of the set that is about as near as any. Finding
// that is itself a run, so it takes nothing but the oracle.
func repair(limit *limit, set problem.Set, x []float64) error {
	// A start need not be exact, and one that is all but inside is reached once its distance is lost in that of x.
	const roughly, negligible, steps = 0.1, 1e-14, 2000
	target := nearness(slices.Clone(x))
	nearest, err := solve(limit, problem.ObjectiveOf(target), set, Settings{
		Method: Auto, RelTol: roughly, Tol: negligible * kernel.Dot(target, target), Iterations: steps, Threads: 1,
	}, true)
	if err != nil {
		return fmt.Errorf("repairing the start: %w", err)
	}
	copy(x, nearest.X)
	return nil
}

// nearness is half the squared distance from a point.
type nearness []float64

func (p nearness) Grad(grad, x []float64) { kernel.Axpby(grad, 1, x, -1, p) }

func (p nearness) Func(x []float64) (sum float64) {
	for i, target := range p {
		sum += (x[i] - target) * (x[i] - target) / 2
	}
	return sum
}
