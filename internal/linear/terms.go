package linear

import "github.com/frankwolfe/frankwolfe/internal/kernel"

// Terms returns the number of rows that f is a sum over, or 0 if an intercept ties them together.
func (m *Model) Terms() int {
	if m.Intercept {
		return 0
	}
	return len(m.Y)
}

// TermGrad stores in grad the sum of the gradients of the given rows.
func (m *Model) TermGrad(grad, x []float64, rows []int) {
	clear(grad)
	var offset, total float64
	if m.Center != nil {
		offset = -kernel.Dot(m.Center, x)
	}
	z, slope := make([]float64, 1), make([]float64, 1)
	for _, i := range rows {
		m.A.MulRows(z, x, i, i+1)
		z[0] += offset
		m.loss(slope, z, i)
		m.A.AddTransRows(grad, slope, i, i+1)
		total += slope[0]
	}
	if m.Center != nil {
		kernel.Axpy(grad, -total, m.Center)
	}
}
