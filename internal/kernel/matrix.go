package kernel

import (
	"math"
	"runtime"
)

// Matrix is a view of a row-major matrix.
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// NewMatrix returns a matrix of zeros with no space between its rows.
func NewMatrix(rows, cols int) Matrix { return Matrix{rows, cols, cols, Vector(rows * cols)} }

// Row returns row i.
func (a Matrix) Row(i int) []float64 { return a.Data[i*a.Stride:][:a.Cols] }

// Slice returns the view of rows lo to hi−1.
func (a Matrix) Slice(lo, hi int) Matrix {
	if lo == hi {
		return Matrix{0, a.Cols, a.Stride, nil}
	}
	return Matrix{hi - lo, a.Cols, a.Stride, a.Data[lo*a.Stride : (hi-1)*a.Stride+a.Cols]}
}

// Columns returns the view of columns lo to hi−1.
func (a Matrix) Columns(lo, hi int) Matrix {
	return Matrix{a.Rows, hi - lo, a.Stride, a.Data[min(lo, len(a.Data)):]}
}

// Fetch brings the listed rows into cache. Its loads overlap, as those of a loop that does more with each row cannot.
func (a Matrix) Fetch(rows []int32) {
	if a.Cols == 0 {
		return
	}
	var seen uint64
	for _, i := range rows {
		row := a.Row(int(i))
		for j := 0; j < len(row); j += lineFloats {
			seen |= math.Float64bits(row[j])
		}
		seen |= math.Float64bits(row[len(row)-1])
	}
	runtime.KeepAlive(seen)
}

// MulVec sets dst = A·x.
func (a Matrix) MulVec(dst, x []float64) {
	dst, x = dst[:a.Rows], x[:a.Cols]
	i := 0
	for ; i+4 <= a.Rows; i += 4 {
		use.dot4(dst[i:i+4], a.Data[i*a.Stride:(i+3)*a.Stride+a.Cols], a.Stride, x)
	}
	for ; i < a.Rows; i++ {
		dst[i] = Dot(a.Row(i), x)
	}
}

// AddMulTrans adds Aᵀ·c to dst.
func (a Matrix) AddMulTrans(dst, c []float64) {
	dst, c = dst[:a.Cols], c[:a.Rows]
	i := 0
	for ; i+4 <= a.Rows; i += 4 {
		use.axpy4(dst, a.Data[i*a.Stride:(i+3)*a.Stride+a.Cols], a.Stride, c[i:i+4])
	}
	for ; i < a.Rows; i++ {
		Axpy(dst, c[i], a.Row(i))
	}
}

// A block of B of this shape stays in the second-level cache while the rows of C pass over it.
const (
	blockDepth = 128
	blockCols  = 240
)

// AddMul adds A·B to C.
func (c Matrix) AddMul(a, b Matrix) { c.addProduct(a.Data, a.Stride, 1, b) }

// AddTransMul adds Aᵀ·B to C.
func (c Matrix) AddTransMul(a, b Matrix) { c.addProduct(a.Data, 1, a.Stride, b) }

// addProduct adds Σₖ a[i·rowStep + k·step]·B[k] to each row i of C.
func (c Matrix) addProduct(a []float64, rowStep, step int, b Matrix) {
	if c.Rows == 0 || c.Cols == 0 || b.Rows == 0 {
		return
	}
	_, _, _ = a[(c.Rows-1)*rowStep+(b.Rows-1)*step], b.Row(b.Rows - 1)[c.Cols-1], c.Row(c.Rows-1)
	for k := 0; k < b.Rows; k += blockDepth {
		depth := min(blockDepth, b.Rows-k)
		for j := 0; j < c.Cols; j += blockCols {
			cols, block := min(blockCols, c.Cols-j), b.Data[k*b.Stride+j:]
			i := 0
			for ; i+4 <= c.Rows; i += 4 {
				use.tile(c.Data[i*c.Stride+j:], c.Stride, a[i*rowStep+k*step:], rowStep, step, block, b.Stride, depth, cols)
			}
			for ; i < c.Rows; i++ {
				for l := range depth {
					Axpy(c.Row(i)[j:j+cols], a[i*rowStep+(k+l)*step], block[l*b.Stride:])
				}
			}
		}
	}
}

