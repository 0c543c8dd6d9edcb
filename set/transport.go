package set

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/set/internal/transport"
)

// Transport returns the plans of optimal transport: the matrices with no negative entry whose rows sum to
// supply, and whose columns to demand. If the two totals differ by rounding, which may be that of single
// precision, the demand is scaled to the supply. The oracle is a network simplex method that starts from its last
// answer.
func Transport(supply, demand []float64) frankwolfe.Set {
	s := plans{slices.Clone(supply), slices.Clone(demand)}
	if have, want := floats.Sum(supply), floats.Sum(demand); have != want && math.Abs(have-want) <= sameTotal*have {
		floats.Scale(have/want, s.demand)
	}
	return s
}

// sameTotal is a few roundings of single precision.
const sameTotal = 1e-6

// Birkhoff returns the n×n matrices with no negative entry whose rows and
// columns each sum to 1. It is [Transport] with margins of 1, and its vertices are the permutations.
func Birkhoff(n int) frankwolfe.Set {
	if n < 1 {
		return custom{n, func(*frankwolfe.Vertex, []float64) error { return nil }}
	}
	return Transport(linear.Constant(n, 1), linear.Constant(n, 1))
}

type plans struct{ supply, demand []float64 }

func (s plans) Dim() int { return len(s.supply) * len(s.demand) }

func (s plans) bounds() (lower, upper []float64) {
	upper = kernel.Vector(s.Dim())[:0]
	for _, have := range s.supply {
		for _, want := range s.demand {
			upper = append(upper, min(have, want))
		}
	}
	return kernel.Vector(s.Dim()), upper
}

func (s plans) Describe(d *problem.Set) {
	d.Oracle = stoppable(s.oracleUntil)
	d.Faces = s.bounds
	d.Projector = func() project.Projector { return project.NewPlans(s.supply, s.demand) }
	d.Polyhedron = polyhedron(s, s.polyhedron)
}

func (s plans) validate() error {
	if err := errors.Join(checkDim(len(s.supply), len(s.demand)), checkFinite("the supply", s.supply), checkFinite("the demand", s.demand)); err != nil {
		return err
	}
	for k, margin := range [][]float64{s.supply, s.demand} {
		if i := argMin(margin); margin[i] < 0 {
			return invalid("entry %d of the %s is %v; it must be 0 or more", i, []string{"supply", "demand"}[k], margin[i])
		}
	}
	if have, want := floats.Sum(s.supply), floats.Sum(s.demand); !(math.Abs(have-want) <= tolerance*have) {
		return fmt.Errorf("%w: %w: the supply sums to %v and the demand to %v; scale one, or add a row or a column that takes up the rest",
			frankwolfe.ErrInvalid, ErrEmpty, have, want)
	}
	return nil
}

func (s plans) Oracle() (frankwolfe.Oracle, error) { return s.oracleUntil(halt.Never) }

func (s plans) oracleUntil(stop func() bool) (frankwolfe.Oracle, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	if floats.Sum(s.supply) == 0 {
		return func(v *frankwolfe.Vertex, _ []float64) error { v.SetZero(); return nil }, nil
	}
	simplex := transport.New(s.supply, s.demand)
	return func(v *frankwolfe.Vertex, grad []float64) error {
		if !kernel.Finite(kernel.AbsMax(grad) * float64(len(s.supply)+len(s.demand))) {
			return fmt.Errorf("%w: the costs of the plan overflow; scale the objective down", frankwolfe.ErrNotFinite)
		}
		halted := halt.Each(4*len(grad), stop)
		terms, dearest := solvePlan(v, simplex, grad, grad, halted)
		// A basis may hold empty cells whose costs are so high, to forbid them, that no digits are left for the others.
		// Lower costs there give a bound that is true as well, and the same plan if they stay above any way round.
		if ceiling := 4 * float64(len(s.supply)+len(s.demand)) * dearest; v.Slack > tolerance*terms && !halted() {
			capped := make([]float64, len(grad))
			for cell, cost := range grad {
				capped[cell] = min(cost, ceiling)
			}
			slack := v.Slack
			solvePlan(v, simplex, capped, grad, halted)
			if v.Slack > slack {
				solvePlan(v, simplex, grad, grad, halted)
			}
		}
		return nil
	}, nil
}

// solvePlan sets v to the cheapest plan under costs that are nowhere above grad, with its slack under grad. It returns
// the size of the terms of the plan's cost, and the largest cost in it.
func solvePlan(v *frankwolfe.Vertex, simplex *transport.Simplex, costs, grad []float64, halted func() bool) (terms, dearest float64) {
	slack := simplex.Solve(costs, halted)
	v.SetZero()
	simplex.Each(func(cell int, amount float64) {
		v.Append(cell, amount)
		slack += amount * (grad[cell] - costs[cell])
		terms += amount * math.Abs(grad[cell])
		dearest = max(dearest, math.Abs(grad[cell]))
	})
	v.Slack = slack
	return terms, dearest
}

func (s plans) Check(x []float64) error {
	cols, floor := make([]float64, len(s.demand)), drift*floats.Sum(s.supply)
	misses := func(sum, margin float64) bool { return !(math.Abs(sum-margin) <= tolerance*margin+floor) }
	for i, have := range s.supply {
		row := x[i*len(cols):][:len(cols)]
		if sum := floats.Sum(row); misses(sum, have) {
			return fmt.Errorf("in row %d, its entries sum to %v, not %v", i, sum, have)
		}
		if err := checkSigns(row, have+floor/tolerance); err != nil {
			return fmt.Errorf("in row %d, %w", i, err)
		}
		floats.Add(cols, row)
	}
	for j, want := range s.demand {
		if misses(cols[j], want) {
			return fmt.Errorf("in column %d, its entries sum to %v, not %v", j, cols[j], want)
		}
	}
	return nil
}
