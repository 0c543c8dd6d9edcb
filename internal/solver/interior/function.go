package interior

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/sparse"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// function is f on all the program's variables, with the watch that is kept on a user's own.
type function struct {
	problem.Objective
	own int // the variables that it has

	builtIn func(grad, x []float64) float64
	user    *space.Opaque
	at      []float64 // the point that user follows

	// vast lists the variables with a given bound so large that it stands for none. Still f is not called beyond it.
	vast  []int
	given problem.Bounds

	constant *sparse.Symmetric // its Hessian, if that is
	costs    []float64         // of the auxiliary variables
	pullIn   func(x []float64) // or nil
	// isModel says that it is a quadratic model, for which the limits' rows stay as they are.
	isModel bool

	// agreed says that a step has shown the gradient to fit the values, and looked that lookAcross has been done.
	agreed, looked bool
}

func newFunction(f problem.Objective, p *presolved, o Options) *function {
	own := p.program.N
	fn := &function{Objective: f, own: own, looked: o.Memory != nil, given: p.program.Bounds}
	fn.costs, fn.pullIn = p.program.Costs[own:], p.program.PullIn
	for j := range own {
		if p.Lower[j] < fn.given.Lower[j] || p.Upper[j] > fn.given.Upper[j] {
			fn.vast = append(fn.vast, j)
		}
	}
	if f.Track != nil {
		fn.builtIn = f.Evaluator(own, o.Calls)
		return fn
	}
	fn.at = kernel.Vector(own)
	fn.user = space.NewOpaque(f.Function, fn.at, o.Pool, o.Calls)
	for j := range own {
		if p.fixed(j) {
			fn.user.Fixed = append(fn.user.Fixed, j)
		}
	}
	return fn
}

// inside returns the point at which f is called in place of x: x itself, unless the first set is a limit that x misses.
func (f *function) inside(x []float64) []float64 {
	if f.pullIn != nil {
		x = slices.Clone(x)
		f.pullIn(x)
	}
	return x
}

// eval stores the gradient at x and returns the value. It reports whether f is defined there. Beyond a first set that is
// a limit, f goes on along its tangent, which is nowhere above it.
func (f *function) eval(grad, all []float64) (value float64, defined bool) {
	copy(grad[f.own:], f.costs)
	grad, x := grad[:f.own], f.inside(all[:f.own])
	switch {
	case !f.Defined(x), slices.ContainsFunc(f.vast, func(j int) bool { return f.given.Nearest(j, x[j]) != x[j] }):
		return math.NaN(), false
	case f.user == nil:
		value = f.builtIn(grad, x)
	default:
		copy(f.at, x)
		value = f.user.Eval(grad)
	}
	value += f.added(grad, all, x)
	return value, kernel.Finite(value) && kernel.FirstNonFinite(grad) < 0
}

// added returns what eval adds to f's own value at the point inside.
func (f *function) added(grad, all, inside []float64) float64 {
	sum := kernel.Dot(f.costs, all[f.own:])
	if f.pullIn != nil {
		beyond, _ := kernel.Gap(grad[:f.own], all, inside)
		sum += beyond
	}
	return sum
}

// hessianAt returns f's own. One that is constant is kept.
func (f *function) hessianAt(x []float64, pool *kernel.Pool) (h *sparse.Symmetric, err error) {
	if f.constant != nil {
		return f.constant, nil
	}
	h, err = f.Hessian(f.inside(x[:f.own]), pool)
	if f.ConstantHessian && err == nil && !pool.Stopped() {
		f.constant = h
	}
	return h, err
}

// Concavity returns the most by which f has been seen to break convexity.
func (f *function) Concavity() float64 {
	if f.user == nil {
		return 0
	}
	return f.user.Concavity()
}

// lookAcross holds a user's function against convexity, and its gradient against its values, on the way from the answer
// back to the start. Any doubt is ErrUnsuited, since the other methods know how to settle it.
func (f *function) lookAcross(x, start []float64) error {
	if f.user == nil || f.looked && f.agreed {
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
	value, _ := l.f.eval(l.grad, l.x)
	return value
}

func (l segment) Slope(eta float64) float64 {
	l.Value(eta)
	slope, _ := kernel.Gap(l.grad, l.to, l.from)
	return slope
}
