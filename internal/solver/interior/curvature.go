package interior

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/sparse"
)

// curvature is what the steps know of f's Hessian. It only steers them, and never enters a bound.
//
//	f offers                       the model
//	a Hessian                      that
//	a gradient, and is separable   the diagonal, from one difference of gradients
//	a gradient, and a few factors  the diagonal and those factors, from a sample of differences
//	a gradient                     a BFGS matrix, or a diagonal if that would be too large;
//	                               conjugate gradients on differences correct each step, and teach the model
//
// With limits, all of that is said of the Lagrangian. The Hessians that some of its parts have are taken as they are, and
// differences find only the rest.
type curvature struct {
	kind modelKind
	// hessian is the model of the parts whose Hessians are not given or, if all are, of those. Whole is of them all.
	hessian, whole *sparse.Symmetric
	asksF          bool // for its Hessian
	// trusted says that the model foretold the last change of the gradient. Suspect says that a step had to be cut.
	trusted, suspect bool
	// moved says that x has changed since the model was last brought to it.
	moved bool
	// pending are differences that the model has yet to take in.
	pending []pair
	room    []float64
	rng     *rand.Rand
}

type modelKind int

const (
	given modelKind = iota
	separable
	learnt
)

// pair is a direction, and the Hessian's product with it.
type pair struct{ d, h []float64 }

const (
	// Up to fewVariables, a learnt model begins with a difference for each. Beyond maxDense, it is only a diagonal, and
	// a dense Hessian that f has is put off until conjugate gradients have failed.
	fewVariables, maxDense = 128, 1000
	// A model is trusted if it misses a change of the gradient by less than the share foretold.
	foretold = 1e-3
)

// inexact reports whether a step needs conjugate gradients.
func (c *curvature) inexact() bool { return c.kind == learnt && !c.trusted }

func (c *curvature) doubt() { c.suspect = true }

// along returns dᵀH·d.
func (c *curvature) along(h *sparse.Symmetric, d []float64) float64 {
	h.Multiply(c.room, d)
	return max(0, kernel.Dot(c.room, d))
}

// firstCurvature sets up the model at the first point, and the units with it.
func (s *Solver) firstCurvature() error {
	c, own := &s.model, s.program.N
	c.room, c.rng = make([]float64, own), rand.New(rand.NewPCG(1, 4))
	c.asksF = s.f.Hessian != nil && (!s.f.DenseHessian || own <= maxDense)
	c.kind = given
	if !c.asksF || s.limits != nil {
		s.findUnits(s.grad, nil)
	}
	if s.resumed == nil {
		s.seatLimits()
	}
	if s.needsDifferences() && (s.resumed == nil || !s.recallModel()) {
		if err := s.probeStructure(); err != nil {
			return err
		}
	}
	c.trusted = c.trusted && !s.modelsLimits()
	if err := s.assemble(); err != nil {
		return err
	}
	s.findUnits(s.grad, c.whole.Diagonal)
	c.moved = s.limits != nil // their weights are yet to be found
	return nil
}

// needsDifferences reports whether a part of the Lagrangian has no Hessian.
func (s *Solver) needsDifferences() bool {
	return s.f.Hessian == nil || s.f.DenseHessian && s.program.N > maxDense || s.modelsLimits()
}

func (s *Solver) modelsLimits() bool {
	return slices.ContainsFunc(s.limits, func(l limit) bool { return l.G.Hessian == nil })
}

// assemble asks for the Hessians that are given, and hands the system their sum with the model.
func (s *Solver) assemble() (err error) {
	c := &s.model
	var sum *sparse.Symmetric
	if c.asksF {
		sum, err = s.f.hessianAt(s.t, s.Pool)
	}
	for k, l := range s.limits {
		if l.G.Hessian != nil && err == nil {
			var h *sparse.Symmetric
			h, err = l.G.Hessian(s.t[:s.program.N], s.Pool)
			if err == nil && !s.Pool.Stopped() {
				sum = sum.Plus(s.weight(k), h)
			}
		}
	}
	switch {
	case s.Pool.Stopped():
		return halt.ErrStopped
	case err != nil:
		return err
	case c.kind == given:
		c.hessian, c.whole = sum, sum
	case sum == nil:
		c.whole = c.hessian
	default:
		c.whole = sum.Plus(1, c.hessian)
	}
	return s.setHessian(c.whole)
}

