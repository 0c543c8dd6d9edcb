package lasso

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/weights"
	"github.com/frankwolfe/frankwolfe/regression/internal/descent"
)

// accuracy says how far a derivative may miss its condition of optimality: by a share of the price, or by what
// leaves a gap of gapShare times the objective, or of gap. The last two count up to mostShare of the steepest derivative.
type accuracy struct{ share, gapShare, gap, mostShare float64 }

// walker is one fit.
type walker struct {
	Fit
	*room
	matrix   *matrix
	accuracy accuracy
	ball     descent.Ball

	workingSet
	spare      workingSet // its memory is that of the next
	candidates []candidate
	pulls      []float64      // the derivatives by the variables
	factor     weights.Factor // of the Hessian by the free ones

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
	ridgePull    float64 // what the ridge adds to the price, on average
}

const (
	// The free variables may leave a share of the objective to gain: the square of freeShare times the relative accuracy of the others, or of firstShare.
	freeShare, firstShare = 0.05, 1e-7
	// noise is the share of the steepest derivative below which a derivative is rounding.
	noise = 1e-15
	// minBatch blocks, or as many as are in use, are taken in at a time.
	minBatch = 64
	// A fit whose norm is the share touching of the radius is held back by it.
	touching = 1 - 1e-9
	// steepestFall limits the guess at how far the price will fall, and foresight is the share of that fall that is prepared for.
	steepestFall, foresight = 0.5, 0.7
	// A block joins the working set at nearShare of the price, and one that is not in use leaves it below farShare.
	nearShare, farShare = 0.95, 0.85
)

func newWalker(a *matrix, fit Fit) *walker {
	w := &walker{
		Fit: fit, matrix: a, ball: descent.Ball{Nonnegative: a.Nonnegative}, workingSet: workingSet{start: []int{0}}, share: 1, stiffness: 1,
		fall: steepestFall, steepest: math.Inf(1), leastMiss: math.Inf(1),
	}
	n := fit.Loss.Outputs * a.rows
	w.scores, w.slope, w.grad = kernel.Vector(n), kernel.Vector(n), kernel.Vector(fit.Loss.Outputs*a.cols)
	copy(w.scores, fit.Loss.Offset)
	w.value = w.Loss.Eval(w.slope, w.scores)
	// Adding the same to every class changes nothing, so the last has no free part.
	for k := range max(1, fit.Loss.Outputs-1) {
		for j := range a.Free.Rows {
			w.variables, w.x, w.earlier = append(w.variables, variable{a.cols + j, k}), append(w.x, 0), append(w.earlier, 0)
		}
	}
	return w
}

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
	return max(allowed, noise*w.steepest, a.share*w.ridgePull)
}

func (w *walker) bar() float64 { return max(w.accuracy.share*w.ball.Price, w.floor()) }

// looseBar is the bar while the working set is still far from right.
func (w *walker) looseBar() float64 { return max(w.bar(), forcing*w.excess) }

// resize sets the radius. On the way out, it takes in the blocks that the new price is likely to let in.
func (w *walker) resize(radius float64) {
	price := cmp.Or(w.ball.Price, w.steepestOutside())
	if w.before > price {
		w.fall = max(steepestFall, price/w.before)
	}
	norm, last := descent.Norm(w.x, w.start), w.spare.earlier[:0]
	last = append(last, w.x...)
	pressed := norm >= touching*w.ball.Radius
	w.ball.Radius, w.before, w.excess, w.steps, w.idle, w.leastMiss = radius, 0, 0, 0, 0, math.Inf(1)
	switch {
	case norm > radius:
		w.retreat()
	case pressed && norm > 0:
		w.predict(norm)
		fallthrough
	default:
		w.before = price
	}
	if w.earlier, w.spare.earlier = last, w.earlier; norm <= radius {
		bar := price * (1 - (1-w.fall)*foresight)
		w.admit(bar, bar*farShare, minBatch)
	}
}

// reprice sets the penalty, and takes in the blocks that it lets in.
func (w *walker) reprice(price, ridge float64) {
	w.ball.Radius, w.ball.Price, w.Ridge.Weight = math.Inf(1), price, ridge
	w.excess, w.steps, w.idle, w.leastMiss = 0, 0, 0, math.Inf(1)
	current := w.current
	w.jump(w.x) // for the value under this ridge
	w.current = current
	w.admit(price, farShare*price, minBatch)
}

// retreat shrinks the fit into the ball.
func (w *walker) retreat() {
	to := slices.Clone(w.x)
	kernel.Scale(to[:w.held()], w.ball.Radius/descent.Norm(w.x, w.start), to)
	w.jump(to)
}

// predict goes on along the line through the last two fits, if that lowers the objective. Newton's method then starts from about the right curvatures.
func (w *walker) predict(norm float64) {
	w.spare.x = append(w.spare.x[:0], w.x...)
	to, held, before := w.spare.x, w.held(), descent.Norm(w.earlier, w.start)
	if !(before < norm) {
		return
	}
	ahead := (w.ball.Radius - norm) / (norm - before)
	kernel.Axpby(to, 1+ahead, w.x, -ahead, w.earlier)
	for b, end := range w.start[1:] {
		if lo := w.start[b]; kernel.Dot(to[lo:end], w.x[lo:]) <= 0 {
			clear(to[lo:end])
		}
	}
	for k := 0; k < held && w.ball.Nonnegative; k++ {
		to[k] = max(0, to[k])
	}
	if size := descent.Norm(to, w.start); size > 0 {
		kernel.Scale(to[:held], w.ball.Radius/size, to)
		if value := w.aimAt(to); value < w.value {
			w.accept(value)
		}
	}
}

// review looks at the whole gradient, and takes in the blocks that it calls for, if there are any.
func (w *walker) review() {
	settled := w.assess(w.bar)
	if w.excess = max(0, w.steepestOutside()-w.ball.Price); w.excess > w.accuracy.slack()*w.ball.Price+w.floor() {
		w.admit(nearShare*w.ball.Price, farShare*w.ball.Price, minBatch)
		w.idle, w.leastMiss, settled = 0, math.Inf(1), false
	} else {
		w.excess = 0
	}
	w.done = settled
}

// slack is the share of the price by which the pull on a block outside the working set may exceed it.
func (a accuracy) slack() float64 { return a.share }
