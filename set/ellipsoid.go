package set

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
)

// Ellipsoid returns {x : (x − center)ᵀ·Q·(x − center) ≤ radius²}, for a positive
// definite Q. A nil center is the origin. In an [Intersection], Q may be singular, as a covariance is with cash.
func Ellipsoid(q mat.Symmetric, center []float64, radius float64) frankwolfe.Set {
	entries, err := copyMatrix("the ellipsoid's matrix", q)
	if err != nil {
		return ellipsoid{err: err}
	}
	n := q.SymmetricDim()
	s := ellipsoid{q: entries, center: kernel.Vector(n), radius: radius}
	s.err = errors.Join(checkBall(radius), checkFinite("the center", center))
	copy(s.center, center)
	var cholesky mat.Cholesky
	switch {
	case center != nil && len(center) != n:
		s.err = mismatch("a matrix of size %d, and a center of %d entries", n, len(center))
	case !cholesky.Factorize(q):
		s.singular = s.err == nil && isSemidefinite(entries)
		s.err = invalid("the ellipsoid's matrix is not positive definite")
		if s.singular {
			s.err = fmt.Errorf("%w; a singular one needs another set beside it, in an Intersection", s.err)
		}
	default:
		var root mat.TriDense
		cholesky.UTo(&root)
		s.root = root.RawTriangular()
	}
	return s
}

// ellipsoid is the ball ‖U·(x − center)‖ ≤ radius, where Q = UᵀU.
type ellipsoid struct {
	q        kernel.Matrix
	root     blas64.Triangular
	center   []float64
	radius   float64
	err      error
	singular bool
}

func (s ellipsoid) Dim() int { return len(s.center) }

func (s ellipsoid) Describe(d *problem.Set) {
	d.Projector = func() project.Projector { return project.Ellipsoid(s.q, s.center, s.radius, s.length) }
	// The decomposition costs about as much as one call of the oracle for each variable.
	if n := s.Dim(); n > 64 {
		d.ProjectorWait = n
	}
	if s.err == nil || s.singular {
		entries := func() *symmetric.Matrix { return symmetric.FromDense(s.q) }
		d.Body = body(func() []float64 { return s.center }, s.radius, s.q.MulVec, entries, s.inverseDiagonal)
		d.Endless = s.singular
	}
}

// isSemidefinite allows for the rounding of a covariance, with each variable in its own unit.
func isSemidefinite(q kernel.Matrix) bool {
	const slack = 1e-12
	shifted := mat.NewSymDense(q.Rows, slices.Clone(q.Data))
	for j := range q.Rows {
		shifted.SetSym(j, j, q.Row(j)[j]*(1+slack*float64(q.Rows))+1e-300)
	}
	return new(mat.Cholesky).Factorize(shifted)
}

// inverseDiagonal returns that of Q⁻¹.
func (s ellipsoid) inverseDiagonal() []float64 {
	diagonal, column := make([]float64, s.Dim()), make([]float64, s.Dim())
	for j := range diagonal {
		clear(column)
		column[j] = 1
		blas64.Trsv(blas.Trans, s.root, vector(column))
		diagonal[j] = kernel.Dot(column, column)
	}
	return diagonal
}

// length returns ‖U·d‖.
func (s ellipsoid) length(d []float64) float64 {
	image := slices.Clone(d)
	blas64.Trmv(blas.NoTrans, s.root, vector(image))
	return kernel.Norm(image)
}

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
	if s.err != nil {
		return s.err
	}
	d := make([]float64, len(x))
	kernel.Axpby(d, 1, x, -1, s.center)
	root, blur := kernel.Matrix{Rows: len(x), Cols: len(x), Stride: s.root.Stride, Data: s.root.Data}, 0.0
	for i := range x {
		blur += drift * kernel.AbsDot(root.Row(i)[i:], x[i:])
	}
	return within("distance from the center", s.length(d), s.radius+blur)
}
