package interior

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// direction is a change of the iterate.
type direction struct {
	dt []float64
	// solution has dx and then dy, and rhs is what it solves for.
	solution, rhs []float64
	// target is what each side's s·z is aimed at, and dz the change of its multiplier.
	target, dz []float64
	// unmodelled is what f's own curvature adds to the model's along dx.
	unmodelled float64
	// The longest steps that keep the slacks, and their multipliers, from 0.
	primal, dual float64
}

func (s *Solver) newDirection() direction {
	size := s.n + s.m
	return direction{
		dt: make([]float64, size), solution: make([]float64, size), rhs: make([]float64, size),
		target: make([]float64, len(s.sides)), dz: make([]float64, len(s.sides)),
	}
}

// newtonStep takes one step of the interior-point method, and evaluates f where it ends.
func (s *Solver) newtonStep() (bool, error) {
	if err := s.updateCurvature(); err != nil {
		return false, err
	}
	d, err := s.findDirection(false)
	if d == nil || err != nil {
		return false, err
	}
	primal, dual := d.lengths()
	taken, err := s.searchLine(d, primal)
	if taken == 0 || err != nil {
		return false, err
	}
	s.advance(d, taken, dual*(taken/primal))
	s.assess()
	return true, nil
}

// setBarrier sets Θ from the sides, and factors the system.
func (s *Solver) setBarrier() error {
	theta := s.kkt.theta
	for j := range theta {
		theta[j] = 0
		if s.fixed(j) {
			theta[j] = math.Inf(1)
		}
	}
	for _, e := range s.sides {
		theta[e.j] += e.z / e.s
	}
	// Where f is flat, the barrier alone would double a slack in every step, and a model of f is no guide far away.
	// This term of Levenberg and Marquardt keeps such steps to a few units, or to a share of x, and fades with μ.
	const shareOfX = 0.1
	damping := s.damping * s.complementarity() / float64(max(1, len(s.sides)))
	for j, unit := range s.unit[:s.n] {
		unit = max(unit, shareOfX*math.Abs(s.t[j]))
		theta[j] += damping / unit / unit
	}
	return s.kkt.compute()
}

// findDirection returns Mehrotra's, or nil if rounding leaves none. A central one lowers μ only a little.
func (s *Solver) findDirection(central bool) (*direction, error) {
	if err := s.setBarrier(); err != nil {
		return nil, err
	}
	d := &s.last
	goal := s.predict(central)
	accuracy := s.accuracy(goal)
	for {
		s.setRightSide(d)
		copy(d.solution, d.rhs)
		s.kkt.roughly(d.solution)
		if !s.kkt.balance(d.solution, d.rhs, accuracy) {
			break
		}
		if err := s.kkt.regularize(); err != nil {
			return nil, err
		}
		goal = s.predict(central)
	}
	residual := s.kkt.refine(d.solution, accuracy)
	if !kernel.Finite(residual) {
		return nil, nil
	}
	s.complete(d)
	s.recenter(goal, accuracy)
	d.unmodelled = 0
	if s.model.inexact() {
		const forcing = 1e-3 // less saves no steps, and more costs some
		unmodelled, err := s.correctForCurvature(d.solution, forcing)
		if err != nil {
			return nil, err
		}
		d.unmodelled = kernel.Dot(unmodelled, d.solution)
		s.complete(d)
	}
	return d, nil
}

// predict sets the targets of the next direction, and returns the μ that they aim at. It tries a step towards μ = 0:
// the further that gets, the less the real one needs to stay central, and its products ds·dz are the error to make up.
func (s *Solver) predict(central bool) (goal float64) {
	d := &s.last
	if len(s.sides) == 0 {
		return 0
	}
	clear(d.target)
	s.setRightSide(d)
	copy(d.solution, d.rhs)
	s.kkt.roughly(d.solution)
	s.complete(d)
	primal, dual, sum := min(1, d.primal), min(1, d.dual), s.complementarity()
	share := min(1, s.complementarityAfter(d, primal, dual)/sum)
	if central {
		share = max(share, 0.5)
	}
	goal = share * share * share * sum
	// The products of a step that is cut short are of a point that is never reached, and count only in part.
	const short, jammed = 0.3, 0.1
	weight := 1.0
	if min(primal, dual) < short {
		weight = min(primal, dual)
	}
	if max(primal, dual) < jammed && !central {
		// The bounds are too near for the way that is left to the rows, so μ rises above what the misses stand for.
		goal = max(goal, min(10*s.at.Rows.Complementarity, 100*sum))
	}
	goal /= float64(len(s.sides))
	for k, e := range s.sides {
		d.target[k] = goal - weight*e.sign*d.dt[e.j]*d.dz[k]
	}
	return goal
}

