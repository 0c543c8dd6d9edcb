package problem

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// Limit is the constraint G(x) ≤ Upper, for a smooth convex G.
//
// Every point that meets it lies below its tangent at any other. So at each iterate it is one more row, and a bound for
// that row holds for the limit too.
type Limit struct {
	G     Objective
	Upper float64
	// Row is the one that stands for it in a Program.
	Row int
}

// Body describes a set as a limit.
type Body struct {
	Limit
	// Bounds returns a box around it, and PullIn moves a point straight towards its center until that is inside.
	Bounds func() Bounds
	PullIn func(x []float64)
}

// Tangent is a limit's function at a point.
type Tangent struct {
	Value float64
	Grad  []float64
}

// Watched is a limit whose calls are held against convexity.
type Watched struct {
	Limit
	at    []float64
	point *space.Opaque
}

// Watch returns the limit for one run on n variables.
func (l Limit) Watch(n int) *Watched {
	w := &Watched{Limit: l, at: kernel.Vector(n)}
	w.point = space.NewOpaque(l.G.Function, w.at, nil, new(space.Calls))
	return w
}

// At returns the tangent at x, which has a value of NaN where G is not defined.
func (w *Watched) At(x []float64) Tangent {
	t := Tangent{Value: math.NaN(), Grad: kernel.Vector(len(w.at))}
	copy(w.at, x)
	if w.G.Defined(w.at) {
		t.Value = w.point.Eval(t.Grad)
	}
	if !kernel.Finite(t.Value) || kernel.FirstNonFinite(t.Grad) >= 0 {
		t.Value = math.NaN()
	}
	return t
}

// NotConvex reports whether G has been seen not to be, by more than is nothing beside its limit.
func (w *Watched) NotConvex() bool { return w.point.Concavity() > Tolerance*math.Abs(w.Upper) }

// AsRow returns the limit as a row whose value is G's. Its other products are those of the tangent at the last value,
// which it keeps in t.
func (w *Watched) AsRow(t *Tangent) Rows {
	n := len(w.at)
	t.Grad = kernel.Vector(n)
	terms := kernel.Vector(n)
	return Rows{
		Bounds: Bounds{[]float64{math.Inf(-1)}, []float64{w.Upper}},
		Multiply: func(dst, x []float64) {
			*t = w.At(x)
			dst[0] = t.Value
		},
		AddTransposed: func(dst, y []float64) { kernel.Axpy(dst[:n], y[0], t.Grad) },
		Sizes: func(dst, x []float64) {
			kernel.Mul(terms, t.Grad, x)
			dst[0] = kernel.Norm(terms)
		},
	}
}
