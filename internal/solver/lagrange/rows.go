package lagrange

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Rows are some constraints on a vector. Their functions take the whole vector, of which they may use a part.
type Rows struct {
	Lower, Upper, Norms []float64
	// Multiply sets dst = A·x, and AddTransposed adds Aᵀ·y to dst.
	Multiply, AddTransposed func(dst, x []float64)
	// Sizes sets dst to the size of each row's terms at x.
	Sizes func(dst, x []float64)
}

// Equal returns the rows which say that the first n variables equal the n from the given place on.
func Equal(n, place int) Rows {
	return Rows{
		Lower: make([]float64, n), Upper: make([]float64, n), Norms: slices.Repeat([]float64{math.Sqrt2}, n),
		Multiply: func(dst, x []float64) { kernel.Axpby(dst, 1, x, -1, x[place:]) },
		AddTransposed: func(dst, y []float64) {
			kernel.Axpy(dst[:n], 1, y)
			kernel.Axpy(dst[place:][:n], -1, y)
		},
		Sizes: func(dst, x []float64) { copy(dst, slices.Repeat([]float64{kernel.AbsMax(x[:n])}, n)) },
	}
}

// Stack returns the parts, one below another.
func Stack(parts []Rows) (all Rows) {
	for _, part := range parts {
		all.Lower, all.Upper, all.Norms = append(all.Lower, part.Lower...), append(all.Upper, part.Upper...), append(all.Norms, part.Norms...)
	}
	each := func(byRow []float64, visit func(part Rows, own []float64)) {
		for _, part := range parts {
			visit(part, byRow[:len(part.Norms)])
			byRow = byRow[len(part.Norms):]
		}
	}
	all.Multiply = func(dst, x []float64) { each(dst, func(part Rows, own []float64) { part.Multiply(own, x) }) }
	all.Sizes = func(dst, x []float64) { each(dst, func(part Rows, own []float64) { part.Sizes(own, x) }) }
	all.AddTransposed = func(dst, y []float64) { each(y, func(part Rows, own []float64) { part.AddTransposed(dst, own) }) }
	return all
}
