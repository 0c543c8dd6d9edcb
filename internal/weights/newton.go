// Package weights takes steps on the weights of a convex combination: changes
// δ with Σδ = 0 and w + δ ≥ 0. It works with δ and not with w + δ, so that a tiny
// step keeps all its digits.
package weights

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Factor is the Cholesky factor L of a positive definite matrix K, which gains
// and loses rows at O(k²) each.
type Factor struct {
	rows [][]float64 // row i has i+1 entries

	a, b, step []float64
	cos, sin   []float64
}

// Size returns the number of rows.
func (f *Factor) Size() int { return len(f.rows) }

// Reset empties the factor.
func (f *Factor) Reset() { f.rows = f.rows[:0] }

// Append adds the rows of block, which it overwrites. They hold K's entries up
// to the diagonal. It returns false, leaving f in need of a Reset, if a squared
// pivot is below least.
func (f *Factor) Append(block kernel.Matrix, least float64) bool {
	known, sums := len(f.rows), make([]float64, block.Rows)
	// Column by column, so that each row of L is read once for the whole block.
	for j := range known + block.Rows {
		if j >= known {
			row := block.Row(j - known)[:j+1]
			pivot := row[j] - kernel.Dot(row[:j], row)
			if !(pivot >= least) {
				return false
			}
			row[j] = math.Sqrt(pivot)
			f.rows = append(f.rows, slices.Clone(row))
		}
		rest := block.Slice(max(0, j+1-known), block.Rows)
		rest.Columns(0, j).MulVec(sums, f.rows[j])
		for r := range rest.Rows {
			row := rest.Row(r)
			row[j] = (row[j] - sums[r]) / f.rows[j][j]
		}
	}
	return true
}

// remove deletes row and column i of K. The rotations that make L triangular
// again are applied to a and b too, so that they stay L⁻¹ times their vectors.
func (f *Factor) remove(i int) {
	f.rows = slices.Delete(f.rows, i, i+1)
	f.cos, f.sin = f.cos[:0], f.sin[:0]
	rotate := func(x []float64) {
		tail, carry := x[i:][:len(f.cos)+1], x[i]
		for k, c := range f.cos {
			s, next := f.sin[k], tail[k+1]
			tail[k], carry = c*carry+s*next, c*next-s*carry
		}
		tail[len(f.cos)] = carry
	}
	for r := i; r < len(f.rows); r++ {
		row := f.rows[r]
		rotate(row)
		pivot := math.Hypot(row[r], row[r+1])
		f.cos, f.sin = append(f.cos, row[r]/pivot), append(f.sin, row[r+1]/pivot)
		row[r] = pivot
		f.rows[r] = row[:r+1]
	}
	rotate(f.a)
	rotate(f.b)
	f.a, f.b = f.a[:len(f.rows)], f.b[:len(f.rows)]
}

// Descend stores in delta a step that lowers ⟨s, δ⟩ + ½⟨δ, K·δ⟩, by the minor
// cycles of Wolfe (1976): head for the minimum over the affine hull, and drop
// each weight that reaches zero on the way, until the minimum is reached. A
// dropped weight has δ = −w exactly, and its row leaves the factor.
func (f *Factor) Descend(delta, w, s []float64) {
	clear(delta)
	alive := make([]int, len(f.rows))
	f.a, f.b = slices.Grow(f.a[:0], len(w))[:len(w)], slices.Grow(f.b[:0], len(w))[:len(w)]
	for i, row := range f.rows {
		alive[i] = i
		f.a[i] = (s[i] - kernel.Dot(row[:i], f.a)) / row[i]
		f.b[i] = (1 - kernel.Dot(row[:i], f.b)) / row[i]
	}
	for len(alive) > 1 {
		// Taking a multiple of b = L⁻¹·1 out of a = L⁻¹·s keeps the step's sum at 0.
		for range 2 {
			kernel.Axpy(f.a, -kernel.Dot(f.a, f.b)/kernel.Dot(f.b, f.b), f.b)
		}
		step := f.solveBack()
		length, blocker := 1.0, -1
		for k, i := range alive {
			if room := max(0, w[i]+delta[i]); step[k] < 0 && room <= -step[k]*length {
				length, blocker = room/-step[k], k
			}
		}
		for k, i := range alive {
			delta[i] += length * step[k]
		}
		if blocker < 0 {
			break
		}
		kernel.Scale(f.a, 1-length, f.a)
		for k := len(alive) - 1; k >= 0 && len(alive) > 1; k-- {
			if i := alive[k]; k == blocker || step[k] < 0 && w[i]+delta[i] <= 0 {
				delta[i] = -w[i]
				f.remove(k)
				alive = slices.Delete(alive, k, k+1)
			}
		}
	}
	balance(delta, w)
}

// solveBack returns −L⁻ᵀ·a.
func (f *Factor) solveBack() []float64 {
	f.step = append(f.step[:0], f.a...)
	step := f.step
	kernel.Scale(step, -1, step)
	for i, row := range slices.Backward(f.rows) {
		step[i] /= row[i]
		kernel.Axpy(step[:i], -step[i], row)
	}
	return step
}

// balance puts the rounding error of Σδ on the largest weight.
func balance(delta, w []float64) {
	sum, largest := 0.0, 0
	for i, d := range delta {
		if sum += d; w[i]+d > w[largest]+delta[largest] {
			largest = i
		}
	}
	delta[largest] -= sum
}
