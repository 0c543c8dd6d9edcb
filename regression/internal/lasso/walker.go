package lasso

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// member is a column in use, with the sign of its coefficient.
type member struct {
	column int
	sign   float64
}

// walker is one fit on the path.
type walker struct {
	Problem
	Fit
	model
	matrix *matrix

	members []member
	weights []float64 // the sizes of their coefficients

	scores, slope, grad []float64
	value               float64
	current             bool   // grad is of these scores
	inUse               []bool // by column

	radius float64
	// price is the multiplier of the constraint, and fall the factor by which it fell at the last larger radius.
	price, before, fall float64
	steepest            float64 // the largest entry of the gradient at 0

	settled, done, lost bool
}

const (
	// slack is the share of the price by which the gradient may exceed it at a column that is not in use.
	slack = 0.05
	// negligible, as a share of the first gradient, takes the place of a price of 0.
	negligible = 1e-7
	// minBatch columns, or half as many as are in use, are taken in at a time.
	minBatch = 10
	// steepestFall limits the guess at how far the price will fall.
	steepestFall = 0.5
)

func newWalker(problem Problem, fit Fit, a *matrix) *walker {
	w := &walker{Problem: problem, Fit: fit, matrix: a, grad: kernel.Vector(a.Cols), inUse: make([]bool, a.Cols), fall: steepestFall}
	for _, v := range []*[]float64{&w.scores, &w.slope, &w.change, &w.trial, &w.trialSlope} {
		*v = kernel.Vector(a.Rows)
	}
	w.value = w.Loss.Eval(w.slope, w.scores)
	w.gram, w.share = newGram(a, 1), 1
	w.gram.freeze(w)
	w.forget()
	w.solve()
	return w
}

// resize sets the radius. On the way out, it takes in the columns that the new price is likely to let in.
func (w *walker) resize(radius float64) {
	if w.radius == 0 {
		w.steepest = kernel.AbsMax(w.grad)
		w.price = w.steepest
	}
	if w.before > w.price {
		w.fall = max(steepestFall, w.price/w.before)
	}
	w.before = 0
	if used := linear.Sum(w.weights); used > radius {
		w.step = append(w.step[:0], w.weights...)
		kernel.Scale(w.step, radius/used-1, w.step)
		w.lift = 0
		w.aim(0, len(w.scores))
		w.try(1)
		w.accept(1)
	} else {
		w.before = w.price
		w.admit(w.price * (1 + w.fall) / 2)
	}
	w.radius = radius
}

// review takes in the columns that the gradient calls for, if there are any.
func (w *walker) review() {
	w.done = !w.admit(w.price*(1+slack)) && w.settled
}

// admit takes in the steepest of the columns whose gradient exceeds bar, and reports whether there were any.
func (w *walker) admit(bar float64) bool {
	type candidate struct {
		member
		pull float64
	}
	clear(w.inUse)
	for _, m := range w.members {
		w.inUse[m.column] = true
	}
	var list []candidate
	batch := max(minBatch, len(w.members)/2)
	bar = max(bar, negligible*w.steepest)
	trim := func() {
		slices.SortFunc(list, func(a, b candidate) int { return cmp.Or(cmp.Compare(b.pull, a.pull), a.column-b.column) })
		if len(list) > batch {
			list, bar = list[:batch], list[batch].pull
		}
	}
	for j, g := range w.grad {
		if pull := math.Abs(g); pull > bar && !w.inUse[j] && (g < 0 || !w.Nonnegative) {
			if list = append(list, candidate{member{j, math.Copysign(1, -g)}, pull}); len(list) >= 2*batch {
				trim()
			}
		}
	}
	trim()
	for _, c := range list {
		w.members, w.weights = append(w.members, c.member), append(w.weights, 0)
	}
	return len(list) > 0
}
