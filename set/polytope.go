package set

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/set/internal/lp"
)

var (
	// ErrEmpty marks a set with no point in it.
	ErrEmpty = errors.New("the set is empty")
	// ErrUnbounded marks a set that goes on without end.
	ErrUnbounded = errors.New("the set is unbounded")
)

// Constraints describe a [Polytope]. Each pair of fields may be nil.
type Constraints struct {
	// A·x ≤ B.
	A mat.Matrix
	B []float64
	// AEq·x = BEq.
	AEq mat.Matrix
	BEq []float64
	// Lower ≤ x ≤ Upper. Either may be nil, and entries may be infinite.
	Lower, Upper []float64
}

// Polytope returns the set of n variables that meet the constraints, which may
// be redundant or degenerate. A run on an empty or an unbounded one fails with
// [ErrEmpty] or [ErrUnbounded]. The oracle is a dense simplex method, good for
// some hundreds of variables and constraints; where a named set fits, it is far quicker.
func Polytope(n int, c Constraints) frankwolfe.Set {
	s := &polytope{n: n}
	s.err = s.collect(c)
	return s
}

// polytope is lower ≤ (x, a·x) ≤ upper.
type polytope struct {
	n            int
	a            kernel.Matrix
	lower, upper []float64
	err          error
}

// copyMatrix returns a copy of the matrix a, whose entries must be finite.
func copyMatrix(name string, a mat.Matrix) (kernel.Matrix, error) {
	if _, err := linear.NewDesign(a); err != nil {
		return kernel.Matrix{}, fmt.Errorf("%s: %w", name, err)
	}
	out := kernel.NewMatrix(a.Dims())
	mat.NewDense(out.Rows, out.Cols, out.Data).Copy(a)
	return out, nil
}

func (s *polytope) collect(c Constraints) error {
	if err := checkDim(s.n); err != nil {
		return err
	}
	s.lower, s.upper = slices.Clone(c.Lower), slices.Clone(c.Upper)
	if c.Lower == nil {
		s.lower = linear.Constant(s.n, math.Inf(-1))
	}
	if c.Upper == nil {
		s.upper = linear.Constant(s.n, math.Inf(1))
	}
	if len(s.lower) != s.n || len(s.upper) != s.n {
		return mismatch("%d lower and %d upper bounds for %d variables", len(s.lower), len(s.upper), s.n)
	}
	s.a = kernel.Matrix{Cols: s.n, Stride: s.n}
	err := errors.Join(s.addRows("A", c.A, linear.Constant(len(c.B), math.Inf(-1)), c.B), s.addRows("AEq", c.AEq, c.BEq, c.BEq))
	if slices.ContainsFunc(slices.Concat(s.lower, s.upper), math.IsNaN) {
		return fmt.Errorf("%w: a bound or a right-hand side of the polytope is NaN", frankwolfe.ErrNotFinite)
	}
	return err
}

func (s *polytope) addRows(name string, a mat.Matrix, lower, upper []float64) error {
	if a == nil && len(upper) == 0 {
		return nil
	}
	rows, err := copyMatrix(name, a)
	if err != nil {
		return err
	}
	if rows.Rows != len(upper) || rows.Cols != s.n {
		return mismatch("%s is %d×%d, with %d right-hand sides and %d variables", name, rows.Rows, rows.Cols, len(upper), s.n)
	}
	s.a.Rows, s.a.Data = s.a.Rows+rows.Rows, append(s.a.Data, rows.Data...)
	s.lower, s.upper = append(s.lower, lower...), append(s.upper, upper...)
	return nil
}

func (s *polytope) Dim() int { return s.n }

func (s *polytope) Oracle() (frankwolfe.Oracle, error) {
	if s.err != nil {
		return nil, s.err
	}
	solver, err := lp.New(s.a, s.lower, s.upper)
	switch {
	case errors.Is(err, lp.ErrEmpty):
		return nil, fmt.Errorf("%w: %w; loosen one", ErrEmpty, err)
	case errors.Is(err, lp.ErrUnbounded):
		return nil, fmt.Errorf("%w: %w; add bounds", ErrUnbounded, err)
	case err != nil:
		return nil, fmt.Errorf("%w: %w", frankwolfe.ErrOracle, err)
	}
	return func(v *frankwolfe.Vertex, grad []float64) (err error) {
		if v.Slack, err = solver.Minimize(v.SetDense(s.n), grad); err != nil {
			return fmt.Errorf("%w: %w", frankwolfe.ErrOracle, err)
		}
		return nil
	}, nil
}

func (s *polytope) Check(x []float64) error {
	top := kernel.AbsMax(x)
	for v, lo := range s.lower {
		var value float64
		kind, index, size := "entry", v, top
		if v < s.n {
			value = x[v]
		} else {
			row := s.a.Row(v - s.n)
			kind, index, value, size = "constraint", v-s.n, kernel.Dot(row, x), top*kernel.LpNorm(row, 1)
		}
		if value < lo-tolerance*size || value > s.upper[v]+tolerance*size {
			return fmt.Errorf("%s %d is %v, outside [%v, %v]", kind, index, value, lo, s.upper[v])
		}
	}
	return nil
}
