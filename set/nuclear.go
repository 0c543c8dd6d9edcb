package set

import (
	"cmp"
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

// NuclearBall returns the rows×cols matrices whose singular values sum to at
// most radius. It gives answers of low rank, and its oracle needs only the top
// singular pair. The iterate is a full matrix: for ratings, package completion
// is far cheaper.
func NuclearBall(rows, cols int, radius float64) frankwolfe.Set {
	return nuclearBall{rows, cols, radius}
}

type nuclearBall struct {
	rows, cols int
	radius     float64
}

func (s nuclearBall) Dim() int { return s.rows * s.cols }

func (s nuclearBall) Describe(d *problem.Set) {
	d.Oracle = stoppable(s.oracleUntil)
	d.Check = s.checkUntil
	d.Projector = func() project.Projector { return project.Nuclear(s.rows, s.cols, s.radius) }
}

// normalized sets dst = grad/‖grad‖∞, so that squares stay in range, and returns that norm.
func normalized(dst, grad []float64) float64 {
	top := kernel.AbsMax(grad)
	for i, g := range grad {
		dst[i] = g / max(top, math.SmallestNonzeroFloat64)
	}
	return top
}

func (s nuclearBall) Oracle() (frankwolfe.Oracle, error) { return s.oracleUntil(halt.Never) }

func (s nuclearBall) oracleUntil(stop func() bool) (frankwolfe.Oracle, error) {
	if err := checkBall(s.radius, s.rows, s.cols); err != nil {
		return nil, err
	}
	g, solver, w := kernel.NewMatrix(s.rows, s.cols), spectral.NewCertain(s.cols), kernel.Vector(s.rows)
	gram := func(dst, x []float64) {
		g.MulVec(w, x)
		clear(dst)
		g.AddMulTrans(dst, w)
	}
	return func(v *frankwolfe.Vertex, grad []float64) error {
		scale := normalized(g.Data, grad)
		if scale == 0 {
			v.SetZero()
			return nil
		}
		left, right := v.SetRankOne(s.rows, s.cols)
		_, ceiling := solver.Top(right, gram, halt.Each(2*len(grad), stop))
		g.MulVec(left, right)
		sigma := spectral.Normalize(left)
		kernel.Scale(left, -s.radius, left)
		v.Slack = s.radius * scale * max(0, math.Sqrt(ceiling)-sigma)
		return nil
	}, nil
}

func (s nuclearBall) Check(x []float64) error { return s.checkUntil(halt.Never, x) }

func (s nuclearBall) checkUntil(stop func() bool, x []float64) error {
	norm, err := spectral.NuclearNorm(kernel.Matrix{Rows: s.rows, Cols: s.cols, Stride: s.cols, Data: x}, stop)
	return cmp.Or(err, within("nuclear norm", norm, s.radius))
}
