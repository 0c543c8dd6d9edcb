package method

import "github.com/frankwolfe/frankwolfe/internal/solver/iterate"

// vanilla is Algorithm 1 of the paper: x ← x + η·(v − x).
type vanilla struct{ *iterate.State }

// StartVanilla begins the plain Frank-Wolfe method.
func StartVanilla(s *iterate.State) (Stepper, error) { return vanilla{s}, nil }

func (m vanilla) Step(t int) (bool, error) {
	m.Ray.Toward(&m.Vertex, m.Descent)
	eta, err := m.Ray.Advance(t)
	return eta > 0, err
}
