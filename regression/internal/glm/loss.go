// Package glm is the objective of a generalized linear model: any of the losses
// of package regression, minimized over the coefficients that are not constrained.
package glm

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Kind names a loss.
type Kind int

const (
	// Huber includes least squares, at a Rho of +Inf.
	Huber Kind = iota
	// Logistic takes targets of ±1.
	Logistic
	// Poisson is half the deviance, which is 0 at a perfect fit.
	Poisson
	// Multinomial takes the numbers of the classes, from 0, as targets.
	Multinomial
	// Tweedie is half the deviance at a Power above 1 and up to 2, which is the Gamma loss.
	Tweedie
)

// Loss is Σ W[i]·loss(scores of row i, Y[i]). Scores come one output after
// another: all the rows' for the first class, then for the second.
type Loss struct {
	Kind  Kind
	Y, W  []float64
	Rho   float64
	Power float64
	// Outputs is the number of classes under Multinomial, and else 1.
	Outputs int
	// Offset, if not nil, is a part of the scores that is given. Eval takes scores that include it.
	Offset []float64
}

const (
	// MaxLogCount is the score beyond which the Poisson loss goes on as a parabola, so that no point of a set overflows.
	MaxLogCount = 100
	// flatShare of the curvature ρ/|r| stands in where the Huber loss has none.
	flatShare = 1e-3
)

// Squared reports whether the loss is quadratic.
func (l *Loss) Squared() bool { return l.Kind == Huber && math.IsInf(l.Rho, 1) }

// Output returns the part of the scores z that belongs to output k.
func (l *Loss) Output(z []float64, k int) []float64 { return z[k*len(l.Y):][:len(l.Y)] }

// Eval returns the loss at z, and stores its derivatives in slope.
func (l *Loss) Eval(slope, z []float64) float64 {
	switch l.Kind {
	case Logistic:
		return kernel.Logistic(slope, z, l.Y, l.W)
	case Poisson:
		return l.poisson(slope, z)
	case Tweedie:
		return l.tweedie(slope, z)
	case Multinomial:
		return l.multinomial(slope, z)
	}
	return kernel.Huber(slope, z, l.Y, l.W, l.Rho)
}

// poisson sums μ − y − y·ln(μ/y), for μ = exp(score).
func (l *Loss) poisson(slope, z []float64) (sum float64) {
	// Nearer to a perfect fit than that, μ − y would lose its digits.
	const near = 1.0 / 32
	var room [softmaxBlock]float64
	for lo := 0; lo < len(l.Y); lo += softmaxBlock {
		counts := l.Y[lo:min(lo+softmaxBlock, len(l.Y))]
		means, logs := slope[lo:][:len(counts)], room[:len(counts)]
		for i, y := range counts {
			if means[i], logs[i] = z[lo+i], y+1e-300; means[i] > MaxLogCount {
				means[i] = MaxLogCount
			}
		}
		kernel.Exp(means)
		kernel.Log(logs)
		for i, y := range counts {
			mean, t := means[i], z[lo+i]-logs[i]
			excess := mean - y
			if math.Abs(t) < near {
				excess = y * math.Expm1(t)
			}
			value := excess - y*t
			if beyond := z[lo+i] - MaxLogCount; beyond > 0 {
				value, excess = value+mean*beyond*(1+beyond/2), excess+mean*beyond
			}
			sum += l.W[lo+i] * value
			means[i] = l.W[lo+i] * excess
		}
	}
	return sum
}

// softmaxBlock rows are taken at a time, so that their sums stay in cache.
const softmaxBlock = 256

func (l *Loss) multinomial(slope, z []float64) (sum float64) {
	rows := len(l.Y)
	var topRoom, restRoom [softmaxBlock]float64
	for lo := 0; lo < rows; lo += softmaxBlock {
		n := min(softmaxBlock, rows-lo)
		top, rest := topRoom[:n], restRoom[:n]
		copy(top, z[lo:])
		for k := 1; k < l.Outputs; k++ {
			for i, v := range z[k*rows+lo:][:n] {
				if v > top[i] {
					top[i] = v
				}
			}
		}
		clear(rest)
		for k := range l.Outputs {
			odds := slope[k*rows+lo:][:n]
			kernel.Axpby(odds, 1, z[k*rows+lo:], -1, top)
			kernel.Exp(odds)
			for i, y := range l.Y[lo : lo+n] {
				if int(y) != k {
					rest[i] += odds[i]
				}
			}
		}
		// The other classes are summed apart from the true one, whose odds would swamp them near a perfect fit.
		for i, y := range l.Y[lo : lo+n] {
			own := int(y)*rows + lo + i
			total := slope[own] + rest[i]
			sum += l.W[lo+i] * (top[i] - z[own] + math.Log1p(slope[own]-1+rest[i]))
			slope[own], top[i] = -rest[i], l.W[lo+i]/total
		}
		for k := range l.Outputs {
			part := slope[k*rows+lo:][:n]
			kernel.Mul(part, part, top)
		}
	}
	return sum
}

// Curvature stores W·loss″ in dst, given the slope at z. Under Multinomial it is W times the probabilities.
func (l *Loss) Curvature(dst, slope, z []float64) {
	switch l.Kind {
	case Tweedie:
		l.tweedieCurvature(dst, z)
		return
	case Multinomial:
		copy(dst, slope)
	case Poisson:
		for i := range l.W {
			dst[i] = min(z[i], MaxLogCount)
		}
		kernel.Exp(dst[:len(l.W)])
	}
	for i, w := range l.W {
		switch y := l.Y[i]; {
		case l.Kind == Multinomial:
			own := int(y)*len(l.Y) + i
			dst[own] = max(0, dst[own]+w)
		case w == 0:
			dst[i] = 0
		case l.Kind == Logistic:
			miss := math.Abs(slope[i])
			dst[i] = max(0, miss*(1-miss/w))
		case l.Kind == Poisson:
			dst[i] *= w
		case math.Abs(z[i]-y) > l.Rho:
			dst[i] = w * flatShare * l.Rho / math.Abs(z[i]-y)
		default:
			dst[i] = w
		}
	}
}

// level sets dst to dz less, under Multinomial, each row's mean by its probabilities. The Hessian is then diagonal on it.
func (l *Loss) level(dst, dz, curvature, room []float64) {
	copy(dst, dz)
	if l.Kind != Multinomial {
		return
	}
	clear(room)
	for k := range l.Outputs {
		change := l.Output(dz, k)
		for i, c := range l.Output(curvature, k) {
			room[i] += c * change[i]
		}
	}
	for i, w := range l.W {
		if w > 0 {
			room[i] /= w
		}
	}
	for k := range l.Outputs {
		kernel.Axpy(l.Output(dst, k), -1, room)
	}
}
