package linear

import (
	"fmt"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Design is a data matrix A, dense or sparse. It does not change.
type Design interface {
	Dims() (rows, cols int)
	// Entries counts the numbers stored.
	Entries() int
	// MulRows sets z = A[lo:hi]·x.
	MulRows(z, x []float64, lo, hi int)
	// AddTransRows adds A[lo:hi]ᵀ·r to g.
	AddTransRows(g, r []float64, lo, hi int)
	// AddColumn adds weight times column j to z.
	AddColumn(z []float64, weight float64, j int)
	// DotColumn returns the product of r with column j.
	DotColumn(r []float64, j int) float64
	// Spread returns Σᵢ weights[i]·(A[i,j] − mean[j])² for each column, for weights that sum to 1.
	Spread(mean, weights []float64) []float64
	// Rescale returns (A − shift)·factor, by column. A sparse design stays
	// sparse: it returns the shift that it has left out, for Model.Center.
	Rescale(pool *kernel.Pool, shift, factor []float64) (scaled Design, center []float64)
}

// NewDesign returns a as a Design. It shares the memory of a *mat.Dense, and
// keeps a matrix sparse that can list its non-zeros.
func NewDesign(a mat.Matrix) (Design, error) {
	if v := reflect.ValueOf(a); a == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return nil, fmt.Errorf("%w: the data matrix is nil", frankwolfe.ErrInvalid)
	}
	if rows, cols := a.Dims(); rows < 1 || cols < 1 {
		return nil, fmt.Errorf("%w: the data matrix is %d×%d", frankwolfe.ErrDimension, rows, cols)
	}
	if listed, ok := a.(mat.NonZeroDoer); ok {
		return newSparse(a, listed)
	}
	d := Dense{denseOf(a)}
	for i := range d.Rows {
		if j := kernel.FirstNonFinite(d.Row(i)); j >= 0 {
			return nil, badEntry(i, j, d.Row(i)[j])
		}
	}
	return d, nil
}

// denseOf returns a *mat.Dense in its own memory, and a copy of any other.
func denseOf(a mat.Matrix) kernel.Matrix {
	if dense, ok := a.(*mat.Dense); ok {
		raw := dense.RawMatrix()
		return kernel.Matrix{Rows: raw.Rows, Cols: raw.Cols, Stride: raw.Stride, Data: raw.Data}
	}
	d := kernel.NewMatrix(a.Dims())
	s, ok := a.(*mat.SymDense)
	if !ok {
		mat.NewDense(d.Rows, d.Cols, d.Data).Copy(a)
		return d
	}
	upper := s.RawSymmetric()
	for i := range d.Rows {
		for j := i; j < d.Cols; j++ {
			entry := upper.Data[i*upper.Stride+j]
			d.Data[i*d.Stride+j], d.Data[j*d.Stride+i] = entry, entry
		}
	}
	return d
}

func badEntry(i, j int, v float64) error {
	return fmt.Errorf("%w: row %d, column %d of the data matrix is %v", frankwolfe.ErrNotFinite, i, j, v)
}

// Dense is a Design stored by rows.
type Dense struct{ kernel.Matrix }

// Dims implements Design.
func (a Dense) Dims() (rows, cols int) { return a.Rows, a.Cols }

// Entries implements Design.
func (a Dense) Entries() int { return a.Rows * a.Cols }

// MulRows implements Design.
func (a Dense) MulRows(z, x []float64, lo, hi int) { a.Slice(lo, hi).MulVec(z, x) }

// AddTransRows implements Design.
func (a Dense) AddTransRows(g, r []float64, lo, hi int) { a.Slice(lo, hi).AddMulTrans(g, r) }

// AddColumn implements Design.
func (a Dense) AddColumn(z []float64, weight float64, j int) {
	for i := range z {
		z[i] += weight * a.Data[i*a.Stride+j]
	}
}

// DotColumn implements Design.
func (a Dense) DotColumn(r []float64, j int) float64 {
	sum := 0.0
	for i, v := range r {
		sum += v * a.Data[i*a.Stride+j]
	}
	return sum
}

// Spread implements Design.
func (a Dense) Spread(mean, weights []float64) []float64 {
	sums, d := kernel.Vector(a.Cols), kernel.Vector(a.Cols)
	for i, w := range weights {
		kernel.Axpby(d, 1, a.Row(i), -1, mean)
		kernel.Mul(d, d, d)
		kernel.Axpy(sums, w, d)
	}
	return sums
}

// Rescale implements Design.
func (a Dense) Rescale(pool *kernel.Pool, shift, factor []float64) (scaled Design, center []float64) {
	out := kernel.NewMatrix(a.Rows, alignedStride(a.Cols)).Columns(0, a.Cols)
	chunks := kernel.Chunks(a.Entries(), chunkEntries)
	pool.Run(chunks, func(k int) {
		for i, hi := kernel.Share(a.Rows, k, chunks); i < hi; i++ {
			kernel.Axpby(out.Row(i), 1, a.Row(i), -1, shift)
			kernel.Mul(out.Row(i), out.Row(i), factor)
		}
	})
	return Dense{out}, nil
}

// alignedStride starts each row on a cache line, where that wastes little.
func alignedStride(cols int) int {
	if cols < 128 {
		return cols
	}
	return kernel.RoundUp(cols, 8)
}

// AppendRows adds the rows of a to a sparse matrix. Entries that share a cell are summed.
func AppendRows(to *sparse.Matrix, a Design) {
	rows, cols := a.Dims()
	sums := make([]float64, cols)
	const small = 1 << 16 // a larger dense matrix may well be mostly zeros
	room := a.Entries()
	if _, isDense := a.(Dense); isDense {
		room = min(room, small)
	}
	to.Start, to.Index, to.Value = slices.Grow(to.Start, rows), slices.Grow(to.Index, room), slices.Grow(to.Value, room)
	for i := range rows {
		switch a := a.(type) {
		case Dense:
			for j, value := range a.Row(i) {
				to.Add(j, value)
			}
		case *Sparse:
			index, values := a.Row(i)
			for k, j := range index {
				sums[j] += values[k]
			}
			for _, j := range index {
				to.Add(int(j), sums[j])
				sums[j] = 0
			}
		}
		to.EndRow()
	}
}
