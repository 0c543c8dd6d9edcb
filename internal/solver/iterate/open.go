package iterate

import (
	"fmt"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/fence"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// New returns the iterate at its start. If the run has to stop before it has one, the error wraps context.Canceled.
func New(f Objective, set Set, options *Options, pool *kernel.Pool) (*State, error) {
	s := &State{F: f, Set: set, given: set, Options: options, Pool: pool}
	walls, inside, err := s.open()
	if err == nil {
		err = checkSizes(f, set.Dim)
	}
	if err != nil {
		return nil, err
	}
	s.X, s.Grad, s.spread = kernel.Vector(set.Dim), kernel.Vector(set.Dim), kernel.Vector(set.Dim)
	_, hasFunc := f.(valuer)
	_, isCombined := f.(space.Combined)
	s.HasValue = hasFunc || isCombined
	_, s.Trusted = f.(space.Tracker)
	s.Ray = newRay(s)
	s.limitSteps(walls)
	if err := s.UseRule(options.Rule); err != nil {
		return nil, err
	}
	if err := s.placeStart(walls, inside); err != nil {
		return nil, err
	}
	s.Point = space.Count(space.Track(f, s.X, pool), &options.Calls)
	if s.Fence != nil {
		err = s.fitFence()
	}
	return s, err
}

func checkSizes(f Objective, n int) error {
	if n < 1 {
		return fmt.Errorf("%w: a set needs at least one variable; this one has %d", failure.ErrInvalid, n)
	}
	if s, ok := f.(sized); ok && s.Dim() != n {
		return fmt.Errorf("%w: the objective has %d variables and the set %d", failure.ErrDimension, s.Dim(), n)
	}
	return nil
}

// open readies the set. One that can be opened gives its bounds and a point, and has no oracle until it is known whether it needs a fence.
func (s *State) open() (walls fence.Box, inside []float64, err error) {
	if s.Set.Open == nil {
		s.oracle, err = s.Set.Oracle(s.Pool)
		return walls, nil, err
	}
	n := max(0, s.Set.Dim)
	walls, inside = fence.Box{Lower: make([]float64, n), Upper: make([]float64, n)}, make([]float64, n)
	s.Set, err = s.Set.Open(s.Options.Stop, walls.Lower, walls.Upper, inside)
	return walls, inside, err
}

// enclose puts a fence around x, if the set is an opened one that needs it.
func (s *State) enclose(walls fence.Box) (err error) {
	if walls.Lower == nil {
		return nil
	}
	least := fence.NoLimit
	if s.Options.FenceWide {
		least = fence.Wide
	}
	if s.Fence = fence.New(walls, s.X, least); s.Fence != nil {
		s.Atoms = nil // they can lie far beyond it
	}
	s.oracle, err = s.Set.Oracle(s.Pool)
	return err
}

// fitFence fits the fence to the first step.
func (s *State) fitFence() error {
	var m certificate.Measurement
	if err := s.Measure(&m, false); err != nil || s.Descent <= 0 {
		return err
	}
	s.Ray.Toward(&s.Vertex, s.Descent)
	s.Fence.Fit(s.X, func(share float64) bool { return s.Ray.Slope(share) > 0 })
	return s.Ray.err
}

// limitSteps holds every point that a user's function sees within the set's bounds. The
// objectives of package loss are defined beyond them, so there only a confirmed point is.
func (s *State) limitSteps(walls fence.Box) {
	if s.staysFactored() {
		return
	}
	s.limits = newLimits(s.given, walls)
	switch {
	case !s.Trusted:
		s.Ray.d.Limits = s.limits.Limits
	case s.limits.learnt && walls.Lower == nil:
		s.limits = limits{}
	}
}

// CheckMember reports why x is not in the set, if the set can tell. If it had to stop first, the error is halt.ErrStopped.
func (s *State) CheckMember(x []float64) error {
	if c, ok := s.Set.Shape.(slowChecker); ok {
		return c.CheckUntil(s.Options.Stop, x)
	}
	if c, ok := s.Set.Shape.(checker); ok {
		return c.Check(x)
	}
	return nil
}
