package loss_test

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
	"github.com/frankwolfe/frankwolfe/loss"
	"github.com/frankwolfe/frankwolfe/set"
	"github.com/frankwolfe/frankwolfe/step"
)

type specimen struct {
	f       loss.Function
	formula func(x []float64) float64
}

func huber(r float64) float64 {
	if math.Abs(r) <= 0.5 {
		return r * r / 2
	}
	return 0.5 * (math.Abs(r) - 0.25)
}

func specimens() map[string]specimen {
	const n = 40
	rng := Seed(1)
	tall, wide, y, labels := rng.Matrix(101, n), rng.Matrix(7, n), rng.Vector(101), rng.Signs(101)
	rows := func(a *mat.Dense, term func(i int, z float64) float64) func([]float64) float64 {
		return func(x []float64) (sum float64) {
			for i := range a.RawMatrix().Rows {
				sum += term(i, floats.Dot(a.RawRowView(i), x))
			}
			return sum
		}
	}
	square := func(i int, z float64) float64 { return (z - y[i]) * (z - y[i]) / 2 }
	var q mat.SymDense
	q.SymOuterK(1, wide.T())
	var ratios mat.Dense
	ratios.Apply(func(_, _ int, v float64) float64 { return math.Exp(v) }, tall)
	return map[string]specimen{
		"tall squares":   {Must(loss.LeastSquares(tall, y)), rows(tall, square)},
		"wide squares":   {Must(loss.LeastSquares(wide, y[:7])), rows(wide, square)},
		"sparse squares": {Must(loss.LeastSquares(Listed{Matrix: tall}, y)), rows(tall, square)},
		"transposed":     {Must(loss.LeastSquares(mat.DenseCopyOf(wide.T()).T(), y[:7])), rows(wide, square)},
		"huber":          {Must(loss.Huber(tall, y, 0.5)), rows(tall, func(i int, z float64) float64 { return huber(z-y[i]) / 101 })},
		"logistic":       {Must(loss.Logistic(tall, labels)), rows(tall, func(i int, z float64) float64 { return math.Log(1+math.Exp(-labels[i]*z)) / 101 })},
		"log wealth":     {Must(loss.LogWealth(&ratios)), rows(&ratios, func(_ int, z float64) float64 { return -math.Log(z) / 101 })},
		"quadratic": {Must(loss.Quadratic(&q, y[:n])), func(x []float64) float64 {
			return rows(wide, func(_ int, z float64) float64 { return z * z / 2 })(x) + floats.Dot(y[:n], x)
		}},
		"observed": {Must(loss.Observed(5, 8, []loss.Cell{{0, 1, 3}, {4, 7, 0.1}}, 0.5)), func(x []float64) float64 {
			return (huber(x[1]-3) + huber(x[39]-0.1)) / 2
		}},
		"log det": {Must(loss.LogDet(wide.T())), func(x []float64) float64 {
			var sum mat.Dense
			sum.Product(wide, mat.NewDiagDense(n, x), wide.T())
			return -math.Log(mat.Det(&sum))
		}},
	}
}

func TestEveryObjectiveConforms(t *testing.T) {
	for name, s := range specimens() {
		t.Run(name, func(t *testing.T) {
			x := Seed(2).Vector(s.f.Dim())
			for i, v := range x {
				x[i] = (1 + v*v) / 80
			}
			Near(t, "value", s.f.Func(x), s.formula(x), 1e-11)
			Check(t, loss.CheckGradient(s.f, x))
			// What the solver updates step by step must stay equal to the formula.
			for _, rule := range []step.Rule{step.LogAdaptive(), step.LineSearch(), step.Adaptive()} {
				for _, constraint := range []frankwolfe.Set{set.Simplex(len(x), 1), set.Box(x, floats.ScaleTo(make([]float64, len(x)), 3, x))} {
					Must(frankwolfe.Minimize(t.Context(), s.f, constraint, &frankwolfe.Settings{
						Step: rule, Iterations: 30, Hook: func(r frankwolfe.Record, x []float64) bool {
							Near(t, "objective under "+rule.String(), r.Objective, s.formula(x), 1e-10)
							return true
						},
					}))
				}
			}
			result := Must(frankwolfe.Minimize(t.Context(), s.f, set.Simplex(len(x), 1), &frankwolfe.Settings{Method: frankwolfe.Auto, Tol: 1e-9, Iterations: 500}))
			grad := make([]float64, len(x))
			s.f.Grad(grad, result.X)
			Near(t, "gap after "+result.Status.String(), floats.Dot(grad, result.X)-floats.Min(grad), 0, 1e-8)
		})
	}
}

