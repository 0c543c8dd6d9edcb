package method

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
)

// spectral is what the stages share that step to P(x − α·g): the spectral projected
// gradient method of Birgin, Martínez and Raydan (2000). A step costs one call of f, as a rule.
type spectral struct {
	*iterate.State
	alpha, longest float64 // 0 before the first step

	// Where the step began.
	from, fromGrad []float64
	sweeper        *kernel.Sweeper
	value          float64
	evaluated      bool    // X has been
	squared, rise  float64 // of the last step: its squared length, and the rise in the slope along it

	// above holds how far each of the last values of f lies above the present one.
	above [10]float64
	steps int

	progress certificate.Progress
}

const (
	// sufficient is the share of its first slope by which a step must end below the highest recent value.
	sufficient = 1e-4
	// maxTrials shorten a step to less than rounding.
	maxTrials = 60
	// A length may be maxGrowth times the last. With no curvature to go by, it is blindGrowth times.
	maxGrowth, blindGrowth = 1e4, 10
	// farthest is the longest step whose square does not overflow.
	farthest = 1e150
)

func newSpectral(s *iterate.State) spectral {
	return spectral{
		State: s, from: kernel.Vector(len(s.X)), fromGrad: kernel.Vector(len(s.X)),
		sweeper:  kernel.NewSweeper(len(s.X), s.Pool),
		progress: certificate.NewProgress(0),
	}
}

// measure implements [Stepper] by the given assessment. The first time, it calls ready before f.
func (m *spectral) measure(
	out *certificate.Measurement, confirm bool, assess func(*certificate.Measurement, bool) error, ready func(),
) (err error) {
	if !m.evaluated {
		ready()
		err = m.Jump()
	} else if confirm && m.Trusted {
		m.Point.Refresh()
		err = m.Evaluate()
	}
	if err == nil {
		err = assess(out, confirm)
	}
	again, err := m.Restart(out, err)
	m.evaluated = !again
	if again && err == nil {
		return m.measure(out, confirm, assess, ready)
	}
	return err
}

// exhausted reports whether neither f nor the gap has set a record for long. Rounding has then won.
func (m *spectral) exhausted() bool {
	const idleSteps, idleShare = 40, 0.2
	m.progress.Record(m.Value, m.Descent+m.Vertex.Slack, m.Walls.Moves())
	return m.progress.Stalled(idleSteps, idleShare)
}

// length returns that of the next step. At first, it would change the linear model of f by the gap, if the set let it.
func (m *spectral) length() float64 {
	if m.alpha != 0 {
		return m.alpha
	}
	norm := kernel.Norm(m.Grad)
	return (max(m.Descent, 0) + m.Vertex.Slack) / norm / norm
}

// begin notes where a step begins, and descends. It reports false if there is no step to take.
func (m *spectral) begin() bool {
	if m.alpha == 0 {
		m.alpha = m.length()
		m.BeginJumps()
	}
	if m.exhausted() || !(m.alpha > 0) {
		return false
	}
	m.value = m.Value
	size := m.sweeper.Run(func(lo, hi int, _ []float64) kernel.Sums {
		copy(m.from[lo:], m.X[lo:hi])
		copy(m.fromGrad[lo:], m.Grad[lo:hi])
		kernel.Axpy(m.X[lo:hi], -m.alpha, m.Grad[lo:])
		return kernel.Sums{kernel.AbsMax(m.Grad[lo:hi])}
	})[0]
	m.longest = min(farthest/size, math.MaxFloat64)
	if m.alpha > m.longest {
		m.alpha = m.longest
		m.descend()
	}
	return true
}

// descend sets X to the unprojected step.
func (m *spectral) descend() { kernel.Axpby(m.X, 1, m.from, -m.alpha, m.fromGrad) }

// denoise returns a first slope whose terms have the given size. Near the optimum, a slope is lost in the
// rounding of the gradient's large part across the face. It is then the one that the projection implies.
func denoise(slope, size, implied float64) float64 {
	if math.Abs(slope-implied) <= certificate.GapRounding*size {
		return implied
	}
	return slope
}

// try evaluates f at X, given the slope that the projection implies for a step of some squared length.
// If the step will not do, it returns the share of it to try next, and else 1.
func (m *spectral) try(implied func(squared float64) float64) (share float64) {
	const least, most = 0.01, 0.5
	if !m.InDomain() || m.Jump() != nil {
		return most
	}
	sums := m.sweeper.Run(func(lo, hi int, d []float64) kernel.Sums {
		kernel.Axpby(d, 1, m.X[lo:], -1, m.from[lo:])
		return kernel.Sums{
			kernel.Dot(d, d), kernel.Dot(d, m.fromGrad[lo:]), kernel.Dot(d, m.Grad[lo:]),
			kernel.AbsDot(m.from[lo:hi], m.fromGrad[lo:]),
		}
	})
	m.squared, m.rise = sums[0], sums[2]-sums[1]
	size, change := 2*sums[3], m.Value-m.value
	slope := denoise(sums[1], size, implied(m.squared))
	noise := certificate.GapRounding*size + certificate.ValueRounding*math.Abs(m.value)
	// A convex f changes by something between its two slopes. Values that say otherwise are noise, and the mean slope
	// stands in.
	between := change > slope && change < slope+m.rise && math.Abs(change) > noise
	if mean := slope + m.rise/2; between || m.HasValue && m.NotConvex() && math.Abs(change-mean) > noise {
		m.Compare(change, mean)
	} else {
		change = mean
	}
	if !(change <= slices.Max(m.above[:])+sufficient*min(slope, 0)) {
		share = slope / (2 * (slope - change))
		if share > least {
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
	if m.Walls == nil {
		return nil
	}
	_, err := m.Walls.MakeRoom(m.X)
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
	copy(m.X, m.from)
	if tried {
		return false, m.Jump()
	}
	return false, nil
}
