package lasso

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/weights"
)

// model is a quadratic model of a walker's objective in the weights of its
// members. The rows' curvatures are frozen, so that the factor can be kept.
type model struct {
	curvature []float64
	total     float64   // of curvature
	means     []float64 // of the signed members, by curvature; zeros if there is no intercept
	factor    weights.Factor
	// stiffness is how much more curved the last step found the loss than the model has it.
	stiffness float64
	// wasted counts the steps since the curvatures were taken that exact ones might have saved.
	wasted int

	pull, step                []float64
	change, trial, trialSlope []float64
	trialValue                float64
	old, added                []float64 // room for packing columns
}

const (
	// band members are added to the factor at a time, and their products are taken over depth rows at a time.
	band, depth = 96, 128
	// damping, as a share of a diagonal entry, keeps the factor definite when columns are dependent.
	damping = 1e-9
	// A step whose quadratic term is below smallStep of the objective ends a solve.
	smallStep = 1e-3
	// maxSteps limits a solve, and maxHalvings a line search.
	maxSteps, maxHalvings = 50, 60
	// sufficient is the share of the promised decrease that a step must deliver.
	sufficient = 0.1
	// membersPerStep is how many members' products cost as much as a step.
	membersPerStep = 24
	// maxStiffness limits the correction to the model, either way.
	maxStiffness = 4
)

// refresh takes the curvatures anew.
func (w *walker) refresh() {
	w.Loss.Curvature(w.curvature, w.slope, w.scores)
	w.total, w.stiffness, w.wasted = sum(w.curvature), 1, 0
	w.factor.Reset()
}

// solve finds the best weights for the members.
func (w *walker) solve() {
	w.settled = false
	for steps := 0; steps < maxSteps && !w.settled && !w.lost; steps++ {
		if steps > 0 {
			w.wasted++
		}
		if w.wasted > len(w.members)/membersPerStep {
			w.refresh()
		}
		if w.lost = !(w.total > 0) || !w.extend(); !w.lost {
			w.descend()
		}
	}
}

// descend takes one Newton step.
func (w *walker) descend() {
	drift := 0.0 // the derivative by the intercept
	if w.Intercept {
		drift = sum(w.slope)
	}
	w.pull, w.step = w.pull[:0], append(w.step[:0], w.weights...)
	for k, m := range w.members {
		pull := m.sign*kernel.Dot(w.matrix.columns[m.column], w.slope) - w.means[k]*drift + w.Ridge*w.weights[k]
		w.pull = append(w.pull, pull/w.stiffness)
	}
	price, alive := w.factor.DescendWithin(w.step, w.weights, w.pull, max(0, w.radius-sum(w.weights)))
	w.price = price * w.stiffness
	w.aim(-drift/(w.total*w.stiffness) - kernel.Dot(w.means, w.step))

	slope := kernel.Dot(w.slope, w.change)
	promised := slope + w.Ridge*kernel.Dot(w.weights, w.step)
	length := 1.0
	for halvings := 0; !(w.try(length) <= w.value*(1+kernel.Epsilon*float64(len(w.scores)))+sufficient*length*promised); halvings++ {
		if length /= 2; halvings == maxHalvings {
			w.lost = true
			return
		}
	}
	w.settled = length == 1
	if !w.Loss.Squared() {
		bend := (kernel.Dot(w.trialSlope, w.change) - slope) / length
		w.settled = w.settled && bend <= smallStep*w.trialValue
		w.learn(bend)
	}
	w.accept(length)
	w.keep(alive)
}

// learn sets stiffness from the curvature that the loss had along the step.
func (w *walker) learn(bend float64) {
	modelled := 0.0
	for i, c := range w.curvature {
		modelled += c * w.change[i] * w.change[i]
	}
	ridge := w.Ridge * kernel.Dot(w.step, w.step)
	if ratio := (bend + ridge) / (modelled + ridge); ratio > 1.0/maxStiffness && ratio < maxStiffness {
		w.stiffness = ratio
	} else if modelled > 0 {
		w.wasted = math.MaxInt32
	}
}

