package lasso

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/regression/internal/descent"
)

// room is the memory of a Newton step. Walkers take turns with it, and find nothing in it that they need.
type room struct {
	problem descent.Problem
	reduced reduced
	columns byColumns
	softmax softmax

	step, moved               []float64 // by variable
	change, trial, trialSlope []float64 // by score
}

const (
	// maxSteps limits a solve, and maxHalvings a line search. It ends too after maxIdle steps that gained only rounding.
	maxSteps, maxHalvings, maxIdle = 50, 60, 2
	// sufficient is the share of the promised decrease that a step must deliver.
	sufficient = 0.1
	// forcing is the share of its miss that a Newton step may leave.
	forcing = 0.2
	// variablesPerStep is how many variables' products cost as much as a step.
	variablesPerStep = 24
	// A product is shared among up to maxParts threads, each with partWork multiplications and partDepth for each entry of the state.
	maxParts, partWork, partDepth = 4, 1 << 17, 4
	// maxStiffness limits the correction to a frozen Hessian, either way.
	maxStiffness = 4
)

// stale reports whether new curvatures would have cost less than the steps that they might have saved.
func (w *walker) stale() bool { return w.gram != nil && w.wasted > len(w.variables)/variablesPerStep }

// solve takes Newton steps on the working set until it is settled, or has taken the most.
func (w *walker) solve(pool *kernel.Pool, most int) {
	for steps := 0; steps < most && !w.assess(w.looseBar) && !w.matrix.Stop(); steps++ {
		if w.gram != nil && !w.gram.hasRoom(w.variables) {
			w.gram = nil
		}
		if w.stale() {
			w.gram.freeze(w)
			w.stiffness, w.wasted = 1, 0
		}
		if w.gram != nil {
			w.gram.cover(pool, w.variables)
		}
		if w.matrix.Stop() {
			return
		}
		w.plan(pool)
		w.aim(0, w.matrix.rows)
		if w.follow(); w.Loss.Squared() {
			return // the step was exact, as the whole gradient will show
		}
	}
}

// assess sets the derivatives by the variables, and reports whether they are within the bar, or as near as rounding lets them come.
func (w *walker) assess(bar func() float64) bool {
	w.pulls = descent.Resize(w.pulls, len(w.variables))
	held, a, squares := w.held(), w.matrix, 0.0
	// The gradient is by the centered columns, and the variables are those of the columns as they are.
	drifts := make([]float64, w.Loss.Outputs)
	for k := 0; k < len(drifts) && w.current && a.Center != nil; k++ {
		drifts[k] = kernel.Dot(a.Free.Row(0), w.Loss.Output(w.slope, k))
	}
	for k, v := range w.variables {
		if w.current && k < held {
			if w.pulls[k] = w.grad[v.output*a.cols+v.column]; a.Center != nil {
				w.pulls[k] += a.Center[v.column] * drifts[v.output]
			}
		} else {
			w.pulls[k] = w.matrix.column(v.column).dot(w.Loss.Output(w.slope, v.output))
		}
		w.pulls[k] += w.ridge(k) * w.x[k]
		squares += w.ridge(k) * w.x[k] * w.x[k]
	}
	if w.ridgePull = 0; squares > 0 {
		w.ridgePull = squares / descent.Norm(w.x, w.start)
	}
	if w.miss = w.ball.Miss(w.x[:held], w.pulls, w.start); w.idle >= maxIdle {
		return true
	}
	free := append([]float64(nil), w.pulls[held:]...)
	if w.factor.Size() != len(free) || !w.ball.Penalized() && w.ball.Price > w.floor() && descent.Norm(w.x, w.start) < touching*w.ball.Radius {
		return false
	}
	// The free variables have other units, so what they could gain is held against the objective.
	w.factor.Solve(free)
	share := max(firstShare, freeShare*min(1, bar()/max(w.ball.Price, noise*w.steepest)))
	return w.miss <= bar() && kernel.Dot(free, w.pulls[held:]) <= share*share*w.value
}

// hessian returns that of the loss where the walker stands, and the factor that it must be taken with.
func (w *walker) hessian() (h hessian, scale float64) {
	if w.gram != nil {
		return w.gram.hessian(w.variables), w.share * w.stiffness
	}
	c, n := &w.columns, w.matrix.rows
	if c.roots = descent.Resize(c.roots, n); w.Loss.Outputs == 1 {
		w.Loss.Curvature(c.roots, w.slope, w.scores)
		floorCurvature(c.roots, w.Loss.W)
		c.scale(w)
		return c, 1
	}
	copy(c.roots, w.Loss.W)
	c.scale(w)
	s := &w.softmax
	s.byColumns, s.variables, s.room, s.last = c, w.variables, descent.Resize(s.room, max(n, w.matrix.longest)), -1
	s.chances = kernel.Matrix{Rows: w.Loss.Outputs, Cols: n, Stride: n, Data: descent.Resize(s.chances.Data, len(w.scores))}
	w.Loss.Curvature(s.chances.Data, w.slope, w.scores)
	for k := range s.chances.Rows {
		chances := s.chances.Row(k)
		for i, weight := range w.Loss.W {
			if weight > 0 {
				chances[i] = chances[i]/weight + leastCurvature
			}
		}
	}
	return s, 1
}

