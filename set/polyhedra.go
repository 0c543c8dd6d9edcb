package set

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// The polyhedral sets state themselves here as bounds and rows, for the interior-point method. A bound that the rows
// imply anyway is given twice as wide as it need be: it keeps the certificate finite, and takes no row's multiplier.

// polyhedron describes a set by a function that builds it, once the oracle has checked its parameters.
func polyhedron(s frankwolfe.Set, build func() *problem.Polyhedron) func() (*problem.Polyhedron, error) {
	return func() (*problem.Polyhedron, error) {
		if _, err := s.Oracle(); err != nil {
			return nil, err
		}
		return build(), nil
	}
}

// shares returns {0 ≤ x ≤ caps : least ≤ Σx ≤ most}.
func shares(caps []float64, least, most float64) *problem.Polyhedron {
	p := problem.NewPolyhedron(problem.Bounds{Lower: make([]float64, len(caps)), Upper: caps})
	for j := range caps {
		p.A.Add(j, 1)
	}
	p.EndRow(least, most)
	return p
}

func (s simplex) polyhedron() *problem.Polyhedron {
	return shares(linear.Constant(s.n, math.Inf(1)), s.total, s.total)
}

func (s unitSimplex) polyhedron() *problem.Polyhedron {
	return shares(linear.Constant(s.n, math.Inf(1)), math.Inf(-1), s.total)
}

func (s cappedSimplex) polyhedron() *problem.Polyhedron {
	return shares(s.caps.bounds.Upper, s.total, s.total)
}

// magnitudes returns the x within reach of a center, and a variable tⱼ ≥ |xⱼ − centerⱼ| − level for each. The level is
// one more variable, from 0 up, if it is asked for. The center may be nil.
func magnitudes(center, reach []float64, withLevel bool) *problem.Polyhedron {
	n := len(reach)
	bounds := problem.Bounds{Lower: make([]float64, 2*n), Upper: slices.Concat(reach, reach)}
	kernel.Scale(bounds.Lower[:n], -1, reach)
	kernel.Scale(bounds.Upper[n:], 2, reach)
	if center != nil {
		kernel.Axpy(bounds.Lower[:n], 1, center)
		kernel.Axpy(bounds.Upper[:n], 1, center)
	} else {
		center = make([]float64, n)
	}
	if withLevel {
		bounds.Append(problem.Bounds{Lower: []float64{0}, Upper: []float64{slices.Max(reach)}})
	}
	p := problem.NewPolyhedron(bounds)
	for j := range n {
		for _, sign := range []float64{1, -1} {
			p.A.Add(j, sign)
			p.A.Add(n+j, -1)
			if withLevel {
				p.A.Add(2*n, -1)
			}
			p.EndRow(math.Inf(-1), sign*center[j])
		}
	}
	return p
}

func (s weightedL1) polyhedron() *problem.Polyhedron {
	n := s.Dim()
	reach := make([]float64, n)
	for j, weight := range s.weights {
		reach[j] = 2 * s.radius / weight
	}
	p := magnitudes(s.center, reach, false)
	for j, weight := range s.weights {
		p.A.Add(n+j, weight)
	}
	p.EndRow(math.Inf(-1), s.radius)
	return p
}

func (s l1Ball) polyhedron() *problem.Polyhedron {
	return weightedL1{weights: linear.Constant(s.n, 1), radius: s.radius}.polyhedron()
}

func (s kSparse) polyhedron() *problem.Polyhedron {
	p := magnitudes(nil, linear.Constant(s.n, s.radius), false)
	for j := range s.n {
		p.A.Add(s.n+j, 1)
	}
	p.EndRow(math.Inf(-1), float64(s.k)*s.radius)
	return p
}

// The k largest magnitudes sum to the least, over all levels, of k·level + Σ max(|xⱼ| − level, 0).
func (s kNormBall) polyhedron() *problem.Polyhedron {
	p := magnitudes(nil, linear.Constant(s.n, 2*s.radius), true)
	for j := range s.n {
		p.A.Add(s.n+j, 1)
	}
	p.A.Add(2*s.n, float64(s.k))
	p.EndRow(math.Inf(-1), s.radius)
	return p
}

// One margin follows from the others, and is left out: they agree only to rounding.
func (s plans) polyhedron() *problem.Polyhedron {
	lower, upper := s.bounds()
	kernel.Scale(upper, 2, upper)
	p, cols := problem.NewPolyhedron(problem.Bounds{Lower: lower, Upper: upper}), len(s.demand)
	for i, have := range s.supply {
		for j := range cols {
			p.A.Add(i*cols+j, 1)
		}
		p.EndRow(have, have)
	}
	largest := floats.MaxIdx(s.demand)
	for j, want := range s.demand {
		if j == largest {
			continue
		}
		for i := range s.supply {
			p.A.Add(i*cols+j, 1)
		}
		p.EndRow(want, want)
	}
	return p
}

// The auxiliary variables are the weights of the points.
func (s hull) polyhedron() *problem.Polyhedron {
	n, count := s.Dim(), s.points.Rows
	columns, bounds := s.points.Transpose(), problem.Unbounded(n)
	bounds.Append(problem.Bounds{Lower: make([]float64, count), Upper: linear.Constant(count, math.Inf(1))})
	p := problem.NewPolyhedron(bounds)
	for j := range n {
		p.A.Add(j, -1)
		for k, value := range columns.Row(j) {
			p.A.Add(n+k, value)
		}
		p.EndRow(0, 0)
	}
	for k := range count {
		p.A.Add(n+k, 1)
	}
	p.EndRow(1, 1)
	return p
}
