package loss

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Term is a piecewise-linear function, for [Plus].
type Term struct {
	name       string
	a          linear.Design // nil for the identity
	b, weights []float64
	oneSided   bool
	err        error
}

// Abs returns Σ weights·|A·x − b|: a trading cost, a total variation, or the loss of a median regression.
// A nil a is the identity, a nil b is 0, and nil weights are 1. A matrix with a DoNonZero method stays sparse.
func Abs(a mat.Matrix, b, weights []float64) Term { return newTerm("Abs", a, b, weights) }

// Hinge returns Σ weights·max(A·x − b, 0): a shortfall, as in CVaR, or a limit that may be passed at a price.
// Its arguments are those of [Abs].
func Hinge(a mat.Matrix, b, weights []float64) Term {
	t := newTerm("Hinge", a, b, weights)
	t.oneSided = true
	return t
}

func newTerm(name string, a mat.Matrix, b, weights []float64) Term {
	t := Term{name: name, b: slices.Clone(b), weights: slices.Clone(weights)}
	if a != nil {
		t.a, t.err = linear.NewDesign(a)
	}
	if k := slices.IndexFunc(weights, func(w float64) bool { return w < 0 }); k >= 0 {
		t.err = fmt.Errorf("%w: weight %d is %v; a negative one would not be convex", frankwolfe.ErrInvalid, k,
			weights[k])
	}
	return t
}

// priced returns the term's rows, in n variables.
func (t Term) priced(n int) (problem.Priced, error) {
	if t.err != nil {
		return problem.Priced{}, t.err
	}
	if t.name == "" {
		return problem.Priced{}, fmt.Errorf("%w: a term must come from Abs or Hinge", frankwolfe.ErrInvalid)
	}
	if t.a == nil {
		t.a = &linear.Sparse{Matrix: sparse.Collect(n, n, func(visit func(i, j int, v float64)) {
			for j := range n {
				visit(j, j, 1)
			}
		})}
	}
	m, cols := t.a.Dims()
	if cols != n {
		return problem.Priced{}, fmt.Errorf("%w: A has %d columns, for %d variables", frankwolfe.ErrDimension, cols, n)
	}
	if t.b == nil {
		t.b = make([]float64, m)
	}
	if t.weights == nil {
		t.weights = linear.Constant(m, 1)
	}
	rows := linear.Rows(t.a)
	rows.Lower, rows.Upper = t.b, t.b
	if t.oneSided {
		rows.Lower = linear.Constant(m, math.Inf(-1))
	}
	err := cmp.Or(linear.CheckColumn("offset", t.b, m), linear.CheckColumn("weight", t.weights, m))
	return problem.Priced{Rows: rows, Prices: t.weights}, err
}

// Plus returns a smooth f, or 0 if that is nil, plus terms with corners. frankwolfe.Minimize states those as rows and
// variables of its own, and its point, its objective and its bound are those of the sum. On a polyhedron,
// frankwolfe.Auto takes interior-point steps; otherwise the corners are smoothed by an augmented Lagrangian.
//
// The sum's own Grad gives a subgradient.
func Plus(f frankwolfe.Objective, terms ...Term) frankwolfe.Objective {
	sum := problem.Zero()
	if f != nil {
		sum = problem.ObjectiveOf(f)
	}
	if len(terms) == 0 {
		return described(sum)
	}
	earlier, terms := sum.Priced, slices.Clone(terms)
	sum.Priced = func(n int) (all problem.Priced, err error) {
		if earlier != nil {
			all, err = earlier(n)
		}
		for k := 0; k < len(terms) && err == nil; k++ {
			var next problem.Priced
			next, err = terms[k].priced(n)
			if err != nil {
				return all, fmt.Errorf("term %d, %s: %w", k, terms[k].name, err)
			}
			all = all.And(next)
		}
		return all, err
	}
	return described(sum)
}

// describedObjective is one that has been put together from others.
type describedObjective struct{ parts, whole problem.Objective }

func described(f problem.Objective) frankwolfe.Objective { return &describedObjective{f, f.Folded()} }

func (f *describedObjective) Describe(d *problem.Objective) { *d = f.parts }

func (f *describedObjective) Grad(grad, x []float64) { f.whole.Grad(grad, x) }

func (f *describedObjective) FuncGrad(grad, x []float64) float64 {
	return f.whole.Call(grad, x, new(space.Calls))
}

func (f *describedObjective) Func(x []float64) float64 {
	if f.whole.Func != nil {
		return f.whole.Func(x)
	}
	return f.FuncGrad(kernel.Vector(len(x)), x)
}
