package method

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// active is an iterate that is also held as a convex combination.
type active struct {
	*iterate.State
	*vertex.Mixture
}

func newActive(s *iterate.State) *active { return &active{s, vertex.NewMixture(s.Decompose())} }

// Measure implements [Stepper]. To confirm, it rebuilds x from the weights, so
// that a dropped vertex leaves no trace of rounding.
func (a *active) Measure(m *certificate.Measurement, confirm bool) error {
	if confirm {
		a.Rebuild(a.Sum)
	}
	return a.State.Measure(m, confirm)
}

func (a *active) Finish(o *Outcome) { o.Active = a.Mixture.Atoms() }

// stepToward is the plain step, to the oracle's vertex.
func (a *active) stepToward(t int) (bool, error) {
	a.Ray.Toward(&a.Vertex, a.Descent)
	eta, err := a.Ray.Advance(t)
	if eta > 0 {
		kernel.Scale(a.Weights, 1-eta, a.Weights)
		a.Add(&a.Vertex, eta)
		a.Prune()
	}
	return eta > 0, err
}

// stepPair moves weight from a member to the vertex to, given the difference of their scores.
func (a *active) stepPair(t, from int, to *vertex.Vertex, gap float64) (bool, error) {
	a.Ray.Between(&a.Members[from].Vertex, to, gap, a.Weights[from])
	eta, err := a.Ray.Advance(t)
	if eta > 0 {
		a.Add(to, eta)
		a.Weights[from] -= eta
		if a.Weights[from] <= 0 {
			a.Prune()
		}
	}
	return eta > 0, err
}
