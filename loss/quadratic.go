package loss

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/exact"
	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/solver/ldl"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/sparse"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
	"github.com/frankwolfe/frankwolfe/internal/weights"
)

// semidefiniteSlack is the negative eigenvalue, per row and relative to the
// largest entry, that rounding can give a semidefinite matrix.
const semidefiniteSlack = 1e-14

// Quadratic returns ½⟨x, Q·x⟩ + ⟨c, x⟩, where a nil c is zero. Q must be positive
// semidefinite, or the certificate would be false, so that is checked, by a
// factorization. A Q with a DoNonZero method stays sparse, and may list one triangle or both.
func Quadratic(q mat.Symmetric, c []float64) (Function, error) { return QuadraticPlus(q, c, 0) }

// QuadraticPlus is [Quadratic] plus a constant, which counts in the objective and so in a relative tolerance.
func QuadraticPlus(q mat.Symmetric, c []float64, constant float64) (Function, error) {
	if !kernel.Finite(constant) {
		return nil, fmt.Errorf("%w: the constant is %v", frankwolfe.ErrNotFinite, constant)
	}
	design, err := linear.NewDesign(q)
	if err != nil {
		return nil, err
	}
	n := q.SymmetricDim()
	if c != nil {
		if err := linear.CheckColumn("linear coefficient", c, n); err != nil {
			return nil, err
		}
	}
	f := &quadratic{c: kernel.Vector(n), constant: constant}
	copy(f.c, c)
	if listed, ok := design.(*linear.Sparse); ok {
		f.listed = sparse.FromEntries(n, listed.Each)
		if err := checkSemidefinite(f.listed); err != nil {
			return nil, err
		}
		f.measureCurvature()
		return f, nil
	}
	f.q = kernel.NewMatrix(n, n)
	mat.NewDense(n, n, f.q.Data).Copy(q)
	f.full = 10*floats.Count(func(entry float64) bool { return entry != 0 }, f.q.Data) >= n*n
	if !semidefinite(f.q) {
		return nil, errNotConvex
	}
	f.measureCurvature()
	return f, nil
}

var errNotConvex = fmt.Errorf("%w: Q has a negative eigenvalue, so the objective is not convex", frankwolfe.ErrInvalid)

// checkSemidefinite factors Q, unless each entry of its diagonal outweighs the rest of its row.
func checkSemidefinite(q *sparse.Symmetric) error {
	spare := slices.Clone(q.Diagonal)
	q.Below.Each(func(i, j int32, value float64) {
		spare[i] -= math.Abs(value)
		spare[j] -= math.Abs(value)
	})
	if slices.Min(spare) >= 0 {
		return nil
	}
	order, _ := ldl.Order(q.Below, halt.Never)
	analysis, err := ldl.Analyze(q.Below, order, halt.Never)
	if err != nil {
		return err
	}
	// Each variable has the slack in its own unit.
	shifts, shifted := make([]float64, len(spare)), make([]float64, len(spare))
	for j, entry := range q.Diagonal {
		shifts[j] = max(semidefiniteSlack*float64(len(spare))*math.Abs(entry), 1e-300)
		shifted[j] = entry + 4*shifts[j]
	}
	if replaced, _ := ldl.NewFactor(analysis, nil).Compute(shifted, q.Below.Value, shifts); replaced > 0 {
		return errNotConvex
	}
	return nil
}

func semidefinite(q kernel.Matrix) bool {
	const band = 32
	shift := semidefiniteSlack * float64(q.Rows) * kernel.AbsMax(q.Data)
	var factor weights.Factor
	for lo := 0; lo < q.Rows && shift > 0; lo += band {
		block := q.Slice(lo, min(lo+band, q.Rows))
		block.Data = kernel.Clone(block.Data)
		for r := range block.Rows {
			block.Row(r)[lo+r] += shift
		}
		if !factor.Append(block, shift/1e3) {
			return false
		}
	}
	return true
}

type quadratic struct {
	// Q is in listed, or else in q.
	q        kernel.Matrix
	listed   *sparse.Symmetric
	full     bool // a tenth of q or more is not 0
	c        []float64
	constant float64
	// roots are those of Q's diagonal, and least is a diagonal that Q is not below, or nil.
	roots, least []float64
}

func (f *quadratic) Dim() int { return len(f.c) }

func (f *quadratic) multiply(dst, x []float64) {
	if f.listed != nil {
		f.listed.Multiply(dst, x)
	} else {
		f.q.MulVec(dst, x)
	}
}

func (f *quadratic) eval(grad, x []float64) float64 {
	f.multiply(grad, x)
	value := kernel.Dot(x, grad)/2 + kernel.Dot(x, f.c) + f.constant
	kernel.Axpy(grad, 1, f.c)
	// Where the terms cancel to fewer digits than a tolerance needs, they are summed again.
	const lost = 1e6
	if root := kernel.AbsDot(f.roots, x); root*root+kernel.AbsDot(f.c, x) > lost*math.Abs(value) {
		slope := make([]exact.Sum, len(x))
		value = f.tangent(slope, x, nil).Value()
		for j := range slope {
			grad[j] = slope[j].Value()
		}
	}
	return value
}

func (f *quadratic) Func(x []float64) float64 { return f.eval(make([]float64, len(x)), x) }
func (f *quadratic) Grad(grad, x []float64)   { f.eval(grad, x) }

func (f *quadratic) Describe(d *problem.Objective) {
	d.Smoothness = func(stop func() bool) float64 { return spectral.Smoothness(f.Dim(), stop, f.multiply) }
	d.ConstantHessian, d.Tangent, d.LeastCurvature, d.Linear = true, f.tangent, f.least, f.linear
	if f.listed != nil {
		entries := f.Dim() + 2*len(f.listed.Below.Value)
		d.Track = func(x []float64, _ *kernel.Pool) space.Point {
			return space.NewProducts(f.multiply, f.eval, entries, x)
		}
		d.Hessian = func([]float64, *kernel.Pool) (*sparse.Symmetric, error) { return f.listed, nil }
		return
	}
	d.Track = func(x []float64, _ *kernel.Pool) space.Point { return space.NewQuadratic(f.q, f.eval, x) }
	d.Hessian = func([]float64, *kernel.Pool) (*sparse.Symmetric, error) { return sparse.FromDense(f.q), nil }
	d.DenseHessian = f.full
}
