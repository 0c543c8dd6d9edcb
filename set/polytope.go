package set

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
	"github.com/frankwolfe/frankwolfe/set/internal/lp"
	"github.com/frankwolfe/frankwolfe/sparse"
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

// Polytope returns the set of n variables that meet the constraints, which may be
// redundant, degenerate, and of any mix of scales. A run on an empty one fails with
// [ErrEmpty]. It may be unbounded.
//
// A matrix with a DoNonZero method stays sparse. frankwolfe.Auto takes interior-point steps, at any size. The other
// methods need the oracle, a dense simplex method that is good for up to about a thousand variables and constraints.
func Polytope(n int, c Constraints) frankwolfe.Set {
	s := &polytope{n: n, a: sparse.New(n)}
	s.err = s.collect(c)
	return s
}

// polytope is lower ≤ (x, a·x) ≤ upper.
type polytope struct {
	n            int
	a            *sparse.Matrix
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
	none := linear.Constant(len(c.B), math.Inf(-1))
	err := errors.Join(s.addRows("A", c.A, none, c.B), s.addRows("AEq", c.AEq, c.BEq, c.BEq))
	if slices.ContainsFunc(slices.Concat(s.lower, s.upper), math.IsNaN) {
		return fmt.Errorf("%w: a bound or a right-hand side of the polytope is NaN", frankwolfe.ErrNotFinite)
	}
	return err
}

func (s *polytope) addRows(name string, a mat.Matrix, lower, upper []float64) error {
	if a == nil && len(upper) == 0 {
		return nil
	}
	design, err := linear.NewDesign(a)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if rows, cols := design.Dims(); rows != len(upper) || cols != s.n {
		return mismatch("%s is %d×%d, with %d right-hand sides and %d variables", name, rows, cols, len(upper), s.n)
	}
	linear.AppendRows(s.a, design)
	s.lower, s.upper = append(s.lower, lower...), append(s.upper, upper...)
	return nil
}

func (s *polytope) Dim() int { return s.n }

func (s *polytope) Describe(d *problem.Set) {
	d.Open = s.open
	d.Polyhedron = s.polyhedron
}

func (s *polytope) polyhedron() (*problem.Polyhedron, error) {
	if s.err != nil {
		return nil, s.err
	}
	all := problem.Bounds{Lower: s.lower, Upper: s.upper}
	p := &problem.Polyhedron{Bounds: all.Slice(0, s.n), A: s.a, RowBounds: all.Slice(s.n, len(s.lower))}
	p.Stated, p.Open = problem.Count(0, s.a.Rows()), problem.Count(0, s.n)
	return p, cmp.Or(p.Validate("entry"), p.RowBounds.Validate("constraint"))
}

// dense returns the rows as the simplex method needs them.
func (s *polytope) dense() (kernel.Matrix, error) {
	const copies = 4 // as they are, scaled, and as its tableau
	rows := s.a.Rows()
	if err := memory.Check(8*copies*float64(rows)*float64(s.n), "the polytope's oracle",
		"take the method auto"); err != nil {
		return kernel.Matrix{}, err
	}
	a := kernel.NewMatrix(rows, s.n)
	s.a.DoNonZero(func(i, j int, value float64) { a.Row(i)[j] = value })
	return a, nil
}

func (s *polytope) open(stop func() bool, walls problem.Bounds, inside []float64) (problem.Set, error) {
	if s.err != nil {
		return problem.Set{}, s.err
	}
	a, err := s.dense()
	if err != nil {
		return problem.Set{}, err
	}
	solver, err := lp.New(a, s.lower, s.upper, stop)
	if errors.Is(err, lp.ErrEmpty) {
		if lower, upper, found := s.withoutResidues(); found {
			solver, err = lp.New(a, lower, upper, stop)
		}
	}
	switch {
	case errors.Is(err, halt.ErrStopped):
		return problem.Set{}, err
	case err != nil:
		return problem.Set{}, fmt.Errorf("%w: %w; loosen one", ErrEmpty, err)
	}
	solver.Point(inside)
	copy(walls.Lower, s.lower)
	copy(walls.Upper, s.upper)
	// A set that is not shown to be bounded keeps its infinite bounds, and gets walls.
	_ = solver.Enclose(walls.Lower, walls.Upper, problem.NoLimit)
	opened := &openPolytope{s, solver, walls}
	return problem.Set{Dim: s.n, Oracle: opened.oracle, Check: opened.check, Polyhedron: s.polyhedron, Prices: opened.prices}, nil
}

