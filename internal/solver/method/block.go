package method

import (
	"math/rand/v2"

	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// block takes a plain step in each part of a product in turn, in a new random order each iteration.
type block struct {
	*iterate.State
	parts     []part
	rng       *rand.Rand
	piece, to vertex.Vertex
	change    []float64 // zero between steps
}

type part struct {
	lo, hi int
	oracle problem.Oracle
}

// StartBlock begins the block-coordinate method.
func StartBlock(s *iterate.State) (Stepper, error) {
	if s.Set.Blocks == nil {
		return nil, incompatible("it needs a product of sets, a box or an ℓ∞ ball")
	}
	m, lo := &block{State: s, rng: s.Random(), change: make([]float64, len(s.X))}, 0
	for _, set := range s.Set.Blocks() {
		oracle, err := s.OracleOf(set)
		if err != nil {
			return nil, err
		}
		m.parts = append(m.parts, part{lo, lo + set.Dim, oracle})
		lo += set.Dim
	}
	return m, nil
}

func (m *block) Step(t int) (bool, error) {
	m.rng.Shuffle(len(m.parts), func(i, j int) { m.parts[i], m.parts[j] = m.parts[j], m.parts[i] })
	moved := false
	for _, p := range m.parts {
		if m.Options.Stop() {
			break
		}
		if moved {
			if err := m.EvaluatePart(p.lo, p.hi); err != nil {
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
	if err := p.oracle(&m.piece, m.Grad[p.lo:p.hi]); err != nil {
		return 0, err
	}
	if err := m.piece.Check(p.hi - p.lo); err != nil {
		return 0, err
	}
	// The direction is the part's vertex less its piece of x, each entry once.
	d := m.change[p.lo:p.hi]
	m.piece.AddTo(d, 1)
	m.Learn(p.lo, d)
	m.to.SetZero()
	for k, v := range d {
		if change := v - m.X[p.lo+k]; change != 0 {
			m.to.Append(p.lo+k, change)
		}
	}
	clear(d)
	gap := -m.to.Dot(m.Grad)
	if gap <= 0 {
		return 0, nil
	}
	m.Ray.Along(&m.to, gap)
	return m.Ray.Advance(t)
}
