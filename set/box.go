package set

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe"
)

// Box returns {x : lower ≤ x ≤ upper}. The bounds must be finite.
func Box(lower, upper []float64) frankwolfe.Set { return box{slices.Clone(lower), slices.Clone(upper)} }

type box struct{ lower, upper []float64 }

func (s box) Dim() int { return len(s.lower) }

func (s box) Bounds() (lower, upper []float64) { return s.lower, s.upper }

func (s box) Blocks() []frankwolfe.Set {
	intervals := make([]frankwolfe.Set, s.Dim())
	for i := range intervals {
		intervals[i] = box{s.lower[i : i+1], s.upper[i : i+1]}
	}
	return intervals
}

func (s box) Oracle() (frankwolfe.Oracle, error) {
	if len(s.lower) != len(s.upper) {
		return nil, mismatch("%d lower bounds and %d upper bounds", len(s.lower), len(s.upper))
	}
	if err := errors.Join(checkDim(s.Dim()), checkFinite("the lower bounds", s.lower), checkFinite("the upper bounds", s.upper)); err != nil {
		return nil, err
	}
	for i, lo := range s.lower {
		if lo > s.upper[i] {
			return nil, fmt.Errorf("%w: %w: lower bound %d is %v, above its upper bound %v", frankwolfe.ErrInvalid, ErrEmpty, i, lo, s.upper[i])
		}
	}
	return func(v *frankwolfe.Vertex, grad []float64) error {
		out := v.SetDense(len(grad))
		for i, g := range grad {
			out[i] = s.lower[i]
			if g < 0 {
				out[i] = s.upper[i]
			}
		}
		return nil
	}, nil
}

func (s box) Check(x []float64) error {
	for i, v := range x {
		lo, hi := s.lower[i], s.upper[i]
		if slack := tolerance * max(math.Abs(lo), math.Abs(hi)); v < lo-slack || v > hi+slack {
			return fmt.Errorf("entry %d is %v, outside [%v, %v]", i, v, lo, hi)
		}
	}
	return nil
}
