// Package set holds feasible sets. Frank-Wolfe never projects: all it asks of
// a set is the point that minimizes a linear function, which is often far cheaper.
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
)

// tolerance is the relative amount by which a start may break a constraint: far
// above the rounding of a long run, and far below any real violation.
const tolerance = 1e-9

// New returns the set of n variables that has the given oracle. The certificate
// is only as good as the oracle: it must return a true minimizer, or say in
// Slack how far it may be from one. A start in such a set cannot be checked.
func New(n int, oracle frankwolfe.Oracle) frankwolfe.Set { return custom{n, oracle} }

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
