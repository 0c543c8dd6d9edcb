// Package repair makes a method's multipliers exact enough for the checker.
//
// A method leaves each reduced cost with a small error. Towards a side with no bound, any error makes the lower bound
// −Inf. The repair is the least relative change of the multipliers that cancels those slopes, repeated with any new ones.
// Where f is curved, the point of its tangent may move too. Each round solves one system of package kkt, in units that
// are the slopes' own terms, against a residual that the checker has computed.
package repair

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/exact"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/kkt"
	"github.com/frankwolfe/frankwolfe/internal/solver/presolve"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/scaling"
	"github.com/frankwolfe/frankwolfe/internal/solver/verify"
)

// Tools are what a method lends.
type Tools struct {
	*presolve.Reduced
	System *kkt.System
	Units  scaling.Units
	// Correct turns a solution of the System into one with f's own Hessian. It is nil if the System has that.
	Correct func(solution []float64) error
	// Admits reports whether f may be called at a point of the program.
	Admits func(x []float64) bool
}

// Way says what a repair may change.
type Way int

const (
	// Multipliers changes only those. So does Farkas, for a mixture of the rows without f.
	Multipliers Way = iota
	Farkas
	// Tail also moves the tangent of a function that is known exactly, by less than a point can show.
	Tail
	// Point moves that of any other. Its gradient is noisy, so slopes are given a margin on the safe side, if there is one.
	Point
)

// Proof is one at work. Y and Tail are of the reduced rows, and Dual has the rest.
type Proof struct {
	Y, Tail []float64
	verify.Dual
	// Pinned marks the variables whose slopes have had to be cancelled, and Left lists those that still take too much.
	Pinned []bool
	Left   []int
}

// Job is one repair.
type Job struct {
	Tools
	Checker *verify.Checker
	Way     Way
	// Tolerance is how much the slopes that are left may take from the bound.
	Tolerance float64
	// Binds, if not nil, marks the variables that are on a bound. The slopes of all the others are cancelled then.
	Binds []bool
	// Hasty gives up at once where more slopes must be cancelled than there are multipliers, and else after the
	// first solve that has found no new ones.
	Hasty bool

	Proof
	within problem.Bounds
	plane  *verify.Plane
	tail   []float64
	budget float64 // the part of the tolerance for one variable
}

// Run repairs the proof as far as it can, and reports whether that is enough.
func (r *Job) Run(p Proof) (Proof, bool) {
	const maxRounds, changes, gain, patience, accuracy = 30, 8, 0.1, 2, 1e-4
	defer r.System.Lend(r.Way >= Tail)()
	r.Proof, r.within = p, r.Variables
	r.Y, r.Pinned, r.Tangents = slices.Clone(p.Y), make([]bool, r.N), slices.Clone(p.Tangents)
	r.tail, r.budget = make([]float64, r.N), r.Tolerance/4/float64(r.N)
	r.Tail = make([]float64, r.M)
	if r.Way != Farkas {
		r.within = r.Variables.Or(r.Checker.Implied())
	}
	least, idle, stale := math.Inf(1), 0, true
	rhs, solution := make([]float64, r.N+r.M), make([]float64, r.N+r.M)
	for round := range maxRounds {
		r.Dual.Y, r.Dual.Tail = r.Spread(r.Y, r.Y), r.Spread(r.Tail, r.Y)
		r.plane = r.Checker.Lagrangian(r.Dual, r.Way != Farkas)
		loss, more := r.pin()
		if done := loss <= r.Tolerance/4; done || r.Hasty && (len(r.Left) > r.M || round > 0 && !more) {
			return r.Proof, done
		}
		size := r.aim(rhs)
		if idle++; size < gain*least || (more || stale && round < changes) && r.Way != Point {
			idle = 0
		}
		if least = min(least, size); idle >= patience || idle > 0 && r.Way == Point {
			break
		}
		if (stale || more) && r.factor() != nil {
			break
		}
		if !kernel.Finite(r.System.Solve(solution, rhs, min(kernel.Epsilon, accuracy*size))) ||
			r.Way >= Tail && r.Correct != nil && r.Correct(solution) != nil || !r.moveTangent(solution[:r.N]) {
			break
		}
		stale = r.moveMultipliers(solution[r.N:])
	}
	return r.Proof, false
}

// reach returns how far variable j can go down and up, and the distance beyond which a bound is as bad as none.
func (r *Job) reach(j int) (below, above, far float64) {
	x := r.Tangents[0].At()[j]
	return x - r.within.Lower[j], r.within.Upper[j] - x, 4 * max(math.Abs(x-r.Center[j]), r.Units.Of[j])
}

// margin returns the slope that variable j is given if it is pinned.
func (r *Job) margin(j int) float64 {
	const least = 1e-2 // of its unit, as the distance of a variable that is on its bound
	switch below, above, far := r.reach(j); {
	case r.Way != Point || min(below, above) > far || max(below, above) <= far:
		return 0
	case below < above:
		return r.budget / max(below, least*r.Units.Of[j])
	default:
		return -r.budget / max(above, least*r.Units.Of[j])
	}
}

