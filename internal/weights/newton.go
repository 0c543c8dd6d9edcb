// Package weights takes steps on the weights of a convex combination: changes
// δ with Σδ = 0 and w + δ ≥ 0. It works with δ and not with w + δ, so that a tiny
// step keeps all its digits.
package weights

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Factor is the Cholesky factor L of a positive definite matrix K, which gains
// and loses rows at O(k²) each.
type Factor struct {
	// Stop, if not nil, ends a descent early, with the step so far.
	Stop func() bool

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

// Reserve makes room for so many rows in an empty factor, so that Grow and Remove allocate nothing.
func (f *Factor) Reserve(size int) {
	room := make([]float64, size*(size+2))
	f.rows, f.cos, f.sin, room = make([][]float64, size), room[:0:size], room[size:size:2*size], room[2*size:]
	for i := range f.rows {
		f.rows[i] = room[i*size:][:0:size]
	}
	f.Reset()
}

// Grow adds a row, after Reserve. It is given L⁻¹ times the new column of K, and the square of the pivot.
func (f *Factor) Grow(row []float64, pivot float64) {
	k := len(f.rows)
	f.rows = f.rows[:k+1]
	f.rows[k] = append(append(f.rows[k][:0], row...), math.Sqrt(pivot))
}

// Remove deletes row and column i of K. Rotations make L triangular again.
func (f *Factor) Remove(i int) {
	gone, last := f.rows[i], len(f.rows)-1
	copy(f.rows[i:], f.rows[i+1:])
	f.rows[last] = gone
	f.rows = f.rows[:last]
	f.cos, f.sin = f.cos[:0], f.sin[:0]
	for r := i; r < len(f.rows); r++ {
		row := f.rows[r]
		f.rotate(row[i:])
		pivot := math.Hypot(row[r], row[r+1])
		f.cos, f.sin = append(f.cos, row[r]/pivot), append(f.sin, row[r+1]/pivot)
		row[r] = pivot
		f.rows[r] = row[:r+1]
	}
}

// rotate applies the rotations of the last removal.
func (f *Factor) rotate(x []float64) {
	tail, carry := x[:len(f.cos)+1], x[0]
	for k, c := range f.cos {
		s, next := f.sin[k], tail[k+1]
		tail[k], carry = c*carry+s*next, c*next-s*carry
	}
	tail[len(f.cos)] = carry
}

// remove is Remove, and keeps a and b at L⁻¹ times their vectors.
func (f *Factor) remove(i int) {
	f.Remove(i)
	f.rotate(f.a[i:])
	f.rotate(f.b[i:])
	f.a, f.b = f.a[:len(f.rows)], f.b[:len(f.rows)]
}

// Descend stores in delta a step that lowers ⟨s, δ⟩ + ½⟨δ, K·δ⟩, by the minor
// cycles of Wolfe (1976): head for the minimum over the affine hull, and drop
// each weight that reaches zero on the way, until the minimum is reached. A
// dropped weight has δ = −w exactly, and its row leaves the factor.
func (f *Factor) Descend(delta, w, s []float64) {
	f.cycle(delta, w, s, 1, func() []float64 {
		// Taking a multiple of b = L⁻¹·1 out of a = L⁻¹·s keeps the step's sum at 0.
		for range 2 {
			kernel.Axpy(f.a, -kernel.Dot(f.a, f.b)/kernel.Dot(f.b, f.b), f.b)
		}
		return f.solveBack()
	})
	balance(delta, w)
}

// DescendWithin is Descend with Σδ ≤ room in place of Σδ = 0. It returns the
// multiplier of that constraint, and the places of the weights that are left.
func (f *Factor) DescendWithin(delta, w, s []float64, room float64) (multiplier float64, alive []int) {
	mixed := 0.0 // the multiple of b that a holds
	alive = f.cycle(delta, w, s, 0, func() []float64 {
		left := room
		for _, d := range delta {
			left -= d
		}
		// What a step leaves of a is the gradient plus the last multiplier's share of b.
		multiplier = max(0, mixed-(left+kernel.Dot(f.a, f.b))/kernel.Dot(f.b, f.b))
		kernel.Axpy(f.a, multiplier-mixed, f.b)
		mixed = multiplier
		return f.solveBack()
	})
	return multiplier, alive
}

// cycle follows the steps that aim gives until one is not blocked, or only the least number of weights is left.
func (f *Factor) cycle(delta, w, s []float64, least int, aim func() []float64) []int {
	clear(delta)
	alive := make([]int, len(f.rows))
	f.a, f.b = slices.Grow(f.a[:0], len(w))[:len(w)], slices.Grow(f.b[:0], len(w))[:len(w)]
	for i, row := range f.rows {
		alive[i] = i
		f.a[i] = (s[i] - kernel.Dot(row[:i], f.a)) / row[i]
		f.b[i] = (1 - kernel.Dot(row[:i], f.b)) / row[i]
	}
	for meter := (halt.Meter{Stop: f.Stop}); len(alive) > least && !meter.After(len(alive)*len(alive)); {
		step := aim()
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
		for k := len(alive) - 1; k >= 0 && len(alive) > least; k-- {
			if i := alive[k]; k == blocker || step[k] < 0 && w[i]+delta[i] <= 0 {
				delta[i] = -w[i]
				f.remove(k)
				alive = slices.Delete(alive, k, k+1)
			}
		}
	}
	return alive
}

// Solve replaces x by K⁻¹·x.
func (f *Factor) Solve(x []float64) {
	f.Forward(x)
	f.Backward(x)
}

// Forward replaces x by L⁻¹·x.
func (f *Factor) Forward(x []float64) {
	for i, row := range f.rows {
		x[i] = (x[i] - kernel.Dot(row[:i], x)) / row[i]
	}
}

// solveBack returns −L⁻ᵀ·a.
func (f *Factor) solveBack() []float64 {
	f.step = append(f.step[:0], f.a...)
	kernel.Scale(f.step, -1, f.step)
	f.Backward(f.step)
	return f.step
}

// Backward replaces x by L⁻ᵀ·x.
func (f *Factor) Backward(x []float64) {
	for i := len(f.rows) - 1; i >= 0; i-- {
		row := f.rows[i]
		x[i] /= row[i]
		kernel.Axpy(x[:i], -x[i], row)
	}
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
