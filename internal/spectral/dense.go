package spectral

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Eigen returns the eigenvalues of a symmetric matrix, largest first, and its
// eigenvectors as rows. It reads the lower triangle. It is Householder's reduction
// and the implicit QL method, as in gonum, but every loop runs along rows, in the
// vector kernels; BenchmarkEigen compares them.
func Eigen(a kernel.Matrix) (values []float64, vectors kernel.Matrix) {
	values, vectors, _ = EigenUntil(a, halt.Never)
	return values, vectors
}

// EigenUntil is Eigen, but gives up with halt.ErrStopped if it is told to stop.
func EigenUntil(a kernel.Matrix, stop func() bool) (values []float64, vectors kernel.Matrix, err error) {
	work, size := symmetricCopy(a)
	halted := halt.Each(len(work.Data), stop)
	diagonal, beside := tridiagonalize(work, halted)
	rows := reflections(work, halted)
	if diagonalize(diagonal, beside, rows, halted); halted() {
		return nil, vectors, halt.ErrStopped
	}
	order := make([]int, a.Rows)
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(diagonal[j], diagonal[i]) })
	values = make([]float64, a.Rows)
	for k, from := range order {
		values[k] = diagonal[from] * size
		copy(work.Row(k), rows.Row(from))
	}
	return values, work, nil
}

// Eigenvalues returns those of a symmetric matrix, in no order, or halt.ErrStopped.
func Eigenvalues(a kernel.Matrix, stop func() bool) ([]float64, error) {
	work, size := symmetricCopy(a)
	halted := halt.Each(len(work.Data), stop)
	values, beside := tridiagonalize(work, halted)
	if diagonalize(values, beside, kernel.Matrix{}, halted); halted() {
		return nil, halt.ErrStopped
	}
	kernel.Scale(values, size, values)
	return values, nil
}

// symmetricCopy returns the matrix that has the lower triangle of A, over the size that it returns.
func symmetricCopy(a kernel.Matrix) (work kernel.Matrix, size float64) {
	size = 1e-300
	for i := range a.Rows {
		size = max(size, kernel.AbsMax(a.Row(i)[:i+1]))
	}
	work = kernel.NewMatrix(a.Rows, a.Rows)
	for i := range a.Rows {
		for j, x := range a.Row(i)[:i+1] {
			work.Row(i)[j], work.Row(j)[i] = x/size, x/size
		}
	}
	return work, size
}

// reflect turns x into the unit v of the reflection I − 2·v·vᵀ that takes it to the first axis, and returns where on that axis.
func reflect(x []float64) (image float64) {
	length := kernel.Norm(x)
	if length < 1e-150 {
		clear(x)
		return 0
	}
	image = -math.Copysign(length, x[0])
	x[0] -= image
	Normalize(x)
	return image
}

// tridiagonalize returns the T of A = Qᵀ·T·Q, and leaves the reflections of Q in the rows of A. Entry k of beside joins k and k+1.
func tridiagonalize(a kernel.Matrix, halted func() bool) (diagonal, beside []float64) {
	n := a.Rows
	diagonal, beside, image := make([]float64, n), make([]float64, n), kernel.Vector(n)
	for k := 0; k < n && !halted(); k++ {
		v := a.Row(k)[k+1:]
		if diagonal[k], beside[k] = a.Row(k)[k], reflect(v); beside[k] == 0 {
			continue
		}
		rest, w := a.Slice(k+1, n).Columns(k+1, n), image[:len(v)]
		rest.MulVec(w, v)
		kernel.Axpy(w, -kernel.Dot(w, v), v)
		for i := range v {
			kernel.Axpy(rest.Row(i), -2*v[i], w)
			kernel.Axpy(rest.Row(i), -2*w[i], v)
		}
	}
	return diagonal, beside
}

// reflections returns the Q that tridiagonalize has left in A.
func reflections(a kernel.Matrix, halted func() bool) kernel.Matrix {
	n := a.Rows
	q, image := kernel.NewMatrix(n, n), kernel.Vector(n)
	for k := n - 1; k >= 0 && !halted(); k-- {
		q.Row(k)[k] = 1
		v, rest := a.Row(k)[k+1:], q.Slice(k+1, n).Columns(k+1, n)
		rest.MulVec(image, v)
		for i := range v {
			kernel.Axpy(rest.Row(i), -2*image[i], v)
		}
	}
	return q
}

// maxShifts is far more than the two or three that an eigenvalue takes.
const maxShifts = 60

// diagonalize turns the diagonal into the eigenvalues, and applies the same rotations to the rows of q, if it has any.
func diagonalize(diagonal, beside []float64, q kernel.Matrix, halted func() bool) {
	negligible := kernel.Epsilon / 4 * (kernel.AbsMax(diagonal) + kernel.AbsMax(beside))
	for first := range diagonal {
		for range maxShifts {
			last := first
			for math.Abs(beside[last]) > negligible {
				last++
			}
			if last == first || halted() {
				break
			}
			chase(diagonal[first:last+1], beside[first:last+1], q.Slice(min(first, q.Rows), min(last+1, q.Rows)))
		}
	}
}

// chase is one QL step with Wilkinson's shift, on a block that does not split: it carries a bulge from the last row up to the first.
func chase(d, e []float64, q kernel.Matrix) {
	last, half := len(d)-1, (d[1]-d[0])/(2*e[0])
	carried := d[last] - d[0] + e[0]/(half+math.Copysign(math.Hypot(half, 1), half))
	sin, cos, change := 1.0, 1.0, 0.0
	for i := last - 1; i >= 0; i-- {
		bulge, kept := sin*e[i], cos*e[i]
		length := math.Sqrt(bulge*bulge + carried*carried)
		e[i+1] = length
		if length == 0 {
			d[i+1] -= change
			e[last] = 0
			return
		}
		sin, cos = bulge/length, carried/length
		below := d[i+1] - change
		mixed := (d[i]-below)*sin + 2*cos*kept
		change = sin * mixed
		d[i+1] = below + change
		carried = cos*mixed - kept
		if q.Rows > 0 {
			kernel.Rotate(q.Row(i), q.Row(i+1), cos, sin)
		}
	}
	d[0] -= change
	e[0], e[last] = carried, 0
}
