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
	"github.com/frankwolfe/frankwolfe/internal/linear"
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
	// common, if not nil, has the curvatures of the last fit, and serves them all.
	common *gram
}

const (
	// maxRounds limits the passes for one radius. An active set can grow by half in each.
	maxRounds = 40
	// maxFactors limits the products that are kept.
	maxFactors = 1 << 24
	// A fold has about the Hessian of the whole if it has most of the rows, and those are many times the columns.
	mostRows, manyRows = 0.6, 12
)

// New returns the path at radius 0. The last fit is that to all the rows.
func New(pool *kernel.Pool, problem Problem, fits []Fit) *Path {
	p := &Path{pool: pool, matrix: newMatrix(pool, problem.A), walkers: make([]*walker, len(fits))}
	pool.Run(len(fits), func(k int) { p.walkers[k] = newWalker(problem, fits[k], p.matrix) })
	p.matrix.gradients(p.walkers)
	whole := p.walkers[len(fits)-1]
	share := func(w *walker) float64 { return linear.Sum(w.Loss.W) / linear.Sum(whole.Loss.W) }
	if problem.A.Rows < manyRows*problem.A.Cols || whole.Loss.Kind != glm.Logistic || slices.ContainsFunc(p.walkers, func(w *walker) bool { return share(w) < mostRows }) {
		return p
	}
	p.common = newGram(p.matrix, min(4, kernel.Chunks(problem.A.Rows, chunkDepth)))
	p.common.freeze(whole)
	for _, w := range p.walkers {
		w.gram, w.share, w.borrowed = p.common, share(w), true
	}
	return p
}

// stepTogether takes one step with each walker, since the next pass serves them all for the price of one.
func (p *Path) stepTogether(open []*walker) {
	if slices.ContainsFunc(open, (*walker).stale) {
		p.common.freeze(p.walkers[len(p.walkers)-1])
		for _, w := range p.walkers {
			w.forget()
		}
	}
	var members []member
	for _, w := range open {
		members = append(members, w.members...)
	}
	p.common.cover(p.pool, members)
	p.pool.Run(len(open), func(k int) { open[k].plan() })
	if slices.ContainsFunc(open, func(w *walker) bool { return w.lost }) {
		return
	}
	// They use much the same columns, of which a block of rows stays in cache from one walker to the next.
	p.pool.Run((p.matrix.Rows+chunkDepth-1)/chunkDepth, func(block int) {
		for _, w := range open {
			w.aim(block*chunkDepth, min((block+1)*chunkDepth, p.matrix.Rows))
		}
	})
	p.pool.Run(len(open), func(k int) { open[k].follow() })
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
		if p.matrix.gather(open); p.common != nil {
			p.stepTogether(open)
		} else {
			p.pool.Run(len(open), func(k int) { open[k].solve() })
		}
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
		total += len(w.gram.columns) * len(w.gram.columns) / 2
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
