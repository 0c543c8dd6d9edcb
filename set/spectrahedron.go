package set

import (
	"errors"
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

// Spectraplex returns the symmetric, positive semidefinite n×n matrices with
// the given trace. Its oracle needs one extreme eigenvector.
func Spectraplex(n int, trace float64) frankwolfe.Set { return semidefinite{n, trace, false} }

// Spectrahedron is [Spectraplex] with a trace of at most the given one.
func Spectrahedron(n int, trace float64) frankwolfe.Set { return semidefinite{n, trace, true} }

type semidefinite struct {
	n      int
	trace  float64
	atMost bool
}

func (s semidefinite) Dim() int { return s.n * s.n }

func (s semidefinite) Describe(d *problem.Set) {
	d.Oracle = stoppable(s.oracleUntil)
	d.Check = s.checkUntil
	d.Projector = func() project.Projector { return project.Semidefinite(s.n, s.trace, s.atMost) }
}

func (s semidefinite) Oracle() (frankwolfe.Oracle, error) { return s.oracleUntil(halt.Never) }

func (s semidefinite) oracleUntil(stop func() bool) (frankwolfe.Oracle, error) {
	if err := checkBall(s.trace, s.n); err != nil {
		return nil, err
	}
	g, solver := kernel.NewMatrix(s.n, s.n), spectral.NewCertain(s.n)
	apply := spectral.Operator(g.MulVec)
	return func(v *frankwolfe.Vertex, grad []float64) error {
		scale := negatedSymmetricPart(g, grad)
		left, right := v.SetRankOne(s.n, s.n)
		value, ceiling := solver.Top(right, apply, halt.Each(len(grad), stop))
		kernel.Scale(right, math.Sqrt(s.trace), right)
		copy(left, right)
		if s.atMost && value <= 0 {
			v.SetZero()
			value, ceiling = 0, max(ceiling, 0)
		}
		v.Slack = s.trace * scale * (ceiling - value)
		return nil
	}, nil
}

// negatedSymmetricPart sets g to that of grad, over the scale that it returns. Only
// that part matters on symmetric matrices, and its top eigenvectors are the ones wanted.
func negatedSymmetricPart(g kernel.Matrix, grad []float64) (scale float64) {
	scale = normalized(g.Data, grad)
	for i := range g.Rows {
		for j := range i + 1 {
			entry := -(g.Row(i)[j] + g.Row(j)[i]) / 2
			g.Row(i)[j], g.Row(j)[i] = entry, entry
		}
	}
	return scale
}

func (s semidefinite) Check(x []float64) error { return s.checkUntil(halt.Never, x) }

func (s semidefinite) checkUntil(stop func() bool, x []float64) error {
	if s.atMost {
		return checkEigenvalues(stop, x, s.n, s.trace, unitSimplex{s.n, s.trace})
	}
	return checkEigenvalues(stop, x, s.n, s.trace, simplex{unitSimplex{s.n, s.trace}})
}

// checkEigenvalues reports a matrix, of about the given size, that is not symmetric or whose eigenvalues are not in a
// set.
func checkEigenvalues(stop func() bool, x []float64, n int, size float64, values interface{ Check([]float64) error }) error {
	a := kernel.Matrix{Rows: n, Cols: n, Stride: n, Data: x}
	skew := a.Transpose().Data
	kernel.Axpy(skew, -1, x)
	if kernel.AbsMax(skew) > tolerance*size {
		return errors.New("it is not symmetric")
	}
	eigenvalues, err := spectral.Eigenvalues(a, stop)
	if err != nil {
		return err
	}
	if err := values.Check(eigenvalues); err != nil {
		return fmt.Errorf("among its eigenvalues, %w", err)
	}
	return nil
}
