// Package ridge solves the small regression that gives one user's row of a
// model, for several penalties at the cost of one.
package ridge

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Solver minimizes, over x and the bias b,
//
//	Σₖ (y[k] − b − ⟨Items[items[k]], x⟩)² + ridge·‖x‖² + Damping·b²
//
// It keeps scratch memory, so each thread needs its own.
type Solver struct {
	Items kernel.Matrix
	// Weights, if not nil, multiply the rows of Items.
	Weights []float64
	// Damping is +Inf for no bias.
	Damping float64
	// Ridges are positive, and rise.
	Ridges []float64
	// Tol is the relative residual at which to stop.
	Tol float64

	// After Solve, X has a row, and Bias an entry, for each ridge.
	X    kernel.Matrix
	Bias []float64

	rows, gram, directions     kernel.Matrix
	sum, residual, image, work []float64
	shifts                     []shift
	share                      float64 // 1/(count + Damping)
	formed                     bool    // gram is; else rows has all of the user's items
}

// batch items are gathered at a time, and stay in cache.
const batch = 128

func (s *Solver) allocate() {
	k, n := s.Items.Cols, len(s.Ridges)
	s.X, s.directions, s.Bias, s.shifts = kernel.NewMatrix(n, k), kernel.NewMatrix(n, k), make([]float64, n), make([]shift, n)
	s.rows, s.gram = kernel.NewMatrix(max(batch, 2*k), k), kernel.NewMatrix(k, k)
	s.sum, s.residual, s.image, s.work = kernel.Vector(k), kernel.Vector(k), kernel.Vector(k), kernel.Vector(s.rows.Rows)
}

// Solve sets X and Bias for a user who gave the listed items the values y.
func (s *Solver) Solve(items []int32, y []float64) {
	if s.Bias == nil {
		s.allocate()
	}
	total := s.gather(items, y)
	// The best bias is linear in x, and taking it out leaves a term of rank one.
	s.share = 1 / (float64(len(items)) + s.Damping)
	kernel.Axpy(s.residual, -s.share*total, s.sum)
	s.iterate(len(items))
	for r := range s.Ridges {
		s.Bias[r] = s.share * (total - kernel.Dot(s.sum, s.X.Row(r)))
	}
}

// gather sets sum = Aᵀ·1 and residual = Aᵀ·y, where A has the items' rows, and returns Σy.
func (s *Solver) gather(items []int32, y []float64) (total float64) {
	clear(s.sum)
	clear(s.residual)
	s.formed = len(items) > 2*s.Items.Cols
	if s.formed {
		clear(s.gram.Data)
	}
	for part := range slices.Chunk(items, s.rows.Rows) {
		a := s.rows.Slice(0, len(part))
		s.Items.Fetch(part)
		for k, item := range part {
			copy(a.Row(k), s.Items.Row(int(item)))
			if s.Weights != nil {
				kernel.Scale(a.Row(k), s.Weights[item], a.Row(k))
			}
			s.work[k] = 1
			total += y[k]
		}
		a.AddMulTrans(s.sum, s.work)
		a.AddMulTrans(s.residual, y)
		if s.formed {
			s.gram.AddTransMul(a, a)
		}
		y = y[len(part):]
	}
	return total
}

// apply sets image to the product of p with the normal matrix of the first ridge.
func (s *Solver) apply(p []float64, count int) {
	kernel.Axpby(s.image, s.Ridges[0], p, -s.share*kernel.Dot(s.sum, p), s.sum)
	if s.formed {
		s.gram.AddMulTrans(s.image, p)
		return
	}
	a := s.rows.Slice(0, count)
	a.MulVec(s.work, p)
	a.AddMulTrans(s.image, s.work)
}

// shift follows one ridge. Its residual is zeta times that of the first.
type shift struct{ zeta, before float64 }

// iterate runs conjugate gradients for the first ridge. The others share its
// Krylov space, and follow by Jegerlehner's (1996) recurrences with no product of their own.
func (s *Solver) iterate(count int) {
	clear(s.X.Data)
	for r := range s.shifts {
		s.shifts[r] = shift{1, 1}
		copy(s.directions.Row(r), s.residual)
	}
	square := kernel.Dot(s.residual, s.residual)
	enough := s.Tol * s.Tol * square
	lastAlpha, lastBeta, active := 1.0, 0.0, len(s.shifts)
	// Rounding can take conjugate gradients some times past their dimension.
	for left := 8*s.Items.Cols + 8; left > 0 && square > enough; left-- {
		p := s.directions.Row(0)
		s.apply(p, count)
		curvature := kernel.Dot(p, s.image)
		if !(curvature > 0) {
			return
		}
		alpha := square / curvature
		kernel.Axpy(s.residual, -alpha, s.image)
		next := kernel.Dot(s.residual, s.residual)
		beta := next / square
		for r, was := range s.shifts[:active] {
			extra := s.Ridges[r] - s.Ridges[0]
			ratio := was.before * lastAlpha / (alpha*lastBeta*(was.before-was.zeta) + was.before*lastAlpha*(1+extra*alpha))
			s.shifts[r] = shift{was.zeta * ratio, was.zeta}
			direction := s.directions.Row(r)
			kernel.Axpy(s.X.Row(r), alpha*ratio, direction)
			kernel.Axpby(direction, was.zeta*ratio, s.residual, beta*ratio*ratio, direction)
		}
		square, lastAlpha, lastBeta = next, alpha, beta
		for active > 1 && s.shifts[active-1].zeta*s.shifts[active-1].zeta*square <= enough {
			active--
		}
	}
}
