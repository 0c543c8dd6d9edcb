package method

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// groupwise is Auto's rung for a group ball. Each group is round, so an active set would need ever more vertices
// to follow it. This takes the corrective method's spectral step over all the vertices at once.
type groupwise struct {
	*iterate.State
	groups [][]int
	radius float64
	signed bool

	direction     vertex.Vertex
	norms, before []float64 // of the groups; the gradient before the last step
	length, eta   float64
	recent        [10]float64 // values of f
}

func startGroupwise(s *iterate.State) (Stepper, error) {
	m := &groupwise{State: s, before: kernel.Vector(len(s.X))}
	m.groups, m.radius, m.signed = s.Set.Shape.(iterate.Grouped).Groups()
	m.norms = make([]float64, len(m.groups))
	for k := range m.recent {
		m.recent[k] = math.Inf(-1)
	}
	return m, nil
}

func (m *groupwise) Step(t int) (_ bool, err error) {
	m.recent[t%len(m.recent)] = m.Value
	m.measureLength()
	d := m.direction.SetDense(len(m.X))
	kernel.Axpby(d, 1, m.X, -m.length, m.Grad)
	m.shrink(d)
	kernel.Axpy(d, -1, m.X)
	gap := -kernel.Dot(d, m.Grad)
	if !(gap > kernel.Epsilon*kernel.AbsDot(m.X, m.Grad)) {
		return false, nil
	}
	copy(m.before, m.Grad)
	m.Ray.Along(&m.direction, gap)
	// The whole step leaves groups at exactly 0, and may rise above the last value but not above them all.
	if top := slices.Max(m.recent[:]); m.Ray.Value(1) <= top+certificate.ValueRounding*math.Abs(top) && !m.Ray.Failed() {
		m.eta = 1
		m.Ray.Move(1)
	} else {
		m.eta, err = m.Ray.Advance(t)
	}
	return m.eta > 0, err
}

// measureLength takes the longer of the two lengths of Barzilai and Borwein, unless they differ so much that the last step mixed unlike curvatures.
func (m *groupwise) measureLength() {
	const unlike, longest = 0.5, 1e6
	cautious := m.radius / max(kernel.Norm(m.Grad), math.SmallestNonzeroFloat64*1e20)
	if m.eta == 0 {
		m.length = cautious
		return
	}
	var ss, sy, yy float64
	m.direction.Each(func(i int, d float64) {
		if s, y := m.eta*d, m.Grad[i]-m.before[i]; d != 0 {
			ss, sy, yy = ss+s*s, sy+s*y, yy+y*y
		}
	})
	if long, short := ss/sy, sy/yy; !(sy > 0 && short > 0) {
		m.length = cautious
	} else if m.length = min(long, longest*cautious); short < unlike*long {
		m.length = min(short, m.length)
	}
}

// shrink brings x into the ball, by taking the same off the length of every group.
func (m *groupwise) shrink(x []float64) {
	for g, members := range m.groups {
		square := 0.0
		for _, i := range members {
			if !m.signed {
				x[i] = max(x[i], 0)
			}
			square += (x[i] / m.radius) * (x[i] / m.radius)
		}
		m.norms[g] = math.Sqrt(square)
	}
	cut, sum, kept := 0.0, 0.0, 0.0
	for k, norm := range slices.Backward(slices.Sorted(slices.Values(m.norms))) {
		sum += norm
		cut = max(cut, (sum-1)/float64(len(m.norms)-k))
	}
	for _, norm := range m.norms {
		kept += max(0, norm-cut)
	}
	for g, members := range m.groups {
		factor := 0.0
		if m.norms[g] > cut {
			factor = (m.norms[g] - cut) / m.norms[g] / max(1, kept) // the last takes off what rounding has added
		}
		for _, i := range members {
			x[i] *= factor
		}
	}
}
