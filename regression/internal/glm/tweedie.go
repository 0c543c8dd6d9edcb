package glm

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// With a = 2 − Power, b = 1 − Power and t = score − ln y, half of Tweedie's deviance under a logarithmic link is
//
//	yᵃ·((e^(a·t) − 1)/a − (e^(b·t) − 1)/b),
//
// whose slope is e^(a·score) − y·e^(b·score). It is convex, since a ≥ 0 > b. Beyond ±MaxLogCount it goes on as a
// parabola.

// exponentials stores e^(a·z) and y·e^(b·z) for some rows.
func (l *Loss) exponentials(up, down, z, y []float64) {
	for i, score := range z[:len(y)] {
		up[i] = score
		if math.Abs(score) > MaxLogCount {
			up[i] = math.Copysign(MaxLogCount, score)
		}
	}
	kernel.Scale(down, 1-l.Power, up)
	kernel.Scale(up, 2-l.Power, up)
	kernel.Exp(up)
	kernel.Exp(down)
	kernel.Mul(down, down, y)
}

func (l *Loss) tweedie(slope, z []float64) (sum float64) {
	a, b := 2-l.Power, 1-l.Power
	var rooms [4][softmaxBlock]float64
	for lo := 0; lo < len(l.Y); lo += softmaxBlock {
		amounts := l.Y[lo:min(lo+softmaxBlock, len(l.Y))]
		n := len(amounts)
		up, down, logs, powers := rooms[0][:n], rooms[1][:n], rooms[2][:n], rooms[3][:n]
		l.exponentials(up, down, z[lo:], amounts)
		for i, y := range amounts {
			logs[i] = y + 1e-300
		}
		kernel.Log(logs)
		kernel.Scale(powers, a, logs)
		kernel.Exp(powers)
		for i, y := range amounts {
			score, beyond := z[lo+i], 0.0
			if math.Abs(score) > MaxLogCount {
				score = math.Copysign(MaxLogCount, score)
				beyond = z[lo+i] - score
			}
			var value float64
			if t := score - logs[i]; y > 0 {
				value = growth(up[i], powers[i], a, t) - growth(down[i], powers[i], b, t)
			} else {
				value = up[i] / a
			}
			pull, bend := up[i]-down[i], a*up[i]-b*down[i]
			sum += l.W[lo+i] * (value + beyond*(pull+bend*beyond/2))
			slope[lo+i] = l.W[lo+i] * (pull + bend*beyond)
		}
	}
	return sum
}

// growth returns (to − from)/rate, where to = from·e^(rate·t). If those are near each other, a series keeps the digits.
func growth(to, from, rate, t float64) float64 {
	const near = 1.0 / 256
	u := rate * t
	if math.Abs(u) < near {
		return from * t * (1 + u*(1.0/2+u*(1.0/6+u*(1.0/24+u*(1.0/120+u/720)))))
	}
	return (to - from) / rate
}

func (l *Loss) tweedieCurvature(dst, z []float64) {
	var room [softmaxBlock]float64
	for lo := 0; lo < len(l.Y); lo += softmaxBlock {
		amounts := l.Y[lo:min(lo+softmaxBlock, len(l.Y))]
		up, down := dst[lo:][:len(amounts)], room[:len(amounts)]
		l.exponentials(up, down, z[lo:], amounts)
		kernel.Axpby(up, 2-l.Power, up, l.Power-1, down)
		kernel.Mul(up, up, l.W[lo:])
	}
}
