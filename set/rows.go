package set

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Rows are the constraints Lower ≤ A·x ≤ Upper, in any units. A bound may be infinite, and nil means none; equal bounds
// make an equation.
type Rows struct {
	// A is kept sparse if it has a DoNonZero method. A *mat.Dense is used in place.
	A mat.Matrix
	// In place of A, Multiply stores A·x in dst, and MultiplyTransposed stores Aᵀ·y.
	Multiply           func(dst, x []float64)
	MultiplyTransposed func(dst, y []float64)
	Lower, Upper       []float64
}

func (r Rows) describe(n int) (out problem.Rows, err error) {
	m := cmp.Or(len(r.Lower), len(r.Upper))
	switch {
	case m == 0:
		return out, invalid("rows need lower or upper bounds")
	case r.Lower != nil && r.Upper != nil && len(r.Lower) != len(r.Upper):
		return out, mismatch("rows have %d lower bounds and %d upper ones", len(r.Lower), len(r.Upper))
	case (r.A == nil) == (r.Multiply == nil) || (r.Multiply == nil) != (r.MultiplyTransposed == nil):
		return out, invalid("rows need either A, or both Multiply and MultiplyTransposed")
	case r.A == nil:
		out, err = r.fromFunctions(m, n)
	default:
		out, err = r.fromMatrix(m, n)
	}
	bounds := problem.Unbounded(m)
	copy(bounds.Lower, r.Lower)
	copy(bounds.Upper, r.Upper)
	out.Bounds = bounds.Infinite()
	return out, err
}

func (r Rows) fromMatrix(m, n int) (out problem.Rows, err error) {
	a, err := linear.NewDesign(r.A)
	if err != nil {
		return out, err
	}
	if rows, cols := a.Dims(); rows != m || cols != n {
		return out, mismatch("A is %d×%d, for %d bounds and %d variables", rows, cols, m, n)
	}
	return linear.Rows(a), nil
}

// fromFunctions learns the sizes of the rows from products with random vectors: for standard normal u, the square of
// ⟨a∘x, u⟩ has the mean ‖a∘x‖². It also makes sure that one function is the transpose of the other.
func (r Rows) fromFunctions(m, n int) (out problem.Rows, err error) {
	const probes, rounding = 8, 1e-8
	rng := rand.New(rand.NewPCG(1, 1))
	room, values := make([]float64, n), make([]float64, m)
	out.Multiply = func(dst, x []float64) {
		clear(dst)
		r.Multiply(dst, x[:n])
	}
	out.AddTransposed = func(dst, y []float64) {
		clear(room)
		r.MultiplyTransposed(room, y)
		kernel.Axpy(dst[:n], 1, room)
	}
	out.Sizes = func(dst, x []float64) {
		clear(dst)
		for range probes {
			for j := range room {
				room[j] = x[j] * rng.NormFloat64() / math.Sqrt(probes)
			}
			out.Multiply(values, room)
			for i, value := range values {
				dst[i] = math.Hypot(dst[i], value)
			}
		}
	}

	// The last probe has left an x in room, and A·x in values. For any y, ⟨y, A·x⟩ must be ⟨Aᵀ·y, x⟩.
	y, back := make([]float64, m), make([]float64, n)
	out.Sizes(y, linear.Constant(n, 1))
	x := slices.Clone(room)
	for i, norm := range y {
		y[i] = rng.NormFloat64() / cmp.Or(norm, 1)
	}
	out.AddTransposed(back, y)
	size := kernel.AbsDot(y, values) + kernel.AbsDot(back, x)
	if math.Abs(kernel.Dot(y, values)-kernel.Dot(back, x)) > rounding*size {
		return out, invalid("the rows' two products do not agree; " +
			"the second must be that with the transpose of the first")
	}
	return out, nil
}
