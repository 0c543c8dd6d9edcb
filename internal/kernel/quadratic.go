package kernel

// panelWidth is the number of columns whose sums the quadratic kernel keeps in registers.
const panelWidth = 16

// Quadratic is q(x) = ⟨Slope, d⟩ + ½⟨d, H·d⟩ with d = x − Center, laid out so
// that one pass gives the value and the gradient. It is not safe for concurrent use.
type Quadratic struct {
	Center, Slope []float64

	// packed holds Center, Slope and the panels of H, each padded with zeros
	// to whole panels and to an even number of rows.
	packed []float64
	d      []float64
}

// NewQuadratic returns the Quadratic of the symmetric h, with Center and Slope zero.
func NewQuadratic(h Matrix) *Quadratic {
	n := h.Rows
	padded, rows := RoundUp(n, panelWidth), RoundUp(n, 2)
	packed := Vector(padded * (2 + rows))
	for j := 0; j < n; j += panelWidth {
		for i := range n {
			copy(packed[2*padded+j*rows+i*panelWidth:], h.Row(i)[j:min(j+panelWidth, n)])
		}
	}
	return &Quadratic{packed[:n], packed[padded:][:n], packed, Vector(padded)}
}

// Eval returns q(x) and stores its gradient in grad, which must come from Vector.
func (q *Quadratic) Eval(grad, x []float64) float64 {
	return use.quadratic(grad[:len(q.d)], x[:len(q.Center)], q.packed, q.d) / 2
}

func quadraticGo(grad, x, packed, d []float64) float64 {
	padded, rows := len(d), RoundUp(len(x), 2)
	slope := packed[padded : 2*padded]
	axpbyGo(d[:len(x)], 1, x, -1, packed)
	copy(grad, slope)
	for j := 0; j < padded; j += panelWidth {
		out, panel := grad[j:j+panelWidth], packed[2*padded+j*rows:]
		i := 0
		for ; i+4 <= rows; i += 4 {
			axpy4Go(out, panel[i*panelWidth:], panelWidth, d[i:i+4])
		}
		for ; i < rows; i++ {
			axpbyGo(out, d[i], panel[i*panelWidth:], 1, out)
		}
	}
	return dotGo(d, grad) + dotGo(d, slope)
}
