package method

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// factored is Auto's rung for the nuclear ball and the semidefinite sets. It takes spectral steps, and projects
// them within a subspace around the iterate's factors. It keeps a few copies of the matrix, whatever the rank.
type factored struct {
	spectral
	set     *project.LowRank
	certain bool // the measurement under way must be
	adopted bool
}

func startFactored(s *iterate.State) (Stepper, error) {
	return &factored{spectral: newSpectral(s), set: s.Projector().(*project.LowRank)}, nil
}

// adopt finds the factors of the start.
func (m *factored) adopt() {
	copy(m.s, m.X)
	m.set.Adopt(m.X)
	m.set.Keep()
	// A search that was cut short has not found them.
	if m.adopted = m.InDomain() && !m.Options.Stop(); !m.adopted {
		copy(m.X, m.s)
	}
}

func (m *factored) Measure(out *certificate.Measurement, confirm bool) error {
	m.certain = confirm || m.Options.Watched
	err := m.measure(out, m.oracle, confirm, m.adopt)
	out.Estimate = !m.certain
	return err
}

func (m *factored) oracle(v *vertex.Vertex, grad []float64) error {
	left, right, slack := m.set.Vertex(grad, kernel.Dot(grad, m.X), m.certain)
	if left == nil {
		v.SetZero()
	} else {
		setRankOne(v, 1, left, right)
	}
	if !m.adopted {
		// The vertex need not be as good as X.
		slack += max(0, v.Dot(grad)-kernel.Dot(grad, m.X))
	}
	v.Slack = slack
	return nil
}

func setRankOne(v *vertex.Vertex, scale float64, left, right []float64) {
	l, r := v.SetRankOne(len(left), len(right))
	kernel.Scale(l, scale, left)
	copy(r, right)
}

func (m *factored) Step(int) (bool, error) {
	if !m.evaluated {
		var again certificate.Measurement
		if err := m.Measure(&again, false); err != nil {
			return false, err
		}
	}
	if !m.begin() {
		return false, nil
	}
	if m.steps-m.recordAt == stuckSteps {
		if err := m.raiseRank(); err != nil {
			return false, err
		}
	}
	// A point between two iterates would have the ranks of both, so a step is shortened before its projection.
	for trial := 0; ; trial++ {
		m.descend()
		m.set.Approach(m.X)
		ahead, _ := kernel.Gap(m.X, m.X, m.s)
		behind, _ := kernel.Gap(m.s, m.X, m.s)
		share := m.try(min(0, m.slope(-max(0, ahead-behind)/m.alpha)))
		if share == 1 {
			break
		}
		if trial == maxTrials || m.Options.Stop() {
			return m.giveUp(true)
		}
		m.alpha *= share
	}
	m.set.Keep()
	m.adopted = true
	err := m.end()
	m.setLength(m.squared / m.rise)
	return true, err
}

// stuckSteps with no record suggest that the subspace lacks a direction.
const stuckSteps = 12

// raiseRank takes in the direction of the set's own oracle.
func (m *factored) raiseRank() error {
	var v vertex.Vertex
	if err := m.Ask(&v, m.Grad); err != nil {
		return err
	}
	if _, _, isOrigin := v.Sparse(); !isOrigin {
		_, right := v.Factors()
		m.set.Include(right)
	}
	return nil
}

func (m *factored) finish(o *Outcome) {
	if !m.adopted {
		o.Active = m.Decompose()
		return
	}
	f := &Factors{}
	f.Values, f.Left, f.Right = m.set.Factors()
	atoms, rest := make([]vertex.Atom, len(f.Values)), 1.0
	for k, value := range f.Values {
		setRankOne(&atoms[k].Vertex, m.set.Radius(), f.Left[k], f.Right[k])
		atoms[k].Weight = value / m.set.Radius()
		rest -= atoms[k].Weight
	}
	o.Active, o.Factors = slices.Clip(iterate.WithOrigin(atoms, rest)), f
}
