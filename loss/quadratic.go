package loss

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/exact"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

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
		f.listed = symmetric.FromEntries(n, listed.DoNonZero)
	} else {
		// A mat.Symmetric is no *mat.Dense, so the design is a copy.
		f.q, f.columns = design.(linear.Dense).Matrix, make([]int32, n)
		for i := range n {
			f.columns[i] = int32(i)
		}
		f.full = 10*floats.Count(func(entry float64) bool { return entry != 0 }, f.q.Data) >= n*n
	}
	if err := f.measureCurvature(); err != nil {
		return nil, err
	}
	return f, nil
}

type quadratic struct {
	// Q is in listed, or else in q.
	q        kernel.Matrix
	listed   *symmetric.Matrix
	columns  []int32 // all those of q
	full     bool    // a tenth of q or more is not 0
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
	d.Costs, d.Curved = f.c, floats.Count(func(root float64) bool { return root > 0 }, f.roots)
	d.ConstantHessian, d.Tangent, d.LeastCurvature, d.Linear = true, f.tangent, f.least, f.linear
	if f.listed != nil {
		entries := f.Dim() + 2*len(f.listed.Below.Value)
		d.Track = func(x []float64, _ *kernel.Pool) space.Point {
			return space.NewProducts(f.multiply, f.eval, entries, x)
		}
		d.Hessian = func([]float64, *kernel.Pool) (*symmetric.Matrix, error) { return f.listed, nil }
		return
	}
	d.Track = func(x []float64, _ *kernel.Pool) space.Point { return space.NewQuadratic(f.q, f.eval, x) }
	d.Hessian = func([]float64, *kernel.Pool) (*symmetric.Matrix, error) { return symmetric.FromDense(f.q), nil }
	d.DenseHessian = f.full
}
