package regression

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/regression/internal/glm"
)

// objective is a problem's function under some weights of the rows.
type objective struct {
	glm.Objective
	// general knows the free coefficients and the scores, whichever form Objective has.
	general *glm.Model
	// plain is Objective without the ridge.
	plain glm.Objective
}

// objective returns the function under the given weights, which are the problem's own with some of them changed.
func (p *problem) objective(weights []float64) *objective {
	loss, own := p.loss, &weights[0] == &p.loss.W[0]
	loss.W = weights
	o := &objective{general: glm.New(p.scaled, p.center, p.free, loss)}
	o.plain = o.general
	// Package linear is the quicker where it applies. It takes a center only as the mean under its own weights.
	if loss.Kind <= glm.Logistic && len(p.Free) == 0 && loss.Offset == nil && (own || p.center == nil || p.constant()) {
		o.plain = &linear.Model{
			A: p.scaled, Center: p.center, Y: loss.Y, W: weights, Logistic: loss.Kind == glm.Logistic, Rho: loss.Rho,
			Intercept: p.constant() && (!own || p.Loss != Squared),
		}
	}
	o.Objective = glm.WithRidge(o.plain, p.ridgeUnder(kernel.LpNorm(weights, 1)))
	return o
}

// ridgeUnder returns the ridge that has the same say against the loss when the rows have another weight in all.
func (p *problem) ridgeUnder(weight float64) glm.Ridge {
	return glm.Ridge{Weight: p.Ridge * (weight / kernel.LpNorm(p.loss.W, 1)), Factors: p.ridges}
}

// spreadOut returns x with a coefficient for each column of the data, a row for each output, and the constants.
func (p *problem) spreadOut(x []float64, free kernel.Matrix) (coefficients kernel.Matrix, constants []float64) {
	_, cols := p.a.Dims()
	coefficients, constants = kernel.NewMatrix(p.loss.Outputs, cols), make([]float64, p.loss.Outputs)
	if p.Loss == Multinomial {
		centerColumns(free)
	}
	for k := range constants {
		for at, j := range p.held {
			coefficients.Row(k)[j] = x[k*len(p.held)+at]
		}
		rest := free.Row(k)
		if p.constant() {
			constants[k], rest = rest[0], rest[1:]
		}
		for at, j := range p.Free {
			coefficients.Row(k)[j] = rest[at]
		}
	}
	return coefficients, constants
}

// centerColumns makes each column sum to 0. Adding the same to the scores of every class changes no probability.
func centerColumns(a kernel.Matrix) {
	mean := make([]float64, a.Cols)
	a.AddMulTrans(mean, linear.Constant(a.Rows, 1/float64(a.Rows)))
	for k := range a.Rows {
		kernel.Axpy(a.Row(k), -1, mean)
	}
}

// complete returns the free coefficients that go with x.
func (p *problem) complete(x []float64) glm.Completion {
	if p.Loss == Squared && len(p.Free) == 0 && !p.levelled() {
		return glm.Completion{Free: kernel.NewMatrix(1, p.free.Rows), Settled: true}
	}
	return p.whole.general.Complete(x)
}

// unscale returns the coefficients and the intercept of each output, in the units of the data.
func (p *problem) unscale(x []float64, free kernel.Matrix) (coefficients [][]float64, intercepts []float64) {
	scaled, constants := p.spreadOut(x, free)
	for k := range constants {
		coefficients = append(coefficients, p.inUnits(scaled.Row(k)))
	}
	return coefficients, p.intercepts(scaled, constants)
}

func (p *problem) inUnits(scaled []float64) []float64 {
	row := make([]float64, len(scaled))
	for j, v := range scaled {
		// On a ball, a column of zeros may as well have a coefficient of 0.
		if v != 0 && (!p.centered || !p.columns.constant[j] || p.p == 0) {
			row[j] = v * p.target.unit[0] / p.columns.unit[j]
		}
	}
	return row
}

// intercepts returns those in the units of the data, given what spreadOut returns.
func (p *problem) intercepts(scaled kernel.Matrix, constants []float64) (intercepts []float64) {
	for k, constant := range constants {
		intercepts = append(intercepts, p.target.unit[0]*constant+p.target.shift[0]-kernel.Dot(p.inUnits(scaled.Row(k)), p.columns.shift))
	}
	return intercepts
}
