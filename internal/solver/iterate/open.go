package iterate

import (
	"fmt"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/region"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// New returns the iterate at its start. If the run has to stop before it has one, the error wraps context.Canceled.
func New(f problem.Objective, set problem.Set, options *Options, pool *kernel.Pool) (*State, error) {
	s := &State{
		F: f, Set: set, given: set, Options: options, Pool: pool, HasValue: f.HasValue(), Trusted: f.Track != nil,
	}
	walls, inside, err := s.open()
	if err != nil {
		return nil, err
	}
	if set.Dim < 1 {
		return nil, fmt.Errorf("%w: a set needs at least one variable; this one has %d", failure.ErrInvalid, set.Dim)
	}
	s.X, s.Grad, s.spread = kernel.Vector(set.Dim), kernel.Vector(set.Dim), kernel.Vector(set.Dim)
	s.Ray, s.scale = newRay(s), newScaleProbe(s)
	s.limitSteps(walls)
	if err := s.UseRule(options.Rule); err != nil {
		return nil, err
	}
	if !s.Trusted {
		s.user = space.NewOpaque(f.Function, s.X, pool, &options.Calls)
		s.Point = s.user
	}
	if err := s.placeStart(walls, inside); err != nil {
		return nil, err
	}
	if s.Trusted {
		s.Point = f.Track(s.X, pool)
	}
	if s.Walls != nil {
		err = s.fitWalls()
	}
	return s, err
}

// Follow returns a Point of f that follows another vector than X.
func (s *State) Follow(x []float64) space.Point {
	if s.Trusted {
		return s.F.Track(x, s.Pool)
	}
	return space.NewOpaque(s.F.Function, x, s.Pool, &s.Options.Calls)
}

// OracleOf returns that of the set, or of a block of it, which counts its calls.
func (s *State) OracleOf(set problem.Set) (problem.Oracle, error) {
	oracle, err := set.Oracle(s.Pool)
	return func(v *vertex.Vertex, grad []float64) error {
		s.Options.Calls.Oracle++
		return oracle(v, grad)
	}, err
}

// open readies the set. One that can be opened gives its bounds and a point, and has no oracle until it is known
// whether it needs walls.
func (s *State) open() (walls problem.Bounds, inside []float64, err error) {
	if s.Set.Open == nil {
		s.oracle, err = s.OracleOf(s.Set)
		return walls, nil, err
	}
	n := max(0, s.Set.Dim)
	walls, inside = problem.Bounds{Lower: make([]float64, n), Upper: make([]float64, n)}, make([]float64, n)
	s.Set, err = s.Set.Open(s.Options.Stop, walls, inside)
	return walls, inside, err
}

// enclose puts walls around x, if the set is an opened one that needs them.
func (s *State) enclose(walls problem.Bounds) (err error) {
	if walls.Lower == nil {
		return nil
	}
	least := problem.NoLimit
	if s.Options.WallWide {
		least = region.Wide
	}
	s.Walls = region.New(walls, s.X, least)
	if s.Walls != nil {
		s.Atoms = nil // they can lie far beyond the walls
	}
	s.oracle, err = s.OracleOf(s.Set)
	return err
}

// fitWalls fits the walls to the first step.
func (s *State) fitWalls() error {
	var m certificate.Measurement
	if err := s.Measure(&m, false); err != nil || s.Descent <= 0 {
		return err
	}
	s.Ray.Toward(&s.Vertex, s.Descent)
	s.Walls.Fit(s.X, func(share float64) bool { return s.Ray.Slope(share) > 0 })
	return nil
}

// limitSteps holds every point that a user's function sees within the set's bounds. The
// objectives of package loss are defined beyond them, so there only a confirmed point is.
func (s *State) limitSteps(walls problem.Bounds) {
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

// CheckMember reports why x is not in the set, if the set can tell. If it had to stop first, the error is
// halt.ErrStopped.
func (s *State) CheckMember(x []float64) error { return s.Set.Contains(s.Options.Stop, x) }

// Given returns the set without any walls.
func (s *State) Given() problem.Set { return s.given }

// Fixed lists the coordinates that cannot change within the set, for a user's function.
func (s *State) Fixed() []int { return s.user.Fixed }
