package method

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/nearest"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// sliding is Auto's stage for a set with only an oracle. It takes the steps of projected, which need few calls of f, and
// finds each projection from the oracle.
type sliding struct {
	*projected
	hull      *nearest.Projector
	shortlist *nearest.Shortlist // of a hull of given points

	// allowed is the range of costs that the oracle is asked about. An end is 0 until a gradient has had that sign.
	allowed [2]float64
	cost    []float64
	found   []vertex.Vertex
	refused bool // the oracle has failed on a cost that was no gradient
}

// StartSliding begins projected steps whose projections come from the oracle.
func StartSliding(s *iterate.State) (Stepper, error) {
	n := len(s.X)
	m := &sliding{hull: nearest.New(n, s.Decompose()), cost: kernel.Vector(n)}
	m.projected = newProjected(s, m.hull)
	m.hull.Ask, m.hull.Confine, m.hull.Stop = m.askOracle, s.Confine, s.Options.Stop
	// As set.New promises, a start from the caller spares the oracle all costs but gradients.
	m.refused = s.Options.Started() && s.Options.Repair == nil && !s.Options.Inner
	if s.Set.Points != nil {
		m.shortlist = nearest.NewShortlist(*s.Set.Points)
		m.hull.Ask = m.askShortlist
	}
	return m, nil
}

func (m *sliding) Step(t int) (bool, error) {
	// The gap of the projection's own problem begins at α times f's. It must fall to the share inexact of that.
	const inexact = 0.3
	if slices.Min(m.Grad) < 0 {
		m.allowed[0] = math.Inf(-1)
	}
	if slices.Max(m.Grad) > 0 {
		m.allowed[1] = math.Inf(1)
	}
	if m.shortlist != nil {
		m.shortlist.Review(m.Grad, &m.Vertex, m.hull.Free())
	}
	if !m.hull.KnowsFace() {
		m.face, m.model = nil, nil
	}
	m.alpha = m.length() // so that the step does not pause the limits, which must learn from every vertex
	m.hull.Begin(m.from, &m.Vertex, inexact*m.alpha*m.Descent)
	moved, err := m.projected.Step(t)
	if m.share < 1 {
		m.hull.Shorten(m.share)
	}
	return moved, err
}

// askOracle keeps to the sign that all gradients have had, if there is one: Dijkstra's method, say, needs that.
func (m *sliding) askOracle(cost []float64, _ int) []vertex.Vertex {
	if m.refused {
		return nil
	}
	copy(m.cost, cost)
	if m.allowed[0] == 0 || m.allowed[1] == 0 {
		for i, c := range cost {
			if c < m.allowed[0] || c > m.allowed[1] {
				m.cost[i] = 0
			}
		}
	}
	m.found = slices.Grow(m.found[:0], 1)[:1]
	m.refused = m.Ask(&m.found[0], m.cost) != nil
	if m.refused {
		return nil
	}
	return m.found
}

func (m *sliding) askShortlist(cost []float64, most int) []vertex.Vertex {
	found := m.shortlist.Best(cost, most)
	for k := range found {
		m.Learn(0, found[k].Dense())
	}
	return found
}

func (m *sliding) Report(f *Findings) {
	f.Blocked, f.Free = m.blocked, m.hull.Free()
	m.Atoms = m.hull.Atoms() // for the next stage
}

func (m *sliding) Finish(o *Outcome) { o.Active = m.hull.Atoms() }
