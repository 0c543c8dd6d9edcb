package program

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Solution is an answer, with its proof. All its numbers are in the model's own sense. As with an index out of range, its
// methods panic if they are given a variable or a constraint that the model did not have.
type Solution struct {
	// Report has the Status and the Objective. The optimum lies from its LowerBound to UpperBound: one of those is proven,
	// and the other is the Objective if the point meets the rows. PrimalDual is the distance from the proven one.
	frankwolfe.Report
	UpperBound float64
	// Region is nil unless no bound is proven, and the Gap holds only within it.
	Region *frankwolfe.Region
	// Violation is the most that a constraint is missed by, in its own units. Bounds are met exactly.
	Violation float64

	// X and ReducedCosts have an entry for each variable, and Activities and Duals one for each constraint.
	X, ReducedCosts, Activities, Duals []float64

	model *Model
}

// take describes a result on a clone of the given model, in the solution's own memory.
func (s *Solution) take(r *frankwolfe.Result, given, own *Model) {
	sign, rows := own.sign(), own.built.Rows()
	*s = Solution{
		Report: r.Report, Region: r.Region, Violation: r.Violation, model: given, UpperBound: math.Inf(1),
		X: append(s.X[:0], r.X...), ReducedCosts: kernel.Zeros(s.ReducedCosts, len(r.X)),
		Activities: kernel.Zeros(s.Activities, rows), Duals: kernel.Zeros(s.Duals, rows),
	}
	if r.Status == frankwolfe.Converged || r.Violation == 0 {
		s.UpperBound = max(r.Objective, r.LowerBound)
	}
	// Adding 0 makes 0 of −0.
	if own.Maximize {
		s.Objective, s.LowerBound, s.UpperBound = -s.Objective+0, -s.UpperBound+0, -s.LowerBound+0
		for k := range s.Trace {
			s.Trace[k].Objective *= -1
		}
	}
	for j := range s.X {
		s.X[j] += 0
	}
	for j, cost := range r.ReducedCosts {
		s.ReducedCosts[j] = sign*cost + 0
	}
	for i, y := range r.Multipliers {
		s.Duals[i] = -sign*y + 0
	}
	own.built.Multiply(s.Activities, s.X)
	for i, constant := range own.constants {
		if i < rows {
			s.Activities[i] += constant
		}
	}
}

// Clone returns a copy that later solves leave alone.
func (s *Solution) Clone() *Solution {
	c := *s
	c.X, c.ReducedCosts = slices.Clone(s.X), slices.Clone(s.ReducedCosts)
	c.Activities, c.Duals = slices.Clone(s.Activities), slices.Clone(s.Duals)
	return &c
}

func (s *Solution) entry(numbers []float64, model *Model, index int) float64 {
	if model != s.model {
		panic("program: the variable or the constraint is not of the model that was solved")
	}
	return numbers[index]
}

// Value returns that of a variable.
func (s *Solution) Value(v Var) float64 { return s.entry(s.X, v.model, v.index) }

// ReducedCost returns how fast the objective changes with the bound that a variable is on, and 0 if it is on none.
func (s *Solution) ReducedCost(v Var) float64 { return s.entry(s.ReducedCosts, v.model, v.index) }

// Activity returns the value of a constraint's expression.
func (s *Solution) Activity(c Constraint) float64 { return s.entry(s.Activities, c.model, c.index) }

// Dual returns a constraint's shadow price: how fast the objective changes with its bound, and 0 if that does not bind.
func (s *Solution) Dual(c Constraint) float64 { return s.entry(s.Duals, c.model, c.index) }

// Named has the numbers of a solution by the names of its variables and its constraints.
type Named struct {
	Values       map[string]float64 `json:"values"`
	ReducedCosts map[string]float64 `json:"reduced_costs"`
	Activities   map[string]float64 `json:"activities"`
	Duals        map[string]float64 `json:"duals"`
}

// ByName returns them all.
func (s *Solution) ByName() Named {
	byName := func(numbers []float64, nameOf func(int) string) map[string]float64 {
		all := make(map[string]float64, len(numbers))
		for k, number := range numbers {
			all[nameOf(k)] = number
		}
		return all
	}
	m := s.model
	return Named{
		byName(s.X, m.columnName), byName(s.ReducedCosts, m.columnName), byName(s.Activities, m.rowName), byName(s.Duals, m.rowName),
	}
}
