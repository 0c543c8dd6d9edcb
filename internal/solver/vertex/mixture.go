package vertex

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Atom is a point of a set, with its weight in a convex combination.
type Atom struct {
	Vertex Vertex
	Weight float64
}

// Member is one vertex of a Mixture.
type Member struct {
	Vertex
	hash uint64
	// Bent is kept by the Newton model.
	Bent []float64
}

// Mixture is an active set: a convex combination of distinct vertices.
type Mixture struct {
	Members []*Member
	Weights []float64
	// Scores are ⟨grad, member⟩, after Score.
	Scores []float64
	places map[uint64]int // by hash, so that finding a vertex is no scan
}

// NewMixture returns that of the atoms which have weight.
func NewMixture(atoms []Atom) *Mixture {
	m := &Mixture{places: map[uint64]int{}}
	for _, atom := range atoms {
		if atom.Weight > 0 {
			m.Add(&atom.Vertex, atom.Weight)
		}
	}
	return m
}

// Find returns where v is, or -1.
func (m *Mixture) Find(v *Vertex) int { return m.find(v, v.Hash()) }

func (m *Mixture) find(v *Vertex, hash uint64) int {
	if k, ok := m.places[hash]; ok && m.Members[k].Equal(v) {
		return k
	}
	return -1
}

// Add adds to the weight of v, which becomes the last member if it is new.
func (m *Mixture) Add(v *Vertex, weight float64) {
	hash := v.Hash()
	if k := m.find(v, hash); k >= 0 {
		m.Weights[k] += weight
		return
	}
	m.places[hash] = len(m.Members)
	m.Members, m.Weights = append(m.Members, &Member{Vertex: v.Clone(), hash: hash}), append(m.Weights, weight)
}

// Prune drops the members with no weight, and keeps the others in order.
func (m *Mixture) Prune() {
	kept := 0
	for k, member := range m.Members {
		if m.Weights[k] <= 0 {
			delete(m.places, member.hash)
			continue
		}
		if kept != k {
			m.Members[kept], m.Weights[kept], m.places[member.hash] = member, m.Weights[k], kept
		}
		kept++
	}
	m.Members, m.Weights = slices.Delete(m.Members, kept, len(m.Members)), m.Weights[:kept]
}

// Score sets Scores, and returns the places of the lowest and the highest.
func (m *Mixture) Score(grad []float64) (best, worst int) {
	m.Scores = m.Scores[:0]
	for k, member := range m.Members {
		m.Scores = append(m.Scores, member.Dot(grad))
		if m.Scores[k] < m.Scores[best] {
			best = k
		}
		if m.Scores[k] > m.Scores[worst] {
			worst = k
		}
	}
	return best, worst
}

// Sum makes the weights sum to 1 again, and stores the point that they give in x.
func (m *Mixture) Sum(x []float64) {
	total := 0.0
	for _, w := range m.Weights {
		total += w
	}
	kernel.Scale(m.Weights, 1/total, m.Weights)
	clear(x)
	for k, member := range m.Members {
		member.AddTo(x, m.Weights[k])
	}
}

// Combine sets d to the sum of the members times delta: sparse if they have few of the n entries between them.
func (m *Mixture) Combine(d *Vertex, delta []float64, n int) {
	entries := 0
	for _, member := range m.Members {
		entries += len(member.index)
		if member.shape != sparse {
			entries += n
		}
	}
	if entries >= n/2 {
		all := d.SetDense(n)
		clear(all)
		for k, member := range m.Members {
			member.AddTo(all, delta[k])
		}
		return
	}
	d.SetZero()
	for k, member := range m.Members {
		for at := 0; at < len(member.index) && delta[k] != 0; at++ {
			d.Append(member.index[at], delta[k]*member.value[at])
		}
	}
}

// Atoms returns the members with their weights.
func (m *Mixture) Atoms() []Atom {
	atoms := make([]Atom, len(m.Members))
	for k, member := range m.Members {
		atoms[k] = Atom{member.Vertex, m.Weights[k]}
	}
	return atoms
}
