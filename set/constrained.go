package set

import (
	"fmt"
	"slices"

	"github.com/frankwolfe/frankwolfe"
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
// and f is called only there. Result.Violation says how far it is from b.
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
	return nil, fmt.Errorf("%w: a set with rows has no oracle, though frankwolfe.Minimize takes it; "+
		"put the rows around a product, and not within it", frankwolfe.ErrIncompatible)
}

func (j joined) Describe(d *problem.Set) { d.Joined = j.resolve }

func (j joined) resolve() (*problem.Joined, error) {
	if slices.ContainsFunc(j.sets, func(s frankwolfe.Set) bool { return s == nil }) {
		return nil, invalid("a set is nil")
	}
	n := j.Dim()
	sets := make([]problem.Set, len(j.sets))
	for k, s := range j.sets {
		if s.Dim() != n {
			return nil, mismatch("an intersection of sets of %d and of %d variables", n, s.Dim())
		}
		sets[k] = describe(s)
	}
	parts := make([]problem.Rows, len(j.rows))
	for k, r := range j.rows {
		part, err := r.describe(n)
		if err != nil {
			return nil, err
		}
		parts[k] = part
	}
	rows := problem.Stack(parts...)
	return &problem.Joined{Sets: sets, Rows: rows}, rows.Validate("row")
}