// updateCurvature brings the model to the present point.
func (s *Solver) updateCurvature() error {
	const recheck = 8 // steps after which a function is tested again for being separable
	c := &s.model
	var err error
	switch {
	case !c.moved:
		return nil
	case c.kind == given:
	case c.kind == learnt:
		c.learn()
	case c.trusted:
	case c.suspect || s.steps%recheck == 0:
		err = s.probeStructure()
	default:
		_, err = s.probeDiagonal()
	}
	c.suspect, c.moved = false, false
	if err != nil {
		return err
	}
	return s.assemble()
}

// pairTo returns the way to a point, and the change along it in the gradient of the parts that the model is of.
func (s *Solver) pairTo(x []float64, end sample) pair {
	c, own := &s.model, s.program.N
	p := pair{make([]float64, own), make([]float64, own)}
	kernel.Axpby(p.d, 1, x, -1, s.t)
	if c.kind == given || !c.asksF {
		kernel.Axpby(p.h, 1, end.grad, -1, s.grad)
	}
	for k, l := range s.limits {
		if c.kind == given || l.G.Hessian == nil {
			kernel.Axpby(c.room, 1, end.tangents[k].Grad, -1, s.tangents[k].Grad)
			kernel.Axpy(p.h, s.weight(k), c.room)
		}
	}
	return p
}

// probeStructure takes two differences in random directions. If the first foretells the second, f is separable.
func (s *Solver) probeStructure() error {
	const agreement = 1e-2
	c, own := &s.model, s.program.N
	c.kind, c.hessian = separable, sparse.NewDiagonal(make([]float64, own))
	first, err := s.probeDiagonal()
	if err != nil {
		return err
	}
	second, err := s.difference(s.randomDirection())
	if err != nil || s.mismatch(second) <= agreement {
		return err
	}
	c.kind = learnt
	if own <= fewVariables {
		return s.probeColumns()
	}
	// A larger sample shows more factors. Beyond some share of the variables, it would cost more than it can save.
	const firstSample, largestSample, variablesPerProbe = 16, 64, 15
	c.pending = []pair{first, second}
	for size := firstSample; size == firstSample || size <= min(largestSample, own/variablesPerProbe); size *= 2 {
		for len(c.pending) < size && !s.Pool.Stopped() {
			next, err := s.difference(s.randomDirection())
			if err != nil {
				return err
			}
			c.pending = append(c.pending, next)
		}
		if factors := fitFactors(c.pending, s.unit); factors != nil {
			c.hessian, c.pending, c.trusted = factors, nil, true
			return nil
		}
	}
	diagonal := estimateDiagonal(c.pending, s.unit)
	if own <= maxDense && s.resumed == nil {
		c.hessian = sparse.NewDense(own)
	}
	copy(c.hessian.Diagonal, diagonal)
	c.rescale()
	c.learn()
	return nil
}

// probeDiagonal sets the diagonal from one difference. A coordinate that has hardly moved keeps its entry.
func (s *Solver) probeDiagonal() (pair, error) {
	p, err := s.difference(s.randomDirection())
	for j := range p.d {
		if math.Abs(p.d[j]) > 1e3*kernel.Epsilon*math.Abs(s.t[j]) && math.Abs(p.h[j]) > s.noise(j) {
			s.model.hessian.Diagonal[j] = max(0, p.h[j]/p.d[j])
		} else if p.d[j] != 0 {
			s.model.hessian.Diagonal[j] = min(s.model.hessian.Diagonal[j], s.noise(j)/math.Abs(p.d[j]))
		}
	}
	return p, err
}

// noise returns the rounding in a difference of entry j of the gradient.
func (s *Solver) noise(j int) float64 { return 8 * kernel.Epsilon * math.Abs(s.grad[j]) }

