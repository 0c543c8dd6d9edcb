package lagrange

import (
	"cmp"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// ResumeGiven takes the multipliers of the caller's rows and limits from those of a result, if they fit.
func (r *Relaxation) ResumeGiven(y []float64) {
	if len(y) >= r.given() && kernel.FirstNonFinite(y) < 0 {
		copy(r.Penalty.Y, y[:r.given()])
	}
}

// Given picks the caller's constraints from a mixture of all the rows. Those of the sets have no part in it.
func (r *Relaxation) Given(y []float64) []float64 {
	own, sets := slices.Clone(y[:r.given()]), cmp.Or(r.original, r).joined.Sets
	for _, set := range sets {
		if set.Body != nil && len(sets) > 1 {
			own = append(own, 0)
		} else if set.Open != nil && set.Box == nil && set.Polyhedron != nil {
			if p, err := set.Polyhedron(); err == nil {
				own = append(own, make([]float64, len(p.Stated))...)
			}
		}
	}
	return own
}

// Multipliers returns those of the caller's constraints and bounds at x, given the gradient there of f plus the penalty,
// and the set of the last round. The slope that presses on each set shows the multipliers of its own constraints.
func (r *Relaxation) Multipliers(x, grad []float64, opened problem.Set) (y, reduced []float64) {
	r.Evaluate(x)
	n, given := r.N, r.given()
	pulls, slopes, sets := r.Penalty.Pull[:r.Penalty.Hard()], slices.Clone(grad), []problem.Set{opened}
	if len(r.joined.Sets) > 1 {
		sets = opened.Factors
	}
	if r.original != nil {
		pulls, slopes, sets = r.originalMultipliers(x, grad), slopes[n:], sets[1:]
	}
	kernel.Scale(slopes[n:], -1, pulls[given:])
	y = slices.Clone(pulls[:given])
	for k, set := range sets {
		switch slope := slopes[k*n:][:n]; {
		case set.Prices != nil:
			if y = append(y, set.Prices(slope)...); reduced == nil {
				reduced = make([]float64, n)
			}
			kernel.Axpy(reduced, 1, slope)
		case set.Body != nil && len(sets) > 1:
			normal := set.Body.Watch(n).At(x[:n]).Grad
			y = append(y, max(0, -kernel.Dot(slope, normal)/cmp.Or(kernel.Dot(normal, normal), 1)))
		}
	}
	return y, reduced
}
