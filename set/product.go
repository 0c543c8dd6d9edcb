package set

import (
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Product returns the set whose points are one point of each part, in a row.
// The block-coordinate method updates one part at a time.
func Product(parts ...frankwolfe.Set) frankwolfe.Set { return product(slices.Clone(parts)) }

type product []frankwolfe.Set

func (s product) Dim() int {
	n := 0
	for _, part := range s {
		if part != nil {
			n += part.Dim()
		}
	}
	return n
}

func (s product) Describe(d *problem.Set) {
	factors := make([]problem.Set, len(s))
	for k, part := range s {
		factors[k] = describe(part)
	}
	*d = problem.Product(factors)
}

func (s product) Oracle() (frankwolfe.Oracle, error) { return publicOracle(describe(s).Oracle(nil)) }
func (s product) Check(x []float64) error            { return describe(s).Check(halt.Never, x) }
