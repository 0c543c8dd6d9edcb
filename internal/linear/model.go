// Package linear is the objective of a linear model, f(x) = Σ wᵢ·loss(⟨aᵢ, x⟩ + b, yᵢ),
// behind packages loss and regression.
package linear

import (
	"fmt"
	"math"
	"sync"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

// Model is the objective. Runs may share one once its fields are set.
type Model struct {
	A Design
	// Center, if not nil, is taken off every row of A. It is the weighted mean of the rows.
	Center []float64
	// Y holds the targets, ±1 if Logistic, and W the weights of the rows.
	Y, W     []float64
	Logistic bool
	// Rho is where a loss that is not Logistic turns from squared to linear: +Inf for least squares.
	Rho float64
	// Intercept makes f(x) the minimum over b. Otherwise b is 0.
	Intercept bool

	lock sync.Mutex
	gram kernel.Matrix
}

// Describe tells the solver what f offers.
func (m *Model) Describe(d *problem.Objective) {
	d.Track, d.Smoothness, d.NotNegative = m.Track, m.smoothness, true
	if !m.shifted() {
		d.Tangent = m.tangent
	}
	if a, isDense := m.A.(Dense); isDense && m.squared() && !m.shifted() {
		d.Squares = &problem.Squares{A: a.Matrix, Y: m.Y, W: m.W}
	}
	if m.hasHessian() {
		_, d.DenseHessian = m.A.(Dense)
		d.Hessian, d.ConstantHessian = m.hessian, m.squared()
	}
}

// CheckColumn reports a vector that does not have one finite entry for each of the rows.
func CheckColumn(name string, x []float64, rows int) error {
	if len(x) != rows {
		return fmt.Errorf("%w: %d %ss for %d rows", frankwolfe.ErrDimension, len(x), name, rows)
	}
	if i := kernel.FirstNonFinite(x); i >= 0 {
		return fmt.Errorf("%w: %s %d is %v", frankwolfe.ErrNotFinite, name, i, x[i])
	}
	return nil
}

// Constant returns n copies of value.
func Constant(n int, value float64) []float64 {
	x := kernel.Vector(n)
	for i := range x {
		x[i] = value
	}
	return x
}

// Dim returns the number of columns.
func (m *Model) Dim() int {
	_, n := m.A.Dims()
	return n
}

// shifted reports whether the loss sees A·x plus a constant.
func (m *Model) shifted() bool { return m.Intercept || m.Center != nil }

func (m *Model) squared() bool { return !m.Logistic && math.IsInf(m.Rho, 1) }

// loss sums the losses of the rows from first on at the predictions z, and stores their derivatives in slope.
func (m *Model) loss(slope, z []float64, first int) float64 {
	if m.Logistic {
		return kernel.Logistic(slope, z, m.Y[first:], m.W[first:])
	}
	return kernel.Huber(slope, z, m.Y[first:], m.W[first:], m.Rho)
}

// Func returns f(x).
func (m *Model) Func(x []float64) float64 { return newImage(m, x, nil).evalLoss(nil) }

// Grad stores the gradient at x in grad.
func (m *Model) Grad(grad, x []float64) { newImage(m, x, nil).Eval(grad) }

// maxGram is the most columns for which the n×n matrix repays its m·n² set-up.
const maxGram = 2048

// UsesGram reports whether a run sees the data only through their Gram matrix.
func (m *Model) UsesGram() bool {
	a, isDense := m.A.(Dense)
	return isDense && m.squared() && !m.shifted() && a.Rows >= 2*a.Cols && a.Cols <= maxGram
}

// Track returns the Point that follows x.
func (m *Model) Track(x []float64, pool *kernel.Pool) space.Point {
	p := newImage(m, x, pool)
	if !m.UsesGram() || !m.prepareGram(pool, m.A.(Dense).Matrix) {
		return p
	}
	return space.NewQuadratic(m.gram, func(grad, at []float64) float64 {
		p.x = at
		p.Refresh()
		return p.Eval(grad)
	}, x)
}

// prepareGram reports whether the Gram matrix is there: it is not if the run has had to stop first.
func (m *Model) prepareGram(pool *kernel.Pool, a kernel.Matrix) bool {
	m.lock.Lock()
	defer m.lock.Unlock()
	if m.gram.Data == nil {
		if gram := kernel.Gram(pool, a, ScaleRows(a, m.W)); !pool.Stopped() {
			m.gram = gram
		}
	}
	return m.gram.Data != nil
}

// ScaleRows returns diag(w)·A, which is A itself if every weight is 1.
func ScaleRows(a kernel.Matrix, w []float64) kernel.Matrix {
	for _, wi := range w {
		if wi != 1 {
			scaled := kernel.NewMatrix(a.Rows, a.Cols)
			for i := range a.Rows {
				kernel.Scale(scaled.Row(i), w[i], a.Row(i))
			}
			return scaled
		}
	}
	return a
}

// smoothness returns a Lipschitz constant of the gradient: the top eigenvalue of AᵀWA, times the loss's greatest
// curvature. It is looser if it is told to stop.
func (m *Model) smoothness(stop func() bool) float64 {
	rows, cols := m.A.Dims()
	z := kernel.Vector(rows)
	top := spectral.Smoothness(cols, stop, func(dst, x []float64) {
		m.A.MulRows(z, x, 0, rows)
		kernel.Mul(z, z, m.W)
		clear(dst)
		m.A.AddTransRows(dst, z, 0, rows)
	})
	if m.Logistic {
		return top / 4
	}
	return top
}
