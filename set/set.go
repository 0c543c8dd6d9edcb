// Package set holds feasible sets. All that Frank-Wolfe asks of a set is the point
// that minimizes a linear function, which is often far cheaper than a projection. The sets for
// which both are cheap offer both, and frankwolfe.Auto uses them.
//
// A set's parameters are checked when a run starts, so a constructor can be
// written inside the call to frankwolfe.Minimize. Sets copy their arguments, do
// not change, and can be shared between concurrent runs. Matrices are vectors
// in row-major order.
//
// For a set that is not here, write its oracle and call [New].
package set

import (
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

const tolerance, drift = problem.Tolerance, problem.Drift

var (
	// ErrEmpty marks a set with no point in it.
	ErrEmpty = failure.ErrEmpty
	// ErrUnbounded is frankwolfe.ErrUnbounded. Asking an unbounded set for its Oracle gives it too.
	ErrUnbounded = frankwolfe.ErrUnbounded
)

// New returns the bounded set of n variables that has the given oracle. The certificate
// is only as good as the oracle: it must return a true minimizer, or say in
// Slack how far it may be from one. A start in such a set cannot be checked.
//
// Give Settings.Start, and the oracle is asked about nothing but gradients of f:
// call it yourself on costs of your choice, and start from its answer. With no
// Start it is first asked about the cost (−1, 0, …, 0), and if it refuses that, about
// all ones. Auto then also asks about the slopes of its models of f, which saves calls of f; those have no negative
// entry unless a gradient has had one. The stochastic methods and Momentum ask about estimates of a
// gradient, and Settings.Repair about differences of points.
func New(n int, oracle frankwolfe.Oracle) frankwolfe.Set { return custom{n, oracle} }

// NewProjected is [New] for a set that can also find its nearest point: project replaces x by that.
// frankwolfe.Auto then takes projected steps, which are far quicker where the optimum mixes many
// vertices. The oracle still gives the bound.
func NewProjected(n int, oracle frankwolfe.Oracle, project func(x []float64)) frankwolfe.Set {
	if project == nil {
		return New(n, oracle)
	}
	return projected{custom{n, oracle}, project}
}

type projected struct {
	custom
	project func(x []float64)
}

func (s projected) Project(x []float64) { s.project(x) }

type custom struct {
	n      int
	oracle frankwolfe.Oracle
}

func (s custom) Dim() int { return s.n }

func (s custom) Oracle() (frankwolfe.Oracle, error) {
	if s.oracle == nil {
		return nil, invalid("the oracle is nil")
	}
	return s.oracle, checkDim(s.n)
}

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", frankwolfe.ErrInvalid, fmt.Sprintf(format, args...))
}

func mismatch(format string, args ...any) error {
	return fmt.Errorf("%w: %s", frankwolfe.ErrDimension, fmt.Sprintf(format, args...))
}

func checkDim(sizes ...int) error {
	for _, n := range sizes {
		if n < 1 {
			return invalid("a set's size is %d; it must be at least 1", n)
		}
	}
	return nil
}

// checkBall checks the radius and the sizes of a set.
func checkBall(radius float64, sizes ...int) error {
	if radius < 0 || !kernel.Finite(radius) {
		return invalid("the radius is %v; it must be 0 or more, and finite", radius)
	}
	return checkDim(sizes...)
}

func checkFinite(name string, x []float64) error {
	if i := kernel.FirstNonFinite(x); i >= 0 {
		return fmt.Errorf("%w: entry %d of %s is %v", frankwolfe.ErrNotFinite, i, name, x[i])
	}
	return nil
}

// within reports a size that exceeds its limit.
func within(what string, size, limit float64) error {
	if size > limit+tolerance*math.Abs(limit) {
		return fmt.Errorf("its %s is %v, above %v", what, size, limit)
	}
	return nil
}
