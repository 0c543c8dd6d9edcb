package interior

import (
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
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
	primal, dual := s.stepLengths(d)
	taken, err := s.searchLine(d, primal)
	if taken == 0 || err != nil {
		return false, err
	}
	s.advance(d, taken, dual*(taken/primal))
	s.assess()
	if env("V", 0) > 0 {
		fmt.Printf("%3d f %.9g gap %.1e loc %v comp %.1e share %.1e kept %.1e mu %.1e  a %.3f %.3f (%.3f) reg %.0e %.0e calls %d\n", s.steps, s.value, s.at.Gap, s.at.Local, s.at.Rows.Complementarity, s.at.Rows.Share, s.at.keptShare, s.complementarity(), primal, dual, taken/primal, s.kkt.rho, s.kkt.delta, s.Calls.Gradient)
	}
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
	// This term of Levenberg and Marquardt keeps such steps to some units, and fades with μ.
	damping := s.damping * s.complementarity() / float64(max(1, len(s.sides)))
	for j, unit := range s.unit[:s.n] {
		unit = max(unit, env("REL", 0.1)*math.Abs(s.t[j]))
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
	if env("V", 0) > 1 {
		fmt.Printf(" residual %.0e\n", residual)
	}
	if !kernel.Finite(residual) {
		return nil, nil
	}
	s.complete(d)
	s.recenter(goal, accuracy)
	d.unmodelled = 0
	if s.model.inexact() {
		if err := s.correctForCurvature(d); err != nil {
			return nil, err
		}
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
		share = max(share, env("CENTRAL", 0.5))
	}
	goal = share * share * share * sum / float64(len(s.sides))
	weight := 1.0
	if min(primal, dual) < env("WEAK", 0.3) {
		weight = min(primal, dual)
	}
	if max(primal, dual) < env("JAM", 0.1) && !central {
		goal = max(goal, min(env("JK", 10)*s.at.Rows.Complementarity, env("JM", 100)*sum)/float64(len(s.sides)))
	}
	for k, e := range s.sides {
		d.target[k] = goal - weight*e.sign*d.dt[e.j]*d.dz[k]
	}
	return goal
}

// accuracy returns the residual, in the problem's units, that a step may leave: it becomes the next infeasibility.
func (s *Solver) accuracy(mu float64) float64 {
	const rounding = 1e-14
	if s.Feasible || len(s.sides) == 0 {
		return rounding
	}
	return max(rounding, min(env("ACCMAX", 1e-6), env("ACC", 1e-3)*mu/s.fUnit))
}

// recenter adds Gondzio's correctors (1996). Each looks a little further along the step than the sides allow, and
// moves the products s·z that are far from the goal there back towards it.
func (s *Solver) recenter(goal, accuracy float64) {
	const further, spread, worthwhile = 0.3, 10, 0.1
	for range int(env("GONDZIO", 2)) {
		d, trial := &s.last, &s.spare
		primal, dual := min(1, d.primal), min(1, d.dual)
		if min(primal, dual) > env("GOK", 0.7) {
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

// stepLengths stop short of the nearest side.
func (s *Solver) stepLengths(d *direction) (primal, dual float64) {
	fraction := env("FRAC", 0.99)
	if min(d.primal, d.dual) > 0.9 {
		fraction = 0.999
	}
	primal, dual = min(1, fraction*d.primal), min(1, fraction*d.dual)
	if env("SAME", 0) > 0 && kernel.AbsMax(s.kkt.hessian.Diagonal) > 0 {
		primal = min(primal, dual)
		dual = primal
	}
	return primal, dual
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

// searchLine shortens a step until f is defined at its end, and no further above its tangent than Newton's model
// allows. It leaves there the value and the gradient, and returns the length, or 0 if none will do.
//
// For the step d, let E = dᵀ(H + Θ)d. The barrier problem falls at the rate E, so it has fallen by a tenth of what that
// promises if f(x + α·d) − f(x) − α·⟨g, d⟩ ≤ 0.9·α·E. That is Armijo's rule, and it needs no feasible point.
func (s *Solver) searchLine(d *direction, length float64) (float64, error) {
	const allowed, trials = 0.9, 40
	dx := d.dt[:s.n]
	x, grad := s.spare.dt[:s.n], s.spare.rhs[:s.n]
	slope, energy := kernel.Dot(s.grad, dx), math.Inf(1)
	if !s.f.ConstantHessian {
		energy = s.energy(d.dt, d.unmodelled)
	}
	for range trials {
		kernel.Axpby(x, 1, s.x(), length, dx)
		s.Clamp(x)
		if s.strays(x) {
			return 0, nil
		}
		value, defined := s.f.eval(grad, x)
		// By convexity, the slopes bound the excess too, and they keep their digits where the values do not.
		excess := min(value-s.value-length*slope, length*(kernel.Dot(grad, dx)-slope))
		over := excess - length*(allowed*energy+certificate.GapRounding*kernel.AbsDot(grad, dx))
		if defined && (over <= 0 || over <= certificate.ValueRounding*s.scale().Terms(0)) {
			s.learnFromStep(x, grad, value)
			modelled := length * length * max(0, s.model.along(dx)+d.unmodelled) / 2
			if s.model.trusted {
				s.damping *= env("DT", 0.01)
			} else if math.Abs(excess-modelled) <= env("DR", 0.5)*modelled + env("DE", 0.01)*length*energy && !s.model.suspect {
				s.damping *= env("DD", 0.25)
			} else if !s.f.ConstantHessian {
				s.damping = min(env("DAMP", 0.3), max(env("DM", 1e-2), s.damping*10))
			}
			s.value = value
			copy(s.grad, grad)
			return length, nil
		}
		s.model.doubt()
		share := 0.5
		if defined {
			// A parabola through the excess is least here.
			share = min(max(length*energy/excess/2, 0.01), share)
		}
		length *= share
		if s.Pool.Stopped() {
			return 0, halt.ErrStopped
		}
	}
	return 0, nil
}

// energy returns dᵀ(H + Θ + ρ)d for a change d of t, by the best knowledge of H.
func (s *Solver) energy(dt []float64, unmodelled float64) float64 {
	sum := max(0, s.model.along(dt)+unmodelled)
	for j, theta := range s.kkt.theta {
		if j < s.n {
			theta += s.kkt.added[j]
		}
		if !math.IsInf(theta, 1) {
			sum += theta * dt[j] * dt[j]
		}
	}
	return sum
}
