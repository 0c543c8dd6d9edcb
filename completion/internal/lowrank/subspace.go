package lowrank

import (
	"math"
	"math/rand/v2"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Subspace approaches the top singular pairs of a sparse matrix B, by subspace iteration on BᵀB with
// Chebyshev polynomials (Zhou and Saad, 2007). Once it has any pairs, a change that has to stop leaves them as they were.
type Subspace struct {
	// V has orthonormal columns. Those of B·V are orthogonal, and have the lengths Values, largest first.
	V      kernel.Matrix
	Values []float64

	*products
	cells []float64 // B is these times the weights
	rng   *rand.Rand
	stop  func() bool
}

// NewSubspace starts from the columns of start, if it has any. B is the given cells, laid out as p.Y is, times p.Weights.
func NewSubspace(p *Problem, cells []float64, start kernel.Matrix) *Subspace {
	s := &Subspace{V: kernel.NewMatrix(p.Cols, 0), products: newProducts(p), cells: cells, stop: p.Stop, rng: rand.New(rand.NewPCG(p.Seed, 0x5b5ace))}
	if start.Cols > 0 {
		s.extract(start)
	}
	return s
}

// eachPanel returns what change makes of the columns of x, which it is given panelCols at a time, with two more panels as scratch.
func (s *Subspace) eachPanel(x kernel.Matrix, change func(lo int, panel, a, b []float64) []float64) kernel.Matrix {
	out, n := kernel.NewMatrix(x.Rows, x.Cols), x.Rows*panelCols
	panel, a, b := kernel.Vector(n), kernel.Vector(n), kernel.Vector(n)
	for lo := 0; lo < x.Cols; lo += panelCols {
		hi := min(lo+panelCols, x.Cols)
		clear(panel)
		for j := range x.Rows {
			copy(panel[j*panelCols:], x.Row(j)[lo:hi])
		}
		changed := change(lo, panel, a, b)
		for j := range x.Rows {
			copy(out.Row(j)[lo:hi], changed[j*panelCols:])
		}
	}
	return out
}

func (s *Subspace) apply(dst, panel []float64) { s.gramPanel(dst, kernel.Matrix{}, s.cells, panel) }

// Image returns the first columns of B·V.
func (s *Subspace) Image(count int) kernel.Matrix {
	image := kernel.NewMatrix(s.Rows, kernel.RoundUp(count, panelCols))
	s.eachPanel(s.V.Columns(0, count), func(lo int, panel, _, _ []float64) []float64 {
		s.gramPanel(nil, image.Columns(lo, lo+panelCols), s.cells, panel)
		return panel
	})
	return image.Columns(0, count)
}

// Widen adds random columns, up to the given number.
func (s *Subspace) Widen(width int) {
	x := kernel.NewMatrix(s.Cols, min(width, s.Cols))
	if x.Cols <= s.V.Cols {
		return
	}
	for j := range x.Rows {
		row := x.Row(j)
		for c := copy(row, s.V.Row(j)); c < len(row); c++ {
			row[c] = s.rng.NormFloat64()
		}
	}
	s.extract(x)
}

const (
	// A filter may amplify the top of the spectrum by maxGain over the bottom of V, and the columns stay independent.
	maxGain   = 1e6
	maxDegree = 8
)

// Improve damps what lies below the last of the Values, and returns the degree of the polynomial that did so, which is at most the given one.
func (s *Subspace) Improve(most int) (degree int) {
	width, top := s.V.Cols, s.Values[0]*s.Values[0]
	if width == s.Cols || top == 0 {
		return most
	}
	// On x = 2·λ/cut − 1, the polynomial is within ±1 up to the cut.
	cut := max(s.Values[width-1]*s.Values[width-1], top/maxGain)
	degree = int(max(1, min(math.Acosh(maxGain)/math.Acosh(2*top/cut-1), float64(most))))
	s.extract(s.eachPanel(s.V, func(_ int, now, before, next []float64) []float64 {
		for k := 0; k < degree && !s.stop(); k++ {
			s.apply(next, now)
			if k == 0 {
				kernel.Axpby(next, 2/cut, next, -1, now)
			} else {
				kernel.Axpby(next, 4/cut, next, -2, now)
				kernel.Axpy(next, -1, before)
			}
			before, now, next = now, next, before
		}
		return now
	}))
	s.Widen(width)
	return degree
}

func (s *Subspace) halted() bool { return s.V.Cols > 0 && s.stop() }

// extract sets V and Values to the Ritz pairs in the span of x.
func (s *Subspace) extract(x kernel.Matrix) {
	times := func(a, b kernel.Matrix) kernel.Matrix {
		c := kernel.NewMatrix(a.Rows, b.Cols)
		s.team.multiply(c, a, b)
		return c
	}
	// One whitening leaves an error of the Gram matrix's condition times the rounding.
	const wellConditioned = 100
	for range 2 {
		if s.halted() {
			return
		}
		w, _, condition := whitening(s.team.cross(sumParts, x, x))
		x = times(x, w)
		if condition < wellConditioned {
			break
		}
	}
	applied := s.eachPanel(x, func(_ int, panel, dst, _ []float64) []float64 {
		if !s.halted() {
			s.apply(dst, panel)
		}
		return dst
	})
	if s.halted() {
		return
	}
	values, rotation := eigen(s.team.cross(sumParts, x, applied))
	for c, value := range values {
		values[c] = math.Sqrt(max(value, 0))
	}
	s.V, s.Values = times(x, rotation), values
}
