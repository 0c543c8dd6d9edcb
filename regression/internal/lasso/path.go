// Package lasso follows several fits to one dense matrix along a path of ℓ1
// balls, only as precisely as ranking the radii needs. It proves no bound.
//
// Each fit is the fully corrective method with its active set and its Cholesky
// factor kept from one radius to the next. The fits move in step, so that one
// pass over the matrix gives all their gradients, and they share the columns that they use.
package lasso

import (
	"context"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/regression/internal/glm"
)

// Problem is what the fits have in common.
type Problem struct {
	A                      kernel.Matrix
	Intercept, Nonnegative bool
}

// Fit is one objective: a loss with one output, plus Ridge/2·‖x‖².
type Fit struct {
	Loss  glm.Loss
	Ridge float64
}

// Path holds the fits at the last radius.
type Path struct {
	pool    *kernel.Pool
	matrix  *matrix
	walkers []*walker
}

const (
	// maxRounds limits the passes for one radius. An active set can grow by half in each.
	maxRounds = 40
	// maxFactors limits the entries of all the Cholesky factors together.
	maxFactors = 1 << 24
)

// New returns the path at radius 0.
func New(pool *kernel.Pool, problem Problem, fits []Fit) *Path {
	p := &Path{pool: pool, matrix: newMatrix(pool, problem.A), walkers: make([]*walker, len(fits))}
	pool.Run(len(fits), func(k int) { p.walkers[k] = newWalker(problem, fits[k], p.matrix) })
	p.matrix.gradients(p.walkers)
	return p
}

// MoveTo solves all the fits at the radius. It returns false if they are left
// unfinished, because ctx has ended or they are too large or too hard for this method.
func (p *Path) MoveTo(ctx context.Context, radius float64) bool {
	open := slices.Clone(p.walkers)
	p.pool.Run(len(open), func(k int) { open[k].resize(radius) })
	for range maxRounds {
		if ctx.Err() != nil || p.entries() > maxFactors {
			return false
		}
		p.matrix.gather(open)
		p.pool.Run(len(open), func(k int) { open[k].solve() })
		if slices.ContainsFunc(open, func(w *walker) bool { return w.lost }) {
			return false
		}
		p.matrix.gradients(open)
		p.pool.Run(len(open), func(k int) { open[k].review() })
		if open = slices.DeleteFunc(open, func(w *walker) bool { return w.done }); len(open) == 0 {
			return true
		}
	}
	return false
}

func (p *Path) entries() (total int) {
	for _, w := range p.walkers {
		total += len(w.members) * len(w.members) / 2
	}
	return total
}

// Point returns the coefficients of fit k.
func (p *Path) Point(k int) []float64 {
	w, x := p.walkers[k], make([]float64, p.matrix.Cols)
	for at, m := range w.members {
		x[m.column] = m.sign * w.weights[at]
	}
	return x
}

// Scores returns the predictions of fit k for all the rows, until the next move.
func (p *Path) Scores(k int) []float64 { return p.walkers[k].scores }
