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

// Gram sets w = G·x and adds Gᵀ·w to acc, where G is r clipped to ±rho, with each row times its weight.
func (c Cells) Gram(acc, w, r, x, weight []float64, rho float64) {
	rows := len(c.Start) - 1
	use.cellGram(acc, w[:rows], c.Start, c.Col, r, x, weight[:rows], rho)
}

// PanelCols is the number of vectors that Panel takes at a time. They fill a
// cache line, and so cost little more than one.
const PanelCols = 8

// Panel is Gram for one row and PanelCols vectors, which lie side by side in x and acc. An empty acc is passed over.
func Panel(acc, w, x []float64, col []int32, r []float64, weight, rho float64) {
	use.cellPanel(acc, w[:PanelCols], x, col, r[:len(col)], weight, rho)
}

func cellPanelGo(acc, w, x []float64, col []int32, r []float64, weight, rho float64) {
	var sum [PanelCols]float64
	for k, j := range col {
		c := Clip(r[k], rho)
		for l, v := range (*[PanelCols]float64)(x[int(j)*PanelCols:]) {
			sum[l] += c * v
		}
	}
	scaleGo(w, weight, sum[:])
	scaleGo(sum[:], weight, w)
	for k := 0; k < len(col) && len(acc) > 0; k++ {
		c, row := Clip(r[k], rho), (*[PanelCols]float64)(acc[int(col[k])*PanelCols:])
		for l, v := range &sum {
			row[l] += c * v
		}
	}
}

// MixCols is the length of the rows that MixRows takes.
const MixCols = 32

// MixRows sets dst to the sum of the listed rows of a, each times its weight. It does not check that a has them.
func MixRows(dst, a []float64, rows []int32, weights []float64) {
	use.mixRows(dst[:MixCols], a, rows, weights[:len(rows)])
}

func mixRowsGo(dst, a []float64, rows []int32, weights []float64) {
	clear(dst)
	for k, row := range rows {
		axpbyGo(dst, weights[k], a[int(row)*MixCols:][:MixCols], 1, dst)
	}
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

func cellGramGo(acc, w []float64, start []int, col []int32, r, x, weight []float64, rho float64) {
	for i := range w {
		cols, row := col[start[i]:start[i+1]], r[start[i]:start[i+1]]
		sum := 0.0
		for k, j := range cols {
			sum += Clip(row[k], rho) * x[j]
		}
		w[i] = sum * weight[i]
		sum = w[i] * weight[i]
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
