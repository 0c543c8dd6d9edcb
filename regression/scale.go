package regression

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// scaling maps values to the scale of the fit: (value − shift)/unit, by column.
type scaling struct {
	shift, unit []float64
	// constant marks the columns that do not vary.
	constant []bool
}

// measure returns the scaling of a's columns under row weights that sum to 1:
// by the mean if center is set, and by the population deviation if scale is.
func measure(a linear.Design, weights []float64, center, scale bool) scaling {
	rows, cols := a.Dims()
	s := scaling{make([]float64, cols), linear.Constant(cols, 1), make([]bool, cols)}
	mean := kernel.Vector(cols)
	a.AddTransRows(mean, weights, 0, rows)
	for j, variance := range a.Spread(mean, weights) {
		deviation := math.Sqrt(variance)
		// The mean of a constant is off by its rounding, which grows with the rows.
		s.constant[j] = deviation <= 4*math.Sqrt(float64(rows))*kernel.Epsilon*math.Abs(mean[j])
		if center {
			s.shift[j] = mean[j]
		}
		if scale && !s.constant[j] {
			s.unit[j] = deviation
		}
	}
	return s
}

// factors returns what each column is multiplied by. If centered, a constant column becomes zero.
func (s scaling) factors(centered bool) []float64 {
	factors := make([]float64, len(s.unit))
	for j, unit := range s.unit {
		if !centered || !s.constant[j] {
			factors[j] = 1 / unit
		}
	}
	return factors
}
