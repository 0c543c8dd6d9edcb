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
	fill  func(residuals []float64) (loss float64)
	d     []float64
	known bool
}

func (l *line) room() []float64 {
	if l.d == nil {
		l.d = kernel.Vector(len(l.x.r))
	}
	return l.d
}

func (l *line) direction() []float64 {
	if !l.known {
		l.known = true
		l.fill(l.room())
		kernel.Axpy(l.d, -1, l.x.r)
	}
	return l.d
}

// sum returns the sums over the cells of what add gives for each stripe of the direction and the residuals.
func (l *line) sum(add func(d, r []float64) (a, b float64)) (a, b float64) {
	x, d := l.x, l.direction()
	var sums [2]float64
	SumRows(x.team, sums[:], x.blocks(), func(block int, sum []float64) {
		for lo, end := x.Start[x.bounds[block]], x.Start[x.bounds[block+1]]; lo < end; lo += stripe {
			hi := min(lo+stripe, end)
			a, b := add(d[lo:hi], x.r[lo:hi])
			sum[0], sum[1] = sum[0]+a, sum[1]+b
		}
	})
	return sums[0], sums[1]
}

func (l *line) at(eta float64) (value, slope float64) {
	value, slope = l.sum(func(d, r []float64) (value, slope float64) {
		for k, rate := range d {
			moved := r[k] + eta*rate
			c := max(-l.x.rho, min(moved, l.x.rho))
			value += c * (moved - c/2)
			slope += c * rate
		}
		return value, slope
	})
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
	// The loss at the vertex tells, with no memory for its residuals, unless the difference cancels.
	const resolved = 1e-6
	count := float64(l.x.Count)
	if !l.known {
		curvature := 2 * ((l.fill(nil)-l.x.sums.loss)/count + l.gap)
		if curvature*count > resolved*l.x.sums.loss {
			return curvature, true
		}
	}
	return l.SquaredLength() / count, true
}

func (l *line) SquaredLength() float64 {
	square, _ := l.sum(func(d, _ []float64) (a, b float64) { return kernel.Dot(d, d), 0 })
	return square
}

func (l *line) Smoothness() (float64, bool) { return 1 / float64(l.x.Count), true }
