package frankwolfe

import "github.com/frankwolfe/frankwolfe/internal/kernel"

// lazy follows each plain step with steps towards remembered vertices, for as
// long as one of them promises a good share of the last gap.
type lazy struct {
	*solver
	cache  []member
	known  map[uint64]bool
	oldest int
}

// cacheSize bounds the cost of searching the cache.
const cacheSize = 128

func startLazy(s *solver) (Stepper, error) { return &lazy{solver: s, known: map[uint64]bool{}}, nil }

func (m *lazy) remember(v *Vertex) {
	hash := v.hash()
	if m.known[hash] {
		return
	}
	m.known[hash] = true
	if len(m.cache) < cacheSize {
		m.cache = append(m.cache, member{Vertex: v.clone(), hash: hash})
		return
	}
	delete(m.known, m.cache[m.oldest].hash)
	m.cache[m.oldest] = member{Vertex: v.clone(), hash: hash}
	m.oldest = (m.oldest + 1) % cacheSize
}

func (m *lazy) Step(t int) (bool, error) {
	m.remember(&m.vertex)
	moved, err := vanilla{m.solver}.Step(t)
	for more, left := moved, lazySteps; more && left > 0 && err == nil; left-- {
		if err = m.evaluate(); err != nil {
			break
		}
		var best *Vertex
		here, gap := kernel.Dot(m.grad, m.x), lazyShare*m.descent
		for k := range m.cache {
			if gain := here - m.cache[k].Dot(m.grad); gain > gap {
				best, gap = &m.cache[k].Vertex, gain
			}
		}
		if best == nil {
			break
		}
		m.ray.toward(best, gap)
		var eta float64
		eta, err = m.ray.advance(t)
		more = eta > 0
	}
	return moved, err
}