func TestLeastSquaresNearAPerfectFit(t *testing.T) {
	rng := Seed(3)
	a, truth := rng.Matrix(200, 4), rng.Vector(4)
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(4, truth))
	f, least := Must(loss.LeastSquares(a, y.RawVector().Data)), math.Inf(1)
	Must(frankwolfe.Minimize(t.Context(), f, set.LpBall(4, 2, 3*floats.Norm(truth, 2)), &frankwolfe.Settings{
		Step: step.LineSearch(), Tol: 1e-9, Hook: func(r frankwolfe.Record, x []float64) bool {
			var residual mat.VecDense
			residual.MulVec(a, mat.NewVecDense(4, floats.SubTo(make([]float64, 4), x, truth)))
			want := mat.Dot(&residual, &residual) / 2
			Near(t, "objective", r.Objective, want, 1e-9*want+1e-14*math.Sqrt(want))
			least = min(least, want)
			return true
		},
	}))
	Near(t, "smallest objective tried", least, 0, 1e-18)
}

func TestCheckGradientFindsAMistake(t *testing.T) {
	f := loss.New(func(x []float64) float64 { return x[0]*x[0] + math.Exp(x[1]) }, func(grad, x []float64) {
		grad[0], grad[1] = 2*x[0], 1.001*math.Exp(x[1])
	})
	if err := loss.CheckGradient(f, []float64{1, 2}); !errors.Is(err, loss.ErrGradient) {
		t.Errorf("got %v", err)
	}
}

func TestPartialFunctionIsNeverCalledOutsideItsDomain(t *testing.T) {
	inside := func(x []float64) bool { return x[0] > 0 && x[1] > 0 }
	f := loss.NewPartial(nil, func(grad, x []float64) {
		if !inside(x) {
			t.Fatalf("called at %v", x)
		}
		grad[0], grad[1] = -1/x[0], -99/x[1]
	}, inside)
	for m := frankwolfe.Vanilla; m <= frankwolfe.DecompositionInvariant; m++ {
		result := Must(frankwolfe.Minimize(t.Context(), f, set.Simplex(2, 1), &frankwolfe.Settings{Method: m, Tol: 1e-3}))
		Near(t, m.String(), result.X[0], 0.01, 1e-4)
	}
}

func TestBadDataAreErrors(t *testing.T) {
	a, y := mat.NewDense(2, 1, []float64{1, 2}), []float64{1, 0}
	fail := func(_ loss.Function, err error) error { return err }
	for want, errs := range map[error][]error{
		frankwolfe.ErrDimension: {fail(loss.LeastSquares(a, y[:1])), fail(loss.LeastSquares(&mat.Dense{}, nil)), fail(loss.Observed(2, 2, []loss.Cell{{2, 0, 1}}, 1))},
		frankwolfe.ErrNotFinite: {fail(loss.LeastSquares(a, []float64{1, math.NaN()})), fail(loss.LogDet(mat.NewDense(1, 1, []float64{math.Inf(1)})))},
		frankwolfe.ErrInvalid: {
			fail(loss.Logistic(a, y)), fail(loss.Huber(a, y, 0)), fail(loss.LogWealth(nil)), fail(loss.Quadratic((*mat.SymDense)(nil), nil)),
			fail(loss.Quadratic(mat.NewSymDense(2, []float64{1, 1.0001, 1.0001, 1}), nil)),
		},
	} {
		for k, err := range errs {
			if !errors.Is(err, want) {
				t.Errorf("case %d: got %v, want %v", k, err, want)
			}
		}
	}
}

// A matrix this large has its gradient updated from cached columns.
func TestWideLeastSquaresKeepsItsGradient(t *testing.T) {
	rng := Seed(4)
	f, grad := Must(loss.LeastSquares(rng.Matrix(40, 2000), rng.Vector(40))), make([]float64, 2000)
	for _, m := range []frankwolfe.Method{frankwolfe.Vanilla, frankwolfe.Away, frankwolfe.Pairwise, frankwolfe.LazyBlended, frankwolfe.Stochastic} {
		Must(frankwolfe.Minimize(t.Context(), f, set.LpBall(2000, 1, 1), &frankwolfe.Settings{
			Method: m, Iterations: 300, Hook: func(r frankwolfe.Record, x []float64) bool {
				f.Grad(grad, x)
				Near(t, m.String()+" gap", r.Gap, floats.Dot(grad, x)+floats.Norm(grad, math.Inf(1)), 1e-11)
				return !t.Failed()
			},
		}))
	}
}

// The start's value is 1e12 times the optimum's, and must leave no rounding in the bounds.
func TestQuadraticFromAFarStart(t *testing.T) {
	f := Must(loss.Quadratic(mat.NewSymDense(2, []float64{2, 1, 1, 3}), []float64{-3, -4}))
	r := Must(frankwolfe.Minimize(t.Context(), f, set.LpBall(2, 2, 1e6), &frankwolfe.Settings{
		Step: step.LineSearch(), Hook: func(r frankwolfe.Record, x []float64) bool {
			Near(t, "objective", r.Objective, f.Func(x), 1e-11*math.Abs(r.Objective))
			return !t.Failed()
		},
	}))
	Near(t, "optimum", r.Objective, -3.5, 1e-5)
}
