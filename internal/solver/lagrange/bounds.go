package lagrange

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// A penalty lets the iterates stray a little beyond its rows. That will not do for rows that are bounds on single
// variables, if f is not defined beyond them, as x^1.5 is not below 0. Once that is seen, the bounds become the first
// set, in which f is called, and the caller's own set is tied to it like any other.

// Watch returns f with a note taken whenever it is undefined at a point beyond such bounds.
func (r *Relaxation) Watch(f problem.Objective) problem.Objective {
	if f.Difference != nil {
		f.Difference = &problem.Difference{
			Convex: r.Watch(f.Difference.Convex), Subtracted: r.Watch(f.Difference.Subtracted),
		}
	}
	eval, inDomain := f.FuncGrad, f.InDomain
	f.FuncGrad = func(grad, x []float64) float64 {
		value := eval(grad, x)
		if !kernel.Finite(value) || kernel.FirstNonFinite(grad) >= 0 {
			r.undefinedAt(x)
		}
		return value
	}
	if inDomain != nil {
		f.InDomain = func(x []float64) bool {
			inside := inDomain(x)
			if !inside {
				r.undefinedAt(x)
			}
			return inside
		}
	}
	return f
}

func (r *Relaxation) undefinedAt(x []float64) {
	if r.needsBounds || r.original != nil {
		return
	}
	if r.box.Lower == nil {
		r.box = problem.Unbounded(r.N)
		r.eachBound(func(_, j int, _, lower, upper float64) {
			r.box.Lower[j], r.box.Upper[j] = max(r.box.Lower[j], lower), min(r.box.Upper[j], upper)
		})
	}
	// A logarithm is undefined at 0 whatever the bounds, so a coordinate there says nothing of them.
	for j, value := range x[:r.N] {
		if value != 0 && r.box.Nearest(j, value) != value {
			r.needsBounds = r.box.Validate("entry") == nil
			return
		}
	}
}

// eachBound visits the rows that bound one variable j, with their coefficient and the bounds that they put on it.
// The boxes among the further sets count by the rows that tie them to the first.
func (r *Relaxation) eachBound(visit func(row, j int, coefficient, lower, upper float64)) {
	given := &r.joined.Rows
	if given.Entries != nil {
		a := sparse.New(r.N)
		given.Entries(a)
		for i := range a.Rows() {
			if index, value := a.Row(i); len(index) == 1 {
				one, other := given.Lower[i]/value[0], given.Upper[i]/value[0]
				visit(i, int(index[0]), value[0], min(one, other), max(one, other))
			}
		}
	}
	for k, set := range r.joined.Sets[1:] {
		for j := 0; set.Box != nil && j < r.N; j++ {
			visit(r.given()+k*r.N+j, j, 1, set.Box.Lower[j], set.Box.Upper[j])
		}
	}
}

// NeedsBounds reports whether f has been undefined at a point beyond the bounds.
func (r *Relaxation) NeedsBounds() bool { return r.needsBounds }

// WithinBounds returns the relaxation that has the bounds as its first set.
func (r *Relaxation) WithinBounds() *Relaxation {
	joined := *r.joined
	joined.Sets = append([]problem.Set{problem.Box(r.box)}, joined.Sets...)
	within, _ := Relax(&joined) // its rows have passed once
	within.original = r
	return within
}

// originalMultipliers leaves out the rows that tie the caller's first set. What is left of the gradient where a
// variable is on its bound belongs to the row that gave the bound.
func (r *Relaxation) originalMultipliers(x, grad []float64) []float64 {
	count := r.given()
	y := slices.Concat(r.Penalty.Pull[:count], r.Penalty.Pull[count+r.N:r.Penalty.Hard()])
	left := slices.Clone(grad[:r.N])
	r.original.eachBound(func(row, j int, coefficient, lower, upper float64) {
		if x[j] <= lower && left[j] > 0 || x[j] >= upper && left[j] < 0 {
			y[row] -= left[j] / coefficient
			left[j] = 0
		}
	})
	return y
}