// pin marks the variables whose slopes lead far. It returns what they take from the bound, and whether any are new.
func (r *Job) pin() (loss float64, more bool) {
	// What is in doubt has a tighter limit than the tolerance.
	dearness := max(1, r.Tolerance/verify.MostDoubt(r.plane.Level()))
	if r.Way == Farkas {
		dearness = verify.Horizon * verify.Horizon // which leaves a ray room to spare
	}
	r.Left = nil
	for j := range r.Pinned {
		slope := r.plane.Slopes[j].Value()
		below, above, far := r.reach(j)
		fall, doubt := r.plane.Fall(j, r.within)
		if doubt > 0 {
			fall = doubt * dearness
		}
		offends := fall > r.budget && (slope > 0 && below > far || slope < 0 && above > far || r.Binds != nil && !r.Binds[j])
		if offends {
			loss, r.Left = loss+fall, append(r.Left, j)
		}
		if margin := r.margin(j); !r.Pinned[j] && (offends || min(below, above) > far || margin != 0 && slope/margin < 0.5) {
			r.Pinned[j], more = true, true
		}
	}
	return loss, more
}

// aim sets the right side, and returns its size as a share of the terms.
func (r *Job) aim(rhs []float64) (size float64) {
	for j, pinned := range r.Pinned {
		if slope := r.plane.Slopes[j]; pinned && slope.Terms > 0 {
			margin := r.margin(j)
			rhs[j] = margin - slope.Value()
			size += math.Abs(rhs[j]) / (slope.Terms + math.Abs(margin))
		} else {
			rhs[j] = 0
		}
	}
	return size
}

// factor readies the system. A slope or a multiplier that may change by a has the weight a²/F in it, so that the solution
// is the least sum of the squared changes over those a.
func (r *Job) factor() error {
	// F is small beside f's unit, so that the tangent moves only where the multipliers cannot help.
	const smaller, vanished = 1e-4, 1e-80
	n, f := r.N, smaller*r.Units.F
	theta, units := r.System.Theta, slices.Clone(r.Units.Of)
	terms := make([]float64, n)
	for j := range n {
		below, above, _ := r.reach(j)
		slope, spare := r.plane.Slopes[j], r.budget/(below+above)
		terms[j], theta[j] = slope.Terms+spare+math.Abs(r.margin(j)), math.Inf(1)
		if r.Fixed(j) || !(terms[j]*units[j] > vanished*f) || !kernel.Finite(terms[j]) {
			continue
		}
		units[j], theta[j] = f/terms[j], 0
		if allowed := max(math.Abs(slope.Value()), spare); !r.Pinned[j] {
			theta[j] = allowed * allowed / f
		}
	}
	for i, y := range r.Y {
		// A multiplier that may change its sign can go as far as the smallest of its columns notices.
		allowed := math.Inf(1)
		index, entries := r.A.Row(i)
		for k, j := range index {
			if !r.Fixed(int(j)) {
				allowed = min(allowed, terms[j]/math.Abs(entries[k]))
			}
		}
		if !r.Fixed(n + i) {
			allowed = max(math.Abs(y), min(allowed, r.budget/(r.Upper[n+i]-r.Lower[n+i])))
		}
		if theta[n+i] = 0; allowed*units[n+i] > vanished*f && kernel.Finite(allowed) {
			units[n+i], theta[n+i] = f/allowed, allowed*allowed/f
		}
	}
	r.System.Units = scaling.Units{Of: units, F: f}
	return r.System.Compute()
}

// moveMultipliers takes a step, and reports whether that has changed the terms by much. A multiplier that the step all
// but cancels is meant to be 0.
func (r *Job) moveMultipliers(dy []float64) (much bool) {
	const cancelled, noticeable = 1e-4, 0.5
	for i, y := range r.Y {
		if r.System.Theta[r.N+i] == 0 {
			r.Y[i], r.Tail[i] = 0, 0
			continue
		}
		next, tail := exact.Split(y, r.Tail[i]+dy[i])
		isEndless := next > 0 && math.IsInf(r.Upper[r.N+i], 1) || next < 0 && math.IsInf(r.Lower[r.N+i], -1)
		if isEndless || math.Abs(next) < cancelled*math.Abs(y) {
			next = 0
		}
		r.Y[i], r.Tail[i] = min(max(next, -r.Price(i)), r.Price(i)), 0
		if r.Y[i] == next && next != 0 {
			r.Tail[i] = tail
		}
		much = much || math.Abs(dy[i]) > noticeable*r.System.Units.F/r.System.Units.Of[r.N+i]
	}
	return much
}

// moveTangent takes a step, and reports whether f is defined at its end.
func (r *Job) moveTangent(dx []float64) bool {
	moved := r.Tangents[0]
	switch r.Way {
	case Tail:
		kernel.Axpy(r.tail, 1, dx)
		moved = r.Checker.Tangent(moved.At(), r.tail)
	case Point:
		x := slices.Clone(moved.At())
		for j := range x {
			x[j] = r.Variables.Nearest(j, x[j]+dx[j])
		}
		if moved = nil; r.Admits(x) {
			moved = r.Checker.Tangent(x, nil)
		}
	}
	if moved != nil {
		r.Tangents[0] = moved
	}
	return moved != nil
}
