package set

import (
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

// Fantope returns the symmetric n×n matrices with eigenvalues between 0 and 1 that
// sum to k: the convex hull of the projections of rank k, over which sparse PCA
// is convex (Vu, Cho, Lei and Rohe, 2013). Its oracle is an eigendecomposition, in O(n³).
func Fantope(n, k int) frankwolfe.Set { return fantope{n, k} }

type fantope struct{ n, k int }

func (s fantope) Dim() int { return s.n * s.n }

func (s fantope) Oracle() (frankwolfe.Oracle, error) {
	if s.k < 1 || s.k > s.n {
		return nil, invalid("k is %d; it must be from 1 to the size %d", s.k, s.n)
	}
	g := kernel.NewMatrix(s.n, s.n)
	return func(v *frankwolfe.Vertex, grad []float64) error {
		scale := negatedSymmetricPart(g, grad)
		values, vectors := spectral.Eigen(g)
		top := vectors.Slice(0, s.k)
		copy(v.SetDense(len(grad)), kernel.Gram(nil, top, top).Data)
		// Each eigenvalue is off by a few roundings of the largest.
		v.Slack = scale * float64(s.k) * math.Sqrt(float64(s.n)) * kernel.Epsilon * kernel.AbsMax(values)
		return nil
	}, nil
}

func (s fantope) Check(x []float64) error {
	return checkEigenvalues(x, s.n, 1, cappedSimplex{box{make([]float64, s.n), linear.Constant(s.n, 1)}, float64(s.k)})
}
