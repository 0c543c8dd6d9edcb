package method

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// lazy follows each plain step with steps towards remembered vertices, for as
// long as one of them promises a good share of the last gap.
type lazy struct {
	*iterate.State
	cache  []vertex.Vertex
	known  map[uint64]bool
	oldest int
}

// cacheSize bounds the cost of searching the cache.
const cacheSize = 128

func startLazy(s *iterate.State) (Stepper, error) {
	return &lazy{State: s, known: map[uint64]bool{}}, nil
}

func (m *lazy) remember(v *vertex.Vertex) {
	hash := v.Hash()
	if m.known[hash] {
		return
	}
	m.known[hash] = true
	if len(m.cache) < cacheSize {
		m.cache = append(m.cache, v.Clone())
		return
	}
	delete(m.known, m.cache[m.oldest].Hash())
	m.cache[m.oldest] = v.Clone()
	m.oldest = (m.oldest + 1) % cacheSize
}

func (m *lazy) Step(t int) (bool, error) {
	m.remember(&m.Vertex)
	moved, err := vanilla{m.State}.Step(t)
	for more, left := moved, lazySteps; more && left > 0 && err == nil && !m.Options.Stop(); left-- {
		err = m.Evaluate()
		if err != nil {
			break
		}
		var best *vertex.Vertex
		here, gap := kernel.Dot(m.Grad, m.X), lazyShare*m.Descent
		for k := range m.cache {
			if gain := here - m.cache[k].Dot(m.Grad); gain > gap {
				best, gap = &m.cache[k], gain
			}
		}
		if best == nil {
			break
		}
		m.Ray.Toward(best, gap)
		var eta float64
		eta, err = m.Ray.Advance(t)
		more = eta > 0
	}
	return moved, err
}
