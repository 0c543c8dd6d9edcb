package interior

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

const (
	// A difference moves a variable by the share probeShare of its size, or of its slack: near the root of the rounding
	// unit, and a little more, since a gradient has the rounding of its own terms.
	probeShare = 1e-6
	// Conjugate gradients take at most maxConjugate steps.
	maxConjugate = 200
)

// probeLength returns how far to move variable j.
func (s *Solver) probeLength(j int) float64 {
	x := s.t[j]
	length := math.Abs(x) + s.unit[j]
	if slack := min(x-s.Lower[j], s.Upper[j]-x); slack > 0 || s.fixed(j) {
		// An entropy bends on the scale of its slack. A quadratic near a large bound needs the digits.
		length = min(length, max(slack, min(math.Abs(x), slack/probeShare/2)))
	}
	return probeShare * length
}

// inward returns the sign in which variable j has more room.
func (s *Solver) inward(j int) float64 {
	if s.Upper[j]-s.t[j] < s.t[j]-s.Lower[j] {
		return -1
	}
	return 1
}

func (s *Solver) randomDirection() []float64 {
	d := make([]float64, s.n+s.m)
	for j := range s.program.N {
		d[j] = s.probeLength(j) * math.Copysign(1+s.model.rng.Float64(), s.model.rng.Float64()-0.5) / 2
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
	if !k.computed && s.setBarrier() != nil {
		clear(d)
		return d
	}
	pull := s.spare.rhs
	clear(pull)
	kernel.Mul(pull[:s.n], d, k.shifted)
	k.solve(d, pull, leastResidual)
	return d
}

// difference moves x by d, or by less if a bound or a kept row is in the way. It returns that move, and the change of
// the gradient.
func (s *Solver) difference(d []float64) (pair, error) {
	const shortenings = 4
	own, dx := s.program.N, d[:s.n]
	length := min(1, s.reach(dx)/2)
	x, grad := make([]float64, s.n), make([]float64, s.n)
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
		p := s.pairTo(x, end)
		return p, s.checkConvex(p)
	}
	return pair{make([]float64, own), make([]float64, own)}, nil
}

// checkConvex reports a slope that has fallen along a difference, by far more than the gradient's rounding.
func (s *Solver) checkConvex(p pair) error {
	const clearly, noise = 1e-3, 1e-10
	fall := -kernel.Dot(p.d, p.h)
	if fall <= clearly*kernel.AbsDot(p.d, p.h) {
		return nil
	}
	// The gradient's terms are at least as large as its change would be over the whole length of x.
	share := 0.0
	for j, d := range p.d {
		share = max(share, math.Abs(d)/(math.Abs(s.t[j])+s.unit[j]))
	}
	if share > noise && fall > noise*kernel.AbsDot(p.d, s.grad) && fall > noise*share*s.scale().Terms(0) {
		return ErrUnsuited
	}
	return nil
}

// reach returns the longest step along dx that keeps x within the bounds that it is not on, and within the kept rows.
func (s *Solver) reach(dx []float64) float64 {
	rates := s.spare.dt
	copy(rates, dx)
	if s.Feasible {
		s.a.Multiply(rates[s.n:], dx)
	}
	longest := math.Inf(1)
	for _, e := range s.sides {
		counts := int(e.j) < s.n || s.Feasible && int(e.j) < s.n+s.kept
		if rate := -e.sign * rates[e.j]; counts && rate > 0 && e.s > 0 {
			longest = min(longest, e.s/rate)
		}
	}
	return longest
}

// product stores H·d in h, by a difference, which it keeps for the model to learn.
func (s *Solver) product(h, d []float64) error {
	defer s.visitReference()()
	clear(h)
	top := 0.0
	for j, change := range d[:s.program.N] {
		top = max(top, math.Abs(change)/(math.Abs(s.t[j])+s.unit[j]))
	}
	if top == 0 {
		return nil
	}
	probe := make([]float64, s.n)
	kernel.Scale(probe, probeShare/top, d)
	p, err := s.difference(probe)
	if taken := kernel.Norm(p.d); taken > 0 {
		kernel.Scale(h[:len(p.h)], kernel.Norm(d[:len(p.d)])/taken, p.h)
		s.model.pending = append(s.model.pending, p)
	}
	return err
}

// correctForCurvature turns a solution of the system with the model B into one with f's own Hessian H.
//
// It is the conjugate gradient method with that system as its preconditioner (Gould, Hribar and Nocedal, 2001). The
// rows are the same in both, so every direction keeps to them, and only (B − H)·dx is left to be solved for. It ends
// when the error's energy is the share forcing of the step's, and returns (H − B)·dx.
func (s *Solver) correctForCurvature(solution []float64, forcing float64) (unmodelled []float64, err error) {
	c, n := &s.model, s.n
	size := len(solution)
	residual, excess := make([]float64, size), make([]float64, n)
	// excessOf sets excess = (H − B)·d.
	excessOf := func(d []float64) error {
		err := s.product(excess, d)
		c.hessian.Multiply(c.room, d)
		kernel.Axpy(excess[:len(c.room)], -1, c.room)
		return err
	}
	if err := excessOf(solution); err != nil {
		return nil, err
	}
	kernel.Scale(residual[:n], -1, excess)
	unmodelled = slices.Clone(excess)
	// The direction p, the preconditioned residual z, and q = the model's system times p.
	p, z, q := make([]float64, size), make([]float64, size), make([]float64, n)
	change := make([]float64, size)
	before := math.Inf(1)
	for k := 0; !s.Pool.Stopped(); k++ {
		s.kkt.solve(z, residual, s.accuracy(math.Inf(1)))
		now := kernel.Dot(residual[:n], z)
		copy(change, solution[:n])
		s.a.Multiply(change[n:], solution)
		if !(now > forcing*s.energy(change, kernel.Dot(unmodelled, solution))) {
			// What the equations can take of the residual is a change of their multipliers, which costs nothing.
			for j := n; j < size; j++ {
				if s.kkt.held(int32(j)) {
					solution[j] += z[j]
				}
			}
			break
		}
		if k == maxConjugate {
			s.takeHessian()
			break
		}
		kernel.Axpby(p, 1, z, now/before, p)
		kernel.Axpby(q, 1, residual, now/before, q)
		if err := excessOf(p); err != nil {
			return nil, err
		}
		bend := kernel.Dot(excess, p) + kernel.Dot(q, p)
		if !(bend > 0) {
			break
		}
		kernel.Axpy(solution, now/bend, p)
		kernel.Axpy(unmodelled, now/bend, excess)
		kernel.Axpy(residual[:n], -now/bend, excess)
		kernel.Axpy(residual[:n], -now/bend, q)
		before = now
	}
	return unmodelled, nil
}

// takeHessian turns to f's own from the next step on, if it has one.
func (s *Solver) takeHessian() {
	if c := &s.model; s.f.Hessian != nil && s.limits == nil {
		c.kind, c.pending, c.asksF, c.whole = given, nil, true, c.hessian
	}
}
