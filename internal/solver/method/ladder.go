package method

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/step"
)

// rung is a method that Auto takes if it suits what the run has seen on coming to it. It is kept while each
// doubling of its steps, from first on, divides the gap by factor,
// or until a later rung suits if that is infinite. The constants come from bench/methods and bench/faces.
type rung struct {
	method Method
	rule   step.Rule // nil for the run's own
	first  int
	factor float64
	suits  func(*auto) bool
}

// These rungs are no methods of their own, and choose their own steps.
var (
	projectedSteps = Method{"projected", LineSearchOnly, startProjected}
	soundingSteps  = Method{"vanilla", LineSearchOnly, startSounding}
	mirrorSteps    = Method{"mirror", LineSearchOnly, startMirror}
	ownSteps       = Method{"working-set", LineSearchOnly, startOwn}
	pathSteps      = Method{"paths", LineSearchOnly, startPaths}
	factoredSteps  = Method{"factored", LineSearchOnly, startFactored}
)

var ladder = []rung{
	// The paper's method is kept while its rate beats t⁻²·⁵, which takes strong growth.
	{Vanilla, nil, 4, 5.7, (*auto).opens},
	{ownSteps, step.LineSearch(), 0, 0, func(m *auto) bool { _, ok := m.F.(descender); return ok }},
	{Corrective, step.LineSearch(), 1, math.Inf(1), (*auto).sparse},
	{pathSteps, step.LineSearch(), 0, 0, func(m *auto) bool { return m.Options.Routing != nil }},
	{soundingSteps, step.LineSearch(), 0, 0, (*auto).plans},
	{mirrorSteps, step.LineSearch(), 64, 4, func(m *auto) bool { s, ok := m.current.(*sounding); return ok && s.barrier }},
	{factoredSteps, step.LineSearch(), 64, 4, (*auto).lowRank},
	{projectedSteps, step.LineSearch(), 16, 1000, (*auto).projects},
	{Block, step.LineSearch(), 16, 4, func(m *auto) bool { return m.oracleOnly() && m.blockwise() }},
	// Where f is not convex its optimum tends to be a vertex, which plain steps reach at once.
	{Vanilla, step.LineSearch(), 8, 10, func(m *auto) bool { return m.oracleOnly() && !m.blockwise() && (!m.faceted() || m.NotConvex()) }},
	{Invariant, step.LineSearch(), 32, 4, func(m *auto) bool { return m.oracleOnly() && m.faceted() && len(m.X) > iterate.SmallModel }},
	{Corrective, step.LineSearch(), 0, 0, (*auto).fewVertices},
}

// StartsCentrally reports whether Auto's first steps are projected ones, which do best from inside the set.
func StartsCentrally(s *iterate.State) bool {
	m := &auto{State: s}
	return !m.opens() && (m.plans() || !s.Options.NonConvex && (m.projects() || m.lowRank()))
}

// opens reports whether to try the paper's method, whose first steps would throw a given start away. Where there
// is a projection, it is tried only if its steps are far cheaper than projected ones.
func (m *auto) opens() bool {
	if m.Options.RuleGiven || m.Options.Started() || m.Fence != nil {
		return m.Options.RuleGiven
	}
	return m.sparse() || m.Projector() == nil
}

// sparse reports whether a vertex costs f no more than a column of its data.
func (m *auto) sparse() bool {
	_, isAxial := m.Set.Shape.(iterate.Axial)
	return isAxial && m.Trusted
}

func (m *auto) plans() bool {
	if m.sparse() {
		return false
	}
	_, ok := m.Projector().(*project.Plans)
	return ok
}

// byVertices reports whether the set is of plans, whose projection is dear, and f is not convex or has shown a barrier.
func (m *auto) byVertices() bool {
	_, mirrored := m.current.(*mirror)
	return m.plans() && (m.NotConvex() || mirrored)
}

func (m *auto) lowRank() bool {
	if m.sparse() {
		return false
	}
	_, ok := m.Projector().(*project.LowRank)
	return ok
}

// projects reports whether to take projected steps. Where vertices are cheap, they wait until the active set is crowded.
func (m *auto) projects() bool {
	if current, ok := m.current.(*corrective); m.sparse() && (!ok || !current.crowded(m.steps)) {
		return false
	}
	return m.Projector() != nil && !m.lowRank() && !m.byVertices()
}

func (m *auto) oracleOnly() bool {
	switch current := m.current.(type) {
	case *paths:
		return m.stuck && !current.routed
	case *mirror:
		return m.stuck
	}
	return m.Fence == nil && !m.sparse() && (m.Projector() == nil || m.byVertices())
}

func (m *auto) blockwise() bool { return m.Set.Blocks != nil && m.Trusted }

func (m *auto) faceted() bool {
	_, ok := m.Set.Shape.(iterate.Faceted)
	return ok
}

// fewVertices reports whether to go on to the corrective method. It needs a vertex for each dimension
// of the face, and of a user's function a call for each, so it waits until the steps before it have cost as much.
func (m *auto) fewVertices() bool {
	switch current := m.current.(type) {
	case *projected:
		wait := 500 + 20*current.free()
		if m.Trusted {
			wait = current.free() / 2
		}
		return current.blocked || current.free() <= iterate.SmallModel && (m.stuck || m.steps >= wait)
	case *corrective:
		return false
	case *paths:
		return m.stuck && !current.routed
	case *factored, *mirror:
		return len(m.X) <= iterate.SmallModel && (m.stuck || m.steps >= len(m.X))
	}
	return true
}
