// Package planted makes linear programs in whole numbers around a known optimum, for the tests of the solver's parts.
package planted

import (
	"math"
	"math/rand/v2"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Program is to minimize ⟨Cost, x⟩. The point X and the multipliers Y meet the KKT conditions exactly.
type Program struct {
	*problem.Program
	Cost, X, Y []float64
}

// New returns one with n variables and m rows, whose optimum is within a few units of the given level. Some rows have
// one entry, and some repeat the one before, so presolve has work to do.
func New(seed uint64, n, m int, level float64) Program {
	r := rand.New(rand.NewPCG(seed, 0))
	p, set := Program{Cost: make([]float64, n), X: make([]float64, n)}, problem.NewPolyhedron(problem.Unbounded(n))
	for j := range n {
		p.X[j] = level + float64(r.IntN(9)-4)
		var y float64
		set.Lower[j], set.Upper[j], y = around(r, p.X[j])
		p.Cost[j] = -y
	}
	row := make([]float64, n)
	for i := range m {
		if kind := r.IntN(6); i == 0 || kind > 0 {
			clear(row)
			for range max(1, kind) {
				row[r.IntN(n)] = float64((1 + r.IntN(5)) * (2*r.IntN(2) - 1))
			}
		}
		for j, entry := range row {
			if entry != 0 {
				set.A.Add(j, entry)
			}
		}
		lower, upper, y := around(r, kernel.Dot(row, p.X))
		set.EndRow(lower, upper)
		p.Y = append(p.Y, y)
		kernel.Axpby(p.Cost, 1, p.Cost, -y, row)
	}
	p.Program = problem.NewProgram(*set)
	return p
}

// around returns bounds that a value meets, and a multiplier that they allow there.
func around(r *rand.Rand, value float64) (lower, upper, multiplier float64) {
	size := float64(1 + r.IntN(4))
	switch r.IntN(8) {
	case 0:
		return value, value, size - 2
	case 1, 2:
		return value, math.Inf(1), -size
	case 3, 4:
		return math.Inf(-1), value, size
	case 5:
		return value - size, value + 2, 0
	case 6:
		return value - size, value, size
	}
	return math.Inf(-1), math.Inf(1), 0
}

// Objective returns the cost as one.
func (p Program) Objective() problem.Objective {
	return problem.Affine(0, p.Cost, make([]float64, len(p.Cost)))
}

// Optimum returns the least cost.
func (p Program) Optimum() float64 { return kernel.Dot(p.Cost, p.X) }
