package kernel

// CellGroup is the number of cells that the kernels take at a time.
const CellGroup = 4

// Cells is the pattern of a block of rows of a sparse matrix. Row i has the
// cells Start[i] to Start[i+1]−1, a multiple of CellGroup, in distinct columns.
// Rows are padded with cells of value zero in one spare last column, where
// every vector given to a kernel must hold a zero.
//
// The kernels trust the pattern: they do not check its indices.
type Cells struct {
	Start []int
	Col   []int32
}

// Gram sets w = G·x and adds Gᵀ·w to acc, where G is r clipped to ±rho.
func (c Cells) Gram(acc, w, r, x []float64, rho float64) {
	use.cellGram(acc, w[:len(c.Start)-1], c.Start, c.Col, r, x, rho)
}

// Step moves the residuals r = X − y to those of X + eta·D, D = u·vᵀ − X, and
// stores them in dst, which may be r. It returns, at the new point, the sum of
// the Huber losses and ⟨G, X⟩ with G as in Gram, and then ‖D‖².
func (c Cells) Step(dst, r, y, u, v []float64, eta, rho float64) (loss, inner, moved float64) {
	return use.cellStep(dst, u[:len(c.Start)-1], c.Start, c.Col, r, y, v, eta, rho)
}

// MulVec sets dst to the product of x with the matrix of the given values. It alone needs no padding.
func (c Cells) MulVec(dst, value, x []float64) {
	use.sparseDot(dst[:len(c.Start)-1], c.Start, c.Col, value, x)
}

func sparseDotGo(dst []float64, start []int, col []int32, value, x []float64) {
	for i := range dst {
		row, sum := value[start[i]:start[i+1]], 0.0
		for k, j := range col[start[i]:start[i+1]] {
			sum += row[k] * x[j]
		}
		dst[i] = sum
	}
}

// FactorGroup is what the number of columns of a factor must be a multiple of.
const FactorGroup = 8

// Factors sets r = U·Vᵀ − y and returns the sum of the Huber losses. Unless gu
// has no rows, it also sets gu = G·V and adds Gᵀ·U to gv, with G as in Gram.
// V and gv have a spare last row, of zeros in V, and no space between their rows.
func (c Cells) Factors(gu, gv, u, v Matrix, r, y []float64, rho float64) float64 {
	loss := 0.0
	for i := range u.Rows {
		var row []float64
		if gu.Rows > 0 {
			row = gu.Row(i)
			clear(row)
		}
		lo, hi := c.Start[i], c.Start[i+1]
		loss += use.cellFactors(row, gv.Data, u.Row(i), v.Data, c.Col[lo:hi], r[lo:hi], y[lo:hi], rho)
	}
	return loss
}

func cellFactorsGo(gu, gv, u, v []float64, col []int32, r, y []float64, rho float64) float64 {
	loss := 0.0
	for k, j := range col {
		at := int(j) * len(u)
		r[k] = dotGo(u, v[at:]) - y[k]
		c := Clip(r[k], rho)
		loss += c * (r[k] - c/2)
		for l := range gu {
			gu[l] += c * v[at+l]
			gv[at+l] += c * u[l]
		}
	}
	return loss
}

func cellGramGo(acc, w []float64, start []int, col []int32, r, x []float64, rho float64) {
	for i := range w {
		cols, row := col[start[i]:start[i+1]], r[start[i]:start[i+1]]
		sum := 0.0
		for k, j := range cols {
			sum += Clip(row[k], rho) * x[j]
		}
		w[i] = sum
		for k, j := range cols {
			acc[j] += Clip(row[k], rho) * sum
		}
	}
}

func cellStepGo(dst, u []float64, start []int, col []int32, r, y, v []float64, eta, rho float64) (loss, inner, moved float64) {
	for i, ui := range u {
		var rowLoss, rowInner float64
		for k := start[i]; k < start[i+1]; k++ {
			d := ui*v[col[k]] - (r[k] + y[k])
			next := r[k] + eta*d
			c := Clip(next, rho)
			dst[k] = next
			rowLoss += c * (next - c/2)
			rowInner += c * (next + y[k])
			moved += d * d
		}
		loss += rowLoss
		inner += rowInner
	}
	return loss, inner, moved
}
