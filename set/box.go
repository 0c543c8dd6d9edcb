package set

import (
	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Box returns {x : lower ≤ x ≤ upper}. Bounds may be infinite, as in x ≥ 0.
func Box(lower, upper []float64) frankwolfe.Set {
	return box{problem.Bounds{Lower: lower, Upper: upper}.Clone()}
}

type box struct{ bounds problem.Bounds }

func newBox(lower, upper []float64) box { return box{problem.Bounds{Lower: lower, Upper: upper}} }

func (s box) Dim() int                { return len(s.bounds.Lower) }
func (s box) Check(x []float64) error { return s.bounds.Check(x) }
func (s box) Describe(d *problem.Set) { *d = problem.Box(s.bounds) }

func (s box) Oracle() (frankwolfe.Oracle, error) {
	return publicOracle(problem.Box(s.bounds).Oracle(nil))
}
