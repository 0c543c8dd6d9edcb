package set

import (
	"errors"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Ellipsoid returns {x : (x − center)ᵀ·Q·(x − center) ≤ radius²}, for a positive
// definite Q. A nil center is the origin.
func Ellipsoid(q mat.Symmetric, center []float64, radius float64) frankwolfe.Set {
	if _, err := copyMatrix("the ellipsoid's matrix", q); err != nil {
		return ellipsoid{err: err}
	}
	n := q.SymmetricDim()
	s := ellipsoid{center: kernel.Vector(n), radius: radius, err: errors.Join(checkBall(radius), checkFinite("the center", center))}
	copy(s.center, center)
	var cholesky mat.Cholesky
	switch {
	case center != nil && len(center) != n:
		s.err = mismatch("a matrix of size %d, and a center of %d entries", n, len(center))
	case !cholesky.Factorize(q):
		s.err = invalid("the ellipsoid's matrix is not positive definite")
	default:
		var root mat.TriDense
		cholesky.UTo(&root)
		s.root = root.RawTriangular()
	}
	return s
}

// ellipsoid is the ball ‖U·(x − center)‖ ≤ radius, where Q = UᵀU.
type ellipsoid struct {
	root   blas64.Triangular
	center []float64
	radius float64
	err    error
}

func (s ellipsoid) Dim() int { return len(s.center) }

func vector(x []float64) blas64.Vector { return blas64.Vector{N: len(x), Inc: 1, Data: x} }

func (s ellipsoid) Oracle() (frankwolfe.Oracle, error) {
	return func(v *frankwolfe.Vertex, grad []float64) error {
		out := v.SetDense(len(grad))
		if normalized(out, grad) == 0 {
			copy(out, s.center)
			return nil
		}
		blas64.Trsv(blas.Trans, s.root, vector(out))
		norm := kernel.Norm(out)
		blas64.Trsv(blas.NoTrans, s.root, vector(out))
		kernel.Axpby(out, -s.radius/norm, out, 1, s.center)
		return nil
	}, s.err
}

func (s ellipsoid) Check(x []float64) error {
	d := make([]float64, len(x))
	kernel.Axpby(d, 1, x, -1, s.center)
	blas64.Trmv(blas.NoTrans, s.root, vector(d))
	root, blur := kernel.Matrix{Rows: len(x), Cols: len(x), Stride: s.root.Stride, Data: s.root.Data}, 0.0
	for i := range x {
		blur += drift * kernel.AbsDot(root.Row(i)[i:], x[i:])
	}
	return within("distance from the center", kernel.Norm(d), s.radius+blur)
}
