package method

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
)

// spectral is what the rungs share that step to P(x − α·g): the spectral projected
// gradient method of Birgin, Martínez and Raydan (2000). A step costs one call of f, as a rule.
type spectral struct {
	*iterate.State
	alpha float64 // 0 before the first step

	// Where the step began. After it, s and y are the changes in x and in the gradient.
	s, y          []float64
	value         float64
	evaluated     bool    // X has been
	squared, rise float64 // ⟨s, s⟩ and ⟨s, y⟩

	// above holds how far each of the last values of f lies above the present one.
	above [10]float64
	steps int

	bestValue, bestGap float64
	recordAt, walls    int
}

const (
	// sufficient is the share of its first slope by which a step must end below the highest recent value.
	sufficient = 1e-4
	// maxTrials shorten a step to less than rounding.
	maxTrials = 60
	// A length may be maxGrowth times the last. With no curvature to go by, it is blindGrowth times.
	maxGrowth, blindGrowth = 1e4, 10
)

func newSpectral(s *iterate.State) spectral {
	return spectral{State: s, s: kernel.Vector(len(s.X)), y: kernel.Vector(len(s.X)), bestValue: math.Inf(1), bestGap: math.Inf(1)}
}

// measure implements [Stepper] by the given oracle. The first time, it calls ready before f.
func (m *spectral) measure(out *certificate.Measurement, oracle iterate.Oracle, confirm bool, ready func()) (err error) {
	if !m.evaluated {
		ready()
		err = m.Leap()
	} else if confirm && m.Trusted {
		m.Point.Refresh()
		err = m.Evaluate()
	}
	if err == nil {
		err = m.Assess(out, oracle, confirm)
	}
	again, err := m.Restart(out, err)
	if m.evaluated = !again; again && err == nil {
		return m.measure(out, oracle, confirm, ready)
	}
	return err
}

// begin notes where a step begins. It reports false once neither f nor the gap has set a record for long, since rounding has then won.
func (m *spectral) begin() bool {
	const idleSteps, idleShare = 40, 0.2
	if m.alpha == 0 {
		// A step of this length would change the linear model of f by the gap, if the set let it.
		norm := kernel.Norm(m.Grad)
		m.alpha = (max(m.Descent, 0) + m.Vertex.Slack) / norm / norm
		m.Land(true)
	}
	if m.walls != m.Fence.Moves() {
		m.walls, m.bestGap = m.Fence.Moves(), math.Inf(1)
	}
	if gap := m.Descent + m.Vertex.Slack; gap < gapGain*m.bestGap {
		m.bestGap, m.recordAt = gap, m.steps
	}
	if m.Value < m.bestValue-certificate.ValueRounding*math.Abs(m.Value) {
		m.bestValue, m.recordAt = m.Value, m.steps
	}
	m.alpha = min(m.alpha, 1e150/kernel.AbsMax(m.Grad))
	m.value = m.Value
	copy(m.s, m.X)
	copy(m.y, m.Grad)
	return m.alpha > 0 && kernel.Finite(m.alpha) && float64(m.steps-m.recordAt) <= max(idleSteps, idleShare*float64(m.steps))
}

// descend sets X to the unprojected step.
func (m *spectral) descend() { kernel.Axpby(m.X, 1, m.s, -m.alpha, m.y) }

// slope returns f's first slope on the way to X. Near the optimum that is lost in the rounding of the
// gradient's large part across the face. It is then what the projection's own step implies, which is given.
func (m *spectral) slope(implied float64) float64 {
	slope, size := kernel.Gap(m.y, m.X, m.s)
	if math.Abs(slope-implied) <= certificate.GapRounding*size {
		return implied
	}
	return slope
}

// try evaluates f at X, to which it first falls by slope. If the step will not do, it returns the share of it to try next, and else 1.
func (m *spectral) try(slope float64) (share float64) {
	const least, most = 0.01, 0.5
	if !m.InDomain() || m.Leap() != nil {
		return most
	}
	first, size := kernel.Gap(m.y, m.X, m.s)
	last, _ := kernel.Gap(m.Grad, m.X, m.s)
	rise, change := last-first, m.Value-m.value
	noise := certificate.GapRounding*size + certificate.ValueRounding*math.Abs(m.value)
	// A convex f changes by something between its two slopes. Values that say otherwise are noise, and the mean slope stands in.
	between := change > slope && change < slope+rise && math.Abs(change) > noise
	if mean := slope + rise/2; between || m.HasValue && m.NotConvex() && math.Abs(change-mean) > noise {
		m.Compare(change, mean)
	} else {
		change = mean
	}
	if !(change <= slices.Max(m.above[:])+sufficient*slope) {
		if share = slope / (2 * (slope - change)); share > least {
			return min(share, most)
		}
		return least
	}
	for k := range m.above {
		m.above[k] -= change
	}
	m.above[m.steps%len(m.above)] = 0
	return 1
}

// end completes a step that will do.
func (m *spectral) end() error {
	m.steps++
	kernel.Axpby(m.s, 1, m.X, -1, m.s)
	kernel.Axpby(m.y, 1, m.Grad, -1, m.y)
	m.squared, m.rise = kernel.Dot(m.s, m.s), kernel.Dot(m.s, m.y)
	if m.Fence == nil {
		return nil
	}
	_, err := m.Fence.MakeRoom(m.X)
	return err
}

// setLength takes the next length, if the last step has met curvature.
func (m *spectral) setLength(length float64) {
	if m.rise > 0 && length > 0 {
		m.alpha = min(length, maxGrowth*m.alpha)
	} else {
		m.alpha *= blindGrowth
	}
}

// giveUp goes back to where the step began, and evaluates f there again if it has done so elsewhere.
func (m *spectral) giveUp(tried bool) (bool, error) {
	if copy(m.X, m.s); tried {
		return false, m.Leap()
	}
	return false, nil
}