// plan sets the Newton step, for a walker that has been assessed.
func (w *walker) plan(pool *kernel.Pool) {
	held, h, q := w.held(), &w.reduced, &w.problem
	h.whole, h.scale = w.hessian()
	h.reduce(held, len(w.x)-held, &w.factor)
	q.Hessian, q.Ball, q.Start, q.Stop, q.Explicit = h, w.ball, w.start, w.matrix.Stop, w.gram != nil
	// A walker that is alone has the threads, which need work enough to repay a state of their own.
	if q.Pool, q.Parts = pool, 1; pool != nil && w.Loss.Outputs == 1 {
		work := w.columns.entries
		if w.gram != nil {
			work = held * held
		}
		q.Parts = min(maxParts, kernel.Chunks(work, max(partWork, partDepth*h.StateSize())))
	}
	q.X = append(q.X[:0], w.x[:held]...)
	q.Gradient, q.Extra, q.Diagonal = q.Gradient[:0], q.Extra[:0], q.Diagonal[:0]
	for v := range held {
		entry, size := h.whole.diagonal(v)
		extra := w.ridge(v) + damping*h.scale*size + tiny
		q.Gradient, q.Extra = append(q.Gradient, w.pulls[v]-kernel.Dot(h.answer.Row(v), w.pulls[held:])), append(q.Extra, extra)
		q.Diagonal = append(q.Diagonal, extra+h.scale*max(0, entry-kernel.Dot(h.answer.Row(v), h.coupling.Row(v))))
	}
	floor := max(w.floor(), w.excess*forcing)
	if !w.Loss.Squared() {
		floor = max(floor, w.miss*forcing)
	}
	q.Solve(w.accuracy.share/2, floor/2)
	w.step = descent.Resize(w.step, len(w.x))
	kernel.Axpby(w.step[:held], 1, q.X, -1, w.x)
	free := w.step[held:]
	kernel.Scale(free, -1/h.scale, w.pulls[held:])
	w.factor.Solve(free)
	for v, delta := range w.step[:held] {
		for e, answer := range h.answer.Row(v) {
			free[e] -= delta * answer
		}
	}
}

// aim sets change to what the step does to the scores of the rows from lo to hi−1. Sparse data take all the rows at once.
func (w *walker) aim(lo, hi int) {
	for k := range w.Loss.Outputs {
		clear(w.Loss.Output(w.change, k)[lo:hi])
	}
	for k, v := range w.variables {
		if c := w.matrix.column(v.column); w.step[k] != 0 {
			if w.matrix.sparse == nil {
				c.values = c.values[lo:hi]
			}
			c.addTo(w.Loss.Output(w.change, v.output)[lo:], w.step[k])
		}
	}
}

// follow goes along the step as far as that pays.
func (w *walker) follow() {
	penalty := func(x []float64) float64 {
		if !w.ball.Penalized() {
			return 0
		}
		return w.ball.Price * descent.Norm(x, w.start)
	}
	value, length := w.try(1), 1.0
	before := w.value + penalty(w.x)
	promised := kernel.Dot(w.pulls, w.step) + penalty(w.moved) - penalty(w.x)
	rounding := kernel.Epsilon * (math.Sqrt(float64(len(w.scores)))*before + kernel.AbsDot(w.slope, w.scores))
	for halvings := 0; !(value+penalty(w.moved) <= before+4*rounding+sufficient*length*promised); halvings++ {
		if halvings == maxHalvings {
			w.idle = maxIdle
			return
		}
		length /= 2
		value = w.try(length)
	}
	if before-value-penalty(w.moved) > 4*rounding || w.miss < w.leastMiss/2 {
		w.idle, w.leastMiss = 0, min(w.leastMiss, w.miss)
	} else {
		w.idle++
	}
	if w.gram != nil && !w.Loss.Squared() {
		w.learn((kernel.Dot(w.trialSlope, w.change)-kernel.Dot(w.slope, w.change))/length, value)
	}
	w.accept(value)
}

// learn sets stiffness from the curvature that the loss had along the step.
func (w *walker) learn(bend, value float64) {
	modelled := 0.0
	for i, c := range w.gram.curvature {
		modelled += w.share * c * w.change[i] * w.change[i]
	}
	// A step with new curvatures would have been taken too.
	if w.steps++; w.steps > 1 {
		w.wasted++
	}
	switch ratio := bend / modelled; {
	case ratio > 1.0/maxStiffness && ratio < maxStiffness:
		w.stiffness = ratio
	case modelled > kernel.Epsilon*value:
		w.wasted = math.MaxInt32
	}
}

// try returns the objective that far along the step.
func (w *walker) try(length float64) float64 {
	kernel.Axpby(w.trial, length, w.change, 1, w.scores)
	value := w.Loss.Eval(w.trialSlope, w.trial)
	w.moved = descent.Resize(w.moved, len(w.x))
	kernel.Axpby(w.moved, length, w.step, 1, w.x)
	for k, x := range w.moved {
		value += w.ridge(k) / 2 * x * x
	}
	return value
}

// accept moves to the point last tried.
func (w *walker) accept(value float64) {
	copy(w.x, w.moved)
	w.scores, w.trial = w.trial, w.scores
	w.slope, w.trialSlope = w.trialSlope, w.slope
	w.value, w.current = value, false
}

// aimAt tries the given values of the variables, and returns the objective there.
func (w *walker) aimAt(to []float64) float64 {
	w.step = descent.Resize(w.step, len(w.x))
	kernel.Axpby(w.step, 1, to, -1, w.x)
	w.aim(0, w.matrix.rows)
	return w.try(1)
}

func (w *walker) jump(to []float64) { w.accept(w.aimAt(to)) }
