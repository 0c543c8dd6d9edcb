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
func measure(pool *kernel.Pool, a linear.Design, weights []float64, center, scale bool) scaling {
	rows, cols := a.Dims()
	s := scaling{make([]float64, cols), linear.Constant(cols, 1), make([]bool, cols)}
	mean, variances := kernel.Vector(cols), make([]float64, cols)
	byColumns(pool, a, func(part linear.Design, lo, hi int) {
		part.AddTransRows(mean[lo:hi], weights, 0, rows)
		copy(variances[lo:], part.Spread(mean[lo:hi], weights))
	})
	for j, variance := range variances {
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

// byColumns visits runs of a's columns side by side, if it is dense and wide enough.
func byColumns(pool *kernel.Pool, a linear.Design, visit func(part linear.Design, lo, hi int)) {
	const leastRun, leastEntries = 240, 1 << 17
	_, cols := a.Dims()
	dense, isDense := a.(linear.Dense)
	if !isDense {
		visit(a, 0, cols)
		return
	}
	runs := min(kernel.Chunks(cols, leastRun), kernel.Chunks(a.Entries(), leastEntries), 4)
	pool.Run(runs, func(k int) {
		lo, hi := kernel.Share(cols, k, runs)
		visit(linear.Dense{Matrix: dense.Columns(lo, hi)}, lo, hi)
	})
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
