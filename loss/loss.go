// Package loss holds objectives.
//
// [New] makes one from your own functions, and [CheckGradient] tests that the
// two agree. [LeastSquares], [Logistic] and [Huber] are the losses of linear
// models: the solver sees their structure, and keeps A·x up to date, or works
// with AᵀA when there are many more rows than columns.
//
// Data matrices are gonum's. A *mat.Dense is used in place, so leave it
// unchanged while the objective lives. A matrix with a DoNonZero method is
// treated as sparse. Objectives can be shared between concurrent runs.
package loss

import (
	"fmt"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Function is an objective with values and a known number of variables. As in
// gonum, its methods must be given slices of that length.
type Function interface {
	frankwolfe.Objective
	Func(x []float64) float64
	Dim() int
}

// New returns the objective with the given value and gradient, which have the
// signatures of gonum's optimize.Problem. The value may be nil.
func New(value func(x []float64) float64, grad func(grad, x []float64)) frankwolfe.Objective {
	if value == nil {
		return gradientOnly(grad)
	}
	return withValue{grad, value}
}

// NewCombined returns the objective of a function that stores the gradient at x in grad and returns
// the value there. Where the two share most of their work, it is about twice as quick as [New].
func NewCombined(valueAndGrad func(grad, x []float64) float64) frankwolfe.Objective {
	if valueAndGrad == nil {
		return gradientOnly(nil)
	}
	return combined(valueAndGrad)
}

type combined func(grad, x []float64) float64

func (f combined) FuncGrad(grad, x []float64) float64 { return f(grad, x) }
func (f combined) Grad(grad, x []float64)             { f(grad, x) }
func (f combined) Func(x []float64) float64           { return f(make([]float64, len(x)), x) }

type gradientOnly func(grad, x []float64)

func (f gradientOnly) Grad(grad, x []float64) { f(grad, x) }

func (f gradientOnly) Describe(d *problem.Objective) {
	if f == nil {
		d.Err = fmt.Errorf("%w: the objective's gradient is nil", frankwolfe.ErrInvalid)
	}
}

type withValue struct {
	gradientOnly
	value func(x []float64) float64
}

func (f withValue) Func(x []float64) float64 { return f.value(x) }
