package lasso

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/weights"
	"github.com/frankwolfe/frankwolfe/regression/internal/descent"
)

// variable is the coefficient of a column for one output.
type variable struct{ column, output int }

// accuracy says how far a derivative may miss its condition of optimality: by a share of the price, or by what
// leaves a gap of gapShare times the objective, or of gap. The last two count up to mostShare of the steepest derivative.
type accuracy struct{ share, gapShare, gap, mostShare float64 }

// walker is one fit. Its working set is the blocks that it may use: groups, or single coefficients.
type walker struct {
	Fit
	*room
	matrix   *matrix
	accuracy accuracy
	ball     descent.Ball

	// Block blocks[b] has the variables from start[b] to start[b+1]−1. The free ones follow the last.
	blocks, start []int
	variables     []variable
	x, pulls      []float64
	factor        weights.Factor // of the Hessian by the free ones

	scores, slope, grad []float64
	value               float64
	current             bool // grad is the loss's at these scores

	// If there is a gram, the Hessian is share·stiffness times that. Of the steps at this radius, wasted might have been saved by exact curvatures.
	gram             *gram
	share, stiffness float64
	steps, wasted    int

	// miss is the most by which the working set is not optimal, and excess is that of the blocks outside it.
	miss, leastMiss, excess float64
	idle                    int
	done                    bool
	// before is the price at the last smaller radius, and fall the factor by which it fell there.
	before, fall float64
	steepest     float64 // the largest pull at 0
}

const (
	// firstShare, squared, of the objective may be left to gain from the free variables at 0.
	firstShare = 1e-7
	// noise is the share of the steepest derivative below which a derivative is rounding.
	noise = 1e-15
	// minBatch blocks, or as many as are in use, are taken in at a time.
	minBatch = 64
	// steepestFall limits the guess at how far the price will fall.
	steepestFall = 0.5
	// A block joins the working set at nearShare of the price, and one that is not in use leaves it below farShare.
	nearShare, farShare = 0.95, 0.85
)

func newWalker(a *matrix, fit Fit) *walker {
	w := &walker{
		Fit: fit, matrix: a, ball: descent.Ball{Nonnegative: a.Nonnegative}, start: []int{0}, share: 1, stiffness: 1,
		fall: steepestFall, steepest: math.Inf(1), leastMiss: math.Inf(1),
	}
	n := fit.Loss.Outputs * a.rows
	w.scores, w.slope, w.grad = kernel.Vector(n), kernel.Vector(n), kernel.Vector(fit.Loss.Outputs*a.cols)
	copy(w.scores, fit.Loss.Offset)
	w.value = w.Loss.Eval(w.slope, w.scores)
	// Adding the same to every class changes nothing, so the last has no free part.
	for k := range max(1, fit.Loss.Outputs-1) {
		for j := range a.Free.Rows {
			w.variables, w.x = append(w.variables, variable{a.cols + j, k}), append(w.x, 0)
		}
	}
	return w
}

// held returns the number of variables in the blocks.
func (w *walker) held() int { return w.start[len(w.start)-1] }

// ridge returns the weight of variable k's square.
func (w *walker) ridge(k int) float64 {
	if k >= w.held() {
		return 0
	}
	return w.Ridge.Of(w.variables[k].column)
}

// floor returns the bar for a price of 0.
func (w *walker) floor() float64 {
	if math.IsInf(w.steepest, 1) {
		return 0
	}
	a := w.accuracy
	allowed := a.mostShare * w.steepest
	if !w.ball.Penalized() {
		allowed = min(allowed, max(a.gap, a.gapShare*w.value)/w.ball.Radius)
	}
	return max(allowed, noise*w.steepest)
}

func (w *walker) bar() float64 { return max(w.accuracy.share*w.ball.Price, w.floor()) }

// looseBar is the bar while the working set is still far from right.
func (w *walker) looseBar() float64 { return max(w.bar(), forcing*w.excess) }

// pullOn returns the size of the loss's gradient by a block.
func (w *walker) pullOn(block int) float64 {
	if w.matrix.Groups == nil {
		return math.Abs(w.ball.Falling(w.grad[block]))
	}
	sum := 0.0
	for _, v := range w.matrix.Groups[block] {
		sum += w.ball.Falling(w.grad[v]) * w.ball.Falling(w.grad[v])
	}
	return math.Sqrt(sum)
}

