package set

import (
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// LpBall returns {x : ‖x‖ₚ ≤ radius} in n variables, for p from 1 to math.Inf(1).
// The ℓ1 ball gives sparse answers. For 1 < p < ∞ the boundary is curved, which
// is where open-loop steps are at their best.
func LpBall(n int, p, radius float64) frankwolfe.Set { return lpBall{n, p, radius} }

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
		oracle = s.cube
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

func (s lpBall) cube(v *frankwolfe.Vertex, grad []float64) error {
	out := v.SetDense(s.n)
	for i, g := range grad {
		out[i] = 0
		if g != 0 {
			out[i] = opposite(g, s.radius)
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
