package interior

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/curvature"
	"github.com/frankwolfe/frankwolfe/internal/solver/kkt"
)

// A difference moves a variable by the share probeShare of its size, or of its slack: near the root of the rounding
// unit, and a little more, since a gradient has the rounding of its own terms.
const probeShare = 1e-6

// probeLength returns how far to move variable j.
func (s *Solver) probeLength(j int) float64 {
	x, size := s.t[j], math.Abs(s.actual[j])
	length := size + s.unit[j]
	if slack := min(x-s.Lower[j], s.Upper[j]-x); slack > 0 || s.Fixed(j) {
		// An entropy bends on the scale of its slack. A quadratic near a large bound needs the digits.
		length = min(length, max(slack, min(size, slack/probeShare/2)))
	}
	return probeShare * length
}

// coordinateDirection moves variable j, to the side on which it has more room.
func (s *Solver) coordinateDirection(j int) []float64 {
	d := make([]float64, s.N+s.M)
	if d[j] = s.probeLength(j); s.Upper[j]-s.t[j] < s.t[j]-s.Lower[j] {
		d[j] = -d[j]
	}
	return s.alongKeptRows(d)
}

func (s *Solver) randomDirection() []float64 {
	d := make([]float64, s.N+s.M)
	for j := range s.Program.N {
		d[j] = s.probeLength(j) * math.Copysign(1+s.hessian.rng.Float64(), s.hessian.rng.Float64()-0.5) / 2
		if s.Nearest(j, s.t[j]+d[j]) != s.t[j]+d[j] {
			d[j] = -d[j]
		}
	}
	return s.alongKeptRows(d)
}

// alongKeptRows returns the change of x nearest to d that keeps to the rows, if f may be called only within them.
func (s *Solver) alongKeptRows(d []float64) []float64 {
	if !s.Feasible {
		return d
	}
	k := s.kkt
	if !k.Computed() && s.setBarrier() != nil {
		clear(d)
		return d
	}
	pull := s.spare.rhs
	clear(pull)
	kernel.Mul(pull[:s.N], d, k.Diagonal())
	k.Solve(d, pull, kkt.LeastResidual)
	return d
}

// difference moves x by d, or by less if a bound or a kept row is in the way. It returns that move, and the change of
// the gradient.
func (s *Solver) difference(d []float64) (curvature.Pair, error) {
	const shortenings = 4
	own, dx := s.Program.N, d[:s.N]
	length := min(1, s.reach(dx)/2)
	x, grad := make([]float64, s.N), make([]float64, s.N)
	for range shortenings {
		kernel.Axpby(x, 1, s.x(), length, dx)
		s.Clamp(x)
		length /= 100
		if s.strays(x) {
			continue
		}
		end, defined := s.sampleAt(grad, x)
		if !defined {
			continue
		}
		p := s.pairTo(end)
		return p, s.checkConvex(p)
	}
	return curvature.Pair{D: make([]float64, own), H: make([]float64, own)}, nil
}

// stride returns the most that d moves a variable, as a share of its size.
func (s *Solver) stride(d []float64) (most float64) {
	for j, change := range d {
		most = max(most, math.Abs(change)/(math.Abs(s.actual[j])+s.unit[j]))
	}
	return most
}

// checkConvex reports a slope that has fallen along a difference, by far more than the gradient's rounding.
func (s *Solver) checkConvex(p curvature.Pair) error {
	const clearly, noise = 1e-3, 1e-10
	fall := -kernel.Dot(p.D, p.H)
	if fall <= clearly*kernel.AbsDot(p.D, p.H) {
		return nil
	}
	// The gradient's terms are at least as large as its change would be over the whole length of x.
	share := s.stride(p.D)
	if share > noise && fall > noise*kernel.AbsDot(p.D, s.grad) && fall > noise*share*s.scale().Terms(0) {
		return ErrUnsuited
	}
	return nil
}

// reach returns the longest step along dx that keeps x within the bounds that it is not on, and within the kept rows.
func (s *Solver) reach(dx []float64) float64 {
	rates := s.spare.dt
	copy(rates, dx)
	if !s.Feasible {
		return s.sides.Reach(rates, s.N)
	}
	s.A.Multiply(rates[s.N:], dx)
	return s.sides.Reach(rates, s.N+s.Kept)
}

// product stores H·d in h, by a difference, which it keeps for the model to learn.
func (s *Solver) product(h, d []float64) error {
	defer s.visitReference()()
	clear(h)
	top := s.stride(d[:s.Program.N])
	if top == 0 {
		return nil
	}
	probe := make([]float64, s.N)
	kernel.Scale(probe, probeShare/top, d)
	p, err := s.difference(probe)
	if taken := kernel.Norm(p.D); taken > 0 {
		kernel.Scale(h[:len(p.H)], kernel.Norm(d[:len(p.D)])/taken, p.H)
		s.hessian.Note(p, false)
	}
	return err
}
