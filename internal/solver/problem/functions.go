package problem

import (
	"math"
	"slices"
	"sync"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// Functions are a program's objective and its nonlinear constraints in one run. They are called only where they may
// be, and a user's own are watched for signs that they are not convex.
type Functions struct {
	Objective
	// Limits are in the order of their rows.
	Limits []*Watched
	// User follows f, unless that is built in.
	User *space.Opaque

	program *Program
	builtIn func() func(grad, x []float64) float64
	at      []float64 // the point that User follows
}

// Functions returns those of the program, with the objective f.
func (p *Program) Functions(f Objective, pool *kernel.Pool, calls *space.Calls) *Functions {
	all := &Functions{Objective: f, program: p}
	if f.Track != nil || f.Tangent != nil {
		all.builtIn = sync.OnceValue(func() func(grad, x []float64) float64 { return f.Evaluator(p.N, calls) })
	} else {
		all.at = kernel.Vector(p.N)
		all.User = space.NewOpaque(f.Function, all.at, pool, calls)
	}
	for _, l := range p.Limits {
		all.Limits = append(all.Limits, l.Watch(p.N))
	}
	return all
}

// IsExact reports whether f is known exactly and all the constraints are linear.
func (f *Functions) IsExact() bool { return f.Tangent != nil && f.Limits == nil }

// Inside returns the point at which f is called in place of x: x itself, unless the first set is a limit that x misses.
func (f *Functions) Inside(x []float64) []float64 {
	if f.program.PullIn != nil {
		x = slices.Clone(x)
		f.program.PullIn(x)
	}
	return x
}

// Eval stores f's gradient at a point of the caller's variables, and returns its value, which is NaN if it has none.
// It reports whether f is defined there.
func (f *Functions) Eval(grad, x []float64) (value float64, defined bool) {
	switch {
	case !f.Defined(x):
		return math.NaN(), false
	case f.User == nil:
		value = f.builtIn()(grad, x)
	default:
		copy(f.at, x)
		value = f.User.Eval(grad)
	}
	return value, (kernel.Finite(value) || !f.HasValue()) && kernel.FirstNonFinite(grad) < 0
}

// Concavity returns the most by which f has been seen to break convexity.
func (f *Functions) Concavity() float64 {
	if f.User == nil {
		return 0
	}
	return f.User.Concavity()
}

// LimitsAreConvex reports whether none has been seen not to be.
func (f *Functions) LimitsAreConvex() bool {
	return !slices.ContainsFunc(f.Limits, (*Watched).NotConvex)
}
