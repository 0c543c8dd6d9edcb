// Package space is the contract between the solver and an objective that has
// structure. The solver owns the iterate x. A Point follows it in the space
// that the loss sees, such as that of A·x, where steps are cheap.
package space

import "github.com/frankwolfe/frankwolfe/internal/kernel"

// Point is an objective's view of the iterate x of one run.
type Point interface {
	// Eval returns f(x) and stores the gradient in grad, a kernel.Vector that
	// is the same in every call and that the caller leaves as it is.
	Eval(grad []float64) float64
	// EvalPart is Eval for a caller that needs only grad[lo:hi].
	EvalPart(grad []float64, lo, hi int) float64
	// Forget says that x has changed, other than by Move.
	Forget()
	// Refresh makes the next Eval start from the data, free of accumulated rounding.
	Refresh()

	// Aim sets the direction d for the methods below. It follows an Eval.
	Aim(d *Direction)
	// Value returns φ(η) = f(x + η·d).
	Value(eta float64) float64
	// Slope returns φ′(η).
	Slope(eta float64) float64
	// Curvature returns φ″ if it is constant.
	Curvature() (float64, bool)
	// Bend stores the Hessian's action on d in dst, in the form that Hessian describes.
	Bend(dst []float64)
	Hessian() Hessian
	// Move says that x is about to become x + η·d.
	Move(eta float64)
}

// Direction is Dense if that is not nil, and otherwise Self·x plus a sparse
// vector, whose indices may repeat.
type Direction struct {
	Dense []float64
	Self  float64
	Index []int
	Value []float64
	// End, if not nil, is x + d. A whole step lands on it exactly.
	End interface {
		AddTo(x []float64, weight float64)
	}
	// Limits hold the points along it.
	Limits Limits
}

// Advance sets dst = x + eta·d.
func (d *Direction) Advance(dst, x []float64, eta float64) {
	if eta == 1 && d.End != nil {
		clear(dst)
		d.End.AddTo(dst, 1)
		d.Limits.Clamp(dst)
		return
	}
	switch {
	case d.Dense != nil:
		kernel.Axpby(dst, eta, d.Dense, 1, x)
	case d.Self != 0 || &dst[0] != &x[0]:
		kernel.Axpby(dst, eta*d.Self, x, 1, x)
	}
	for k, i := range d.Index {
		dst[i] += eta * d.Value[k]
	}
	d.Limits.Clamp(dst)
}

// Expand returns d written out, in room unless it is Dense.
func (d *Direction) Expand(room, x []float64) []float64 {
	if d.Dense != nil {
		return d.Dense
	}
	kernel.Scale(room, d.Self, x)
	for k, i := range d.Index {
		room[i] += d.Value[k]
	}
	return room
}

// Dot returns ⟨d, y⟩.
func (d *Direction) Dot(y, x []float64) float64 {
	if d.Dense != nil {
		return kernel.Dot(d.Dense, y)
	}
	sum := 0.0
	if d.Self != 0 {
		sum = d.Self * kernel.Dot(x, y)
	}
	for k, i := range d.Index {
		sum += d.Value[k] * y[i]
	}
	return sum
}
