package regression

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/regression/internal/glm"
)

// Quality is how well a model predicts some rows, each counted by its weight. A measure that does not apply is NaN.
type Quality struct {
	// RMSE and R2 are of a target of numbers, and Deviance is the mean one under a logarithmic link.
	RMSE, R2, Deviance float64
	// Accuracy, LogLoss and AUC are of labels. With more than two, AUC is the mean of each class's against
	// the rest, over the classes that the rows have. Tied scores count half.
	Accuracy, LogLoss, AUC float64
	// Actual and Predicted are the totals of a target under a logarithmic link.
	Actual, Predicted float64
}

// Empty returns the model of the same loss that uses no column, to set m's Quality beside. Data are those of the fit.
func (m *Model) Empty(ctx context.Context, data Data) (*Model, error) {
	_, cols := data.X.Dims()
	alone := Data{X: mat.NewDense(len(data.Y), 1, nil), Y: data.Y, Weights: data.Weights, Offset: data.Offset}
	empty, err := Fit(ctx, alone, &Options{Loss: m.Loss, Rho: m.Rho, Power: m.Power, Balanced: m.Balanced, Radius: 1})
	if err != nil {
		return nil, err
	}
	if empty.Loss != Multinomial {
		empty.Coefficients = make([]float64, cols)
	}
	for k := range empty.ClassCoefficients {
		empty.ClassCoefficients[k] = make([]float64, cols)
	}
	return empty, nil
}

// Score measures the model on data. Labels must be among its Classes.
func (m *Model) Score(data Data) (Quality, error) {
	nan := math.NaN()
	q := Quality{nan, nan, nan, nan, nan, nan, nan, nan}
	a, err := linear.NewDesign(data.X)
	if err != nil {
		return q, err
	}
	weights, err := data.check(a)
	if err != nil {
		return q, err
	}
	z, err := m.scores(a, data.Offset)
	if err != nil {
		return q, err
	}
	shares := kernel.Vector(len(weights))
	kernel.Scale(shares, 1/kernel.LpNorm(weights, 1), weights)
	if m.Loss == Logistic || m.Loss == Multinomial {
		return q, m.scoreLabels(&q, z, data.Y, shares)
	}
	return q, m.scoreNumbers(&q, z.Data, data.Y, weights, shares)
}

func (m *Model) scoreNumbers(q *Quality, z, y, weights, shares []float64) error {
	if m.Loss.LogLink() {
		power := m.Loss.power(m.Power)
		if err := checkAmounts(y, m.Loss, power); err != nil {
			return err
		}
		loss := glm.Loss{Kind: kindOf(power), Power: power, Y: y, W: shares, Outputs: 1}
		q.Deviance = 2 * loss.Eval(make([]float64, len(z)), z)
		if err := exponentiate(z); err != nil {
			return err
		}
		q.Actual, q.Predicted = kernel.Dot(weights, y), kernel.Dot(weights, z)
	}
	for i := range z {
		z[i] = math.Sqrt(shares[i]) * (z[i] - y[i])
	}
	q.RMSE = kernel.Norm(z)
	if variance := stat.PopVariance(y, shares); variance > 0 && slices.Min(y) < slices.Max(y) {
		q.R2 = 1 - q.RMSE*q.RMSE/variance
	}
	return nil
}

func (m *Model) scoreLabels(q *Quality, z kernel.Matrix, y, shares []float64) error {
	logs, classes := logProbabilities(z), make([]int, len(y))
	right, wrong := 0.0, 0.0
	q.LogLoss = 0
	for i, label := range y {
		if classes[i] = slices.Index(m.labels(), label); classes[i] < 0 {
			return fitting.Invalid("target %d is %v, which is none of the model's classes", i, label)
		}
		q.LogLoss -= shares[i] * logs.Row(classes[i])[i]
		if likeliest(logs, i) == classes[i] {
			right += shares[i]
		} else {
			wrong += shares[i]
		}
	}
	q.Accuracy = right / (right + wrong)
	if m.Loss == Logistic {
		q.AUC = area(z.Data, shares, classes, 1)
		return nil
	}
	var areas []float64
	for k := range logs.Rows {
		if a := area(logs.Row(k), shares, classes, k); !math.IsNaN(a) {
			areas = append(areas, a)
		}
	}
	if areas != nil {
		q.AUC = stat.Mean(areas, nil)
	}
	return nil
}

// area returns the chance that a row of the class scores above a row of another: NaN if there is no such pair.
func area(scores, weights []float64, classes []int, class int) float64 {
	order := make([]int, len(scores))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(scores[i], scores[j]), i-j) })
	var wins, inside, outside, tiedInside, tiedOutside float64
	for at, i := range order {
		if classes[i] == class {
			tiedInside += weights[i]
		} else {
			tiedOutside += weights[i]
		}
		if at+1 == len(order) || scores[order[at+1]] != scores[i] {
			wins += tiedInside * (outside + tiedOutside/2)
			inside, outside, tiedInside, tiedOutside = inside+tiedInside, outside+tiedOutside, 0, 0
		}
	}
	return min(1, wins/(inside*outside))
}
