package loss

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
	"github.com/frankwolfe/frankwolfe/internal/weights"
)

// semidefiniteSlack is the negative eigenvalue, per row and relative to the
// largest entry, that rounding can give a semidefinite matrix.
const semidefiniteSlack = 1e-14

// Quadratic returns ½⟨x, Q·x⟩ + ⟨c, x⟩, where a nil c is zero. Q must be positive
// semidefinite, or the certificate would be false, so that is checked, in O(n³).
func Quadratic(q mat.Symmetric, c []float64) (Function, error) { return QuadraticPlus(q, c, 0) }

// QuadraticPlus is [Quadratic] plus a constant, which counts in the objective and so in a relative tolerance.
func QuadraticPlus(q mat.Symmetric, c []float64, constant float64) (Function, error) {
	if !kernel.Finite(constant) {
		return nil, fmt.Errorf("%w: the constant is %v", frankwolfe.ErrNotFinite, constant)
	}
	if _, err := linear.NewDesign(q); err != nil {
		return nil, err
	}
	n := q.SymmetricDim()
	f := &quadratic{kernel.NewMatrix(n, n), kernel.Vector(n), constant}
	if c != nil {
		if err := linear.CheckColumn("linear coefficient", c, n); err != nil {
			return nil, err
		}
	}
	copy(f.c, c)
	mat.NewDense(n, n, f.q.Data).Copy(q)
	if !semidefinite(f.q) {
		return nil, fmt.Errorf("%w: Q has a negative eigenvalue, so the objective is not convex", frankwolfe.ErrInvalid)
	}
	return f, nil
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
	q        kernel.Matrix
	c        []float64
	constant float64
}

func (f *quadratic) Dim() int { return len(f.c) }

func (f *quadratic) eval(grad, x []float64) float64 {
	f.q.MulVec(grad, x)
	value := kernel.Dot(x, grad)/2 + kernel.Dot(x, f.c) + f.constant
	kernel.Axpy(grad, 1, f.c)
	return value
}

func (f *quadratic) Func(x []float64) float64 { return f.eval(make([]float64, len(x)), x) }
func (f *quadratic) Grad(grad, x []float64)   { f.eval(grad, x) }

func (f *quadratic) Describe(d *problem.Objective) {
	d.Track = func(x []float64, _ *kernel.Pool) space.Point { return space.NewQuadratic(f.q, f.eval, x) }
	d.Smoothness = func(stop func() bool) float64 { return spectral.Smoothness(f.Dim(), stop, f.q.MulVec) }
}
