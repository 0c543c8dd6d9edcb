package interior

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/cone"
	"github.com/frankwolfe/frankwolfe/internal/solver/kkt"
)

// direction is a change of the iterate.
type direction struct {
	dt []float64
	// solution has dx and then dy, and rhs is what it solves for.
	solution, rhs []float64
	cone.Step
	// unmodelled is what f's own curvature adds to the model's along dx.
	unmodelled float64
}

func (s *Solver) newDirection() direction {
	size := s.N + s.M
	return direction{
		dt: make([]float64, size), solution: make([]float64, size), rhs: make([]float64, size),
		Step: s.sides.NewStep(),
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
	primal, dual := d.Lengths()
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
	theta := s.kkt.Theta
	for j := range theta {
		theta[j] = 0
		if s.Fixed(j) {
			theta[j] = math.Inf(1)
		}
	}
	s.sides.AddCurvature(theta)
	// Where f is flat, the barrier alone would double a slack in every step, and a model of f is no guide far away.
	// This term of Levenberg and Marquardt keeps such steps to a few units, or to a share of x, and fades with μ.
	const shareOfX = 0.1
	damping := s.damping * s.sides.Complementarity() / float64(max(1, len(s.sides)))
	for j, unit := range s.unit[:s.N] {
		unit = max(unit, shareOfX*math.Abs(s.t[j]))
		theta[j] += damping / unit / unit
	}
	return s.kkt.Compute()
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
		s.kkt.Roughly(d.solution)
		if !s.kkt.Balance(d.solution, d.rhs, accuracy) {
			break
		}
		if err := s.kkt.Refactor(); err != nil {
			return nil, err
		}
		goal = s.predict(central)
	}
	residual := s.kkt.Refine(d.solution, accuracy)
	if !kernel.Finite(residual) {
		return nil, nil
	}
	s.complete(d)
	s.recenter(goal, accuracy)
	d.unmodelled = 0
	if s.hessian.inexact() {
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
	clear(d.Target)
	s.setRightSide(d)
	copy(d.solution, d.rhs)
	s.kkt.Roughly(d.solution)
	s.complete(d)
	primal, dual, sum := min(1, d.Primal), min(1, d.Dual), s.sides.Complementarity()
	share := min(1, s.sides.After(&d.Step, d.dt, primal, dual)/sum)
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
	s.sides.Aim(&d.Step, d.dt, goal, weight)
	return goal
}

// accuracy returns the residual, in the problem's units, that a step may leave: it becomes the next infeasibility.
func (s *Solver) accuracy(mu float64) float64 {
	const most, shareOfMu = 1e-6, 1e-3
	if len(s.sides) == 0 || s.Feasible && (s.Kept == s.M || s.hessian.inexact()) {
		return kkt.LeastResidual
	}
	return max(kkt.LeastResidual, min(most, shareOfMu*mu/s.fUnit))
}

// recenter adds Gondzio's correctors (1996). Each looks a little further along the step than the sides allow, and
// moves the products s·z that are far from the goal there back towards it.
func (s *Solver) recenter(goal, accuracy float64) {
	const correctors, longEnough, further, worthwhile = 2, 0.7, 0.3, 0.1
	for range correctors {
		d, trial := &s.last, &s.spare
		primal, dual := min(1, d.Primal), min(1, d.Dual)
		if min(primal, dual) > longEnough {
			return
		}
		s.sides.Recenter(&trial.Step, &d.Step, d.dt, goal, min(1, primal+further), min(1, dual+further))
		s.setRightSide(trial)
		gains := func() bool {
			s.complete(trial)
			return min(1, trial.Primal)+min(1, trial.Dual) > primal+dual+worthwhile*further
		}
		copy(trial.solution, trial.rhs)
		if s.kkt.Roughly(trial.solution); !gains() {
			return
		}
		if s.kkt.SetResidual(trial.solution, trial.rhs) > accuracy || s.Feasible {
			if s.kkt.Refine(trial.solution, accuracy); !gains() {
				return
			}
		}
		s.last, s.spare = s.spare, s.last
	}
}

// setRightSide sets that of the system for the direction's targets. It leaves in dt the pull of the sides on each row's
// value, with y: Θw·dw = that + dy.
func (s *Solver) setRightSide(d *direction) {
	n, pull := s.N, d.dt
	clear(pull)
	s.sides.AddPull(pull, &d.Step)
	kernel.Axpby(d.rhs[:n], 1, pull, -1, s.at.slope)
	for i, y := range s.y {
		pull[n+i] += y
		d.rhs[n+i] = s.t[n+i] - s.at.values[i] + pull[n+i]/s.kkt.Theta[n+i]
	}
}

// complete derives the rest of a direction from its solution.
func (s *Solver) complete(d *direction) {
	n := s.N
	copy(d.dt, d.solution[:n])
	for i, value := range s.at.values {
		// This is the row's own equation, A·dx − dw = w − A·x, by way of the system's.
		d.dt[n+i] = d.rhs[n+i] - (s.t[n+i] - value) + d.solution[n+i]/s.kkt.Theta[n+i]
	}
	s.sides.Complete(&d.Step, d.dt)
}

// advance moves the iterate.
func (s *Solver) advance(d *direction, primal, dual float64) {
	kernel.Axpy(s.t, primal, d.dt)
	kernel.Axpy(s.y, dual, d.solution[s.N:])
	s.sides.Advance(&d.Step, d.dt, primal, dual)
	s.Clamp(s.x())
}
