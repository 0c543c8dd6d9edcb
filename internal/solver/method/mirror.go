package method

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
)

// barrierProbe is Auto's first stage on transport plans. It looks along the way to the vertex, and takes that
// step while f falls all the way. Otherwise it gives way to the stage that suits what it has seen.
type barrierProbe struct {
	vanilla
	steps   int
	barrier bool // f's slope shoots up where cells run empty, as the entropy's does
}

// StartBarrierProbe begins plain steps that watch for a barrier in f.
func StartBarrierProbe(s *iterate.State) (Stepper, error) {
	return &barrierProbe{vanilla: vanilla{s}}, nil
}

func (m *barrierProbe) Measure(out *certificate.Measurement, confirm bool) error {
	again, err := m.Restart(out, m.State.Measure(out, confirm))
	if again && err == nil {
		m.Point.Forget()
		return m.State.Measure(out, confirm)
	}
	return err
}

func (m *barrierProbe) Step(t int) (bool, error) {
	// Between these two shares of the way, a smooth f's slope changes by a millionth of its rise.
	const near, nearer, steep, plainSteps = 1 - 1e-6, 1 - 1e-12, 1e-4, 8
	m.Ray.Toward(&m.Vertex, m.Descent)
	before, last := m.Ray.Slope(near), m.Ray.Slope(nearer)
	m.barrier = !(last-before <= steep*math.Abs(before+m.Descent)+1e-9*m.Descent)
	m.steps++
	if m.barrier || m.NotConvex() || last > 0 || m.steps > plainSteps {
		return false, nil
	}
	return m.vanilla.Step(t)
}

func (m *barrierProbe) Report(f *Findings) { f.Barrier = m.barrier }

// mirror is Auto's stage for transport plans under an entropy. Its steps multiply the cells, and then scale the rows
// and the columns back to their margins, so no cell runs empty. Their lengths are spectral in that geometry: for
// entropic transport itself, the second is exact.
type mirror struct {
	spectral
	set  *project.Plans
	logs []float64 // of the cells where the step began
}

// StartMirror begins mirror descent.
func StartMirror(s *iterate.State) (Stepper, error) {
	return &mirror{newSpectral(s), s.Plans(), kernel.Vector(len(s.X))}, nil
}

func (m *mirror) Measure(out *certificate.Measurement, confirm bool) error {
	return m.measure(out, confirm, m.Assess, func() {})
}

func logarithms(dst, x []float64) {
	for i, v := range x {
		dst[i] = max(v, 1e-300)
	}
	kernel.Log(dst[:len(x)])
}

func (m *mirror) Step(int) (bool, error) {
	m.evaluated = true
	if m.alpha == 0 {
		// This length changes the logarithms by about 1.
		m.alpha = kernel.LpNorm(m.X, 1) / m.Descent
		m.BeginJumps()
	}
	if m.exhausted() || !(m.alpha > 0) || !kernel.Finite(m.alpha*kernel.AbsMax(m.Grad)) {
		return false, nil
	}
	m.value = m.Value
	copy(m.from, m.X)
	copy(m.fromGrad, m.Grad)
	logarithms(m.logs, m.X)
	for trial := 0; trial < maxTrials && !m.Options.Stop(); trial++ {
		kernel.Axpby(m.X, 1, m.logs, -m.alpha, m.fromGrad)
		m.set.Balance(m.X)
		// This is the step's squared length, in the entropy's geometry.
		squared := m.sweeper.Run(func(lo, hi int, room []float64) kernel.Sums {
			logarithms(room, m.X[lo:hi])
			kernel.Axpy(room, -1, m.logs[lo:])
			product, _ := kernel.Gap(room, m.X[lo:], m.from[lo:])
			return kernel.Sums{product}
		})[0]
		share := m.try(func(float64) float64 { return -squared / m.alpha })
		if share == 1 {
			m.setLength(squared / m.rise)
			return m.squared > 0, m.end()
		}
		m.alpha *= share
	}
	return m.giveUp(true)
}

func (m *mirror) Finish(o *Outcome) { o.Active = m.Decompose() }
