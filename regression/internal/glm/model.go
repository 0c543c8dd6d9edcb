package glm

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// Model is f(x) = min over b of Loss((A − center)·x + freeᵀ·b). Its variables come one output after another.
type Model struct {
	Loss
	a             linear.Design
	center        []float64
	cols          int
	basis, recipe kernel.Matrix
	// mass is the scale of a loss that can be lowered for ever: the weight of the labels, or of the counts.
	mass           float64
	negatedInverse []float64 // of each weight that is not 0, under Multinomial
}

// New returns the objective. Center may be nil. Each row of free is a column of data whose coefficient is not constrained.
func New(a linear.Design, center []float64, free kernel.Matrix, loss Loss) *Model {
	m := &Model{Loss: loss, a: a, center: center}
	_, m.cols = a.Dims()
	m.basis, m.recipe = orthonormal(free, loss.W)
	switch loss.Kind {
	case Poisson:
		m.mass = kernel.Dot(loss.W, loss.Y)
	case Tweedie:
		m.mass = math.Pow(kernel.Dot(loss.W, loss.Y), 2-loss.Power) * math.Pow(kernel.LpNorm(loss.W, 1), loss.Power-1)
	case Logistic, Multinomial:
		m.mass = kernel.LpNorm(loss.W, 1)
	}
	if loss.Kind == Multinomial {
		m.negatedInverse = kernel.Vector(len(loss.W))
		for i, w := range loss.W {
			if w > 0 {
				m.negatedInverse[i] = -1 / w
			}
		}
	}
	return m
}

// Dim returns the number of variables.
func (m *Model) Dim() int { return m.cols * m.Outputs }

// Func returns f(x).
func (m *Model) Func(x []float64) float64 { return newPoint(m, x, nil).evalLoss() }

// Grad stores the gradient at x in grad.
func (m *Model) Grad(grad, x []float64) { newPoint(m, x, nil).Eval(grad) }

// Describe tells the solver what f offers.
func (m *Model) Describe(d *problem.Objective) { d.Track, d.NotNegative = m.Track, true }

// Track returns the Point that follows x.
func (m *Model) Track(x []float64, pool *kernel.Pool) space.Point { return newPoint(m, x, pool) }

// Completion is what goes with a point x.
type Completion struct {
	// Free has the best coefficients of the free columns, a row for each output.
	Free kernel.Matrix
	// Settled says that they were found, and Separating that they are better the larger they grow.
	Settled, Separating bool
	// Scores are those of all the rows.
	Scores []float64
}

// Complete finds the free coefficients for x.
func (m *Model) Complete(x []float64) Completion {
	p := newPoint(m, x, nil)
	p.evalLoss()
	c := Completion{Free: kernel.NewMatrix(m.Outputs, m.recipe.Cols), Settled: p.settled, Separating: p.separating(), Scores: p.scores}
	for k := range p.moving {
		m.recipe.AddMulTrans(c.Free.Row(k), p.b[k*m.basis.Rows:])
	}
	return c
}
