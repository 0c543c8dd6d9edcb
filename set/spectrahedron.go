package set

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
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

func (s semidefinite) Oracle() (frankwolfe.Oracle, error) {
	if err := checkBall(s.trace, s.n); err != nil {
		return nil, err
	}
	g, solver := kernel.NewMatrix(s.n, s.n), spectral.NewCertain(s.n)
	apply := spectral.Operator(g.MulVec)
	return func(v *frankwolfe.Vertex, grad []float64) error {
		// Only the symmetric part of the gradient matters; its lowest eigenvector is wanted.
		scale := normalized(g.Data, grad)
		for i := range s.n {
			for j := range i + 1 {
				entry := -(g.Row(i)[j] + g.Row(j)[i]) / 2
				g.Row(i)[j], g.Row(j)[i] = entry, entry
			}
		}
		left, right := v.SetRankOne(s.n, s.n)
		value, ceiling := solver.Top(right, apply)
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

func (s semidefinite) Check(x []float64) error {
	a := mat.NewDense(s.n, s.n, x)
	var skew mat.Dense
	skew.Sub(a, a.T())
	if mat.Max(&skew) > tolerance*s.trace {
		return errors.New("it is not symmetric")
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(s.n, x), false) {
		return errors.New("its eigenvalues cannot be computed")
	}
	var values interface{ Check([]float64) error } = simplex{unitSimplex{s.n, s.trace}}
	if s.atMost {
		values = unitSimplex{s.n, s.trace}
	}
	if err := values.Check(eigen.Values(nil)); err != nil {
		return fmt.Errorf("among its eigenvalues, %w", err)
	}
	return nil
}
