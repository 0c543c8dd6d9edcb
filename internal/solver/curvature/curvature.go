// Package curvature models the Hessian of a function that is known by its gradient. A model only steers the steps, and
// never enters a bound.
//
//	the function       the model
//	is separable       the diagonal, from one difference of gradients
//	has a few factors  the diagonal and those factors, from a sample of differences
//	is any other       a BFGS matrix, or a diagonal if that would be too large; [Correct] makes up for its errors
package curvature

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/scaling"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
)

// Pair is a move D, and the change H of the gradient along it.
type Pair struct{ D, H []float64 }

// Site is the point at which differences are taken.
type Site struct {
	// X is the point, Grad the gradient there, and Unit has that of each variable.
	X, Grad, Unit []float64
	// Random takes a difference in a random direction, and Along one that moves variable j.
	Random func() (Pair, error)
	Along  func(j int) (Pair, error)
	Stop   func() bool
}

// noise returns the rounding in a difference of entry j of the gradient.
func (s *Site) noise(j int) float64 { return 8 * kernel.Epsilon * math.Abs(s.Grad[j]) }

// Model is one of a Hessian.
type Model struct {
	Hessian *symmetric.Matrix
	// Separable says that the function seems to be, and Trusted that the model foretold the last change of the gradient.
	Separable, Trusted bool

	pending []Pair // differences that it has yet to take in
	room    []float64
}

const (
	// Up to fewVariables, a model begins with a difference for each.
	fewVariables = 128
	// MaxDense is the most variables for which a dense Hessian repays its cost.
	MaxDense = 1000
	// A model is trusted if it misses a change of the gradient by less than the share foretold.
	foretold = 1e-3
)

// New returns the model of a function of n variables that knows nothing yet.
func New(n int) *Model { return &Model{room: make([]float64, n)} }

// Inexact reports whether a step needs [Correct].
func (c *Model) Inexact() bool { return !c.Separable && !c.Trusted }

// Probe builds the model anew. It takes two differences in random directions: if the first foretells the second, the
// function is separable. Dense allows a full matrix of more than a few variables.
func (c *Model) Probe(at *Site, dense bool) error {
	const agreement = 1e-2
	n := len(c.room)
	c.Separable, c.Hessian = true, symmetric.NewDiagonal(make([]float64, n))
	first, err := c.ProbeDiagonal(at)
	if err != nil {
		return err
	}
	second, err := at.Random()
	if err != nil || c.mismatch(at, second) <= agreement {
		return err
	}
	c.Separable = false
	if n <= fewVariables {
		return c.probeColumns(at)
	}
	// A larger sample shows more factors. Beyond some share of the variables, it would cost more than it can save.
	const firstSample, largestSample, variablesPerProbe = 16, 64, 15
	c.pending = []Pair{first, second}
	for size := firstSample; size == firstSample || size <= min(largestSample, n/variablesPerProbe); size *= 2 {
		for len(c.pending) < size && !at.Stop() {
			next, err := at.Random()
			if err != nil {
				return err
			}
			c.pending = append(c.pending, next)
		}
		if factors := fitFactors(c.pending, at.Unit); factors != nil {
			c.Hessian, c.pending, c.Trusted = factors, nil, true
			return nil
		}
	}
	diagonal := estimateDiagonal(c.pending, at.Unit)
	if n <= MaxDense && dense {
		c.Hessian = symmetric.NewDense(n)
	}
	copy(c.Hessian.Diagonal, diagonal)
	c.rescale()
	c.Learn()
	return nil
}

// ProbeDiagonal sets the diagonal from one difference. A coordinate that has hardly moved keeps its entry.
func (c *Model) ProbeDiagonal(at *Site) (Pair, error) {
	p, err := at.Random()
	diagonal := c.Hessian.Diagonal
	for j := range p.D {
		if math.Abs(p.D[j]) > 1e3*kernel.Epsilon*math.Abs(at.X[j]) && math.Abs(p.H[j]) > at.noise(j) {
			diagonal[j] = max(0, p.H[j]/p.D[j])
		} else if p.D[j] != 0 {
			diagonal[j] = min(diagonal[j], at.noise(j)/math.Abs(p.D[j]))
		}
	}
	return p, err
}

// Foretells reports whether the model accounts for a difference.
func (c *Model) Foretells(at *Site, p Pair) bool { return c.mismatch(at, p) <= foretold }

