package lowrank

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// line is the step.Line from X towards a vertex. Lengths count the observed
// cells only, since the loss sees no others.
type line struct {
	x     *iterate
	gap   float64
	fill  func(residuals []float64)
	d     []float64
	known bool
}

func (l *line) direction() []float64 {
	if !l.known {
		if l.known = true; l.d == nil {
			l.d = kernel.Vector(len(l.x.r))
		}
		l.fill(l.d)
		kernel.Axpy(l.d, -1, l.x.r)
	}
	return l.d
}

func (l *line) at(eta float64) (value, slope float64) {
	const block = 512
	var moved, ones, zeros, clipped [block]float64
	for k := range ones {
		ones[k] = 1
	}
	d, r := l.direction(), l.x.r
	for lo := 0; lo < len(d); lo += block {
		n := min(block, len(d)-lo)
		kernel.Axpby(moved[:n], eta, d[lo:], 1, r[lo:])
		value += kernel.Huber(clipped[:], moved[:n], zeros[:], ones[:], l.x.rho)
		slope += kernel.Dot(clipped[:n], d[lo:])
	}
	return value / float64(l.x.Count), slope / float64(l.x.Count)
}

func (l *line) Max() float64 { return 1 }
func (l *line) Gap() float64 { return l.gap }

func (l *line) Value(eta float64) float64 {
	if eta == 0 {
		return l.x.sums.loss / float64(l.x.Count)
	}
	value, _ := l.at(eta)
	return value
}

func (l *line) Slope(eta float64) float64 {
	_, slope := l.at(eta)
	return slope
}

func (l *line) Curvature() (float64, bool) {
	if !math.IsInf(l.x.rho, 1) {
		return 0, false
	}
	return l.SquaredLength() / float64(l.x.Count), true
}

func (l *line) SquaredLength() float64 { return kernel.Dot(l.direction(), l.direction()) }

func (l *line) Smoothness() (float64, bool) { return 1 / float64(l.x.Count), true }