// aim sets change to what the step, and the given change of the intercept, do to the scores.
func (w *walker) aim(intercept float64) {
	for i := range w.change {
		w.change[i] = intercept
	}
	for k, m := range w.members {
		if w.step[k] != 0 {
			kernel.Axpy(w.change, m.sign*w.step[k], w.matrix.columns[m.column])
		}
	}
}

// try returns the objective that far along the step.
func (w *walker) try(length float64) float64 {
	kernel.Axpby(w.trial, length, w.change, 1, w.scores)
	w.trialValue = w.Loss.Eval(w.trialSlope, w.trial)
	for k, weight := range w.weights {
		weight += length * w.step[k]
		w.trialValue += w.Ridge / 2 * weight * weight
	}
	return w.trialValue
}

// accept moves to the point last tried.
func (w *walker) accept(length float64) {
	kernel.Axpy(w.weights, length, w.step)
	w.scores, w.trial = w.trial, w.scores
	w.slope, w.trialSlope = w.trialSlope, w.slope
	w.value = w.trialValue
}

// keep leaves the members that the factor still has, and after them those that it dropped but that have weight.
func (w *walker) keep(alive []int) {
	var members []member
	var weights []float64
	kept := 0
	for k, m := range w.members {
		switch {
		case kept < len(alive) && alive[kept] == k:
			w.members[kept], w.weights[kept], w.means[kept] = m, w.weights[k], w.means[k]
			kept++
		case w.weights[k] > 0:
			members, weights = append(members, m), append(weights, w.weights[k])
		}
	}
	w.members, w.weights = append(w.members[:kept], members...), append(w.weights[:kept], weights...)
}

// extend adds the members that the factor lacks, and reports whether it stayed definite.
func (w *walker) extend() bool {
	w.means = w.means[:w.factor.Size()]
	for lo := w.factor.Size(); lo < len(w.members); lo += band {
		hi := min(lo+band, len(w.members))
		products := w.products(lo, hi)
		block := kernel.NewMatrix(hi-lo, hi)
		for r, added := range w.members[lo:hi] {
			w.means = append(w.means, 0)
			if w.Intercept {
				w.means[lo+r] = added.sign * kernel.Dot(w.matrix.columns[added.column], w.curvature) / w.total
			}
			row := block.Row(r)
			for k, m := range w.members[:lo+r+1] {
				row[k] = m.sign*added.sign*products.Row(k)[r] - w.total*w.means[k]*w.means[lo+r]
			}
			row[lo+r] += w.Ridge + damping*products.Row(lo + r)[r] + math.SmallestNonzeroFloat64*1e100
		}
		if !w.factor.Append(block, 0) {
			return false
		}
	}
	return true
}

// products returns those of the first hi members' columns with the columns of the members from lo on, by curvature.
func (w *walker) products(lo, hi int) kernel.Matrix {
	if w.old == nil {
		w.old, w.added = kernel.Vector(band*depth), kernel.Vector(band*depth)
	}
	width := kernel.RoundUp(hi-lo, gatherRows)
	out := kernel.NewMatrix(kernel.RoundUp(hi, tileRows), width)
	for first := 0; first < len(w.scores); first += depth {
		curvature := w.curvature[first:min(first+depth, len(w.scores))]
		added := kernel.Matrix{Rows: len(curvature), Cols: width, Stride: width, Data: w.added}
		for r, m := range w.members[lo:hi] {
			for i, v := range w.matrix.columns[m.column][first:][:len(curvature)] {
				w.added[i*width+r] = v * curvature[i]
			}
		}
		for top := 0; top < hi; top += band {
			old := kernel.Matrix{Rows: min(band, out.Rows-top), Cols: len(curvature), Stride: depth, Data: w.old}
			for k, m := range w.members[top:min(top+band, hi)] {
				copy(old.Row(k), w.matrix.columns[m.column][first:])
			}
			out.Slice(top, top+old.Rows).AddMul(old, added)
		}
	}
	return out
}