// outside visits the blocks that are not in the working set.
func (w *walker) outside(visit func(block int, pull float64), bar *float64) {
	count, inside := cmp.Or(len(w.matrix.Groups), len(w.grad)), w.blocks
	for block := range count {
		if len(inside) > 0 && inside[0] == block {
			inside = inside[1:]
		} else if pull := w.pullOn(block); pull > *bar {
			visit(block, pull)
		}
	}
}

// steepestOutside returns the largest pull on those blocks.
func (w *walker) steepestOutside() (top float64) {
	w.outside(func(_ int, pull float64) { top = pull }, &top)
	return top
}

// resize sets the radius. On the way out, it takes in the blocks that the new price is likely to let in.
func (w *walker) resize(radius float64) {
	price := cmp.Or(w.ball.Price, w.steepestOutside())
	if w.before > price {
		w.fall = max(steepestFall, price/w.before)
	}
	w.ball.Radius, w.before, w.excess, w.steps = radius, 0, 0, 0
	if w.idle, w.leastMiss = 0, math.Inf(1); descent.Norm(w.x, w.start) <= radius {
		w.before = price
		w.admit(price*w.fall, price*w.fall*farShare)
		return
	}
	share := radius / descent.Norm(w.x, w.start)
	w.jump(func(k int) float64 {
		if k >= w.held() {
			return w.x[k]
		}
		return share * w.x[k]
	})
}

// review looks at the whole gradient, and takes in the blocks that it calls for, if there are any.
func (w *walker) review() {
	settled := w.assess(w.bar)
	if w.excess = max(0, w.steepestOutside()-w.ball.Price); w.excess > w.accuracy.slack()*w.ball.Price+w.floor() {
		w.admit(nearShare*w.ball.Price, farShare*w.ball.Price)
		w.idle, w.leastMiss, settled = 0, math.Inf(1), false
	} else {
		w.excess = 0
	}
	w.done = settled
}

// slack is the share of the price by which the pull on a block outside the working set may exceed it.
func (a accuracy) slack() float64 { return 2 * a.share }

// admit takes in the steepest of the blocks whose pull exceeds bar, and lets those go that are not in use and pull less than least.
func (w *walker) admit(bar, least float64) {
	type candidate struct {
		block int
		pull  float64
	}
	var blocks []int
	used := 0
	for b, block := range w.blocks {
		inUse := kernel.AbsMax(w.x[w.start[b]:w.start[b+1]]) > 0
		if inUse {
			used++
		}
		if inUse || w.pullOn(block) >= least {
			blocks = append(blocks, block)
		}
	}
	var list []candidate
	batch := max(minBatch/w.Loss.Outputs, minBatch/4, used)
	bar = max(bar, w.floor())
	trim := func() {
		if len(list) > batch {
			slices.SortFunc(list, func(a, b candidate) int { return cmp.Or(cmp.Compare(b.pull, a.pull), a.block-b.block) })
			list, bar = list[:batch], list[batch].pull
		}
	}
	w.outside(func(block int, pull float64) {
		if list = append(list, candidate{block, pull}); len(list) >= 3*batch {
			trim()
		}
	}, &bar)
	trim()
	for _, c := range list {
		blocks = append(blocks, c.block)
	}
	slices.Sort(blocks)
	w.use(blocks)
}

// use changes the working set to the given blocks, which are in order and include all that are in use.
func (w *walker) use(blocks []int) {
	size := len(w.x) - w.held() + len(blocks)
	start, variables, x := make([]int, 1, len(blocks)+1), make([]variable, 0, size), make([]float64, 0, size)
	old := 0
	for _, block := range blocks {
		members := []int{block}
		if w.matrix.Groups != nil {
			members = w.matrix.Groups[block]
		}
		for _, v := range members {
			variables, x = append(variables, variable{v % w.matrix.cols, v / w.matrix.cols}), append(x, 0)
		}
		for old < len(w.blocks) && w.blocks[old] < block {
			old++
		}
		if old < len(w.blocks) && w.blocks[old] == block {
			copy(x[len(x)-len(members):], w.x[w.start[old]:w.start[old+1]])
		}
		start = append(start, len(x))
	}
	w.variables, w.x = append(variables, w.variables[w.held():]...), append(x, w.x[w.held():]...)
	w.blocks, w.start = blocks, start
}

// point stores the coefficients that are not free, one output after another.
func (w *walker) point(x []float64) []float64 {
	for k, v := range w.variables[:w.held()] {
		if w.x[k] != 0 {
			x[v.output*w.matrix.cols+v.column] = w.x[k]
		}
	}
	return x
}
