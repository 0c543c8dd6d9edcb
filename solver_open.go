package frankwolfe

import (
	"context"
	"errors"
	"fmt"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

func newSolver(ctx context.Context, f Objective, set Set, settings *Settings, pool *kernel.Pool) (*solver, error) {
	if err := checkProblem(f, set); err != nil {
		return nil, err
	}
	s := &solver{f: f, set: set, given: set, settings: settings, pool: pool}
	walls, inside, err := s.open(ctx)
	if err == nil {
		err = checkSizes(f, set)
	}
	if err != nil {
		return nil, err
	}
	n := set.Dim()
	s.x, s.grad, s.spread = kernel.Vector(n), kernel.Vector(n), kernel.Vector(n)
	_, s.hasValue = f.(valuer)
	s.ray = newRay(s)
	s.limitSteps(walls)
	if err := s.useRule(settings.rule()); err != nil {
		return nil, err
	}
	if err := s.placeStart(ctx, walls, inside); err != nil {
		return nil, err
	}
	s.point = space.Track(f, s.x, pool)
	if s.fence != nil {
		err = s.fitFence()
	}
	return s, err
}

// open readies the set. One that can be opened gives its bounds and a point, and has no oracle until it is known whether it needs a fence.
func (s *solver) open(ctx context.Context) (walls Region, inside []float64, err error) {
	o, ok := s.set.(opener)
	if !ok {
		return walls, nil, s.takeOracle()
	}
	n := max(0, s.set.Dim())
	walls, inside = Region{make([]float64, n), make([]float64, n)}, make([]float64, n)
	s.set, err = o.Open(func() bool { return ctx.Err() != nil }, walls.Lower, walls.Upper, inside)
	if errors.Is(err, context.Canceled) {
		err = fmt.Errorf("no point of the set had been found when the run had to stop: %w", ctx.Err())
	}
	return walls, inside, err
}

func (s *solver) takeOracle() (err error) {
	s.oracle, err = s.set.Oracle()
	if err == nil && s.oracle == nil {
		err = fmt.Errorf("%w: the set's oracle is nil", ErrInvalid)
	}
	return err
}

// enclose puts a fence around center, if the set is an opened one that needs it.
func (s *solver) enclose(walls Region, center []float64) error {
	if walls.Lower == nil {
		return nil
	}
	least := noLimit
	if m := s.settings.Method; m == Auto || m == FullyCorrective {
		least = wide
	}
	s.fence = newFence(walls, center, least)
	if s.fence != nil {
		s.atoms = nil // they can lie far beyond it
	}
	return s.takeOracle()
}

// limitSteps holds every point that a user's function sees within the set's bounds. The
// objectives of package loss are defined beyond them, so there only a confirmed point is.
func (s *solver) limitSteps(walls Region) {
	s.limits = newLimits(s.given, walls)
	switch {
	case !s.ray.trusted:
		s.ray.d.Limits = s.limits.Limits
	case s.limits.learnt && walls.Lower == nil:
		s.limits = limits{}
	}
}

// checkMember reports why x is not in the set, if the set can tell.
func (s *solver) checkMember(x []float64) error {
	if c, ok := s.set.(checker); ok {
		return c.Check(x)
	}
	return nil
}
