package method

import (
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/quasinewton"
)

// projected is Auto's stage for a set that has a cheap projection. It moves within a whole face at once. Its steps are
// spectral for as long as those are quick, and then quasi-Newton, which cost more arithmetic and fewer calls of f.
type projected struct {
	spectral
	set  project.Projector
	face project.Smooth // nil if the set cannot describe its faces

	d, plain []float64 // the step, and the one without the model
	short    [3]float64
	ratio    float64

	model   *quasinewton.Model // nil until it is needed
	lastGap float64            // the least, at the last review
	share   float64            // of the way to its projection, that the last step went
	blocked bool               // the last step found no point that would do
}

// StartProjected begins projected and quasi-Newton steps.
func StartProjected(s *iterate.State) (Stepper, error) { return newProjected(s, s.Projector()), nil }

func newProjected(s *iterate.State, set project.Projector) *projected {
	m := &projected{spectral: newSpectral(s), set: set, d: kernel.Vector(len(s.X)), ratio: 0.5, lastGap: math.Inf(1)}
	m.face, _ = set.(project.Smooth)
	return m
}

func (m *projected) Measure(out *certificate.Measurement, confirm bool) error {
	return m.measure(out, confirm, m.Assess, func() {})
}

func (m *projected) Step(int) (bool, error) {
	m.evaluated, m.blocked, m.share = true, false, 0
	if !m.begin() {
		return false, nil
	}
	m.review()
	slope, err := m.aim()
	if !(slope < 0) || err != nil {
		_, _ = m.giveUp(false)
		return false, err
	}
	eta := 1.0
	for trial := 0; ; trial++ {
		share := m.try(func(float64) float64 { return eta * slope })
		if share == 1 {
			break
		}
		m.blocked = trial == maxTrials
		if m.blocked || m.Options.Stop() {
			return m.giveUp(true)
		}
		eta *= share
		kernel.Axpby(m.X, 1, m.from, eta, m.d)
	}
	m.share = eta
	if err := m.end(); err != nil {
		return false, err
	}
	m.learn()
	m.blocked = m.squared == 0
	return !m.blocked, nil
}

// review brings in the model once some steps no longer divide the gap by ten. The more variables, the more steps:
// the model's arithmetic grows with their number, and a function of very many is likely to be cheap for each.
func (m *projected) review() {
	const reviewGain = 10
	window := 40
	switch n := len(m.X); {
	case n < 100:
		window = 10
	case n <= iterate.SmallModel:
		window = 20
	}
	if m.model != nil || m.face == nil || m.steps%window != 0 {
		return
	}
	if m.progress.Gap()*reviewGain > m.lastGap {
		m.model, m.plain = quasinewton.New(len(m.X)), kernel.Vector(len(m.X))
	}
	m.lastGap = m.progress.Gap()
}

// project brings X into the set, and sets d to the step that leads there.
func (m *projected) project() {
	m.set.Project(m.X)
	kernel.Axpby(m.d, 1, m.X, -1, m.from)
}

// aim sets X to the end of the step and d to the step, and returns the slope along it that the projection implies.
func (m *projected) aim() (float64, error) {
	const lengthenings = 4
	squared := 0.0
	for try := 0; squared == 0 && try < lengthenings; try++ {
		if try > 0 {
			m.alpha = min(maxGrowth*m.alpha, m.longest)
			m.descend()
		}
		m.project()
		squared = kernel.Dot(m.d, m.d)
	}
	if i := kernel.FirstNonFinite(m.X); m.face == nil && i >= 0 {
		return 0, fmt.Errorf("%w: entry %d of the set's projection is %v", failure.ErrNotFinite, i, m.X[i])
	}
	if m.model != nil && squared > 0 {
		if slope := m.improve(); slope < 0 {
			return slope, nil
		}
		m.descend()
		m.project()
	}
	return -squared / m.alpha, nil
}

// improve replaces the plain step by the model's and returns the slope along it, or else 0.
func (m *projected) improve() float64 {
	copy(m.plain, m.d)
	// The model's step is exact within the face. Where it leaves that, a part of it may still be good.
	for try, share := range [...]float64{1, 1, 0.5, 0.125} {
		if try < 2 && !m.model.Solve(m.alpha, m.plain, m.face.Tangent, try > 0) {
			break
		}
		m.descend()
		m.model.Bend(m.X, share)
		m.project()
		slope, size := kernel.Gap(m.fromGrad, m.X, m.from)
		slope = denoise(slope, size, -kernel.Dot(m.plain, m.d)/m.alpha)
		if slope+max(0, m.model.Curvature(m.d))/2 < 0 {
			return slope
		}
		if try == 0 {
			m.descend()
			m.project()
		}
	}
	return 0
}

// learn takes the next length from the last step. Of the two of Barzilai and Borwein (1988), it takes the long one,
// unless they differ so much that the step has mixed unlike curvatures (Frassoldati, Zanni and Zanghirati, 2008).
func (m *projected) learn() {
	long := m.squared / m.rise
	if m.face == nil || !(m.rise > 0) {
		m.setLength(long)
		return
	}
	y := m.fromGrad
	kernel.Axpby(y, 1, m.Grad, -1, y)
	if m.model != nil {
		kernel.Axpby(m.d, 1, m.X, -1, m.from)
		m.model.Add(m.d, y, math.Sqrt(m.squared))
	}
	m.face.Tangent(m.d, y)
	short := min(long, m.rise/math.Abs(kernel.Dot(m.d, y)))
	m.short = [...]float64{short, m.short[0], m.short[1]}
	switch {
	case m.model != nil:
		m.setLength(short)
	case short < m.ratio*long:
		for _, earlier := range m.short {
			if earlier > 0 {
				short = min(short, earlier)
			}
		}
		m.ratio *= 0.9
		m.setLength(short)
	default:
		m.ratio *= 1.1
		m.setLength(long)
	}
}

func (m *projected) Report(f *Findings) {
	f.Blocked = m.blocked
	if m.face != nil {
		f.Free = m.face.Free()
	}
}

func (m *projected) Finish(o *Outcome) { o.Active = m.Decompose() }