func (s *polytope) Oracle() (frankwolfe.Oracle, error) {
	n := max(s.n, 0)
	opened, err := s.open(halt.Never, problem.Unbounded(n), make([]float64, n))
	if err != nil {
		return nil, err
	}
	return publicOracle(opened.Oracle(nil))
}

// withoutResidues returns the bounds, with 0 for each right-hand side that Check cannot tell from it. Such is
// what is left of 0.1 + 0.2 − 0.3, and it is enough to empty a set.
func (s *polytope) withoutResidues() (lower, upper []float64, found bool) {
	lower, upper = slices.Clone(s.lower), slices.Clone(s.upper)
	sizes := make([]float64, s.a.Rows())
	s.a.AbsMultiply(sizes, s.unitSizes())
	for i, size := range sizes {
		noise := drift / 2 * size
		for _, side := range []*float64{&lower[s.n+i], &upper[s.n+i]} {
			if *side != 0 && math.Abs(*side) <= noise {
				*side, found = 0, true
			}
		}
	}
	return lower, upper, found
}

// unitSizes gives each variable the size 1, or that of its range if that is less: a variable at 0 has the rounding of
// that.
func (s *polytope) unitSizes() []float64 {
	sizes := make([]float64, s.n)
	for j := range sizes {
		sizes[j] = min(1, s.upper[j]-s.lower[j])
	}
	return sizes
}

func (s *polytope) Check(x []float64) error { return s.check(x, s.unitSizes()) }

// check judges each constraint by its own terms. Reach is the size of the numbers that each variable was computed from.
func (s *polytope) check(x, reach []float64) error {
	if err := newBox(s.lower[:s.n], s.upper[:s.n]).Check(x); err != nil {
		return err
	}
	slack := make([]float64, s.n)
	for j, v := range x {
		slack[j] = tolerance*min(math.Abs(v), s.upper[j]-s.lower[j]) + lp.Tolerable*math.Abs(v) + drift*reach[j]
	}
	values, allowed := make([]float64, s.a.Rows()), make([]float64, s.a.Rows())
	s.a.Multiply(values, x)
	s.a.AbsMultiply(allowed, slack)
	for i, value := range values {
		if lo, hi := s.lower[s.n+i], s.upper[s.n+i]; max(lo-value, value-hi) > allowed[i] {
			return fmt.Errorf("constraint %d is %v, outside [%v, %v]", i, value, lo, hi)
		}
	}
	return nil
}

// openPolytope is a polytope in one run, within walls that the run may move.
type openPolytope struct {
	given  *polytope
	solver *lp.Solver
	walls  problem.Bounds
}

func (s *openPolytope) oracle(*kernel.Pool) (problem.Oracle, error) {
	if kernel.FirstNonFinite(slices.Concat(s.walls.Lower, s.walls.Upper)) >= 0 {
		return nil, problem.ErrNoOracle
	}
	return func(v *vertex.Vertex, grad []float64) error {
		slack := s.solver.Minimize(v.SetDense(len(grad)), grad, s.walls.Lower, s.walls.Upper)
		v.Slack = slack
		return nil
	}, nil
}

func (s *openPolytope) prices(slope []float64) []float64 {
	y := s.solver.Multipliers(slope, s.walls.Lower, s.walls.Upper)
	s.given.a.AddTransposed(slope, y)
	own := problem.Bounds{Lower: s.given.lower, Upper: s.given.upper}
	for j := range slope {
		slope[j] = own.Price(j, slope[j])
	}
	return y
}

func (s *openPolytope) check(_ func() bool, x []float64) error {
	reach := make([]float64, len(x))
	s.solver.Reach(reach)
	kernel.Axpy(reach, 1, s.given.unitSizes())
	return s.given.check(x, reach)
}
