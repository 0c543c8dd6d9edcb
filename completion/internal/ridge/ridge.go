// Package ridge solves the small regression that gives one user's row of a
// model, for several penalties at the cost of one.
package ridge

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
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
	count                      int     // of those items

	// The state of conjugate gradients.
	square, enough, lastAlpha, lastBeta float64
	active, left                        int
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
	for s.begin(); s.open(); s.advance() {
		s.apply()
	}
	for r := range s.Ridges {
		s.Bias[r] = s.share * (total - kernel.Dot(s.sum, s.X.Row(r)))
	}
}

// gather sets sum = Aᵀ·1 and residual = Aᵀ·y, where A has the items' rows, and returns Σy.
func (s *Solver) gather(items []int32, y []float64) (total float64) {
	clear(s.sum)
	clear(s.residual)
	s.count, s.formed = len(items), len(items) > 2*s.Items.Cols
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

// apply sets image to the product of the first direction with AᵀA.
func (s *Solver) apply() {
	clear(s.image)
	if s.formed {
		s.gram.AddMulTrans(s.image, s.directions.Row(0))
		return
	}
	a := s.rows.Slice(0, s.count)
	a.MulVec(s.work, s.directions.Row(0))
	a.AddMulTrans(s.image, s.work)
}

// shift follows one ridge. Its residual is zeta times that of the first.
type shift struct{ zeta, before float64 }

// begin starts conjugate gradients for the first ridge. The others share its
// Krylov space, and follow by Jegerlehner's (1996) recurrences with no product of their own.
func (s *Solver) begin() {
	clear(s.X.Data)
	for r := range s.shifts {
		s.shifts[r] = shift{1, 1}
		copy(s.directions.Row(r), s.residual)
	}
	s.square = kernel.Dot(s.residual, s.residual)
	s.enough, s.lastAlpha, s.lastBeta, s.active = s.Tol*s.Tol*s.square, 1, 0, len(s.shifts)
	// Rounding can take conjugate gradients some times past their dimension.
	s.left = 8*s.Items.Cols + 8
}

// open reports whether another step is due.
func (s *Solver) open() bool { return s.left > 0 && s.square > s.enough }

// advance takes a step, after apply.
func (s *Solver) advance() {
	p := s.directions.Row(0)
	kernel.Axpy(s.image, s.Ridges[0], p)
	kernel.Axpy(s.image, -s.share*kernel.Dot(s.sum, p), s.sum)
	curvature := kernel.Dot(p, s.image)
	if s.left--; !(curvature > 0) {
		s.left = 0
		return
	}
	alpha := s.square / curvature
	kernel.Axpy(s.residual, -alpha, s.image)
	next := kernel.Dot(s.residual, s.residual)
	beta := next / s.square
	for r, was := range s.shifts[:s.active] {
		extra := s.Ridges[r] - s.Ridges[0]
		ratio := was.before * s.lastAlpha / (alpha*s.lastBeta*(was.before-was.zeta) + was.before*s.lastAlpha*(1+extra*alpha))
		s.shifts[r] = shift{was.zeta * ratio, was.zeta}
		direction := s.directions.Row(r)
		kernel.Axpy(s.X.Row(r), alpha*ratio, direction)
		kernel.Axpby(direction, was.zeta*ratio, s.residual, beta*ratio*ratio, direction)
	}
	s.square, s.lastAlpha, s.lastBeta = next, alpha, beta
	for s.active > 1 && s.shifts[s.active-1].zeta*s.shifts[s.active-1].zeta*s.square <= s.enough {
		s.active--
	}
}

// SolveTogether is Solve with no bias, for problems whose cells are spread over the ranks:
// cells returns this rank's for solver k. The solvers move in step, so that one sum serves them all.
func SolveTogether(r ranks.Ranks, pool *kernel.Pool, solvers []*Solver, cells func(k int) ([]int32, []float64)) {
	const chunks = 4
	open, sums := slices.Clone(solvers), kernel.NewMatrix(len(solvers), solvers[0].Items.Cols)
	each := func(visit func(k int, s *Solver)) {
		pool.Run(chunks, func(chunk int) {
			for k, hi := kernel.Share(len(open), chunk, chunks); k < hi; k++ {
				visit(k, open[k])
			}
		})
	}
	each(func(k int, s *Solver) {
		if s.Bias == nil {
			s.allocate()
		}
		s.gather(cells(k))
		copy(sums.Row(k), s.residual)
	})
	for first := true; len(open) > 0; first = false {
		ranks.Sum(r, sums.Slice(0, len(open)).Data)
		each(func(k int, s *Solver) {
			if first {
				copy(s.residual, sums.Row(k))
				s.begin()
			} else {
				copy(s.image, sums.Row(k))
				s.advance()
			}
		})
		open = slices.DeleteFunc(open, func(s *Solver) bool { return !s.open() })
		each(func(k int, s *Solver) {
			s.apply()
			copy(sums.Row(k), s.image)
		})
	}
}
