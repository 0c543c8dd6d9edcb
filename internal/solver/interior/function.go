package interior

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/presolve"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
)

// function is f on all the variables of the reduced program.
type function struct {
	*problem.Functions
	reduced *presolve.Reduced
	own     int       // the variables that f has
	costs   []float64 // of the others
	actual  []float64 // room for a point of the program

	constant *symmetric.Matrix // its Hessian, if that is
	// model, if not nil, is a quadratic that stands in for f. The limits' rows then stay as they are.
	model func(grad, x []float64) float64

	// agreed says that a step has shown the gradient to fit the values, and looked that lookAcross has been done.
	agreed, looked bool
}

// sample is f and the limits at a point.
type sample struct {
	// actual is that point in the caller's variables.
	actual   []float64
	value    float64
	grad     []float64
	tangents []problem.Tangent
}

func newFunction(f *problem.Functions, r *presolve.Reduced, resumed bool) *function {
	own := r.Program.N
	if f.User != nil {
		f.User.Fixed = slices.DeleteFunc(problem.Count(0, own), func(j int) bool { return !r.Fixed(j) })
	}
	return &function{
		Functions: f, reduced: r, own: own, costs: r.Program.Costs[own:], actual: make([]float64, r.N), looked: resumed,
	}
}

// eval stores the gradient at x in grad, and reports whether f is defined there. Beyond a first set that is a limit, f
// goes on along its tangent, which is nowhere above it.
func (f *function) eval(grad, x []float64) (at sample, defined bool) {
	f.reduced.Restore(f.actual, x)
	at = sample{actual: slices.Clone(f.actual[:f.own]), grad: grad}
	copy(grad[f.own:], f.costs)
	if f.model != nil {
		at.value = f.model(grad[:f.own], x[:f.own]) + kernel.Dot(f.costs, x[f.own:])
		return at, kernel.Finite(at.value)
	}
	for j, value := range at.actual {
		if f.reduced.Program.Nearest(j, value) != value {
			return at, false // it is beyond a bound that is so large that it stands for none
		}
	}
	inside := f.Inside(at.actual)
	at.value, defined = f.Eval(grad[:f.own], inside)
	at.value += f.added(at, x, inside)
	return at, defined
}

// added returns what eval adds to f's own value at the point inside.
func (f *function) added(at sample, x, inside []float64) float64 {
	sum := kernel.Dot(f.costs, x[f.own:]) + kernel.Dot(f.costs, f.reduced.Center[f.own:])
	if f.reduced.Program.PullIn != nil {
		beyond, _ := kernel.Gap(at.grad[:f.own], at.actual, inside)
		sum += beyond
	}
	return sum
}

// surplus returns the caller's point, and what the caller's objective there has beyond the value at x.
func (f *function) surplus(at sample, x []float64) (inside []float64, surplus float64) {
	if f.model != nil || at.actual == nil {
		return at.actual, 0
	}
	inside = f.Inside(at.actual)
	return inside, f.reduced.Program.Priced.Cost(nil, inside) - f.added(at, x, inside)
}

// hessianAt returns f's own. One that is constant is kept.
func (f *function) hessianAt(x []float64, pool *kernel.Pool) (h *symmetric.Matrix, err error) {
	if f.constant != nil {
		return f.constant, nil
	}
	h, err = f.Hessian(f.Inside(x), pool)
	if f.ConstantHessian && err == nil && !pool.Stopped() {
		f.constant = h
	}
	return h, err
}

// lookAcross is Solver.LookBack for f.
func (f *function) lookAcross(x, start []float64) error {
	if f.User == nil || f.looked && f.agreed {
		return nil
	}
	line := segment{f, x, start, make([]float64, len(x)), make([]float64, len(x))}
	before := f.Concavity()
	if !f.looked {
		line.Slope(0.5)
		line.Slope(1)
	}
	f.looked = true
	wrong := !f.agreed && iterate.Disagreement(line) > 0
	f.agreed = true
	if wrong || f.Concavity() > before {
		return ErrUnsuited
	}
	return nil
}

// segment is f on the way from one point to another.
type segment struct {
	f                 *function
	from, to, x, grad []float64
}

func (l segment) Value(eta float64) float64 {
	kernel.Axpby(l.x, 1-eta, l.from, eta, l.to)
	for j, x := range l.x {
		l.x[j] = min(max(x, min(l.from[j], l.to[j])), max(l.from[j], l.to[j]))
	}
	at, _ := l.f.eval(l.grad, l.x)
	return at.value
}

func (l segment) Slope(eta float64) float64 {
	l.Value(eta)
	slope, _ := kernel.Gap(l.grad, l.to, l.from)
	return slope
}