// mismatch returns the share of a difference that the model does not foretell: of the whole, or of the mean coordinate
// if that is more, since one that is far from its optimum can outweigh all the rest.
func (s *Solver) mismatch(p pair) float64 {
	c := &s.model
	c.hessian.Multiply(c.room, p.d)
	var whole, each mean
	for j, d := range p.d {
		wrong := max(0, math.Abs(p.h[j]-c.room[j])-4*s.noise(j))
		whole.sum += math.Abs(d) * wrong
		whole.count += math.Abs(d * p.h[j])
		if d != 0 {
			each.add(wrong / (math.Abs(p.h[j]) + math.Abs(c.room[j])))
		}
	}
	if whole.sum == 0 {
		return 0
	}
	return max(whole.sum/whole.count, each.or(0))
}

// probeColumns takes a difference along each coordinate, as far as the kept rows let it. Each adds to the model what
// that lacks along it, as a step of Cholesky's factorization does, so the model stays semidefinite.
func (s *Solver) probeColumns() error {
	const significant = 1e-9
	c, own := &s.model, s.program.N
	c.hessian = sparse.NewDense(own)
	for j := 0; j < own && !s.Pool.Stopped(); j++ {
		d := make([]float64, s.n+s.m)
		d[j] = s.probeLength(j) * s.inward(j)
		p, err := s.difference(s.alongKeptRows(d))
		if err != nil {
			return err
		}
		c.hessian.Multiply(c.room, p.d)
		kernel.Axpby(c.room, 1, p.h, -1, c.room)
		if lacking := kernel.Dot(c.room, p.d); lacking > significant*kernel.AbsDot(p.h, p.d) {
			c.hessian.AddOuter(1/lacking, c.room)
		}
	}
	c.trusted = true
	return nil
}

// learn takes in the pending differences.
func (c *curvature) learn() {
	if len(c.hessian.Below.Value) == 0 {
		c.rescale()
	} else {
		for _, p := range c.pending {
			// The update of Broyden, Fletcher, Goldfarb and Shanno: H − H·d·dᵀH/⟨d, H·d⟩ + h·hᵀ/⟨d, h⟩.
			const significant = 1e-8
			before, now := c.along(c.hessian, p.d), kernel.Dot(p.d, p.h)
			if now > significant*kernel.AbsDot(p.d, p.h) && before > significant*kernel.AbsDot(p.d, c.room) {
				c.hessian.AddOuter(-1/before, c.room)
			}
			if now > significant*kernel.AbsDot(p.d, p.h) {
				c.hessian.AddOuter(1/now, p.h)
			}
		}
	}
	c.pending = c.pending[:0]
}

// rescale multiplies the model by the geometric mean of the factors that the pending differences ask for.
func (c *curvature) rescale() {
	var log mean
	for _, p := range c.pending {
		if ratio := kernel.Dot(p.d, p.h) / c.along(c.hessian, p.d); ratio > 0 && kernel.Finite(ratio) {
			log.add(math.Log(ratio))
		}
	}
	c.hessian = c.hessian.Times(math.Exp(log.or(0)))
}

// learnFromStep holds the model against a step to x.
func (s *Solver) learnFromStep(x []float64, end sample) {
	c := &s.model
	c.moved = !s.isQuadratic() || c.kind != given || c.hessian != s.f.constant
	if c.kind == given && s.f.user == nil && s.limits == nil {
		return
	}
	p := s.pairTo(x, end)
	before, _ := kernel.Gap(s.grad, x, s.t)
	after, _ := kernel.Gap(end.grad, x, s.t)
	s.f.agreed = s.f.agreed || iterate.Agrees(end.value-s.value, (before+after)/2, end.value)
	// The weight of a limit changes with every step.
	c.trusted = s.mismatch(p) <= foretold && !s.modelsLimits()
	if c.kind == learnt && !c.trusted {
		c.pending = slices.Insert(c.pending, 0, p)
	}
}
