package method

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// candidate is a vertex on an axis, or in a group, that the corrective method may take in.
type candidate struct {
	score, end float64
	axis       int
}

// minBatch vertices, or half as many as are active, are added at a time where a set can offer them.
const minBatch = 10

// aroundOrigin reports whether the set has vertices on both sides of the origin, on the axes.
func (m *corrective) aroundOrigin() bool {
	if m.Set.Axis == nil {
		return false
	}
	low, _ := m.Set.Axis(0)
	return low < 0
}

// admit adds the oracle's vertex and, on a set with vertices on the axes, the
// next best among those whose score is below here. Spectral steps need the origin too.
func (m *corrective) admit(here float64) {
	if m.spectral && m.aroundOrigin() {
		m.Add(&origin, 0)
	}
	m.Add(&m.Vertex, 0)
	if m.Set.Groups != nil {
		m.admitGroups(m.Set.Groups, here)
	}
	if m.Set.Axis == nil {
		return
	}
	batch := max(minBatch, len(m.Members)/2)
	if m.spectral {
		batch *= 4 // a member costs a spectral step next to nothing
	}
	list, bar := m.candidates[:0], here
	trim := func() {
		slices.SortFunc(list, func(a, b candidate) int { return cmp.Or(cmp.Compare(a.score, b.score), a.axis-b.axis) })
		if len(list) > batch {
			list, bar = list[:batch], list[batch].score
		}
	}
	for i, g := range m.Grad {
		low, end := m.Set.Axis(i)
		if g > 0 && low != 0 {
			end = low
		}
		if score := g * end; score < bar && !(m.X[i]*end > 0 && m.holds(i, end)) {
			list = append(list, candidate{score, end, i})
			if len(list) >= 3*batch {
				trim()
			}
		}
	}
	trim()
	for _, c := range list {
		m.Add(m.onAxis(c.axis, c.end), 0)
	}
	m.candidates = list
}

func (m *corrective) onAxis(i int, end float64) *vertex.Vertex {
	m.candidate.SetZero()
	m.candidate.Append(i, end)
	return &m.candidate
}

func (m *corrective) holds(i int, end float64) bool {
	return m.Find(m.onAxis(i, end)) >= 0
}

// admitGroups adds the best vertex of each group in use, and of the best of the others, if its score is below here.
func (m *corrective) admitGroups(ball *problem.Groups, here float64) {
	groups, radius, signed := ball.Members, ball.Radius, ball.Signed
	pull := func(i int) float64 {
		if signed || m.Grad[i] < 0 {
			return -m.Grad[i]
		}
		return 0
	}
	list, used := m.candidates[:0], 0
	for g, members := range groups {
		square := 0.0
		for _, i := range members {
			square += pull(i) * pull(i)
		}
		if slices.ContainsFunc(members, func(i int) bool { return m.X[i] != 0 }) {
			used++
		}
		if norm := math.Sqrt(square); -radius*norm < here && norm > 0 && !math.IsInf(norm, 0) {
			list = append(list, candidate{-radius * norm, norm, g})
		}
	}
	slices.SortFunc(list, func(a, b candidate) int { return cmp.Or(cmp.Compare(a.score, b.score), a.axis-b.axis) })
	// The first is the oracle's own.
	for _, c := range list[min(len(list), 1):min(len(list), used+max(minBatch, used/2))] {
		m.candidate.SetZero()
		for _, i := range groups[c.axis] {
			m.candidate.Append(i, radius*(pull(i)/c.end))
		}
		m.Add(&m.candidate, 0)
	}
	m.candidates = list
}
