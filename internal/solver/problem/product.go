package problem

import (
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// Product describes the set whose points are one point of each factor, in a row.
func Product(factors []Set) Set {
	p := product(factors)
	d := Set{Factors: factors, Blocks: func() []Set { return factors }, Oracle: p.oracle, Check: p.check, Open: p.open}
	for _, factor := range factors {
		d.Dim += factor.Dim
		d.DearCheck = d.DearCheck || factor.DearCheck
		d.ProjectorWait = max(d.ProjectorWait, factor.ProjectorWait)
	}
	if slices.ContainsFunc(factors, func(s Set) bool { return s.Prices != nil }) {
		d.Prices = p.prices
	}
	if !slices.ContainsFunc(factors, func(s Set) bool { return s.Projector == nil }) {
		d.Projector = p.projector
	}
	if !slices.ContainsFunc(factors, func(s Set) bool { return s.Polyhedron == nil }) {
		d.Polyhedron = p.polyhedron
	}
	return d
}

type product []Set

func (p product) validate() error {
	if len(p) == 0 || slices.ContainsFunc(p, func(s Set) bool { return s.Dim < 1 }) {
		return fmt.Errorf("%w: a product needs at least one part, and none may be nil or have no variables",
			failure.ErrInvalid)
	}
	return nil
}

func (p product) projector() project.Projector {
	parts, sizes := make([]project.Projector, len(p)), make([]int, len(p))
	for k, factor := range p {
		parts[k], sizes[k] = factor.Projector(), factor.Dim
	}
	return project.Product(parts, sizes)
}

func (p product) prices(slope []float64) (rows []float64) {
	for _, factor := range p {
		if factor.Prices != nil {
			rows = append(rows, factor.Prices(slope[:factor.Dim])...)
		} else {
			clear(slope[:factor.Dim])
		}
		slope = slope[factor.Dim:]
	}
	return rows
}

func (p product) polyhedron() (*Polyhedron, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	var bounds Bounds
	parts := make([]*Polyhedron, len(p))
	for k, factor := range p {
		part, err := factor.Polyhedron()
		if err != nil {
			return nil, fmt.Errorf("part %d: %w", k, err)
		}
		parts[k] = part
		bounds.Append(part.Slice(0, factor.Dim))
	}
	whole, first := NewPolyhedron(bounds), 0
	for k, part := range parts {
		whole.include(part, first, p[k].Dim)
		first += p[k].Dim
	}
	return whole, nil
}

func (p product) open(stop func() bool, walls Bounds, inside []float64) (Set, error) {
	if err := p.validate(); err != nil {
		return Set{}, err
	}
	opened := slices.Clone(p)
	lo := 0
	for k, factor := range p {
		hi := lo + factor.Dim
		if factor.Open == nil {
			for i := lo; i < hi; i++ {
				walls.Lower[i], walls.Upper[i], inside[i] = math.NaN(), math.NaN(), math.NaN()
			}
		} else {
			var err error
			opened[k], err = factor.Open(stop, walls.Slice(lo, hi), inside[lo:hi])
			if err != nil {
				return Set{}, fmt.Errorf("part %d: %w", k, err)
			}
		}
		lo = hi
	}
	return Product(opened), nil
}

func (p product) oracle(pool *kernel.Pool) (Oracle, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	oracles := make([]Oracle, len(p))
	for k, factor := range p {
		oracle, err := factor.Oracle(pool)
		if err != nil {
			return nil, fmt.Errorf("part %d: %w", k, err)
		}
		oracles[k] = oracle
	}
	var piece vertex.Vertex
	return func(v *vertex.Vertex, grad []float64) error {
		v.SetZero()
		first := 0
		for k, oracle := range oracles {
			n := p[k].Dim
			if err := oracle(&piece, grad[first:first+n]); err != nil {
				return fmt.Errorf("part %d: %w", k, err)
			}
			if !piece.Fits(n) {
				return fmt.Errorf("%w: part %d: a vertex does not fit its %d variables", failure.ErrDimension, k, n)
			}
			piece.Each(func(i int, x float64) { v.Append(first+i, x) })
			v.Slack += piece.Slack
			first += n
		}
		return nil
	}, nil
}

func (p product) check(stop func() bool, x []float64) error {
	for k, factor := range p {
		if err := factor.Contains(stop, x[:factor.Dim]); err != nil {
			return fmt.Errorf("in part %d, %w", k, err)
		}
		x = x[factor.Dim:]
	}
	return nil
}
