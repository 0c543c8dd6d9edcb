// Package lasso fits linear models on balls of the ℓ1 and the group norm, by Newton steps on a working set of columns. It proves no bound.
//
// A [Path] follows several fits from one radius to the next, only as precisely as ranking the radii needs. On dense data they move
// in step, so that one pass over the matrix gives all their gradients. A [Descent] takes the steps of a run that has a certificate.
package lasso

import (
	"math"
	"slices"
	"sync"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/regression/internal/descent"
	"github.com/frankwolfe/frankwolfe/regression/internal/glm"
)

// Problem is what the fits have in common. Their variables are the coefficients of A's columns, one output after another.
type Problem struct {
	// Center, if not nil, is taken off the rows of A. The first free column must then be of ones.
	A      linear.Design
	Center []float64
	// Free has a row for each column whose coefficient is not constrained.
	Free kernel.Matrix
	// Groups lists the variables of each. Nil means the ℓ1 norm.
	Groups      [][]int
	Nonnegative bool
	// Stop reports whether the work has to end.
	Stop func() bool
}

// Fit is one objective.
type Fit struct {
	Loss  glm.Loss
	Ridge glm.Ridge
	// Share is the weight of its rows beside that of all. A penalty is scaled by it.
	Share float64
}

// Path holds the fits at the last radius.
type Path struct {
	pool    *kernel.Pool
	matrix  *matrix
	walkers []*walker
	// common, if not nil, has the curvatures of the last fit, and serves them all.
	common *gram

	lock  sync.Mutex
	rooms []*room
}

const (
	// maxRounds limits the passes for one radius. A working set can double in each.
	maxRounds = 100
	// Dense data keep their columns' products all along if they have tallRows for each column, and at most maxGram of those.
	tallRows, maxGram = 4, 2048
	// A fold has about the Hessian of the whole if it has most of the rows, and those are many times the columns.
	mostRows, manyRows = 0.6, 12
	// An approach lowers its penalty by the factor fall, down to the share deepest of the first, and takes approachSteps at each.
	fall, deepest, approachSteps = 0.3, 1e-3, 2
)

var (
	// A miss of a tenth of the price moves the fit by as much of what the radius holds it back by.
	ranking = accuracy{share: 0.1, gapShare: 1e-3, mostShare: 1e-4}
	rough   = accuracy{share: 1}
	// Under a penalty, no radius takes up the error of the price.
	rankingPenalties = accuracy{share: 0.03}
	// Under a given penalty there is no gap to go by.
	priced = accuracy{share: 1e-7, mostShare: 1e-10}
)

// New returns the path at radius 0. The last fit is that to all the rows.
func New(pool *kernel.Pool, problem Problem, fits []Fit) *Path {
	p := start(pool, problem, fits)
	p.matrix.gradients(pool, p.walkers)
	for _, w := range p.walkers {
		w.steepest = w.steepestOutside()
	}
	return p
}

// start is New without the gradients.
func start(pool *kernel.Pool, problem Problem, fits []Fit) *Path {
	a := newMatrix(pool, problem)
	p := &Path{pool: pool, matrix: a, walkers: make([]*walker, len(fits))}
	pool.Run(len(fits), func(k int) {
		p.walkers[k] = newWalker(a, fits[k])
		// The empty model is needed even if there is no time for more.
		unstopped := *a
		unstopped.Stop, p.walkers[k].matrix = halt.Never, &unstopped
		p.with(p.walkers[k], func(w *walker) { w.solve(nil, maxSteps) })
		p.walkers[k].matrix = a
	})
	whole := p.walkers[len(fits)-1]
	if !whole.canKeepProducts() || a.rows < tallRows*a.cols || a.cols > maxGram {
		return p
	}
	share := func(w *walker) float64 { return linear.Sum(w.Loss.W) / linear.Sum(whole.Loss.W) }
	if len(fits) > 1 && a.rows >= manyRows*a.cols && whole.Loss.Kind == glm.Logistic &&
		!slices.ContainsFunc(p.walkers, func(w *walker) bool { return share(w) < mostRows }) {
		p.common = newGram(whole, a.cols, true)
	}
	for _, w := range p.walkers {
		if w.gram, w.share = p.common, share(w); p.common == nil {
			w.gram, w.share = newGram(w, a.cols, len(fits) == 1), 1
		}
	}
	return p
}

// with lends the walker a room for a job.
func (p *Path) with(w *walker, job func(*walker)) {
	p.lend(w)
	job(w)
	p.takeBack(w)
}

func (p *Path) lend(w *walker) {
	p.lock.Lock()
	defer p.lock.Unlock()
	if last := len(p.rooms) - 1; last >= 0 {
		w.room, p.rooms = p.rooms[last], p.rooms[:last]
		return
	}
	n := len(w.scores)
	w.room = &room{change: kernel.Vector(n), trial: kernel.Vector(n), trialSlope: kernel.Vector(n)}
}

func (p *Path) takeBack(w *walker) {
	p.lock.Lock()
	defer p.lock.Unlock()
	p.rooms, w.room = append(p.rooms, w.room), nil
}