// accuracy returns the residual, in the problem's units, that a step may leave: it becomes the next infeasibility.
func (s *Solver) accuracy(mu float64) float64 {
	const most, shareOfMu = 1e-6, 1e-3
	if len(s.sides) == 0 || s.Feasible && (s.kept == s.m || s.model.inexact()) {
		return leastResidual
	}
	return max(leastResidual, min(most, shareOfMu*mu/s.fUnit))
}

// recenter adds Gondzio's correctors (1996). Each looks a little further along the step than the sides allow, and
// moves the products s·z that are far from the goal there back towards it.
func (s *Solver) recenter(goal, accuracy float64) {
	const correctors, longEnough, further, spread, worthwhile = 2, 0.7, 0.3, 10, 0.1
	for range correctors {
		d, trial := &s.last, &s.spare
		primal, dual := min(1, d.primal), min(1, d.dual)
		if min(primal, dual) > longEnough {
			return
		}
		for k, e := range s.sides {
			product := (e.s + min(1, primal+further)*e.sign*d.dt[e.j]) * (e.z + min(1, dual+further)*d.dz[k])
			change := min(max(product, goal/spread), goal*spread) - product
			trial.target[k] = d.target[k] + max(change, -goal*spread)
		}
		s.setRightSide(trial)
		s.kkt.solve(trial.solution, trial.rhs, accuracy)
		s.complete(trial)
		if !(min(1, trial.primal)+min(1, trial.dual) > primal+dual+worthwhile*further) {
			return
		}
		s.last, s.spare = s.spare, s.last
	}
}

// setRightSide sets that of the system for the direction's targets. It leaves in dt the pull of the sides on each row's
// value, with y: Θw·dw = that + dy.
func (s *Solver) setRightSide(d *direction) {
	n, pull := s.n, d.dt
	clear(pull)
	for k, e := range s.sides {
		pull[e.j] += e.sign * d.target[k] / e.s
	}
	kernel.Axpby(d.rhs[:n], 1, pull, -1, s.at.slope)
	for i, y := range s.y {
		pull[n+i] += y
		d.rhs[n+i] = s.t[n+i] - s.at.values[i] + pull[n+i]/s.kkt.theta[n+i]
	}
}

// complete derives the rest of a direction from its solution.
func (s *Solver) complete(d *direction) {
	n := s.n
	copy(d.dt, d.solution[:n])
	for i, value := range s.at.values {
		// This is the row's own equation, A·dx − dw = w − A·x, by way of the system's.
		d.dt[n+i] = d.rhs[n+i] - (s.t[n+i] - value) + d.solution[n+i]/s.kkt.theta[n+i]
	}
	slackRate, multiplierRate := 0.0, 0.0
	for k, e := range s.sides {
		ds := e.sign * d.dt[e.j]
		dz := (d.target[k]-e.z*ds)/e.s - e.z
		d.dz[k] = dz
		if -ds > slackRate*e.s {
			slackRate = -ds / e.s
		}
		if -dz > multiplierRate*e.z {
			multiplierRate = -dz / e.z
		}
	}
	d.primal, d.dual = 1/slackRate, 1/multiplierRate
}

func (s *Solver) complementarityAfter(d *direction, primal, dual float64) (sum float64) {
	for k, e := range s.sides {
		sum += (e.s + primal*e.sign*d.dt[e.j]) * (e.z + dual*d.dz[k])
	}
	return sum
}

// lengths returns those of the step, which stop short of the nearest side: by less where that is hardly in the way.
func (d *direction) lengths() (primal, dual float64) {
	fraction := 0.99
	if min(d.primal, d.dual) > 0.9 {
		fraction = 0.999
	}
	return min(1, fraction*d.primal), min(1, fraction*d.dual)
}

// advance moves the iterate. The slacks move by themselves, since near a large bound x has too few digits for them.
func (s *Solver) advance(d *direction, primal, dual float64) {
	kernel.Axpy(s.t, primal, d.dt)
	kernel.Axpy(s.y, dual, d.solution[s.n:])
	for k := range s.sides {
		e := &s.sides[k]
		e.s += primal * e.sign * d.dt[e.j]
		e.z += dual * d.dz[k]
	}
	s.Clamp(s.x())
}
