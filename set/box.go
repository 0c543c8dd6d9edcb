package set

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/project"
)

// Box returns {x : lower ≤ x ≤ upper}. Bounds may be infinite, as in x ≥ 0:
// frankwolfe.Region says what the certificate then means.
func Box(lower, upper []float64) frankwolfe.Set { return box{slices.Clone(lower), slices.Clone(upper)} }

type box struct{ lower, upper []float64 }

func (s box) Dim() int { return len(s.lower) }

func (s box) Bounds() (lower, upper []float64) { return s.lower, s.upper }

func (s box) Projector() project.Projector { return project.Box(s.lower, s.upper) }

func (s box) Blocks() []frankwolfe.Set {
	intervals := make([]frankwolfe.Set, s.Dim())
	for i := range intervals {
		intervals[i] = box{s.lower[i : i+1], s.upper[i : i+1]}
	}
	return intervals
}

func (s box) validate() error {
	if len(s.lower) != len(s.upper) {
		return mismatch("%d lower bounds and %d upper bounds", len(s.lower), len(s.upper))
	}
	for i, lo := range s.lower {
		switch hi := s.upper[i]; {
		case math.IsNaN(lo) || math.IsNaN(hi):
			return fmt.Errorf("%w: a bound of entry %d is NaN", frankwolfe.ErrNotFinite, i)
		case lo > hi || math.IsInf(lo, 1) || math.IsInf(hi, -1):
			return fmt.Errorf("%w: %w: no number lies between the bounds of entry %d, %v and %v", frankwolfe.ErrInvalid, ErrEmpty, i, lo, hi)
		}
	}
	return checkDim(s.Dim())
}

func (s box) Open(_ func() bool, lower, upper, inside []float64) (frankwolfe.Set, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	copy(lower, s.lower)
	copy(upper, s.upper)
	for i := range inside {
		inside[i] = min(max(0, lower[i]), upper[i])
	}
	return box{lower, upper}, nil
}

func (s box) Oracle() (frankwolfe.Oracle, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	if err := errors.Join(checkFinite("the lower bounds", s.lower), checkFinite("the upper bounds", s.upper)); err != nil {
		return nil, fmt.Errorf("%w: %w", errNoOracle, err)
	}
	return func(v *frankwolfe.Vertex, grad []float64) error {
		kernel.Corner(v.SetDense(len(grad)), grad, s.lower, s.upper)
		return nil
	}, nil
}

// Check allows each entry a share of the bound that it misses, or of 1, but not of more than its range.
func (s box) Check(x []float64) error {
	for i, v := range x {
		lo, hi := s.lower[i], s.upper[i]
		nearest := min(max(v, lo), hi)
		if math.Abs(v-nearest) > tolerance*min(max(math.Abs(nearest), 1), hi-lo)+drift*math.Abs(nearest) || !kernel.Finite(v) {
			return fmt.Errorf("entry %d is %v, outside [%v, %v]", i, v, lo, hi)
		}
	}
	return nil
}
