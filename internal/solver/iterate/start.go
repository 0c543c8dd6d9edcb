package iterate

import (
	"errors"
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// weightTolerance is how far from 1 the weights of a start may sum.
const weightTolerance = 1e-9

// placeStart sets x to the start and, if it is known as a combination, atoms. An
// opened set, of which walls and inside tell, gets its walls around the start.
func (s *State) placeStart(walls problem.Bounds, inside []float64) error {
	given, err := s.Options.Started(), s.takeStart()
	if s.Options.Repair != nil && given && (errors.Is(err, errOutside) || err == nil && s.given.Check == nil) {
		s.Atoms, err = nil, s.Options.Repair(s.X)
	}
	if err != nil {
		return err
	}
	if !given {
		copy(s.X, inside)
	}
	if !s.limits.learnt {
		s.limits.Clamp(s.X)
	}
	if err := s.enclose(walls); err != nil {
		return err
	}
	if given {
		s.limits.learn(0, s.X)
	}
	s.fixCoordinates()
	switch {
	case given && !s.startsHere() && s.InDomain():
		// The start may be sound after all, if its infinite slopes belong to coordinates that cannot move.
		s.survey()
	case given, s.Walls != nil && s.startsHere(), s.startCentrally():
	default:
		if err := s.findStart(); err != nil {
			return fmt.Errorf("finding a start, with costs that are no gradient (give a Start to avoid that): %w", err)
		}
	}
	s.limits.learn(0, s.X)
	s.limits.Clamp(s.X)
	if !s.InDomain() {
		return fmt.Errorf("%w: the start is outside the objective's domain; give a Start inside it",
			failure.ErrInfeasible)
	}
	return nil
}

var errOutside = errors.New("outside the set")

// takeStart sets x from the options, if they give a start. If that is only outside the set, x is set all the same.
func (s *State) takeStart() error {
	switch o := s.Options; {
	case o.Atoms != nil:
		return s.startFromAtoms(o.Atoms)
	case o.Start != nil:
		copy(s.X, o.Start)
		return s.checkPoint("the start", o.Start)
	}
	return nil
}

func (s *State) startFromAtoms(atoms []vertex.Atom) (outside error) {
	total := 0.0
	for k, a := range atoms {
		if !(a.Weight >= 0) {
			return fmt.Errorf("%w: atom %d of the start has the weight %v", failure.ErrInfeasible, k, a.Weight)
		}
		if err := a.Vertex.Check(len(s.X)); err != nil {
			return fmt.Errorf("atom %d of the start: %w", k, err)
		}
		a.Vertex.AddTo(s.spread, 1)
		if outside == nil {
			outside = s.checkPoint(fmt.Sprintf("atom %d of the start", k), s.spread)
		}
		if outside == nil {
			s.limits.learn(0, s.spread)
		}
		a.Vertex.Erase(s.spread)
		a.Vertex.AddTo(s.X, a.Weight)
		total += a.Weight
	}
	if !(math.Abs(total-1) <= weightTolerance) {
		return fmt.Errorf("%w: the weights of the start sum to %v, not 1", failure.ErrInfeasible, total)
	}
	s.Atoms = atoms
	return outside
}

func (s *State) checkPoint(name string, x []float64) error {
	return CheckPoint(name, x, &s.Set, true, s.Options.Stop)
}

// CheckPoint reports a point that does not fit a set, or that must be inside it and is not.
func CheckPoint(name string, x []float64, set *problem.Set, mustBeInside bool, stop func() bool) error {
	if len(x) != set.Dim {
		return fmt.Errorf("%w: %s has %d entries and the set %d", failure.ErrDimension, name, len(x), set.Dim)
	}
	if i := kernel.FirstNonFinite(x); i >= 0 {
		return fmt.Errorf("%w: entry %d of %s is %v", failure.ErrNotFinite, i, name, x[i])
	}
	if !mustBeInside {
		return nil
	}
	err := set.Contains(stop, x)
	if err == nil || errors.Is(err, halt.ErrStopped) {
		return err
	}
	return fmt.Errorf("%w: %s is %w: %w; Settings.Repair moves it in", failure.ErrInfeasible, name, errOutside, err)
}
