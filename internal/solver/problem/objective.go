// Package problem is the one description of what is to be minimized.
//
// frankwolfe.Minimize resolves its two arguments once, into an [Objective] and a [Set]: plain structs whose nil fields
// say what is not on offer. Nothing else in the solver looks at the caller's values. A user's type fills in a field
// only through one of the methods that package frankwolfe documents. A built-in type has the further method Describe,
// whose argument no type outside this module can name. A wrapper copies the struct and changes some fields.
package problem

import (
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/exact"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// Objective lists what a function f offers. Only the gradient is certain to be there.
type Objective struct {
	space.Function
	// Dim is the number of variables, or 0 if any will do.
	Dim int
	// Err says why f cannot be used.
	Err error

	// InDomain says where f is defined. Without it, that is wherever f and its gradient are finite.
	InDomain func(x []float64) bool
	// Curvature stores the second derivatives of an f that is a sum over the coordinates.
	Curvature func(diagonal, x []float64)
	// Hessian returns that at x, which the caller may keep until the next call. ConstantHessian says that it is the
	// same everywhere, and DenseHessian that it is known to have no pattern.
	Hessian                       func(x []float64, pool *kernel.Pool) (*symmetric.Matrix, error)
	ConstantHessian, DenseHessian bool
	// f is a sum of so many Terms, and TermGrad gives the gradient of the sum of some.
	Terms    int
	TermGrad func(grad, x []float64, terms []int)

	// Track follows an iterate in the space that f sees. Only functions of this module that are convex have it.
	Track func(x []float64, pool *kernel.Pool) space.Point
	// Tangent belongs to a function that is known exactly. It adds to slope the gradient at x + tail, with its terms, and
	// returns the value at x of the tangent there. The tail may be nil.
	Tangent func(slope []exact.Sum, x, tail []float64) exact.Sum
	// LeastCurvature, if not nil, is a diagonal that the Hessian is nowhere below.
	LeastCurvature []float64
	// Linear belongs to a quadratic, and reports whether that has no curvature along d, but for rounding.
	Linear func(d []float64) bool
	// Costs belongs to a quadratic too, and is its gradient at 0. Whoever has made f may change that between runs.
	Costs []float64
	// Curved counts the variables that its Hessian has an entry for.
	Curved int
	// NotNegative says that 0 is a lower bound.
	NotNegative bool
	// Squares is not nil if f is ½·Σ w·(A·x − y)² for a dense A.
	Squares *Squares
	// Smoothness returns a Lipschitz constant of the gradient: a looser one once stop is true.
	Smoothness func(stop func() bool) float64
	// Descend belongs to an f that knows its set. It moves x, at which f has the given gradient and gap.
	// It reports false, and leaves x, once it can do no better.
	Descend func(pool *kernel.Pool, x, grad []float64, gap float64) bool

	// Memory, if not nil, is where a front end that has no frankwolfe.Result keeps what one run leaves for the next.
	Memory *Memory
	// KeepFeasible says that f may be called only where all the rows hold.
	KeepFeasible bool
	// Cancelling has the gradient of a part of f at the last call, where the rest may cancel it. It adds to the
	// rounding.
	Cancelling []float64
	// Hidden, if not nil, returns the size of those terms of the value which cancel each other in the gradient.
	Hidden func() float64

	// Priced, if not nil, returns for n variables the piecewise-linear terms that add to what the other fields describe.
	Priced func(n int) (Priced, error)

	// Difference is not nil if f is one of two convex functions. The other fields describe f as a whole.
	Difference *Difference
}

// Squares are the data of least squares.
type Squares struct {
	A    kernel.Matrix
	Y, W []float64
}

// Difference is Convex − Subtracted.
type Difference struct{ Convex, Subtracted Objective }

// ObjectiveOf resolves a frankwolfe.Objective.
func ObjectiveOf(f interface{ Grad(grad, x []float64) }) Objective {
	if f == nil {
		return Objective{Err: fmt.Errorf("%w: the objective is nil", failure.ErrInvalid)}
	}
	d := Objective{Function: space.Function{Grad: f.Grad}}
	if f, ok := f.(interface{ Func([]float64) float64 }); ok {
		d.Func = f.Func
	}
	if f, ok := f.(interface{ FuncGrad(_, _ []float64) float64 }); ok {
		d.FuncGrad = f.FuncGrad
	}
	if f, ok := f.(interface{ Dim() int }); ok {
		d.Dim = f.Dim()
	}
	if f, ok := f.(interface{ InDomain([]float64) bool }); ok {
		d.InDomain = f.InDomain
	}
	if f, ok := f.(interface{ Curvature(_, _ []float64) }); ok {
		d.SetCurvature(f.Curvature)
	}
	if f, ok := f.(summed); ok {
		d.Terms, d.TermGrad = f.Terms(), f.TermGrad
	}
	if f, ok := f.(interface{ Describe(*Objective) }); ok {
		f.Describe(&d)
	}
	return d
}

// SetCurvature says that f is a sum over the coordinates, with the given second derivatives.
func (f *Objective) SetCurvature(curvature func(diagonal, x []float64)) {
	f.Curvature = curvature
	f.Hessian = func(x []float64, _ *kernel.Pool) (*symmetric.Matrix, error) {
		diagonal := make([]float64, len(x))
		curvature(diagonal, x)
		for j, bend := range diagonal {
			// They only steer the steps. One that is of no use, as that of x^1.5 is at 0, is left out.
			if !(bend >= 0 && kernel.Finite(bend)) {
				diagonal[j] = 0
			}
		}
		return symmetric.NewDiagonal(diagonal), nil
	}
}

type summed interface {
	Terms() int
	TermGrad(grad, x []float64, terms []int)
}

// Combined returns the objective of a function that stores the gradient and returns the value.
func Combined(valueAndGrad func(grad, x []float64) float64) Objective {
	grad := func(grad, x []float64) { valueAndGrad(grad, x) }
	return Objective{Function: space.Function{Grad: grad, FuncGrad: valueAndGrad}}
}

// Zero returns the function that is 0 everywhere.
func Zero() Objective {
	f := Affine(0, nil, nil)
	f.NotNegative = true
	return f
}

// Affine returns the function that has the given value and slopes at a point. Slopes that it lacks are 0.
func Affine(value float64, slopes, at []float64) Objective {
	valueAt := func(x []float64) (sum exact.Sum) {
		sum.Add(value)
		for j, slope := range slopes {
			sum.AddProduct(slope, x[j])
			sum.AddProduct(-slope, at[j])
		}
		return sum
	}
	f := Combined(func(grad, x []float64) float64 {
		clear(grad[copy(grad, slopes):])
		return valueAt(x).Value()
	})
	f.SetCurvature(func(_, _ []float64) {})
	f.ConstantHessian = true
	f.Tangent = func(sums []exact.Sum, x, _ []float64) exact.Sum {
		for j, slope := range slopes {
			sums[j].Add(slope)
		}
		return valueAt(x)
	}
	return f
}

// Folded returns f with its priced rows counted in its value, and a subgradient of them in its gradient.
func (f Objective) Folded() Objective {
	if f.Priced == nil {
		return f
	}
	whole := Combined(func(grad, x []float64) float64 {
		priced, err := f.Priced(len(x))
		if err != nil {
			return math.NaN()
		}
		value := f.Call(grad, x, new(space.Calls))
		return value + priced.Cost(grad, x)
	})
	whole.Dim, whole.Err, whole.InDomain = f.Dim, f.Err, f.InDomain
	return whole
}

// Check reports why f cannot be minimized over a set of n variables.
func (f Objective) Check(n int) error {
	switch {
	case f.Err != nil:
		return f.Err
	case f.Dim != 0 && f.Dim != n:
		return fmt.Errorf("%w: the objective has %d variables and the set %d", failure.ErrDimension, f.Dim, n)
	case f.Difference == nil:
		return nil
	}
	if err := f.Difference.Convex.Check(n); err != nil {
		return err
	}
	return f.Difference.Subtracted.Check(n)
}

// Defined reports whether x is in the domain that f declares.
func (f Objective) Defined(x []float64) bool { return f.InDomain == nil || f.InDomain(x) }

// Evaluator returns a function that stores f's gradient at a point of n variables and returns f's value there, or NaN
// if it has none. It takes the quickest way that f offers, and counts its calls.
func (f Objective) Evaluator(n int, calls *space.Calls) func(grad, x []float64) float64 {
	if f.Track == nil {
		return func(grad, x []float64) float64 { return f.Call(grad[:n:n], x[:n:n], calls) }
	}
	at, own := kernel.Vector(n), kernel.Vector(n)
	point := f.Track(at, nil)
	return func(grad, x []float64) float64 {
		calls.Value++
		calls.Gradient++
		copy(at, x)
		point.Refresh()
		value := point.Eval(own)
		copy(grad, own)
		return value
	}
}

// Plus returns f of the first n variables, plus a convex term in all of them. The term adds its gradient to grad, and
// returns its value. The sum has f's domain, and is a difference if f is one.
func (f Objective) Plus(n int, calls *space.Calls, term func(grad, x []float64) float64) Objective {
	eval := f.Evaluator(n, calls)
	own := kernel.Vector(n)
	sum := Combined(func(grad, x []float64) float64 {
		value := eval(own, x)
		clear(grad[copy(grad, own):])
		return value + term(grad, x)
	})
	sum.Cancelling = own
	if f.InDomain != nil {
		sum.InDomain = func(x []float64) bool { return f.InDomain(x[:n:n]) }
	}
	if parts := f.Difference; parts != nil {
		nothing := func(_, _ []float64) float64 { return 0 }
		sum.Difference = &Difference{
			Convex:     parts.Convex.Plus(n, calls, term),
			Subtracted: parts.Subtracted.Plus(n, new(space.Calls), nothing),
		}
	}
	return sum
}
