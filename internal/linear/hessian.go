package linear

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// flatShare of the curvature ρ/|r|, which majorizes the Huber loss, stands in
// where that loss has none. With nothing there, Newton steps would fly off.
const flatShare = 1e-3

func (p *image) Hessian() space.Hessian {
	rows := len(p.z)
	// A bent vector takes a column of A and several passes, none of them in cache.
	return space.Hessian{Size: rows, Root: true, Constant: p.squared(), Noise: kernel.Epsilon, GradientCost: p.A.Entries() + 8*rows, BendCost: 24 * rows}
}

// Bend gives √(w·loss″)·A·d, less what the offset takes up.
func (p *image) Bend(dst []float64) {
	p.project()
	if !p.rooted {
		p.takeRoots()
	}
	kernel.Mul(dst, p.dz, p.roots)
	if !p.Intercept {
		kernel.Axpy(dst, -p.dzMean, p.roots)
	} else if total := kernel.Dot(p.roots, p.roots); total > 0 {
		kernel.Axpy(dst, -kernel.Dot(dst, p.roots)/total, p.roots)
	}
}

func (p *image) takeRoots() {
	if p.rooted = true; p.roots == nil {
		p.roots = kernel.Vector(len(p.z))
	}
	for i, w := range p.W {
		curvature := w
		if p.Logistic && w > 0 {
			miss := math.Abs(p.slope[i])
			curvature = max(0, miss*(1-miss/w))
		} else if r := math.Abs(p.z[i] + p.offset - p.Y[i]); !p.Logistic && r > p.Rho {
			curvature *= flatShare * p.Rho / r
		}
		p.roots[i] = math.Sqrt(curvature)
	}
}

// hasHessian reports whether AᵀWA is worth forming: it must not be far larger than A.
func (m *Model) hasHessian() bool {
	const fill, small = 100, 1 << 22
	a, isSparse := m.A.(*Sparse)
	if m.shifted() || !isSparse {
		return !m.shifted() && m.Dim() <= maxGram
	}
	products := 0
	for i := range m.Y {
		count := a.Start[i+1] - a.Start[i]
		products += count * count
	}
	return products <= fill*a.Entries()+small
}

// hessian returns Aᵀ·diag(w·loss″)·A at x. It is incomplete if the pool has been stopped.
func (m *Model) hessian(x []float64, pool *kernel.Pool) (*symmetric.Matrix, error) {
	p := newImage(m, x, pool)
	p.evalLoss(nil)
	p.takeRoots()
	weights := p.roots
	kernel.Mul(weights, weights, weights)
	if dense, ok := m.A.(Dense); ok {
		return symmetric.FromDense(kernel.Gram(pool, dense.Matrix, ScaleRows(dense.Matrix, weights))), nil
	}
	a, n := m.A.(*Sparse), m.Dim()
	columns := a.Transposed(pool)
	h := &symmetric.Matrix{Diagonal: make([]float64, n), Below: sparse.New(n)}
	sums, listed := make([]float64, n), slices.Repeat([]int{-1}, n)
	var touched []int32
	for j := 0; j < n && !pool.Stopped(); j++ {
		touched = touched[:0]
		rows, entries := columns.Row(j)
		for k, i := range rows {
			index, values := a.Row(int(i))
			for at, other := range index {
				if int(other) < j && listed[other] != j {
					listed[other], touched = j, append(touched, other)
				}
				if int(other) <= j {
					sums[other] += weights[i] * entries[k] * values[at]
				}
			}
		}
		slices.Sort(touched)
		for _, other := range touched {
			h.Below.Add(int(other), sums[other])
			sums[other] = 0
		}
		h.Below.EndRow()
		h.Diagonal[j], sums[j] = sums[j], 0
	}
	return h, nil
}

// NewHessian returns a user's matrix as the Hessian of a function of n variables.
func NewHessian(a mat.Matrix, n int) (*symmetric.Matrix, error) {
	design, err := NewDesign(a)
	if err != nil {
		return nil, fmt.Errorf("the Hessian: %w", err)
	}
	if rows, cols := design.Dims(); rows != n || cols != n {
		return nil, fmt.Errorf("%w: the Hessian is %d×%d, for %d variables", frankwolfe.ErrDimension, rows, cols, n)
	}
	if dense, ok := design.(Dense); ok {
		return symmetric.FromDense(dense.Matrix), nil
	}
	return symmetric.FromEntries(n, design.(*Sparse).DoNonZero), nil
}
