package iterate

import (
	"math/rand/v2"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// A function's domain is where its InDomain holds, if it has one, and where its value and its gradient are finite.

// InDomain reports whether X is in the domain that f declares. It does not call f.
func (s *State) InDomain() bool { return s.F.Defined(s.X) }

// Defined reports whether X is in f's domain. It may overwrite Grad, and makes the next Evaluate free.
func (s *State) Defined() bool { return s.InDomain() && (s.Trusted || s.user.Defined(s.Grad)) }

// HasDomain reports whether f is known to be defined on only a part of the set.
func (s *State) HasDomain() bool { return s.F.InDomain != nil || !s.Trusted && s.user.Partial() }

// startsHere reports whether X, which is in the set but for rounding, will do as a start.
func (s *State) startsHere() bool {
	if kernel.FirstNonFinite(s.X) >= 0 {
		return false
	}
	if !s.limits.learnt {
		s.limits.Clamp(s.X)
	}
	return s.Defined()
}

// fixCoordinates tells a user's function of the coordinates whose two bounds are equal.
func (s *State) fixCoordinates() {
	if s.Trusted || s.limits.learnt {
		return
	}
	for j, lower := range s.limits.Lower {
		if lower == s.limits.Upper[j] {
			s.user.Fixed = append(s.user.Fixed, j)
		}
	}
}

// findStart takes the point furthest along the first coordinate or, if f is not defined there, one deep inside the set.
func (s *State) findStart() error {
	cost := make([]float64, len(s.X))
	cost[0] = -1
	err := s.Ask(&s.Vertex, cost)
	// An oracle for shortest paths takes no negative cost.
	if err != nil && s.Ask(&s.Vertex, slices.Repeat([]float64{1}, len(s.X))) != nil {
		return err
	}
	clear(s.X)
	s.Vertex.AddTo(s.X, 1)
	if s.startsHere() {
		s.Atoms = []vertex.Atom{{Vertex: s.Vertex.Clone(), Weight: 1}}
		return nil
	}
	mean, high := s.survey()
	if s.Options.Stop() {
		return halt.ErrStopped
	}
	copy(s.X, mean)
	if s.startsHere() {
		return nil
	}
	// In a set around the origin, a logarithm needs the positive side.
	kernel.Axpby(s.X, 0.25, mean, 0.75, high)
	if s.startsHere() {
		return nil
	}
	return s.averageAxes()
}

// survey asks for vertices until every coordinate that can differ from X's has done so. Their mean is then strictly
// within the range of each such coordinate, as an entropy or a barrier needs; the others are fixed. It also returns the
// first vertex, which is high in all coordinates at once.
func (s *State) survey() (mean, high []float64) {
	n := len(s.X)
	rng := rand.New(rand.NewPCG(1, 2))
	unmoved, cost := make([]int, n), make([]float64, n)
	weights := make([]float64, n) // random, so that no two changes cancel
	for j := range unmoved {
		unmoved[j], weights[j] = j, 1+rng.Float64()
	}
	mean, high = slices.Clone(s.X), slices.Clone(s.X)
	count := 1.0
	var v vertex.Vertex
	// The sum of the unmoved coordinates is constant once neither its highest nor its lowest point moves any.
	for sign, failures := -1.0, 0; failures < 2 && len(unmoved) > 0 && !s.Options.Stop(); {
		before := len(unmoved)
		clear(cost)
		for _, j := range unmoved {
			cost[j] = sign * weights[j]
		}
		if s.Ask(&v, cost) == nil {
			v.AddTo(s.spread, 1)
			unmoved = slices.DeleteFunc(unmoved, func(j int) bool { return s.spread[j] != s.X[j] })
			if count == 1 {
				copy(high, s.spread)
			}
			count++
			kernel.Lerp(mean, 1/count, s.spread)
			v.Erase(s.spread)
		}
		if len(unmoved) < before {
			failures = 0
		} else {
			sign, failures = -sign, failures+1
		}
	}
	if !s.Trusted && !s.Options.Stop() {
		s.user.Fixed = unmoved
	}
	s.limits.Clamp(mean)
	return mean, high
}

// averageAxes sets X to the mean, over all the coordinates, of the points furthest along them.
func (s *State) averageAxes() error {
	n := len(s.X)
	cost := make([]float64, n)
	meter := halt.Meter{Stop: s.Options.Stop}
	clear(s.X)
	for j := range cost {
		if meter.After(n) {
			return halt.ErrStopped
		}
		cost[j] = -1
		if err := s.Ask(&s.Vertex, cost); err != nil {
			return err
		}
		cost[j] = 0
		s.Vertex.AddTo(s.X, 1/float64(n))
	}
	return nil
}
