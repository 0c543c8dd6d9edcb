package frankwolfe

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// member is one vertex of an active set.
type member struct {
	Vertex
	hash uint64
	bent []float64 // kept by the corrective step
}

// active is a solver whose iterate is also held as a convex combination.
type active struct {
	*solver
	members []*member
	weights []float64
	scores  []float64      // ⟨grad, member⟩, after score
	places  map[uint64]int // by hash, so that finding a vertex is no scan
}

func newActive(s *solver) *active {
	a := &active{solver: s, places: map[uint64]int{}}
	for _, atom := range s.decompose() {
		if atom.Weight > 0 {
			k := a.place(&atom.Vertex)
			a.weights[k] += atom.Weight
		}
	}
	return a
}

// place returns where v is in the set, adding it with no weight if it is new.
func (a *active) place(v *Vertex) int {
	hash := v.hash()
	if k, ok := a.places[hash]; ok && a.members[k].equal(v) {
		return k
	}
	a.places[hash] = len(a.members)
	a.members, a.weights = append(a.members, &member{Vertex: v.clone(), hash: hash}), append(a.weights, 0)
	return len(a.members) - 1
}

// prune drops the members with no weight, and keeps the others in order.
func (a *active) prune() {
	kept := 0
	for k, m := range a.members {
		if a.weights[k] <= 0 {
			delete(a.places, m.hash)
			continue
		}
		if kept != k {
			a.members[kept], a.weights[kept], a.places[m.hash] = m, a.weights[k], kept
		}
		kept++
	}
	a.members, a.weights = slices.Delete(a.members, kept, len(a.members)), a.weights[:kept]
}

// score sets scores, and returns the places of the lowest and the highest.
func (a *active) score() (best, worst int) {
	a.scores = a.scores[:0]
	for k, m := range a.members {
		a.scores = append(a.scores, m.Dot(a.grad))
		if a.scores[k] < a.scores[best] {
			best = k
		}
		if a.scores[k] > a.scores[worst] {
			worst = k
		}
	}
	return best, worst
}

// Measure implements [Stepper]. To confirm, it rebuilds x from the weights, so
// that a dropped vertex leaves no trace of rounding.
func (a *active) Measure(m *Measurement, confirm bool) error {
	if confirm {
		total := 0.0
		for _, w := range a.weights {
			total += w
		}
		kernel.Scale(a.weights, 1/total, a.weights)
		before := slices.Clone(a.x)
		clear(a.x)
		for k, member := range a.members {
			member.AddTo(a.x, a.weights[k])
		}
		a.limits.Clamp(a.x)
		if !a.inDomain() {
			copy(a.x, before)
		}
	}
	return a.solver.Measure(m, confirm)
}

func (a *active) finish(r *Result) {
	r.Active = make([]Atom, len(a.members))
	for k, m := range a.members {
		r.Active[k] = Atom{m.Vertex, a.weights[k]}
	}
}

// stepToward is the plain step, to the oracle's vertex.
func (a *active) stepToward(t int) (bool, error) {
	a.ray.toward(&a.vertex, a.descent)
	eta, err := a.ray.advance(t)
	if eta > 0 {
		kernel.Scale(a.weights, 1-eta, a.weights)
		k := a.place(&a.vertex)
		a.weights[k] += eta
		a.prune()
	}
	return eta > 0, err
}

// stepPair moves weight from a member to the vertex to, given the difference of their scores.
func (a *active) stepPair(t, from int, to *Vertex, gap float64) (bool, error) {
	a.ray.between(&a.members[from].Vertex, to, gap, a.weights[from])
	eta, err := a.ray.advance(t)
	if eta > 0 {
		k := a.place(to)
		a.weights[k] += eta
		if a.weights[from] -= eta; a.weights[from] <= 0 {
			a.prune()
		}
	}
	return eta > 0, err
}
