package set

import (
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/project"
)

// Product returns the set whose points are one point of each part, in a row.
// The block-coordinate method updates one part at a time.
func Product(parts ...frankwolfe.Set) frankwolfe.Set { return product(slices.Clone(parts)) }

type product []frankwolfe.Set

func (s product) Blocks() []frankwolfe.Set { return s }

func (s product) Dim() int {
	n := 0
	for _, part := range s {
		if part != nil {
			n += part.Dim()
		}
	}
	return n
}

// Projector returns nil unless every part has one.
func (s product) Projector() project.Projector {
	parts, sizes := make([]project.Projector, len(s)), make([]int, len(s))
	for k, part := range s {
		if parts[k], sizes[k] = project.Of(part), part.Dim(); parts[k] == nil {
			return nil
		}
	}
	return project.Product(parts, sizes)
}

func (s product) validate() error {
	if len(s) == 0 || slices.ContainsFunc(s, func(part frankwolfe.Set) bool { return part == nil || part.Dim() < 1 }) {
		return invalid("a product needs at least one part, and none may be nil or have no variables")
	}
	return nil
}

type opener interface {
	Open(stop func() bool, lower, upper, inside []float64) (frankwolfe.Set, error)
}

func (s product) Open(stop func() bool, lower, upper, inside []float64) (frankwolfe.Set, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	opened, first := slices.Clone(s), 0
	for k, part := range s {
		end := first + part.Dim()
		if o, ok := part.(opener); ok {
			var err error
			if opened[k], err = o.Open(stop, lower[first:end], upper[first:end], inside[first:end]); err != nil {
				return nil, fmt.Errorf("part %d: %w", k, err)
			}
		} else {
			for i := first; i < end; i++ {
				lower[i], upper[i], inside[i] = math.NaN(), math.NaN(), math.NaN()
			}
		}
		first = end
	}
	return opened, nil
}

func (s product) Oracle() (frankwolfe.Oracle, error) { return s.OracleUntil(halt.Never) }

func (s product) OracleUntil(stop func() bool) (frankwolfe.Oracle, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	oracles := make([]frankwolfe.Oracle, len(s))
	for k, part := range s {
		var err error
		if oracles[k], err = oracleUntil(stop, part); err != nil {
			return nil, fmt.Errorf("part %d: %w", k, err)
		}
	}
	var piece frankwolfe.Vertex
	return func(v *frankwolfe.Vertex, grad []float64) error {
		v.SetZero()
		first := 0
		for k, oracle := range oracles {
			n, fits := s[k].Dim(), true
			if err := oracle(&piece, grad[first:first+n]); err != nil {
				return fmt.Errorf("part %d: %w", k, err)
			}
			piece.Each(func(i int, x float64) {
				fits = fits && i >= 0 && i < n
				v.Append(first+i, x)
			})
			if !fits {
				return mismatch("part %d: a vertex does not fit its %d variables", k, n)
			}
			v.Slack += piece.Slack
			first += n
		}
		return nil
	}, nil
}

func (s product) Check(x []float64) error { return s.CheckUntil(halt.Never, x) }

func (s product) CheckUntil(stop func() bool, x []float64) error {
	for k, part := range s {
		if err := checkUntil(stop, part, x[:part.Dim()]); err != nil {
			return fmt.Errorf("in part %d, %w", k, err)
		}
		x = x[part.Dim():]
	}
	return nil
}

func oracleUntil(stop func() bool, s frankwolfe.Set) (frankwolfe.Oracle, error) {
	if slow, ok := s.(interface {
		OracleUntil(stop func() bool) (frankwolfe.Oracle, error)
	}); ok {
		return slow.OracleUntil(stop)
	}
	return s.Oracle()
}

func checkUntil(stop func() bool, s frankwolfe.Set, x []float64) error {
	switch s := s.(type) {
	case interface {
		CheckUntil(stop func() bool, x []float64) error
	}:
		return s.CheckUntil(stop, x)
	case checker:
		return s.Check(x)
	}
	return nil
}
