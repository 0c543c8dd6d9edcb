package scaling

import (
	"math"
	"testing"

	"github.com/frankwolfe/frankwolfe/internal/solver/presolve"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	. "github.com/frankwolfe/frankwolfe/internal/testkit"
)

// The program has numbers of 1 when each variable is measured in its unit, and each row in its own.
func TestUnitsAreThoseInWhichTheNumbersAreNearOne(t *testing.T) {
	const n, m, unitOfF = 12, 6, 1e5
	random, units := Seed(1), make([]float64, n+m)
	for j := range units {
		units[j] = math.Pow(10, 4*random.NormFloat64())
	}
	set, slopes := problem.NewPolyhedron(problem.Bounds{Lower: make([]float64, n), Upper: units[:n]}), make([]float64, n)
	for j := range slopes {
		slopes[j] = unitOfF / units[j]
	}
	for i := range m {
		for j := i; j < i+n/2; j++ {
			set.A.Add(j, units[n+i]/units[j])
		}
		set.EndRow(math.Inf(-1), units[n+i])
	}
	reduced := presolve.New(problem.NewProgram(*set), presolve.Options{KeepRows: true})
	found := Find(Problem{Reduced: reduced, Implied: set.Bounds, Slopes: slopes})
	Near(t, "digits of the unit of f", math.Log10(found.F), math.Log10(unitOfF), 0.5)
	for j, unit := range units {
		Near(t, "digits of a unit", math.Log10(found.Of[j]), math.Log10(unit), 0.5)
	}
}
