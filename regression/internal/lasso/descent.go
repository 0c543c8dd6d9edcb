package lasso

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/regression/internal/glm"
)

// Descent takes the steps of one run of frankwolfe.Minimize, which gives it the whole gradient and certifies its points.
type Descent struct {
	Problem
	Fit
	Radius float64
	// The run ends at a gap of Gap, or of GapShare times the objective.
	Gap, GapShare float64

	path *Path
	// tighter is the share of those that a step aims at. For waited steps, neither has the least gap halved, nor the working set passed its most blocks.
	tighter, least float64
	waited, most   int
}

const (
	// A gap is at most twice the radius times the largest miss. Each step that should have been the last aims lower times lower.
	firstAim, lower = 0.4, 0.25
	// On a small table, further digits cost next to nothing, and make the answer the same whatever the way to it.
	smallTable, smallAim = 1 << 14, 1e-6
	// The working set is all but right once nothing outside it misses by more than the share closing of the price.
	closing = 0.03
	// patience is how many steps in a row may fail to halve the gap, once the working set has stopped growing.
	patience = 6
)

// With returns f as an objective that takes these steps.
func (d *Descent) With(f glm.Objective) glm.Objective { return descending{f, d} }

type descending struct {
	glm.Objective
	steps *Descent
}

func (f descending) Describe(d *problem.Objective) {
	f.Objective.Describe(d)
	d.Descend = f.steps.descend
}

// descend moves x, at which the objective has the given gradient and gap. It reports false, and leaves x, once it can do no better.
func (d *Descent) descend(pool *kernel.Pool, x, grad []float64, gap float64) bool {
	if d.path == nil {
		d.begin(pool, x)
	}
	w := d.path.walkers[0]
	copy(w.grad, grad)
	if w.current = false; math.IsInf(w.steepest, 1) {
		w.steepest = kernel.AbsMax(grad)
	}
	if len(w.blocks) == 0 && (!w.Loss.Squared() || d.path.matrix.sparse != nil) && len(grad) > minBatch {
		if d.path.approach(w, d.Radius, 0); len(w.blocks) > 0 {
			w.point(x)
			return true
		}
	}
	w.accuracy = accuracy{gap: d.tighter * d.Gap, gapShare: d.tighter * d.GapShare, mostShare: 1}
	if w.review(); w.done {
		d.tighter *= lower
		w.accuracy.gap, w.accuracy.gapShare, w.idle = d.tighter*d.Gap, d.tighter*d.GapShare, 0
	}
	if gap < d.least/2 || len(w.blocks) > d.most {
		d.least, d.most, d.waited = min(d.least, gap), max(d.most, len(w.blocks)), 0
	} else if d.waited++; d.waited > patience {
		return false
	}
	// Far from the optimum on the working set, it is too soon to know that this is the right one.
	if w.miss > w.ball.Price/2 && w.ball.Price > w.floor() {
		w.admit(nearShare*w.ball.Price, farShare*w.ball.Price, minBatch)
		w.excess = max(w.excess, w.ball.Price/2)
	}
	// Many columns for the rows are ill-conditioned, so the last digits are quicker by their products and a factor.
	if rows := d.path.matrix.rows; w.gram == nil && w.canKeepProducts() && w.excess <= closing*w.ball.Price && w.held() > rows/tallRows {
		if w.admit(w.ball.Price, (1-closing)*w.ball.Price, minBatch); w.held() <= maxGram {
			w.gram = newGram(w, w.held()+minBatch, true)
		}
	}
	d.path.matrix.gather(pool, d.path.walkers)
	d.path.with(w, func(w *walker) { w.solve(pool, maxSteps) })
	clear(x)
	w.point(x)
	return true
}

// begin puts the walker at x.
func (d *Descent) begin(pool *kernel.Pool, x []float64) {
	d.Stop, d.tighter, d.least = pool.Stopped, firstAim, math.Inf(1)
	if d.A.Entries()*d.Loss.Outputs < smallTable {
		d.tighter = smallAim
	}
	d.path = start(pool, d.Problem, []Fit{d.Fit})
	w, a := d.path.walkers[0], d.path.matrix
	w.ball.Radius = d.Radius
	var blocks []int
	for block := range cmp.Or(len(d.Groups), len(x)) {
		if d.Groups == nil && x[block] != 0 || d.Groups != nil && slices.ContainsFunc(d.Groups[block], func(v int) bool { return x[v] != 0 }) {
			blocks = append(blocks, block)
		}
	}
	if blocks == nil {
		return
	}
	w.use(blocks)
	a.gather(pool, d.path.walkers)
	// The constant makes up for the center, which the walker's columns still have.
	to := slices.Clone(w.x)
	for k, v := range w.variables[:w.held()] {
		to[k] = x[v.output*a.cols+v.column]
	}
	for k, v := range w.variables {
		if v.column == a.cols && a.Center != nil {
			to[k] -= kernel.Dot(a.Center, x[v.output*a.cols:])
			if w.Loss.Outputs > 1 {
				to[k] += kernel.Dot(a.Center, x[len(x)-a.cols:])
			}
		}
	}
	d.path.with(w, func(w *walker) { w.jump(to) })
}
