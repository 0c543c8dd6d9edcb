package glm

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// dependent is the share of its length below which what is new in a column counts as rounding.
const dependent = 1e-9

// orthonormal returns a basis of the rows of free that is orthonormal under the
// weights, and each basis vector as a combination of those rows.
func orthonormal(free kernel.Matrix, weights []float64) (basis, recipe kernel.Matrix) {
	basis, recipe = kernel.NewMatrix(free.Rows, free.Cols), kernel.NewMatrix(free.Rows, free.Rows)
	weighted, found := kernel.Vector(free.Cols), 0
	length := func(v []float64) float64 {
		kernel.Mul(weighted, v, weights)
		return math.Sqrt(kernel.Dot(weighted, v))
	}
	for j := range free.Rows {
		v, made := basis.Row(found), recipe.Row(found)
		copy(v, free.Row(j))
		clear(made)
		made[j] = 1
		before := length(v)
		// The second round takes out what rounding left of the first.
		for range 2 {
			kernel.Mul(weighted, v, weights)
			for k := range found {
				overlap := kernel.Dot(weighted, basis.Row(k))
				kernel.Axpy(v, -overlap, basis.Row(k))
				kernel.Axpy(made, -overlap, recipe.Row(k))
			}
		}
		if after := length(v); after > dependent*before {
			kernel.Scale(v, 1/after, v)
			kernel.Scale(made, 1/after, made)
			found++
		}
	}
	return basis.Slice(0, found), recipe.Slice(0, found)
}
