package loss

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// LeastSquares returns ½‖A·x − y‖², a sum and not a mean, as in the paper. Its
// value keeps its relative accuracy as the residual nears zero.
func LeastSquares(a mat.Matrix, y []float64) (Function, error) {
	return newLinear(a, y, &linear.Model{Rho: math.Inf(1)}, 1)
}

// Huber returns the mean over the rows of H(⟨aᵢ, x⟩ − yᵢ), where H(r) is ½r² up
// to |r| = rho and rho·(|r| − rho/2) beyond, so that outliers weigh less.
func Huber(a mat.Matrix, y []float64, rho float64) (Function, error) {
	if err := checkRho(rho); err != nil {
		return nil, err
	}
	return newLinear(a, y, &linear.Model{Rho: rho}, 1/float64(len(y)))
}

// Logistic returns the mean over the rows of log(1 + exp(−yᵢ·⟨aᵢ, x⟩)), for labels yᵢ = ±1.
func Logistic(a mat.Matrix, y []float64) (Function, error) {
	for i, label := range y {
		if math.Abs(label) != 1 {
			return nil, fmt.Errorf("%w: label %d is %v; labels must be 1 or -1", frankwolfe.ErrInvalid, i, label)
		}
	}
	return newLinear(a, y, &linear.Model{Logistic: true}, 1/float64(len(y)))
}

func checkRho(rho float64) error {
	if !(rho > 0) {
		return fmt.Errorf("%w: Huber's rho is %v; it must be positive", frankwolfe.ErrInvalid, rho)
	}
	return nil
}

func newLinear(a mat.Matrix, y []float64, m *linear.Model, weight float64) (Function, error) {
	design, err := linear.NewDesign(a)
	if err != nil {
		return nil, err
	}
	rows, _ := design.Dims()
	if err := linear.CheckColumn("target", y, rows); err != nil {
		return nil, err
	}
	m.A, m.Y, m.W = design, kernel.Clone(y), linear.Constant(rows, weight)
	return m, nil
}
