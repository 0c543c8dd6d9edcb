package region

import (
	"math"
	"math/rand/v2"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/sparse"
)

// face is the directions in which a point of a polyhedron can move while its active constraints stay as they are.
type face struct {
	set     *problem.Polyhedron
	free    []int       // the coordinates that may move
	active  []bool      // by row
	normals [][]float64 // an orthonormal basis of the active rows, on the free coordinates
}

// dependent is the share of a vector below which what is left of it by a projection is rounding.
const dependent = 1e-10

// faceOf returns that of x. With no rows, a coordinate on its bound is free too if the gradient leads it inward,
// unless it is held.
func faceOf(set *problem.Polyhedron, x, grad []float64, held []bool) face {
	rows := set.A.Rows()
	f := face{set: set, active: make([]bool, rows)}
	isFree := make([]bool, len(x))
	for j, value := range x {
		canFall, canRise := value > set.Lower[j], value < set.Upper[j]
		released := rows == 0 && !held[j] && (canFall && grad[j] > 0 || canRise && grad[j] < 0)
		isFree[j] = canFall && canRise || released
		if isFree[j] {
			f.free = append(f.free, j)
		}
	}
	values, sizes := make([]float64, rows), make([]float64, rows)
	set.A.Multiply(values, x)
	set.A.AbsMultiply(sizes, x)
	for i, value := range values {
		slack := min(value-set.RowBounds.Lower[i], set.RowBounds.Upper[i]-value)
		f.active[i] = slack <= problem.Tolerance*sizes[i]
		if !f.active[i] {
			continue
		}
		normal := make([]float64, len(x))
		index, entries := set.A.Row(i)
		for k, j := range index {
			if isFree[j] {
				normal[j] = entries[k]
			}
		}
		if f.project(normal) {
			kernel.Scale(normal, 1/kernel.Norm(normal), normal)
			f.normals = append(f.normals, normal)
		}
	}
	return f
}

// project takes from d what leads off the face, and reports whether anything is left. Two passes remove the rounding
// of the first.
func (f *face) project(d []float64) bool {
	before := kernel.Norm(d)
	for range 2 {
		for _, normal := range f.normals {
			kernel.Axpy(d, -kernel.Dot(normal, d), normal)
		}
	}
	return kernel.Norm(d) > dependent*before
}

// hold marks a coordinate that a step would take through the bound that it is on, and reports whether there was one.
// It takes the one that promises least, since the others may turn round once that is held.
func (f *face) hold(held []bool, x, grad, step []float64) bool {
	worst := -1
	for _, j := range f.free {
		blocked := step[j] < 0 && x[j] <= f.set.Lower[j] || step[j] > 0 && x[j] >= f.set.Upper[j]
		if blocked && (worst < 0 || grad[j]*step[j] < grad[worst]*step[worst]) {
			worst = j
		}
	}
	if worst >= 0 {
		held[worst] = true
	}
	return worst >= 0
}

// inward returns the sign in which coordinate j can move from x, or a random one if both will do.
func (f *face) inward(j int, x float64, rng *rand.Rand) float64 {
	if x < f.set.Upper[j] && (x <= f.set.Lower[j] || rng.IntN(2) == 0) {
		return 1
	}
	return -1
}

// reach returns the longest step from x along d that stays within the set. An active row may change by rounding.
func (f *face) reach(x, d []float64) float64 {
	longest := math.Inf(1)
	limit := func(bounds problem.Bounds, i int, value, rate float64) {
		if rate > 0 {
			longest = min(longest, (bounds.Upper[i]-value)/rate)
		} else if rate < 0 {
			longest = min(longest, (bounds.Lower[i]-value)/rate)
		}
	}
	for _, j := range f.free {
		limit(f.set.Bounds, j, x[j], d[j])
	}
	rows := len(f.active)
	values, rates, sizes := make([]float64, rows), make([]float64, rows), make([]float64, rows)
	f.set.A.Multiply(values, x)
	f.set.A.Multiply(rates, d)
	f.set.A.AbsMultiply(sizes, d)
	for i, rate := range rates {
		if !f.active[i] || math.Abs(rate) > problem.Drift*sizes[i] {
			limit(f.set.RowBounds, i, values[i], rate)
		}
	}
	return max(longest, 0)
}

// Searchable returns the polyhedron that a [Search] may move in: the set, or those of its factors that can be opened.
func Searchable(set problem.Set) (*problem.Polyhedron, error) {
	if set.Factors == nil && set.Open != nil {
		return set.Polyhedron()
	}
	whole := &problem.Polyhedron{A: sparse.New(set.Dim)}
	for _, factor := range set.Factors {
		part, err := Searchable(factor)
		if err != nil {
			return nil, err
		}
		first := len(whole.Lower)
		whole.A.Append(part.A, func(j int) int { return first + j })
		whole.Append(part.Bounds)
		whole.RowBounds.Append(part.RowBounds)
	}
	for len(whole.Lower) < set.Dim {
		whole.Lower = append(whole.Lower, math.NaN())
		whole.Upper = append(whole.Upper, math.NaN())
	}
	return whole, nil
}
