package quasinewton

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// With the last coordinates fixed, the step must solve the others' equations, for the Hessian that the plain BFGS formula gives.
func TestTheStepMinimizesTheModelOnItsFace(t *testing.T) {
	const n, free, alpha = 30, 21, 0.02
	rng, m := Seed(1), New(n)
	var truth mat.SymDense
	truth.SymOuterK(1, rng.Matrix(n, 2*n))
	model := mat.NewSymDense(n, nil)
	for i := range n {
		model.SetSym(i, i, 1/alpha)
	}
	for k := -3; k < pairs; k++ {
		s := mat.NewVecDense(n, rng.Vector(n))
		var y, bent mat.VecDense
		y.MulVec(&truth, s)
		if m.Add(s.RawVector().Data, y.RawVector().Data, s.Norm(2)); k >= 0 {
			bent.MulVec(model, s)
			model.SymRankOne(model, -1/mat.Dot(s, &bent), &bent)
			model.SymRankOne(model, 1/mat.Dot(s, &y), &y)
		}
	}
	tangent := func(dst, v []float64) { clear(dst[copy(dst, v[:free]):]) }
	grad, d := rng.Vector(n), make([]float64, n)
	tangent(d, floats.ScaleTo(d, -alpha, grad))
	if !m.Solve(alpha, d, tangent, false) {
		t.Fatal("it found no step")
	}
	m.Bend(d, 1)
	tangent(d, d)
	step := mat.NewVecDense(n, d)
	for i := range free {
		Near(t, "the model's slope", grad[i]+floats.Dot(mat.Row(nil, i, model), d), 0, 1e-10)
	}
	Near(t, "the curvature", m.Curvature(d), mat.Inner(step, model, step), 1e-10)
}
