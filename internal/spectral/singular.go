package spectral

import (
	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// NuclearNorm returns the sum of the singular values of A, or halt.ErrStopped. It reduces A to a
// bidiagonal matrix, whose singular values are the positive eigenvalues of a tridiagonal one (Golub and Kahan, 1965).
func NuclearNorm(a kernel.Matrix, stop func() bool) (float64, error) {
	size := max(kernel.AbsMax(a.Data), 1e-300)
	if a.Rows > a.Cols {
		a = a.Transpose()
	} else {
		a.Data = kernel.Clone(a.Data)
	}
	kernel.Scale(a.Data, 1/size, a.Data)
	halted := halt.Each(len(a.Data), stop)
	values, beside := make([]float64, 2*a.Rows), make([]float64, 2*a.Rows)
	column, across := kernel.Vector(a.Rows), kernel.Vector(a.Cols)
	for k := 0; k < a.Rows && !halted(); k++ {
		v, rest := a.Row(k)[k:], a.Slice(k+1, a.Rows).Columns(k, a.Cols)
		beside[2*k] = reflect(v)
		u := column[:rest.Rows]
		for i := range u {
			kernel.Axpy(rest.Row(i), -2*kernel.Dot(rest.Row(i), v), v)
			u[i] = rest.Row(i)[0]
		}
		beside[2*k+1] = reflect(u)
		clear(across)
		rest.AddMulTrans(across, u)
		for i, weight := range u {
			kernel.Axpy(rest.Row(i), -2*weight, across)
		}
	}
	if diagonalize(values, beside, kernel.Matrix{}, halted); halted() {
		return 0, halt.ErrStopped
	}
	return size * kernel.LpNorm(values, 1) / 2, nil
}
