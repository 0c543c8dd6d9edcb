package set

import (
	"math"
	"sync"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
)

// LpBall returns {x : ‖x‖ₚ ≤ radius} in n variables, for p from 1 to math.Inf(1).
// The ℓ1 ball gives sparse answers. For 1 < p < ∞ the boundary is curved, which
// is where open-loop steps are at their best.
func LpBall(n int, p, radius float64) frankwolfe.Set {
	ball := lpBall{n, p, radius}
	switch {
	case p == 1:
		return l1Ball{ball}
	case math.IsInf(p, 1):
		return cube{ball}
	case p == 2:
		return l2Ball{ball}
	}
	return powerBall{ball}
}

type powerBall struct{ lpBall }

func (s powerBall) Describe(d *problem.Set) {
	d.Projector = func() project.Projector { return project.PowerBall(s.n, s.p, s.radius) }
}

type l1Ball struct{ lpBall }

func (s l1Ball) Describe(d *problem.Set) {
	d.Axis = func(int) (low, high float64) { return -s.radius, s.radius }
	d.Projector = budget(project.Budget{N: s.n, Total: s.radius, AtMost: true, Signed: true})
	d.Polyhedron = polyhedron(s, s.polyhedron)
}

type l2Ball struct{ lpBall }

func (s l2Ball) Describe(d *problem.Set) {
	d.Ball = &s.radius
	if checkBall(s.radius, s.n) == nil {
		origin := sync.OnceValue(func() []float64 { return make([]float64, s.n) })
		d.Body = body(origin, s.radius, func(dst, d []float64) { copy(dst, d) },
			func() *symmetric.Matrix { return symmetric.NewDiagonal(linear.Constant(s.n, 1)) },
			func() []float64 { return linear.Constant(s.n, 1) })
	}
	d.Projector = func() project.Projector { return project.Ball(s.n, s.radius) }
}

type cube struct{ lpBall }

func (s cube) Describe(d *problem.Set) {
	d.Faces = func() (lower, upper []float64) {
		bounds := s.bounds()
		return bounds.Lower, bounds.Upper
	}
	d.Polyhedron = polyhedron(s, func() *problem.Polyhedron { return problem.NewPolyhedron(s.bounds()) })
	d.Blocks = func() []problem.Set { return problem.Box(s.bounds()).Blocks() }
	d.Projector = func() project.Projector { return problem.Box(s.bounds()).Projector() }
}

func (s cube) bounds() problem.Bounds {
	return problem.Bounds{Lower: linear.Constant(s.n, -s.radius), Upper: linear.Constant(s.n, s.radius)}
}

type lpBall struct {
	n         int
	p, radius float64
}

func (s lpBall) Dim() int { return s.n }

func (s lpBall) Oracle() (frankwolfe.Oracle, error) {
	if !(s.p >= 1) {
		return nil, invalid("p is %v; an ℓp ball is convex only for p ≥ 1", s.p)
	}
	oracle := s.general
	switch {
	case s.p == 1:
		oracle = s.l1
	case s.p == 2:
		oracle = s.l2
	case math.IsInf(s.p, 1):
		oracle = s.linf
	}
	return oracle, checkBall(s.radius, s.n)
}

// opposite returns size with the sign that makes its product with g smallest.
func opposite(g, size float64) float64 {
	if g > 0 {
		return -size
	}
	return size
}

func (s lpBall) l1(v *frankwolfe.Vertex, grad []float64) error {
	top := kernel.AbsMax(grad)
	v.SetZero()
	for i, g := range grad {
		if math.Abs(g) == top {
			v.Append(i, opposite(g, s.radius))
			break
		}
	}
	return nil
}

func (s lpBall) l2(v *frankwolfe.Vertex, grad []float64) error {
	scale := s.radius / kernel.Norm(grad)
	if scale > 1e-290 && scale < 1e290 {
		kernel.Scale(v.SetDense(s.n), -scale, grad)
		return nil
	}
	return s.general(v, grad)
}

func (s lpBall) linf(v *frankwolfe.Vertex, grad []float64) error {
	out := v.SetDense(s.n)
	for i, g := range grad {
		out[i] = math.Copysign(s.radius, -g)
		if g == 0 {
			out[i] = 0
		}
	}
	return nil
}

// general gives vᵢ ∝ −sign(gᵢ)·|gᵢ|^(1/(p−1)). Dividing by the largest |gᵢ|
// first keeps the powers in range for any p and any scale.
func (s lpBall) general(v *frankwolfe.Vertex, grad []float64) error {
	top := kernel.AbsMax(grad)
	if top == 0 {
		return s.l1(v, grad)
	}
	out := v.SetDense(s.n)
	sum := kernel.Power(out, grad, top, 1/(s.p-1))
	kernel.Scale(out, -s.radius*math.Exp(-math.Log(sum)/s.p), out)
	return nil
}

func (s lpBall) Check(x []float64) error { return within("norm", kernel.LpNorm(x, s.p), s.radius) }
