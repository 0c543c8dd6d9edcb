package lowrank

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Factors is X = U·Vᵀ. One matrix holds the rows of U, those of V and a spare
// row of zeros, with columns of zeros beyond Rank.
type Factors struct {
	Rank int
	rows int // of U
	all  kernel.Matrix
}

// NewFactors returns factors of zeros for a rows×cols matrix.
func NewFactors(rows, cols, rank int) Factors {
	return Factors{rank, rows, kernel.NewMatrix(rows+cols+1, kernel.RoundUp(max(rank, 1), kernel.FactorGroup))}
}

// Left returns U.
func (z Factors) Left() kernel.Matrix { return z.all.Slice(0, z.rows) }

// Right returns V.
func (z Factors) Right() kernel.Matrix { return z.all.Slice(z.rows, z.all.Rows-1) }

func (z Factors) padded() kernel.Matrix { return z.all.Slice(z.rows, z.all.Rows) }

func (z Factors) blank(rank int) Factors { return NewFactors(z.rows, z.all.Rows-z.rows-1, rank) }

// eigen returns the eigenvalues of the symmetric h, largest first, and its eigenvectors as columns.
func eigen(h kernel.Matrix) ([]float64, kernel.Matrix) {
	n := h.Rows
	negated := mat.NewSymDense(n, nil)
	for i := range n {
		for j, v := range h.Row(i) {
			negated.SetSym(i, j, -v)
		}
	}
	vectors := kernel.NewMatrix(n, n)
	var e mat.EigenSym
	if !e.Factorize(negated, true) {
		// Only a NaN does this, and the measurement that follows reports it.
		return make([]float64, n), vectors
	}
	e.VectorsTo(mat.NewDense(n, n, vectors.Data))
	values := e.Values(nil)
	kernel.Scale(values, -1, values)
	return values, vectors
}

// multiply adds A·B to C.
func multiply(pool *kernel.Pool, c, a, b kernel.Matrix) {
	const band = 256
	if c.Cols == 0 {
		return
	}
	pool.Run((a.Rows+band-1)/band, func(k int) {
		lo, hi := k*band, min(k*band+band, a.Rows)
		c.Slice(lo, hi).AddMul(a.Slice(lo, hi), b)
	})
}

// columnNorms returns the squared length of each column, with row i weighted by weights[i] if given.
func columnNorms(a kernel.Matrix, weights []float64) []float64 {
	sums, squares := kernel.Vector(a.Cols), kernel.Vector(a.Cols)
	for i := range a.Rows {
		weight := 1.0
		if weights != nil {
			weight = weights[i]
		}
		kernel.Mul(squares, a.Row(i), a.Row(i))
		kernel.Axpy(sums, weight, squares)
	}
	return sums
}

// decompose returns the singular value decomposition of z, whose V has
// orthonormal columns, with the root of each singular value in both factors. It
// keeps at most limit values, and none at or below floor.
//
// Only rotations are applied, and lengths are measured afterwards, so X is kept
// to rounding even though the Gram matrix blurs the small values.
func (z Factors) decompose(pool *kernel.Pool, floor float64, limit int) Factors {
	if z.Rank == 0 {
		return z
	}
	u := z.Left().Columns(0, z.Rank)
	_, rotation := eigen(kernel.Gram(pool, u, u))
	turned := z.blank(z.Rank)
	multiply(pool, turned.all.Columns(0, z.Rank), z.all.Columns(0, z.Rank), rotation)
	var keep []int
	var roots []float64
	for c, square := range columnNorms(turned.Left(), nil)[:z.Rank] {
		if math.Sqrt(square) > floor && len(keep) < limit {
			keep, roots = append(keep, c), append(roots, math.Sqrt(math.Sqrt(square)))
		}
	}
	out := z.blank(len(keep))
	for i := range out.all.Rows {
		from, to := turned.all.Row(i), out.all.Row(i)
		for k, c := range keep {
			if to[k] = from[c] * roots[k]; i < z.rows {
				to[k] = from[c] / roots[k]
			}
		}
	}
	return out
}

// orthogonal returns the same X with orthonormal columns in V, less those that are dependent.
func (z Factors) orthogonal(pool *kernel.Pool) Factors {
	k := z.Rank
	if k == 0 {
		return z
	}
	// With unit columns first, the Gram matrix resolves small ones as well as large.
	gram, lengths := kernel.Gram(pool, z.Right().Columns(0, k), z.Right().Columns(0, k)), make([]float64, k)
	for c := range k {
		lengths[c] = max(math.Sqrt(gram.Row(c)[c]), 1e-150)
	}
	for c := range k {
		for b := range k {
			gram.Row(c)[b] /= lengths[c] * lengths[b]
		}
	}
	values, vectors := eigen(gram)
	rank := 0
	for rank < k && values[rank] > dependent*values[0] {
		rank++
	}
	left, right := kernel.NewMatrix(k, rank), kernel.NewMatrix(k, rank)
	for c, length := range lengths {
		for b, value := range values[:rank] {
			left.Row(c)[b] = vectors.Row(c)[b] * length * math.Sqrt(value)
			right.Row(c)[b] = vectors.Row(c)[b] / length / math.Sqrt(value)
		}
	}
	out := z.blank(rank)
	multiply(pool, out.Left().Columns(0, rank), z.Left().Columns(0, k), left)
	multiply(pool, out.Right().Columns(0, rank), z.Right().Columns(0, k), right)
	return out
}

// dependent is the share of the top eigenvalue of a Gram matrix below which another is mostly rounding.
const dependent = 1e-13

// setColumn sets column c to a·u and b·v.
func (z Factors) setColumn(c int, a float64, u []float64, b float64, v []float64) {
	for i, x := range u {
		z.all.Row(i)[c] = a * x
	}
	for j, x := range v {
		z.all.Row(z.rows + j)[c] = b * x
	}
}

// Scale multiplies X by a positive factor.
func (z Factors) Scale(factor float64) { kernel.Scale(z.all.Data, math.Sqrt(factor), z.all.Data) }
