package interior

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
)

// searchLine shortens a step until f is defined at its end, and no further above its tangent than Newton's model
// allows. It leaves there the value and the gradient, and returns the length, or 0 if none will do.
//
// For the step d, let E = dᵀ(H + Θ)d. The barrier problem falls at the rate E, so it has fallen by a tenth of what that
// promises if f(x + α·d) − f(x) − α·⟨g, d⟩ ≤ 0.9·α·E. That is Armijo's rule, and it needs no feasible point.
func (s *Solver) searchLine(d *direction, length float64) (float64, error) {
	const allowed, trials = 0.9, 40
	dx := d.dt[:s.N]
	x, grad := s.spare.dt[:s.N], s.spare.rhs[:s.N]
	energy := math.Inf(1)
	if !s.isQuadratic() {
		energy = s.energy(d.dt, d.unmodelled)
	}
	for range trials {
		kernel.Axpby(x, 1, s.x(), length, dx)
		s.Clamp(x)
		if s.strays(x) {
			return 0, nil
		}
		end, defined := s.sampleAt(grad, x)
		excess := math.NaN()
		if defined {
			excess = s.excess(end, d, length)
		}
		over := excess - length*(allowed*energy+certificate.GapRounding*kernel.AbsDot(grad, dx))
		if defined && (over <= 0 || over <= certificate.ValueRounding*s.scale().Terms(0)) {
			s.learnFromStep(x, end)
			if !s.isQuadratic() {
				s.adaptDamping(excess, length*length*max(0, s.hessian.along(dx)+d.unmodelled)/2, length*energy)
			}
			s.actual, s.value, s.tangents = end.actual, end.value, end.tangents
			copy(s.grad, grad)
			return length, nil
		}
		s.hessian.suspect = true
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

// mostDamping is the weight of setBarrier's term at the start, for a function that is no quadratic.
const mostDamping = 0.3

// adaptDamping follows a step on which f has exceeded its tangent by so much, where the model has foretold so much.
func (s *Solver) adaptDamping(excess, modelled, energy float64) {
	const leastAfterMiss = 1e-2
	switch {
	case s.hessian.Trusted:
		s.damping /= 100
	case math.Abs(excess-modelled) <= modelled/2+energy/100 && !s.hessian.suspect:
		s.damping /= 4
	default:
		s.damping = min(mostDamping, max(leastAfterMiss, 10*s.damping))
	}
}

// energy returns dᵀ(H + Θ + ρ)d for a change d of t, by the best knowledge of H.
func (s *Solver) energy(dt []float64, unmodelled float64) float64 {
	return max(0, s.hessian.along(dt)+unmodelled) + s.kkt.Energy(dt)
}
