package set

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
	"github.com/frankwolfe/frankwolfe/internal/solver/lagrange"
)

// Rows are the constraints Lower ≤ A·x ≤ Upper, in any units. A bound may be infinite, and nil means none; equal bounds make an equation.
type Rows struct {
	// A is kept sparse if it has a DoNonZero method. A *mat.Dense is used in place.
	A mat.Matrix
	// In place of A, Multiply stores A·x in dst, and MultiplyTransposed stores Aᵀ·y.
	Multiply           func(dst, x []float64)
	MultiplyTransposed func(dst, y []float64)
	Lower, Upper       []float64
}

// Constrained returns the points of s that meet the rows. frankwolfe.Minimize takes it by an augmented Lagrangian: its answer is in s
// exactly, and meets the rows to Settings.RowTol. See frankwolfe.Result.Violation for what its bound then says.
// Rows that no point meets are a *frankwolfe.EmptyError. It has no oracle, and cannot be a part of a [Product].
func Constrained(s frankwolfe.Set, rows ...Rows) frankwolfe.Set {
	j := join(s)
	for _, r := range rows {
		r.Lower, r.Upper = slices.Clone(r.Lower), slices.Clone(r.Upper)
		j.rows = append(j.rows, r)
	}
	return j
}

// Intersection returns the points that both sets have. It is [Constrained], with a point of each and the rows that the two are equal.
// The answer is in a exactly, and f is called only there; no coordinate is further than Result.Violation from that of a point of b.
func Intersection(a, b frankwolfe.Set) frankwolfe.Set {
	first, second := join(a), join(b)
	return joined{append(first.sets, second.sets...), append(first.rows, second.rows...)}
}

// joined is the points of all the sets that meet all the rows.
type joined struct {
	sets []frankwolfe.Set
	rows []Rows
}

func join(s frankwolfe.Set) joined {
	if j, ok := s.(joined); ok {
		return joined{slices.Clone(j.sets), slices.Clone(j.rows)}
	}
	return joined{sets: []frankwolfe.Set{s}}
}

func (j joined) Dim() int { return product(j.sets[:1]).Dim() }

func (j joined) Oracle() (frankwolfe.Oracle, error) {
	return nil, fmt.Errorf("%w: a set with rows has no oracle, though frankwolfe.Minimize takes it; put the rows around a product, and not within it", frankwolfe.ErrIncompatible)
}

// Lift returns the set that has a copy of the variables for each of the sets, and the rows on that: the given ones, and then those that tie the copies.
func (j joined) Lift() (frankwolfe.Set, lagrange.Rows, error) {
	var parts []lagrange.Rows
	n := j.Dim()
	if slices.ContainsFunc(j.sets, func(s frankwolfe.Set) bool { return s == nil }) {
		return nil, lagrange.Rows{}, invalid("a set is nil")
	}
	for _, r := range j.rows {
		part, err := r.prepare(n)
		if err != nil {
			return nil, part, err
		}
		parts = append(parts, part)
	}
	for k, s := range j.sets[1:] {
		if s.Dim() != n {
			return nil, lagrange.Rows{}, mismatch("an intersection of sets of %d and of %d variables", n, s.Dim())
		}
		parts = append(parts, lagrange.Equal(n, (k+1)*n))
	}
	if len(j.sets) == 1 {
		return j.sets[0], lagrange.Stack(parts), nil
	}
	return Product(j.sets...), lagrange.Stack(parts), nil
}

func (r Rows) prepare(n int) (out lagrange.Rows, err error) {
	m := cmp.Or(len(r.Lower), len(r.Upper))
	switch {
	case m == 0:
		return out, invalid("rows need lower or upper bounds")
	case r.Lower != nil && r.Upper != nil && len(r.Lower) != len(r.Upper):
		return out, mismatch("rows have %d lower bounds and %d upper ones", len(r.Lower), len(r.Upper))
	case (r.A == nil) == (r.Multiply == nil) || (r.Multiply == nil) != (r.MultiplyTransposed == nil):
		return out, invalid("rows need either A, or both Multiply and MultiplyTransposed")
	case r.A == nil:
		out, err = r.fromFunctions(m, n)
	default:
		out, err = r.fromMatrix(m, n)
	}
	if out.Lower, out.Upper = r.Lower, r.Upper; r.Lower == nil {
		out.Lower = linear.Constant(m, math.Inf(-1))
	} else if r.Upper == nil {
		out.Upper = linear.Constant(m, math.Inf(1))
	}
	return out, err
}

func (r Rows) fromMatrix(m, n int) (out lagrange.Rows, err error) {
	a, err := linear.NewDesign(r.A)
	if err != nil {
		return out, err
	} else if rows, cols := a.Dims(); rows != m || cols != n {
		return out, mismatch("A is %d×%d, for %d bounds and %d variables", rows, cols, m, n)
	}
	out.Multiply = func(dst, x []float64) { a.MulRows(dst, x, 0, m) }
	out.AddTransposed = func(dst, y []float64) { a.AddTransRows(dst, y, 0, m) }
	out.Sizes = func(dst, x []float64) {
		terms := make([]float64, n)
		for i := range dst {
			if dense, ok := a.(linear.Dense); ok {
				kernel.Mul(terms, dense.Row(i), x)
			} else {
				cols, values := a.(*linear.Sparse).Row(i)
				terms = terms[:0]
				for k, j := range cols {
					terms = append(terms, values[k]*x[j])
				}
			}
			dst[i] = kernel.Norm(terms)
		}
	}
	out.Norms = make([]float64, m)
	out.Sizes(out.Norms, linear.Constant(n, 1))
	return out, nil
}

// fromFunctions learns the sizes of the rows from random products, and makes sure that one function is the transpose of the other.
func (r Rows) fromFunctions(m, n int) (out lagrange.Rows, err error) {
	const probes, rounding = 8, 1e-8
	rng, room, values := rand.New(rand.NewPCG(1, 1)), make([]float64, n), make([]float64, m)
	out.Multiply = func(dst, x []float64) {
		clear(dst)
		r.Multiply(dst, x[:n])
	}
	out.AddTransposed = func(dst, y []float64) {
		clear(room)
		r.MultiplyTransposed(room, y)
		kernel.Axpy(dst[:n], 1, room)
	}
	out.Sizes = func(dst, x []float64) {
		clear(dst)
		for range probes {
			for j := range room {
				room[j] = x[j] * rng.NormFloat64() / math.Sqrt(probes)
			}
			out.Multiply(values, room)
			for i, value := range values {
				dst[i] = math.Hypot(dst[i], value)
			}
		}
	}
	out.Norms = make([]float64, m)
	out.Sizes(out.Norms, linear.Constant(n, 1))
	x, y, back := slices.Clone(room), make([]float64, m), make([]float64, n)
	for i := range y {
		y[i] = rng.NormFloat64() / cmp.Or(out.Norms[i], 1)
	}
	out.AddTransposed(back, y)
	if math.Abs(kernel.Dot(y, values)-kernel.Dot(back, x)) > rounding*(kernel.AbsDot(y, values)+kernel.AbsDot(back, x)) {
		return out, invalid("the rows' two products do not agree; the second must be that with the transpose of the first")
	}
	return out, nil
}
