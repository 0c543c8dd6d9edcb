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
//	a gradient                     a BFGS matrix, or a diagonal if that would be too large;
//	                               conjugate gradients on differences correct each step, and teach the model
type curvature struct {
	kind    modelKind
	hessian *sparse.Symmetric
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
func (c *curvature) along(d []float64) float64 {
	c.hessian.Multiply(c.room, d)
	return max(0, kernel.Dot(c.room, d))
}

// firstCurvature sets up the model at the first point, and the units with it.
func (s *Solver) firstCurvature() error {
	c, own := &s.model, s.program.N
	c.room, c.rng = make([]float64, own), rand.New(rand.NewPCG(1, 4))
	if s.f.Hessian != nil && (!s.f.DenseHessian || own <= maxDense) {
		c.kind = given
		if err := s.askHessian(); err != nil {
			return err
		}
	} else if s.resumed == nil || !s.recallModel() {
		s.findUnits(s.grad, nil)
		if err := s.probeStructure(); err != nil {
			return err
		}
	}
	s.findUnits(s.grad, c.hessian.Diagonal)
	return s.setHessian(c.hessian)
}

func (s *Solver) askHessian() (err error) {
	s.model.hessian, err = s.f.Hessian(s.t[:s.program.N], s.Pool)
	if s.Pool.Stopped() {
		return halt.ErrStopped
	}
	return err
}

// updateCurvature brings the model to the present point.
func (s *Solver) updateCurvature() error {
	const recheck = 8 // steps after which a function is tested again for being separable
	c := &s.model
	var err error
	switch {
	case !c.moved, c.kind == given && s.f.ConstantHessian:
		return nil
	case c.kind == given:
		err = s.askHessian()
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
	return s.setHessian(c.hessian)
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
	c.pending = []pair{first, second}
	for len(c.pending) < sampleSize {
		next, err := s.difference(s.randomDirection())
		if err != nil {
			return err
		}
		c.pending = append(c.pending, next)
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
			before, now := c.along(p.d), kernel.Dot(p.d, p.h)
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

// rescale multiplies a diagonal model by the geometric mean of the factors that the pending differences ask for.
func (c *curvature) rescale() {
	var log mean
	for _, p := range c.pending {
		if ratio := kernel.Dot(p.d, p.h) / c.along(p.d); ratio > 0 && kernel.Finite(ratio) {
			log.add(math.Log(ratio))
		}
	}
	kernel.Scale(c.hessian.Diagonal, math.Exp(log.or(0)), c.hessian.Diagonal)
}

// learnFromStep holds the model against a step to x, which has the given gradient and value.
func (s *Solver) learnFromStep(x, grad []float64, value float64) {
	c, own := &s.model, s.program.N
	c.moved = true
	if c.kind == given && s.f.user == nil {
		return
	}
	p := pair{make([]float64, own), make([]float64, own)}
	kernel.Axpby(p.d, 1, x, -1, s.t)
	kernel.Axpby(p.h, 1, grad, -1, s.grad)
	slope := kernel.Dot(p.d, s.grad) + kernel.Dot(p.d, p.h)/2
	s.f.agreed = s.f.agreed || iterate.Agrees(value-s.value, slope, value)
	c.trusted = s.mismatch(p) <= foretold
	if c.kind == learnt && !c.trusted {
		c.pending = slices.Insert(c.pending, 0, p)
	}
}
