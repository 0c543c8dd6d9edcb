package loss

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// NewPartial is [New] for a function that is defined only where inDomain holds,
// which must be a convex region. The solver keeps each step inside it, and
// calls value and grad nowhere else.
func NewPartial(value func(x []float64) float64, grad func(grad, x []float64), inDomain func(x []float64) bool) frankwolfe.Objective {
	switch {
	case inDomain == nil:
		return New(value, grad)
	case value == nil:
		return struct {
			gradientOnly
			domain
		}{grad, inDomain}
	}
	return struct {
		withValue
		domain
	}{withValue{grad, value}, inDomain}
}

type domain func(x []float64) bool

func (d domain) InDomain(x []float64) bool { return d(x) }

// LogWealth returns the mean over the rows of −log⟨rᵢ, x⟩. With a row of price
// ratios for each period, its minimum over the simplex is the portfolio that
// grows fastest. It is defined where every ⟨rᵢ, x⟩ is positive, and +Inf elsewhere.
func LogWealth(ratios mat.Matrix) (Function, error) {
	design, err := linear.NewDesign(ratios)
	if err != nil {
		return nil, err
	}
	return logWealth{design}, nil
}

type logWealth struct{ a linear.Design }

func (f logWealth) Dim() int {
	_, n := f.a.Dims()
	return n
}

// wealth returns the ⟨rᵢ, x⟩, or nil outside the domain.
func (f logWealth) wealth(x []float64) []float64 {
	rows, _ := f.a.Dims()
	z := make([]float64, rows)
	f.a.MulRows(z, x, 0, rows)
	for _, v := range z {
		if !(v > 1e-300) {
			return nil
		}
	}
	return z
}

func (f logWealth) InDomain(x []float64) bool { return f.wealth(x) != nil }

func (f logWealth) Func(x []float64) float64 {
	z := f.wealth(x)
	if z == nil {
		return math.Inf(1)
	}
	kernel.Log(z)
	return -kernel.Dot(z, linear.Constant(len(z), 1/float64(len(z))))
}

func (f logWealth) Grad(grad, x []float64) {
	z := f.wealth(x)
	if z == nil {
		copy(grad, linear.Constant(len(grad), math.Inf(-1)))
		return
	}
	for i, v := range z {
		z[i] = -1 / (v * float64(len(z)))
	}
	clear(grad)
	f.a.AddTransRows(grad, z, 0, len(z))
}

// LogDet returns −log det Σ xᵢ·aᵢaᵢᵀ, with a variable for each row aᵢ of points.
// Its minimum over the simplex is the D-optimal design. It is defined where the
// sum is positive definite, and +Inf elsewhere.
func LogDet(points mat.Matrix) (Function, error) {
	if _, err := linear.NewDesign(points); err != nil {
		return nil, err
	}
	a := kernel.NewMatrix(points.Dims())
	mat.NewDense(a.Rows, a.Cols, a.Data).Copy(points)
	return logDet{a}, nil
}

type logDet struct{ a kernel.Matrix }

// singular is the share of a diagonal entry at which its pivot is mostly rounding.
const singular = 1e-13

func (f logDet) Dim() int { return f.a.Rows }

// root returns the U with UᵀU = Σ xᵢ·aᵢaᵢᵀ, and whether x is in the domain.
func (f logDet) root(x []float64) (blas64.Triangular, bool) {
	d := f.a.Cols
	sum := kernel.Gram(nil, f.a, linear.ScaleRows(f.a, x))
	u, ok := lapack64.Potrf(blas64.Symmetric{N: d, Stride: d, Uplo: blas.Upper, Data: kernel.Clone(sum.Data)})
	for j := 0; j < d && ok; j++ {
		pivot := u.Data[j*d+j]
		ok = pivot*pivot > singular*sum.Row(j)[j]
	}
	return u, ok
}

func (f logDet) InDomain(x []float64) bool {
	_, ok := f.root(x)
	return ok
}

func (f logDet) Func(x []float64) float64 {
	u, ok := f.root(x)
	if !ok {
		return math.Inf(1)
	}
	sum := 0.0
	for j := range u.N {
		sum -= 2 * math.Log(u.Data[j*u.N+j])
	}
	return sum
}

// Grad is −‖aᵢᵀU⁻¹‖² for each point.
func (f logDet) Grad(grad, x []float64) {
	u, ok := f.root(x)
	if !ok || !lapack64.Trtri(u) {
		copy(grad, linear.Constant(len(grad), math.Inf(-1)))
		return
	}
	inverse, whitened := kernel.Matrix{Rows: u.N, Cols: u.N, Stride: u.N, Data: u.Data}, kernel.NewMatrix(f.a.Rows, u.N)
	for j := range u.N {
		clear(inverse.Row(j)[:j])
	}
	whitened.AddMul(f.a, inverse)
	for i := range grad {
		grad[i] = -kernel.Dot(whitened.Row(i), whitened.Row(i))
	}
}