// stepTogether takes one step with each walker, since the next pass serves them all for the price of one.
func (p *Path) stepTogether(open []*walker) {
	if slices.ContainsFunc(open, (*walker).stale) {
		p.common.freeze(p.walkers[len(p.walkers)-1])
		for _, w := range p.walkers {
			w.stiffness, w.wasted = 1, 0
		}
	}
	var variables []variable
	for _, w := range open {
		variables = append(variables, w.variables...)
		p.lend(w)
		defer p.takeBack(w)
	}
	if p.common.cover(p.pool, variables); p.matrix.Stop() {
		return
	}
	p.pool.Run(len(open), func(k int) {
		open[k].assess(open[k].bar)
		open[k].plan(nil)
	})
	// They use much the same columns, of which a block of rows stays in cache from one walker to the next.
	p.pool.Run((p.matrix.rows+chunkDepth-1)/chunkDepth, func(block int) {
		for _, w := range open {
			w.aim(block*chunkDepth, min((block+1)*chunkDepth, p.matrix.rows))
		}
	})
	p.pool.Run(len(open), func(k int) { open[k].follow() })
}

// settle solves the walkers.
func (p *Path) settle(pool *kernel.Pool, open []*walker) {
	for round := 0; round < maxRounds && len(open) > 0 && !p.matrix.Stop(); round++ {
		switch p.matrix.gather(pool, open); {
		case p.common != nil:
			p.stepTogether(open)
		case len(open) == 1 && len(p.walkers) == 1:
			p.with(open[0], func(w *walker) { w.solve(pool, maxSteps) })
		default:
			pool.Run(len(open), func(k int) { p.with(open[k], func(w *walker) { w.solve(nil, maxSteps) }) })
		}
		p.matrix.gradients(pool, open)
		pool.Run(len(open), func(k int) { open[k].review() })
		open = slices.DeleteFunc(open, func(w *walker) bool { return w.done })
	}
}

// MoveTo solves all the fits at a radius above 0.
func (p *Path) MoveTo(radius float64) {
	p.move(func(w *walker) {
		w.accuracy = ranking
		w.resize(radius)
	})
}

// MoveToPenalty solves them with price times the norm added in place of a radius, and with another ridge.
func (p *Path) MoveToPenalty(price, ridge float64) {
	p.move(func(w *walker) {
		w.accuracy = rankingPenalties
		w.reprice(w.Share*price, w.Share*ridge)
	})
}

func (p *Path) move(prepare func(*walker)) {
	p.pool.Run(len(p.walkers), func(k int) {
		p.with(p.walkers[k], prepare)
		if p.matrix.sparse != nil {
			p.settle(nil, []*walker{p.walkers[k]})
		}
	})
	if p.matrix.sparse == nil {
		p.settle(p.pool, slices.Clone(p.walkers))
	}
}

// approach takes a walker from 0 by a few steps at falling penalties, until that is near the given price, or its norm near the radius.
// A small working set, let loose in a large ball, would fit the data far too well, and lose its curvature.
func (p *Path) approach(w *walker, radius, price float64) {
	w.accuracy, w.ball.Radius = rough, math.Inf(1)
	for w.ball.Price = fall * w.steepest; w.ball.Price > max(price, deepest*w.steepest) && !p.matrix.Stop(); w.ball.Price *= fall {
		w.idle = 0
		w.admit(w.ball.Price, w.ball.Price*farShare, p.matrix.rows)
		p.matrix.gather(p.pool, []*walker{w})
		if p.with(w, func(w *walker) { w.solve(p.pool, approachSteps) }); descent.Norm(w.x, w.start) >= radius/2 {
			break
		}
		p.matrix.gradients(p.pool, []*walker{w})
	}
	if w.ball.Radius = radius; descent.Norm(w.x, w.start) > radius {
		p.with(w, (*walker).retreat)
	}
}

// Penalize solves all the fits precisely, with price times the norm added in place of a radius.
func (p *Path) Penalize(price float64) {
	for _, w := range p.walkers {
		p.approach(w, math.Inf(1), price)
		w.accuracy, w.ball.Price = priced, price
		w.review()
	}
	p.settle(p.pool, slices.Clone(p.walkers))
}

// Point returns the variables of fit k.
func (p *Path) Point(k int) []float64 {
	return p.walkers[k].point(make([]float64, len(p.walkers[k].grad)))
}

// Free returns the coefficients of fit k's free columns, a row for each output.
func (p *Path) Free(k int) kernel.Matrix {
	w, a := p.walkers[k], p.matrix
	free := kernel.NewMatrix(w.Loss.Outputs, a.Free.Rows)
	for at, v := range w.variables {
		if at >= w.held() {
			free.Row(v.output)[v.column-a.cols] += w.x[at]
		} else if a.Center != nil {
			free.Row(v.output)[0] += a.Center[v.column] * w.x[at]
		}
	}
	return free
}

// Scores returns those of fit k for all the rows, until the next move.
func (p *Path) Scores(k int) []float64 { return p.walkers[k].scores }

// Value returns the objective of fit k.
func (p *Path) Value(k int) float64 { return p.walkers[k].value }
