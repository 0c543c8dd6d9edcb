package set

import (
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

// Fantope returns the symmetric n×n matrices with eigenvalues between 0 and 1 that
// sum to k: the convex hull of the projections of rank k, over which sparse PCA
// is convex (Vu, Cho, Lei and Rohe, 2013). Its oracle is an eigendecomposition, in O(n³).
func Fantope(n, k int) frankwolfe.Set { return fantope{n, k} }

type fantope struct{ n, k int }

func (s fantope) Dim() int { return s.n * s.n }

func (s fantope) Describe(d *problem.Set) {
	d.Oracle = stoppable(s.oracleUntil)
	d.Check = s.checkUntil
	d.Projector = func() project.Projector { return project.Fantope(s.n, s.k) }
}

func (s fantope) Oracle() (frankwolfe.Oracle, error) { return s.oracleUntil(halt.Never) }

func (s fantope) oracleUntil(stop func() bool) (frankwolfe.Oracle, error) {
	if s.k < 1 || s.k > s.n {
		return nil, invalid("k is %d; it must be from 1 to the size %d", s.k, s.n)
	}
	g := kernel.NewMatrix(s.n, s.n)
	return func(v *frankwolfe.Vertex, grad []float64) error {
		scale := negatedSymmetricPart(g, grad)
		values, vectors, err := spectral.EigenUntil(g, stop)
		if err != nil {
			s.anyVertex(v, grad)
			return nil
		}
		top := vectors.Slice(0, s.k)
		copy(v.SetDense(len(grad)), kernel.Gram(nil, top, top).Data)
		// Each eigenvalue is off by a few roundings of the largest.
		v.Slack = scale * float64(s.k) * math.Sqrt(float64(s.n)) * kernel.Epsilon * kernel.AbsMax(values)
		return nil
	}, nil
}

// anyVertex gives one for a run that has no time for the best. No point of the set is longer than √k.
func (s fantope) anyVertex(v *frankwolfe.Vertex, grad []float64) {
	v.SetZero()
	for i := range s.k {
		v.Append(i*s.n+i, 1)
	}
	v.Slack = v.Dot(grad) + math.Sqrt(float64(s.k))*kernel.Norm(grad)
}

func (s fantope) Check(x []float64) error { return s.checkUntil(halt.Never, x) }

func (s fantope) checkUntil(stop func() bool, x []float64) error {
	return checkEigenvalues(stop, x, s.n, 1, cappedSimplex{newBox(make([]float64, s.n), linear.Constant(s.n, 1)), float64(s.k)})
}
