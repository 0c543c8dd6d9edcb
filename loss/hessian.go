package loss

import (
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
)

// WithHessian returns f with its Hessian at x, which frankwolfe.Auto uses for Newton steps under linear constraints.
// Without one it finds the curvature from differences of the gradient, which takes more calls.
//
// The matrix stays sparse if it has a DoNonZero method, as a *mat.DiagDense does, and may then list one triangle or
// both. The function may reuse it. It only steers the steps and never enters a bound, so a rough one will do.
func WithHessian(f frankwolfe.Objective, hessian func(x []float64) mat.Matrix) frankwolfe.Objective {
	d := problem.ObjectiveOf(f)
	if hessian != nil {
		d.ConstantHessian, d.DenseHessian = false, false
		d.Hessian = func(x []float64, _ *kernel.Pool) (*symmetric.Matrix, error) {
			return linear.NewHessian(hessian(x), len(x))
		}
	}
	return described(d)
}
