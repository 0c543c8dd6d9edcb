package lasso

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/weights"
)

// model is a quadratic model of a walker's objective in the weights of its members.
type model struct {
	// The Hessian is taken as share times that of gram, which is the walker's own unless it is borrowed.
	gram     *gram
	share    float64
	borrowed bool
	means    []float64 // of the signed members, by curvature; zeros if there is no intercept
	factor   weights.Factor
	// stiffness is how much more curved the last step found the loss than the model has it.
	stiffness float64
	// wasted counts the steps since the curvatures were taken that exact ones might have saved.
	wasted int

	alive                     []int   // the members that the step leaves in the factor
	lift                      float64 // the step of the intercept
	pull, step                []float64
	change, trial, trialSlope []float64
	trialValue                float64
}

const (
	// factorBand members are added to the factor at a time, and stay in cache meanwhile.
	factorBand = 16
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

// forget follows a change of the curvatures.
func (w *walker) forget() {
	w.stiffness, w.wasted = 1, 0
	w.factor.Reset()
}

// stale reports whether new curvatures would have cost less than the steps that they might have saved.
func (w *walker) stale() bool { return w.wasted > len(w.members)/membersPerStep }

// solve finds the best weights for the members.
func (w *walker) solve() {
	w.settled = false
	for steps := 0; steps < maxSteps && !w.settled && !w.lost && !w.matrix.pool.Stopped(); steps++ {
		if w.stale() {
			w.gram.freeze(w)
			w.forget()
		}
		if w.plan(); !w.lost {
			w.aim(0, len(w.scores))
			w.follow()
		}
	}
}

// plan sets the Newton step.
func (w *walker) plan() {
	if w.lost = !(w.gram.total > 0) || !w.extend(); w.lost {
		return
	}
	drift := 0.0 // the derivative by the intercept
	if w.Intercept {
		drift = linear.Sum(w.slope)
	}
	w.pull, w.step = w.pull[:0], append(w.step[:0], w.weights...)
	for k, m := range w.members {
		if !w.current {
			w.grad[m.column] = kernel.Dot(w.matrix.columns[m.column], w.slope)
		}
		pull := m.sign*w.grad[m.column] - w.means[k]*drift + w.Ridge*w.weights[k]
		w.pull = append(w.pull, pull/w.stiffness)
	}
	w.price, w.alive = w.factor.DescendWithin(w.step, w.weights, w.pull, max(0, w.radius-linear.Sum(w.weights)))
	w.price *= w.stiffness
	w.lift = -drift/(w.share*w.gram.total*w.stiffness) - kernel.Dot(w.means, w.step)
}

// follow goes along the step as far as that pays.
func (w *walker) follow() {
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
	w.keep(w.alive)
	if !w.settled {
		w.wasted++
	}
}

// learn sets stiffness from the curvature that the loss had along the step.
func (w *walker) learn(bend float64) {
	modelled := 0.0
	for i, c := range w.gram.curvature {
		modelled += w.share * c * w.change[i] * w.change[i]
	}
	ridge := w.Ridge * kernel.Dot(w.step, w.step)
	if ratio := (bend + ridge) / (modelled + ridge); ratio > 1.0/maxStiffness && ratio < maxStiffness {
		w.stiffness = ratio
	} else if modelled > 0 {
		w.wasted = math.MaxInt32
	}
}

// aim sets change to what the step does to the scores of the rows from lo to hi−1.
func (w *walker) aim(lo, hi int) {
	change := w.change[lo:hi]
	for i := range change {
		change[i] = w.lift
	}
	for k, m := range w.members {
		if w.step[k] != 0 {
			kernel.Axpy(change, m.sign*w.step[k], w.matrix.columns[m.column][lo:])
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
	w.value, w.current = w.trialValue, false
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
	g, known := w.gram, w.factor.Size()
	if known == len(w.members) {
		w.means = w.means[:known]
		return true
	}
	if !w.borrowed {
		g.cover(nil, w.members[known:])
	}
	slots := make([]int, len(w.members))
	w.means = make([]float64, len(w.members))
	for k, m := range w.members {
		if slots[k] = g.slots[m.column]; w.Intercept {
			w.means[k] = m.sign * g.means[slots[k]]
		}
	}
	for lo := known; lo < len(w.members); lo += factorBand {
		hi := min(lo+factorBand, len(w.members))
		block := kernel.NewMatrix(hi-lo, hi)
		for at := lo; at < hi; at++ {
			row := block.Row(at - lo)
			for k, m := range w.members[:at+1] {
				row[k] = w.share * (m.sign*w.members[at].sign*g.at(slots[k], slots[at]) - g.total*w.means[k]*w.means[at])
			}
			row[at] += w.Ridge + damping*g.at(slots[at], slots[at]) + math.SmallestNonzeroFloat64*1e100
		}
		if !w.factor.Append(block, 0) {
			return false
		}
	}
	return true
}
