package lowrank

import (
	"math"
	"math/rand/v2"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Spectrum estimates the singular values of G at right angles to Z: the pairs that Z could take in.
type Spectrum struct {
	// Values are Ritz values, largest first. Each stands for about Counts[k]
	// singular values: one where it has converged, and many within a dense bulk.
	Values, Counts []float64
	// The right vectors are the columns of basis·mix.
	basis, mix kernel.Matrix
}

// above returns the number of Values above bar.
func (s *Spectrum) above(bar float64) (n int) {
	for n < len(s.Values) && s.Values[n] > bar {
		n++
	}
	return n
}

// Admitting returns the least price at which about count pairs at most would join, or 0 if there are no more.
func (s *Spectrum) Admitting(count float64) float64 {
	for k, value := range s.Values {
		count -= s.Counts[k]
		if count < 0 {
			return value
		}
	}
	return 0
}

// exhausted is the share of a vector's length below which, after projection, the rest is rounding.
const exhausted = 1e-12

// explore runs block Lanczos on GᵀG for the given number of steps, from a random
// start at right angles to span, whose columns are orthonormal.
func (p *products) explore(r []float64, span kernel.Matrix, steps int, rng *rand.Rand, stop func() bool) *Spectrum {
	known, free := span.Cols, p.Cols-span.Cols
	basis := kernel.NewMatrix(p.Cols, known+min(steps*panelCols, free))
	for j := range p.Cols {
		copy(basis.Row(j), span.Row(j))
	}
	block, next := kernel.NewMatrix(p.Cols, panelCols), kernel.NewMatrix(p.Cols, panelCols)
	for k := range next.Data {
		next.Data[k] = rng.NormFloat64()
	}
	length := math.Sqrt(float64(p.Cols))
	p.takeOff(next, span)

	// The lower triangle of t gets the operator in the basis, a block at a time.
	t := kernel.NewMatrix(basis.Cols-known, basis.Cols-known)
	end, starts := known, 0
	for step := 0; step < steps && end < basis.Cols; step++ {
		added := p.orthonormal(block, next, exhausted*length, basis.Cols-end)
		if added == 0 || step > 0 && stop() {
			break
		}
		if step == 0 {
			starts = added
		}
		for j := range p.Cols {
			copy(basis.Row(j)[end:], block.Row(j)[:added])
		}
		p.gramPanel(next.Data, kernel.Matrix{}, r, block.Data)
		length = kernel.Norm(next.Data)
		// The recurrence is one pass of Gram-Schmidt, and a second restores orthogonality.
		first := max(known, end-panelCols)
		overlap := p.takeOff(next, basis.Columns(first, end+added))
		p.takeOff(next, basis.Columns(0, end+added))
		for c := range added {
			for b := range overlap.Rows {
				t.Row(end - known + c)[first-known+b] = overlap.Row(b)[c]
			}
		}
		end += added
	}
	return ritz(t.Slice(0, end-known).Columns(0, end-known), basis.Columns(known, end), starts, free)
}

// takeOff makes the columns of x orthogonal to the orthonormal ones of basis, and returns their products as they were.
func (p *products) takeOff(x, basis kernel.Matrix) kernel.Matrix {
	overlap := p.team.cross(sumParts, basis, x)
	negated := kernel.NewMatrix(overlap.Rows, overlap.Cols)
	kernel.Scale(negated.Data, -1, overlap.Data)
	p.team.multiply(x, basis, negated)
	return overlap
}

// orthonormal sets the first columns of dst to an orthonormal basis of those of x,
// and the others to zero. It returns their number: at most limit, and only for directions longer than floor.
func (p *products) orthonormal(dst, x kernel.Matrix, floor float64, limit int) (count int) {
	values, vectors := eigen(p.team.cross(sumParts, x, x))
	for count < min(limit, len(values)) && values[count] > max(floor*floor, dependent*values[0]) {
		for c := range vectors.Rows {
			vectors.Row(c)[count] /= math.Sqrt(values[count])
		}
		count++
	}
	clear(dst.Data)
	p.team.multiply(dst.Columns(0, count), x, vectors.Columns(0, count))
	return count
}

// ritz solves the projected problem. The first starts vectors of the basis were drawn
// at random in free dimensions, so a Ritz vector's weight in them tells how many eigenvalues it stands for.
func ritz(t, basis kernel.Matrix, starts, free int) *Spectrum {
	s := &Spectrum{basis: basis}
	s.Values, s.mix = eigen(t)
	s.Counts = make([]float64, len(s.Values))
	for k, value := range s.Values {
		s.Values[k] = math.Sqrt(max(value, 0))
		for c := range starts {
			s.Counts[k] += s.mix.Row(c)[k] * s.mix.Row(c)[k] * float64(free) / float64(starts)
		}
	}
	return s
}

// pairs returns the first count pairs of s as unit columns, with ⟨u, G·v⟩ = −gains[c].
func (p *products) pairs(s *Spectrum, r []float64, count int) (z Factors, gains []float64) {
	z = NewFactors(p.Rows, p.Cols, count)
	p.team.multiply(z.Right().Columns(0, count), s.basis, s.mix.Columns(0, count))
	block := kernel.NewMatrix(p.Cols, panelCols)
	for lo := 0; lo < count; lo += panelCols {
		for j := range p.Cols {
			copy(block.Row(j), z.Right().Row(j)[lo:])
		}
		p.gramPanel(nil, z.Left().Columns(lo, lo+panelCols), r, block.Data)
	}
	left, right := z.squares(p.team, nil)
	gains = make([]float64, count)
	for c := range count {
		lengthU, lengthV := max(math.Sqrt(left[c]), 1e-150), max(math.Sqrt(right[c]), 1e-150)
		gains[c], left[c], right[c] = lengthU/lengthV, -1/lengthU, 1/lengthV
	}
	z.scaleColumns(p.team, left, right)
	return z, gains
}
