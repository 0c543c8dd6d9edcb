package linear

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Rows returns those of a, with no bounds yet.
func Rows(a Design) (out problem.Rows) {
	m, n := a.Dims()
	out.Multiply = func(dst, x []float64) { a.MulRows(dst, x, 0, m) }
	out.AddTransposed = func(dst, y []float64) { a.AddTransRows(dst, y, 0, m) }
	out.Entries = func(to *sparse.Matrix) { AppendRows(to, a) }
	out.Sizes = func(dst, x []float64) {
		terms := make([]float64, n)
		for i := range dst {
			if dense, ok := a.(Dense); ok {
				kernel.Mul(terms, dense.Row(i), x)
			} else {
				cols, values := a.(*Sparse).Row(i)
				terms = terms[:0]
				for k, j := range cols {
					terms = append(terms, values[k]*x[j])
				}
			}
			dst[i] = kernel.Norm(terms)
		}
	}
	return out
}
