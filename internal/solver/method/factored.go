package method

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// factored is Auto's stage for the nuclear ball and the semidefinite sets. It takes spectral steps, and projects
// them within a subspace around the iterate's factors. It keeps a few copies of the matrix, whatever the rank.
type factored struct {
	spectral
	set     *project.LowRank
	adopted bool
}

// StartFactored begins projected steps on thin factors.
func StartFactored(s *iterate.State) (Stepper, error) {
	return &factored{spectral: newSpectral(s), set: s.LowRank()}, nil
}

// adopt finds the factors of the start.
func (m *factored) adopt() {
	m.adopted = m.Central() && !m.HasDomain()
	if m.adopted {
		m.set.Keep()
		return
	}
	copy(m.from, m.X)
	m.set.Adopt(m.X)
	m.set.Keep()
	// A search that was cut short has not found them.
	m.adopted = m.InDomain() && !m.Options.Stop()
	if !m.adopted {
		copy(m.X, m.from)
	}
}

func (m *factored) Measure(out *certificate.Measurement, confirm bool) error {
	return m.measure(out, confirm, m.assess, m.adopt)
}

func (m *factored) assess(out *certificate.Measurement, confirm bool) error {
	sums := m.sweeper.Run(func(lo, hi int, _ []float64) kernel.Sums {
		return kernel.Sums{kernel.Dot(m.X[lo:hi], m.Grad[lo:]), kernel.AbsDot(m.X[lo:hi], m.Grad[lo:])}
	})
	here, certain := sums[0], confirm || m.Options.Watched
	left, right, score, slack := m.set.Vertex(m.Grad, here, certain)
	m.Vertex.SetZero()
	if left != nil {
		setRankOne(&m.Vertex, 1, left, right)
	}
	// Unless X lies within the factors, the vertex need not be as good as X.
	m.Descent, m.Vertex.Slack = max(0, here-score), slack
	err := m.Describe(out, sums[1]+math.Abs(score), confirm)
	out.Estimate = !certain
	return err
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
	if m.progress.Idle() == stuckSteps-1 {
		if err := m.raiseRank(); err != nil {
			return false, err
		}
	}
	if !m.begin() {
		return false, nil
	}
	// A point between two iterates would have the ranks of both, so a step is shortened before its projection.
	for trial := 0; ; trial++ {
		m.set.Approach(m.X)
		share := m.try(func(squared float64) float64 { return -squared / m.alpha })
		if share == 1 {
			break
		}
		if trial == maxTrials || m.Options.Stop() {
			return m.giveUp(true)
		}
		m.alpha *= share
		m.descend()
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

func (m *factored) Finish(o *Outcome) {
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
