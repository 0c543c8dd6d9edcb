package frankwolfe

import "math/rand/v2"

// block takes a plain step in each part of a product in turn, in a new random order each iteration.
type block struct {
	*solver
	parts     []part
	rng       *rand.Rand
	piece, to Vertex
}

type part struct {
	lo, hi int
	oracle Oracle
}

func (s *solver) random() *rand.Rand {
	// A resumed run must not repeat the draws of the first.
	stream := uint64(0)
	if s.settings.Resume != nil {
		stream = uint64(s.settings.Resume.Iterations)
	}
	return rand.New(rand.NewPCG(s.settings.Seed, stream))
}

func startBlock(s *solver) (Stepper, error) {
	product, ok := s.set.(blocked)
	if !ok {
		return nil, incompatible("it needs a product of sets, a box or an ℓ∞ ball")
	}
	m, lo := &block{solver: s, rng: s.random()}, 0
	for _, set := range product.Blocks() {
		oracle, err := set.Oracle()
		if err != nil {
			return nil, err
		}
		m.parts = append(m.parts, part{lo, lo + set.Dim(), oracle})
		lo += set.Dim()
	}
	return m, nil
}

func (m *block) Step(t int) (bool, error) {
	m.rng.Shuffle(len(m.parts), func(i, j int) { m.parts[i], m.parts[j] = m.parts[j], m.parts[i] })
	moved := false
	for _, p := range m.parts {
		if moved {
			m.value = m.point.EvalPart(m.grad, p.lo, p.hi)
			if err := m.checkValues(); err != nil {
				return false, err
			}
		}
		eta, err := m.stepPart(t, p)
		if err != nil {
			return false, err
		}
		moved = moved || eta > 0
	}
	return moved, nil
}

func (m *block) stepPart(t int, p part) (float64, error) {
	if err := p.oracle(&m.piece, m.grad[p.lo:p.hi]); err != nil {
		return 0, err
	}
	if err := m.piece.check(p.hi - p.lo); err != nil {
		return 0, err
	}
	// The direction is the part's vertex less its piece of x, each entry once.
	d := m.spread[p.lo:p.hi]
	m.piece.AddTo(d, 1)
	m.limits.learn(p.lo, d)
	m.to.SetZero()
	for k, v := range d {
		if change := v - m.x[p.lo+k]; change != 0 {
			m.to.Append(p.lo+k, change)
		}
	}
	clear(d)
	gap := -m.to.Dot(m.grad)
	if gap <= 0 {
		return 0, nil
	}
	m.ray.along(&m.to, gap)
	return m.ray.advance(t)
}
