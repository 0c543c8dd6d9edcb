package regression

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// Model is a fitted linear model. Its Report is on the scale of the fit.
type Model struct {
	frankwolfe.Report
	// These are the options as they were resolved. Rho is 0 unless Loss is Huber.
	Loss                       Loss
	Rho                        float64
	Set                        string
	Radius                     float64
	Lower, Upper               []float64
	Standardized, HasIntercept bool

	// Coefficients and Intercept are in the units of the data.
	Coefficients []float64
	Intercept    float64
	// Classes holds the two values of a logistic target, the positive one last.
	Classes []float64

	// Path lists the radii that cross-validation tried, if it chose the radius.
	Path []PathPoint
	// Constant lists the columns that do not vary. On a ball with centered
	// columns, their coefficients are 0.
	Constant []int
	// Repeats pairs each column that equals an earlier one, on the scale of the
	// fit, with that one. Only the sum of their coefficients is determined.
	Repeats [][2]int
}

// Predict returns the prediction for each row of x: under the logistic loss,
// the probability of the positive class. It is safe for concurrent use.
func (m *Model) Predict(x mat.Matrix) ([]float64, error) {
	a, err := linear.NewDesign(x)
	if err != nil {
		return nil, err
	}
	rows, cols := a.Dims()
	if cols != len(m.Coefficients) {
		return nil, fmt.Errorf("%w: the data have %d columns and the model %d", frankwolfe.ErrDimension, cols, len(m.Coefficients))
	}
	z := make([]float64, rows)
	a.MulRows(z, m.Coefficients, 0, rows)
	for i := range z {
		if z[i] += m.Intercept; !kernel.Finite(z[i]) {
			return nil, fmt.Errorf("%w: the prediction for row %d overflows", frankwolfe.ErrNotFinite, i)
		}
		if m.Loss == Logistic {
			z[i] = 1 / (1 + math.Exp(-z[i]))
		}
	}
	return z, nil
}
