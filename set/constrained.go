package set

import (
	"fmt"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Constrained returns the points of s that meet the rows. The answer of frankwolfe.Minimize is in s exactly, and meets
// the rows to Settings.RowTol. See frankwolfe.Result.Violation for what its bound then says. If s is a polyhedron,
// frankwolfe.Auto takes interior-point steps; otherwise the rows go into an augmented Lagrangian.
//
// Rows that no point meets are a *frankwolfe.EmptyError. It has no oracle, and cannot be a part of a [Product].
func Constrained(s frankwolfe.Set, rows ...Rows) frankwolfe.Set {
	j := join(s)
	for _, r := range rows {
		r.Lower, r.Upper = slices.Clone(r.Lower), slices.Clone(r.Upper)
		j.rows = append(j.rows, r)
	}
	return j
}

// Intersection returns the points that both sets have, and is otherwise like [Constrained]. The answer is in a exactly,
// and f is called only there. Result.Violation says how far it is from b. An [Ellipsoid] may be
// singular here, and is then a limit as in [Limited], whether it comes first or not.
func Intersection(a, b frankwolfe.Set) frankwolfe.Set {
	first, second := join(a), join(b)
	return joined{
		append(first.sets, second.sets...), append(first.rows, second.rows...), append(first.limits, second.limits...),
	}
}

// Limited returns the points of s at which g(x) ≤ upper, for a smooth convex g that has values: a limit on risk, say.
// It is otherwise like [Constrained], and each limit has its multiplier after those of the rows. A g that is seen not to
// be convex loses the bound, as an objective does. Its Hessian is used if it has one, as a loss.Quadratic does.
//
// There is no lower limit, since the points above one are no convex set.
func Limited(s frankwolfe.Set, g frankwolfe.Objective, upper float64) frankwolfe.Set {
	j := join(s)
	j.limits = append(j.limits, problem.Limit{G: problem.ObjectiveOf(g), Upper: upper})
	return j
}

// joined is the points of all the sets that meet all the rows.
type joined struct {
	sets   []frankwolfe.Set
	rows   []Rows
	limits []problem.Limit
}

func join(s frankwolfe.Set) joined {
	if j, ok := s.(joined); ok {
		return joined{slices.Clone(j.sets), slices.Clone(j.rows), slices.Clone(j.limits)}
	}
	return joined{sets: []frankwolfe.Set{s}}
}

func (j joined) Dim() int { return product(j.sets[:1]).Dim() }

func (j joined) Oracle() (frankwolfe.Oracle, error) {
	return nil, fmt.Errorf("%w: a set with rows has no oracle, though frankwolfe.Minimize takes it; "+
		"put the rows around a product, and not within it", frankwolfe.ErrIncompatible)
}

func (j joined) Describe(d *problem.Set) { d.Joined = j.resolve }

func (j joined) resolve() (*problem.Joined, error) {
	if slices.ContainsFunc(j.sets, func(s frankwolfe.Set) bool { return s == nil }) {
		return nil, invalid("a set is nil")
	}
	n := j.Dim()
	all := &problem.Joined{}
	for k, limit := range j.limits {
		if err := checkLimit(limit, n); err != nil {
			return nil, fmt.Errorf("limit %d: %w", k, err)
		}
		all.Limits = append(all.Limits, limit)
	}
	for _, s := range j.sets {
		if s.Dim() != n {
			return nil, mismatch("an intersection of sets of %d and of %d variables", n, s.Dim())
		}
		if d := describe(s); d.Endless {
			all.Limits = append(all.Limits, d.Body.Limit)
		} else {
			all.Sets = append(all.Sets, d)
		}
	}
	if all.Sets == nil {
		all.Sets = []problem.Set{problem.Box(problem.Unbounded(n))}
	}
	parts := make([]problem.Rows, len(j.rows))
	for k, r := range j.rows {
		part, err := r.describe(n)
		if err != nil {
			return nil, err
		}
		parts[k] = part
	}
	all.Rows = problem.Stack(parts...)
	return all, all.Rows.Validate("row")
}

func checkLimit(limit problem.Limit, n int) error {
	switch g := limit.G; {
	case g.Check(n) != nil:
		return g.Check(n)
	case !g.HasValue():
		return invalid("its function needs a value as well as a gradient")
	case g.Priced != nil || g.Difference != nil:
		return invalid("its function must be smooth and convex; for a limit on Σ|x|, intersect with an ℓ1 ball")
	case !kernel.Finite(limit.Upper):
		return invalid("it is %v, and must be finite", limit.Upper)
	}
	return nil
}
