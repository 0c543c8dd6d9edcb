package regression

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// Predict returns the prediction for each row of x: under the logistic loss the probability of the positive
// class, under a logarithmic link the expected value, and under the multinomial loss the likeliest class.
// It is safe for concurrent use. A model that HasOffset needs [Model.PredictWithOffset].
func (m *Model) Predict(x mat.Matrix) ([]float64, error) { return m.PredictWithOffset(x, nil) }

// PredictWithOffset is Predict with a number added to each row's score, as Data.Offset is. Under a logarithmic link,
// zeros give the rates for a unit of exposure. It may be nil only if the model has none.
func (m *Model) PredictWithOffset(x mat.Matrix, offset []float64) ([]float64, error) {
	z, err := m.scoresOf(x, offset)
	if err != nil {
		return nil, err
	}
	out := z.Row(0)
	switch m.Loss {
	case Logistic:
		for i, score := range out {
			out[i] = 1 / (1 + math.Exp(-score))
		}
	case Poisson, Gamma, Tweedie:
		err = exponentiate(out)
	case Multinomial:
		for i := range out {
			out[i] = m.labels()[likeliest(z, i)]
		}
	}
	if err != nil {
		return nil, err
	}
	return out, nil
}

// Probabilities returns, for each row of x, that of each of the Classes.
func (m *Model) Probabilities(x mat.Matrix) (*mat.Dense, error) {
	if m.Loss != Logistic && m.Loss != Multinomial {
		return nil, fitting.Invalid("only the logistic and multinomial losses give probabilities")
	}
	z, err := m.scoresOf(x, nil)
	if err != nil {
		return nil, err
	}
	out := logProbabilities(z).Transpose()
	for k, v := range out.Data {
		out.Data[k] = math.Exp(v)
	}
	return mat.NewDense(out.Rows, out.Cols, out.Data), nil
}

// outputs returns the coefficients and the intercept of each score.
func (m *Model) outputs() ([][]float64, []float64) {
	if m.Loss == Multinomial {
		return m.ClassCoefficients, m.ClassIntercepts
	}
	return [][]float64{m.Coefficients}, []float64{m.Intercept}
}

// labels returns the Classes, which count from 0 in a model that does not name them.
func (m *Model) labels() []float64 {
	if m.Classes != nil {
		return m.Classes
	}
	labels := make([]float64, max(2, len(m.ClassIntercepts)))
	for k := range labels {
		labels[k] = float64(k)
	}
	return labels
}

func (m *Model) scoresOf(x mat.Matrix, offset []float64) (kernel.Matrix, error) {
	a, err := linear.NewDesign(x)
	if err != nil {
		return kernel.Matrix{}, err
	}
	return m.scores(a, offset)
}

// scores returns a row for each output, with a column for each row of a.
func (m *Model) scores(a linear.Design, offset []float64) (kernel.Matrix, error) {
	rows, cols := a.Dims()
	coefficients, intercepts := m.outputs()
	z := kernel.NewMatrix(len(coefficients), rows)
	if m.Loss == Multinomial && (len(intercepts) != z.Rows || len(m.labels()) != z.Rows) {
		return z, fmt.Errorf("%w: the model needs coefficients and an intercept for each of its classes", frankwolfe.ErrDimension)
	}
	if offset == nil && m.HasOffset {
		return z, fitting.Invalid("the model was fitted with an offset or an exposure; give that of these rows, or zeros for none")
	}
	if offset != nil {
		if err := linear.CheckColumn("offset", offset, rows); err != nil {
			return z, err
		}
	}
	for k, c := range coefficients {
		if cols != len(c) {
			return z, fmt.Errorf("%w: the data have %d columns and the model %d", frankwolfe.ErrDimension, cols, len(c))
		}
		scores := z.Row(k)
		if a.MulRows(scores, c, 0, rows); offset != nil {
			kernel.Axpy(scores, 1, offset)
		}
		for i := range scores {
			if scores[i] += intercepts[k]; !kernel.Finite(scores[i]) {
				return z, overflow(i)
			}
		}
	}
	return z, nil
}

func overflow(row int) error {
	return fmt.Errorf("%w: the prediction for row %d overflows", frankwolfe.ErrNotFinite, row)
}

func exponentiate(z []float64) error {
	for i, score := range z {
		if z[i] = math.Exp(score); !kernel.Finite(z[i]) {
			return overflow(i)
		}
	}
	return nil
}

// likeliest returns the class with the highest score for row i: the first of equals.
func likeliest(z kernel.Matrix, i int) (best int) {
	for k := range z.Rows {
		if z.Row(k)[i] > z.Row(best)[i] {
			best = k
		}
	}
	return best
}

// logProbabilities returns a row for each class. A single score is the log-odds of the second of two.
func logProbabilities(z kernel.Matrix) kernel.Matrix {
	logs := kernel.NewMatrix(max(2, z.Rows), z.Cols)
	copy(logs.Slice(logs.Rows-z.Rows, logs.Rows).Data, z.Data)
	for i := range logs.Cols {
		best := likeliest(logs, i)
		top, rest := logs.Row(best)[i], 0.0
		for k := range logs.Rows {
			if logs.Row(k)[i] -= top; k != best {
				rest += math.Exp(logs.Row(k)[i])
			}
		}
		for k, total := 0, math.Log1p(rest); k < logs.Rows; k++ {
			logs.Row(k)[i] -= total
		}
	}
	return logs
}
