package frankwolfe

import (
	"fmt"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// evaluator gives f's value with its gradient, in whichever way f has them, and counts the calls.
type evaluator struct {
	point   space.Point
	x, grad []float64
	calls   *space.Calls
	// builtIn says that the point does not count its own.
	builtIn bool
}

func newEvaluator(f Objective, n int, calls *space.Calls) (*evaluator, error) {
	if sized, ok := f.(interface{ Dim() int }); ok && sized.Dim() != n {
		return nil, fmt.Errorf("%w: the objective has %d variables and the set %d", ErrDimension, sized.Dim(), n)
	}
	_, hasFunc := f.(interface{ Func([]float64) float64 })
	if _, isCombined := f.(space.Combined); !hasFunc && !isCombined {
		return nil, fmt.Errorf("%w: rows, intersections and differences need the objective's value as well as its gradient", ErrIncompatible)
	}
	e := &evaluator{x: kernel.Vector(max(n, 0)), grad: kernel.Vector(max(n, 0)), calls: calls}
	_, e.builtIn = f.(space.Tracker)
	e.point = space.Count(space.Track(f, e.x, nil), calls)
	return e, nil
}

// at returns the value at the first variables of x, and leaves the gradient in grad.
func (e *evaluator) at(x []float64) float64 {
	if copy(e.x, x); e.builtIn {
		e.calls.Value++
		e.calls.Gradient++
	}
	e.point.Refresh()
	return e.point.Eval(e.grad)
}

// altered is an objective that is made of another, and has its domain.
type altered func(grad, x []float64) float64

func (f altered) FuncGrad(grad, x []float64) float64 { return f(grad, x) }
func (f altered) Grad(grad, x []float64)             { f(grad, x) }

type limited interface{ InDomain(x []float64) bool }

type alteredWithin struct {
	altered
	inDomain func(x []float64) bool
}

func (f alteredWithin) InDomain(x []float64) bool { return f.inDomain(x) }

// within returns f with the domain that the original has on the first n variables, if it has any.
func (f altered) within(original Objective, n int) Objective {
	if l, ok := original.(limited); ok {
		return alteredWithin{f, func(x []float64) bool { return l.InDomain(x[:n]) }}
	}
	return f
}
