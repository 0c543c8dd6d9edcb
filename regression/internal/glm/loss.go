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
)

// Loss is Σ W[i]·loss(scores of row i, Y[i]). Scores come one output after
// another: all the rows' for the first class, then for the second.
type Loss struct {
	Kind Kind
	Y, W []float64
	Rho  float64
	// Outputs is the number of classes under Multinomial, and else 1.
	Outputs int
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
	case Multinomial:
		return l.multinomial(slope, z)
	}
	return kernel.Huber(slope, z, l.Y, l.W, l.Rho)
}

func (l *Loss) poisson(slope, z []float64) (sum float64) {
	for i, y := range l.Y {
		if slope[i] = 0; l.W[i] == 0 {
			continue
		}
		score := min(z[i], MaxLogCount)
		value, excess := halfDeviance(score, y)
		if beyond := z[i] - score; beyond > 0 {
			mean := excess + y
			value, excess = value+beyond*(excess+mean*beyond/2), excess+mean*beyond
		}
		sum += l.W[i] * value
		slope[i] = l.W[i] * excess
	}
	return sum
}

// halfDeviance returns μ − y − y·ln(μ/y) for μ = exp(score), and μ − y. Near a perfect fit, both keep their digits.
func halfDeviance(score, y float64) (value, excess float64) {
	if y == 0 {
		mean := math.Exp(score)
		return mean, mean
	}
	t := score - math.Log(y)
	if math.Abs(t) < 1 {
		excess = y * math.Expm1(t)
	} else {
		excess = math.Exp(score) - y
	}
	return excess - y*t, excess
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
	if l.Kind == Multinomial {
		copy(dst, slope)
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
			dst[i] = w * math.Exp(min(z[i], MaxLogCount))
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
