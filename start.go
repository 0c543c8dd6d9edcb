package frankwolfe

import (
	"fmt"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// placeStart sets x to the start, and vertex to the same point.
func (s *solver) placeStart() error {
	start := s.settings.Start
	if s.settings.Resume != nil {
		start = s.settings.Resume.X
		if start == nil {
			return fmt.Errorf("%w: Resume has no point X", ErrInvalid)
		}
	}
	if start == nil {
		s.grad[0] = -1
		if err := s.ask(&s.vertex, s.grad); err != nil {
			return fmt.Errorf("finding a start: %w", err)
		}
		s.vertex.AddTo(s.x, 1)
	} else {
		if err := s.checkStart(start); err != nil {
			return err
		}
		copy(s.x, start)
		copy(s.vertex.SetDense(len(start)), start)
	}
	if d, ok := s.f.(limited); ok && !d.InDomain(s.x) {
		return fmt.Errorf("%w: the start is outside the objective's domain; give a Start inside it", ErrInfeasible)
	}
	return nil
}

func (s *solver) checkStart(start []float64) error {
	if len(start) != len(s.x) {
		return fmt.Errorf("%w: the start has %d entries and the set %d", ErrDimension, len(start), len(s.x))
	}
	if i := kernel.FirstNonFinite(start); i >= 0 {
		return fmt.Errorf("%w: entry %d of the start is %v", ErrNotFinite, i, start[i])
	}
	if c, ok := s.set.(checker); ok {
		if err := c.Check(start); err != nil {
			return fmt.Errorf("%w: the start is outside the set: %w", ErrInfeasible, err)
		}
	}
	return nil
}