// mismatch returns the share of a difference that the model does not foretell: of the whole, or of the mean coordinate
// if that is more, since one that is far from its optimum can outweigh all the rest.
func (c *Model) mismatch(at *Site, p Pair) float64 {
	c.Hessian.Multiply(c.room, p.D)
	var each scaling.Mean
	missed, whole := 0.0, 0.0
	for j, d := range p.D {
		wrong := max(0, math.Abs(p.H[j]-c.room[j])-4*at.noise(j))
		missed += math.Abs(d) * wrong
		whole += math.Abs(d * p.H[j])
		if d != 0 {
			each.Add(wrong / (math.Abs(p.H[j]) + math.Abs(c.room[j])))
		}
	}
	if missed == 0 {
		return 0
	}
	return max(missed/whole, each.Or(0))
}

// probeColumns takes a difference along each coordinate. Each adds to the model what that lacks along it, as a step of
// Cholesky's factorization does, so the model stays semidefinite.
func (c *Model) probeColumns(at *Site) error {
	const significant = 1e-9
	c.Hessian = symmetric.NewDense(len(c.room))
	for j := 0; j < len(c.room) && !at.Stop(); j++ {
		p, err := at.Along(j)
		if err != nil {
			return err
		}
		c.Hessian.Multiply(c.room, p.D)
		kernel.Axpby(c.room, 1, p.H, -1, c.room)
		if lacking := kernel.Dot(c.room, p.D); lacking > significant*kernel.AbsDot(p.H, p.D) {
			c.Hessian.AddOuter(1/lacking, c.room)
		}
	}
	c.Trusted = true
	return nil
}

// Note keeps a difference for Learn. That of a whole step is taken in first, since the others are more local.
func (c *Model) Note(p Pair, isStep bool) {
	at := len(c.pending)
	if isStep {
		at = 0
	}
	c.pending = slices.Insert(c.pending, at, p)
}

// Learn takes in the differences that have been noted.
func (c *Model) Learn() {
	if len(c.Hessian.Below.Value) == 0 {
		c.rescale()
	} else {
		for _, p := range c.pending {
			// The update of Broyden, Fletcher, Goldfarb and Shanno: H − H·d·dᵀH/⟨d, H·d⟩ + h·hᵀ/⟨d, h⟩.
			const significant = 1e-8
			before, now := c.Along(c.Hessian, p.D), kernel.Dot(p.D, p.H)
			if now > significant*kernel.AbsDot(p.D, p.H) && before > significant*kernel.AbsDot(p.D, c.room) {
				c.Hessian.AddOuter(-1/before, c.room)
			}
			if now > significant*kernel.AbsDot(p.D, p.H) {
				c.Hessian.AddOuter(1/now, p.H)
			}
		}
	}
	c.pending = c.pending[:0]
}

// Along returns dᵀH·d.
func (c *Model) Along(h *symmetric.Matrix, d []float64) float64 {
	h.Multiply(c.room, d)
	return max(0, kernel.Dot(c.room, d))
}

// rescale multiplies the model by the geometric mean of the factors that the pending differences ask for.
func (c *Model) rescale() {
	var log scaling.Mean
	for _, p := range c.pending {
		if ratio := kernel.Dot(p.D, p.H) / c.Along(c.Hessian, p.D); ratio > 0 && kernel.Finite(ratio) {
			log.Add(math.Log(ratio))
		}
	}
	c.Hessian = c.Hessian.Times(math.Exp(log.Or(0)))
}

// Remember stores the model for a later run.
func (c *Model) Remember(m *problem.Memory) {
	m.Separable, m.Trusted = c.Separable, c.Trusted
	m.Hessian, m.Factors = slices.Concat(c.Hessian.Diagonal, c.Hessian.Below.Value), c.Hessian.Factors.Data
}

// Recall takes the model of an earlier run, and reports whether there was one that fits.
func (c *Model) Recall(m *problem.Memory) bool {
	switch n := len(c.room); len(m.Hessian) {
	case n:
		rank := len(m.Factors) / n
		c.Hessian = symmetric.NewDiagonal(make([]float64, n))
		c.Hessian.Factors = kernel.Matrix{Rows: rank, Cols: n, Stride: n, Data: slices.Clone(m.Factors[:rank*n])}
	case n * (n + 1) / 2:
		c.Hessian = symmetric.NewDense(n)
	default:
		return false
	}
	copy(c.Hessian.Below.Value, m.Hessian[copy(c.Hessian.Diagonal, m.Hessian):])
	c.Separable, c.Trusted = m.Separable, m.Trusted && !m.Separable
	return true
}
