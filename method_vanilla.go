package frankwolfe

// vanilla is Algorithm 1 of the paper: x ← x + η·(v − x).
type vanilla struct{ *solver }

func startVanilla(s *solver) (Stepper, error) { return vanilla{s}, nil }

func (m vanilla) Step(t int) (bool, error) {
	m.ray.toward(&m.vertex, m.descent)
	eta, err := m.ray.advance(t)
	return eta > 0, err
}
