package lowrank

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/spectral"
)

// Factors is Z = U·Vᵀ. One matrix holds the rows of U, those of V and a spare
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

func (z Factors) blank(rank int) Factors { return NewFactors(z.rows, z.all.Rows-z.rows-1, rank) }

// Scale multiplies Z by a positive factor.
func (z Factors) Scale(factor float64) { kernel.Scale(z.all.Data, math.Sqrt(factor), z.all.Data) }

// squares returns the squared lengths of the columns of U and of V. Weights, if
// given, has one for each row of U and then of V.
func (z Factors) squares(t *Team, weights []float64) (left, right []float64) {
	left = t.columnDots(SumRows, z.Left(), z.Left(), weights)
	if weights != nil {
		weights = weights[z.rows:]
	}
	return left[:z.Rank], t.columnDots(sumParts, z.Right(), z.Right(), weights)[:z.Rank]
}

// size returns (‖U‖² + ‖V‖²)/2, which is at least the nuclear norm.
func (z Factors) size(t *Team) float64 {
	side := func(over summer, a kernel.Matrix) float64 {
		var square [1]float64
		parts := kernel.Chunks(len(a.Data), denseGrain)
		over(t, square[:], parts, func(part int, sum []float64) {
			x := a.Slice(kernel.Share(a.Rows, part, parts)).Data
			sum[0] = kernel.Dot(x, x)
		})
		return square[0]
	}
	return (side(SumRows, z.Left()) + side(sumParts, z.Right())) / 2
}

// scaleColumns multiplies the columns of U by left, and those of V by right.
func (z Factors) scaleColumns(t *Team, left, right []float64) {
	t.eachRows(z.all.Rows, 8*z.Rank, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			row, factors := z.all.Row(i)[:z.Rank], left
			if i >= z.rows {
				factors = right
			}
			kernel.Mul(row, row, factors)
		}
	})
}

// scaled returns a copy of the given columns, each times its factor in both U and V.
func (z Factors) scaled(t *Team, columns []int, factors []float64) Factors {
	out := z.blank(len(columns))
	t.eachRows(z.all.Rows, 8*out.Rank, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			from, to := z.all.Row(i), out.all.Row(i)
			for k, c := range columns {
				to[k] = factors[k] * from[c]
			}
		}
	})
	return out
}

// joined returns the columns of z followed by those of more, in z's memory if there is room.
func (z Factors) joined(t *Team, more Factors) Factors {
	if more.Rank == 0 {
		return z
	}
	out := Factors{z.Rank + more.Rank, z.rows, z.all}
	if out.Rank > z.all.Cols {
		out = z.blank(out.Rank)
	}
	t.eachRows(z.all.Rows, 8*out.Rank, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			copy(out.all.Row(i), z.all.Row(i)[:z.Rank])
			copy(out.all.Row(i)[z.Rank:], more.all.Row(i)[:more.Rank])
		}
	})
	return out
}

// eigen returns the eigenvalues of the symmetric h, largest first, and its eigenvectors as columns.
func eigen(h kernel.Matrix) ([]float64, kernel.Matrix) {
	if kernel.FirstNonFinite(h.Data) >= 0 {
		// The measurement that follows reports it.
		return make([]float64, h.Rows), kernel.NewMatrix(h.Rows, h.Rows)
	}
	values, vectors := spectral.Eigen(h)
	return values, vectors.Transpose()
}

func product(a, b kernel.Matrix) kernel.Matrix {
	c := kernel.NewMatrix(a.Rows, b.Cols)
	c.AddMul(a, b)
	return c
}

// dependent is the share of the top eigenvalue of a Gram matrix below which another is mostly rounding.
const dependent = 1e-13

// whitening returns W, with which V·W has orthonormal columns, and its inverse's
// transpose, given gram = VᵀV, which it overwrites. Dependent columns are left out.
// The condition is that of the others, scaled to unit length.
func whitening(gram kernel.Matrix) (w, inverse kernel.Matrix, condition float64) {
	// With unit columns first, the Gram matrix resolves small ones as well as large.
	k := gram.Rows
	lengths := make([]float64, k)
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
		condition = values[0] / values[rank]
		rank++
	}
	w, inverse = kernel.NewMatrix(k, rank), kernel.NewMatrix(k, rank)
	for c, length := range lengths {
		for b, value := range values[:rank] {
			w.Row(c)[b] = vectors.Row(c)[b] / length / math.Sqrt(value)
			inverse.Row(c)[b] = vectors.Row(c)[b] * length * math.Sqrt(value)
		}
	}
	return w, inverse, condition
}

// Balanced returns the singular value decomposition of z, with the root of each
// singular value in both factors, and the values. It keeps at most limit of them,
// and none at or below floor.
//
// Lengths are measured after the columns have been turned, so Z is kept to
// rounding even though Gram matrices blur the small values.
func (z Factors) Balanced(t *Team, floor float64, limit int) (Factors, []float64) {
	u, v := z.Left().Columns(0, z.Rank), z.Right().Columns(0, z.Rank)
	right, left, _ := whitening(t.cross(sumParts, v, v))
	_, rotation := eigen(product(left.Transpose(), product(t.cross(SumRows, u, u), left)))
	rank := min(rotation.Cols, limit)
	rotation = rotation.Columns(0, rank)
	turned := z.blank(rank)
	t.multiply(turned.Left().Columns(0, rank), u, product(left, rotation))
	t.multiply(turned.Right().Columns(0, rank), v, product(right, rotation))

	var keep []int
	var values []float64
	scaleU, scaleV := turned.squares(t, nil)
	for c := range rank {
		lengthU, lengthV := math.Sqrt(scaleU[c]), math.Sqrt(scaleV[c])
		if value := lengthU * lengthV; value > floor {
			keep, values = append(keep, c), append(values, value)
			scaleU[c], scaleV[c] = math.Sqrt(value)/lengthU, math.Sqrt(value)/lengthV
		}
	}
	turned.scaleColumns(t, scaleU, scaleV)
	if len(keep) < rank {
		turned = turned.scaled(t, keep, slices.Repeat([]float64{1}, len(keep)))
	}
	return turned, values
}