// Transpose returns a copy of Aᵀ.
func (a Matrix) Transpose() Matrix { return a.TransposeInto(NewMatrix(a.Cols, a.Rows)) }

// TransposeInto stores Aᵀ in t, and returns t.
func (a Matrix) TransposeInto(t Matrix) Matrix {
	const block = 32
	for lo := 0; lo < a.Rows; lo += block {
		hi := min(lo+block, a.Rows)
		for j := range a.Cols {
			row, at := t.Data[j*t.Stride:][lo:hi], lo*a.Stride+j
			for i := range row {
				row[i] = a.Data[at]
				at += a.Stride
			}
		}
	}
	return t
}

// Gram returns Aᵀ·B, which the caller knows to be symmetric. It is incomplete if the pool has been stopped.
func Gram(pool *Pool, a, b Matrix) Matrix {
	const band, depth = 48, 8 * blockDepth
	n := a.Cols
	h := NewMatrix(n, n)
	bands := (n + band - 1) / band
	pool.Run(bands, func(k int) {
		lo, hi := k*band, min(k*band+band, n)
		for top := 0; top < a.Rows && !pool.Stopped(); top += depth {
			end := min(top+depth, a.Rows)
			h.Slice(lo, hi).Columns(0, hi).AddTransMul(a.Slice(top, end).Columns(lo, hi), b.Slice(top, end).Columns(0, hi))
		}
	})
	return h.mirrored()
}

// RowGram returns A·Aᵀ. It is incomplete if the pool has been stopped.
func RowGram(pool *Pool, a Matrix) Matrix {
	h := NewMatrix(a.Rows, a.Rows)
	// A strip of the columns of the result takes blocks of Aᵀ, which are written out as they are needed.
	const strip = blockCols / 2
	strips := (a.Rows + strip - 1) / strip
	pool.Run(strips, func(k int) {
		lo, hi := k*strip, min(k*strip+strip, a.Rows)
		room := NewMatrix(2*blockDepth, hi-lo)
		for left := 0; left < a.Cols && !pool.Stopped(); left += room.Rows {
			panel := a.Columns(left, min(left+room.Rows, a.Cols))
			block := panel.Slice(lo, hi).TransposeInto(room.Slice(0, panel.Cols))
			h.Slice(lo, a.Rows).Columns(lo, hi).AddMul(panel.Slice(lo, a.Rows), block)
		}
	})
	return h.mirrored()
}

// mirrored copies the lower triangle of a square matrix to the upper.
func (a Matrix) mirrored() Matrix {
	for i := range a.Rows {
		for j, v := range a.Row(i)[:i] {
			a.Row(j)[i] = v
		}
	}
	return a
}

func dot4Go(dst, a []float64, stride int, x []float64) {
	for r := range dst {
		dst[r] = dotGo(x, a[r*stride:])
	}
}

func axpy4Go(dst, a []float64, stride int, c []float64) {
	n := len(dst)
	a0, a1, a2, a3 := a[:n], a[stride:][:n], a[2*stride:][:n], a[3*stride:][:n]
	c0, c1, c2, c3 := c[0], c[1], c[2], c[3]
	for j := range dst {
		dst[j] += c0*a0[j] + c1*a1[j] + c2*a2[j] + c3*a3[j]
	}
}

func tileGo(c []float64, ldc int, a []float64, rowStep, step int, b []float64, ldb, depth, cols int) {
	for r := range 4 {
		row, ar := c[r*ldc:][:cols], a[r*rowStep:]
		k := 0
		for ; k+4 <= depth; k += 4 {
			axpy4Go(row, b[k*ldb:], ldb, []float64{ar[k*step], ar[(k+1)*step], ar[(k+2)*step], ar[(k+3)*step]})
		}
		for ; k < depth; k++ {
			axpbyGo(row, ar[k*step], b[k*ldb:], 1, row)
		}
	}
}
