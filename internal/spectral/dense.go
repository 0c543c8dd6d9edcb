package spectral

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Eigen returns the eigenvalues of a symmetric matrix, largest first, and its
// eigenvectors as rows. It reads the lower triangle. It is Householder's reduction
// and the implicit QL method, as in gonum, but every loop runs along rows, in the
// vector kernels; BenchmarkEigen compares them.
func Eigen(a kernel.Matrix) (values []float64, vectors kernel.Matrix) {
	n, size := a.Rows, 0.0
	for i := range n {
		size = max(size, kernel.AbsMax(a.Row(i)[:i+1]))
	}
	size = max(size, 1e-300)
	work := kernel.NewMatrix(n, n)
	for i := range n {
		for j, x := range a.Row(i)[:i+1] {
			work.Row(i)[j], work.Row(j)[i] = x/size, x/size
		}
	}
	diagonal, beside, rows := tridiagonalize(work)
	diagonalize(diagonal, beside, rows)

	order := make([]int, n)
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(diagonal[j], diagonal[i]) })
	values = make([]float64, n)
	for k, from := range order {
		values[k] = diagonal[from] * size
		copy(work.Row(k), rows.Row(from))
	}
	return values, work
}

// tridiagonalize returns T and Q with A = Qᵀ·T·Q, and overwrites A. Entry k of beside joins k and k+1.
func tridiagonalize(a kernel.Matrix) (diagonal, beside []float64, q kernel.Matrix) {
	n := a.Rows
	diagonal, beside, image := make([]float64, n), make([]float64, n), kernel.Vector(n)
	for k := range n {
		diagonal[k] = a.Row(k)[k]
		// The rest of row k becomes the unit v of the reflection I − 2·v·vᵀ.
		v := a.Row(k)[k+1:]
		length := kernel.Norm(v)
		if length < 1e-150 {
			clear(v)
			continue
		}
		beside[k] = -math.Copysign(length, v[0])
		v[0] -= beside[k]
		Normalize(v)
		rest, w := a.Slice(k+1, n).Columns(k+1, n), image[:len(v)]
		rest.MulVec(w, v)
		kernel.Axpy(w, -kernel.Dot(w, v), v)
		for i := range v {
			kernel.Axpy(rest.Row(i), -2*v[i], w)
			kernel.Axpy(rest.Row(i), -2*w[i], v)
		}
	}
	q = kernel.NewMatrix(n, n)
	for k := n - 1; k >= 0; k-- {
		q.Row(k)[k] = 1
		v, rest := a.Row(k)[k+1:], q.Slice(k+1, n).Columns(k+1, n)
		rest.MulVec(image, v)
		for i := range v {
			kernel.Axpy(rest.Row(i), -2*image[i], v)
		}
	}
	return diagonal, beside, q
}

// maxShifts is far more than the two or three that an eigenvalue takes.
const maxShifts = 60

// diagonalize turns the diagonal into the eigenvalues, and applies the same rotations to the rows of q.
func diagonalize(diagonal, beside []float64, q kernel.Matrix) {
	negligible := kernel.Epsilon / 4 * (kernel.AbsMax(diagonal) + kernel.AbsMax(beside))
	for first := range diagonal {
		for range maxShifts {
			last := first
			for math.Abs(beside[last]) > negligible {
				last++
			}
			if last == first {
				break
			}
			chase(diagonal[first:last+1], beside[first:last+1], q.Slice(first, last+1))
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
		kernel.Rotate(q.Row(i), q.Row(i+1), cos, sin)
	}
	d[0] -= change
	e[0], e[last] = carried, 0
}
