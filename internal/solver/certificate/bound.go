package certificate

import "math"

// contradiction is how many rounding errors below a lower bound f must fall to refute it.
const contradiction = 64

// Bound is the best f − gap so far.
type Bound struct {
	value, rounding float64
	// refuted is set once f has fallen below the bound. Then f is not convex or
	// its values are noisy, and only the current gap can be trusted.
	refuted bool
}

var noBound = Bound{value: math.Inf(-1)}

// update takes in m. It returns f less the bound, and the least tolerance that this meets when rounding is allowed for.
func (b *Bound) update(m *Measurement) (primalDual, assured float64) {
	// A bound that was found far away may have many times the rounding of this measurement. It gives up the excess.
	const like = 4
	distance := m.Objective - b.value + max(0, b.rounding-like*m.Rounding)
	rounding := b.rounding + ValueRounding*math.Abs(m.Objective)
	own := math.Abs(m.Gap) + m.Rounding
	switch {
	case !(distance < m.Gap) || b.refuted:
		b.value, b.rounding = m.Objective-m.Gap, m.Rounding
		return m.Gap, own
	case m.Rows != nil:
		return distance, math.Abs(distance) + rounding
	case distance < -contradiction*rounding:
		b.refuted = true
		return m.Gap, own
	}
	distance = max(distance, 0)
	return distance, min(own, distance+rounding)
}
