package frankwolfe

import (
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// weightTolerance is how far from 1 the weights of a start may sum.
const weightTolerance = 1e-9

// placeStart sets x to the start and, if it is known as a combination, atoms.
func (s *solver) placeStart() error {
	start, atoms := s.settings.Start, s.settings.Active
	if from := s.settings.Resume; from != nil {
		if start, atoms = from.X, from.Active; start == nil {
			return fmt.Errorf("%w: Resume has no point X", ErrInvalid)
		}
	}
	var err error
	switch {
	case atoms != nil:
		err = s.startFromAtoms(atoms)
	case start != nil:
		err = s.checkPoint("the start", start)
		copy(s.x, start)
	default:
		err = s.findStart()
	}
	if err == nil && !s.inDomain() {
		err = fmt.Errorf("%w: the start is outside the objective's domain; give a Start inside it", ErrInfeasible)
	}
	return err
}

func (s *solver) inDomain() bool { return s.ray.domain == nil || s.ray.domain.InDomain(s.x) }

// findStart takes the point furthest along the first coordinate or, if that is
// outside the domain, the mean of such points over all the coordinates.
func (s *solver) findStart() error {
	for i := range s.x {
		s.grad[i] = -1
		if err := s.ask(&s.vertex, s.grad); err != nil {
			return fmt.Errorf("finding a start: %w", err)
		}
		s.grad[i] = 0
		s.vertex.AddTo(s.x, 1)
		if i == 0 && s.inDomain() {
			s.atoms = []Atom{{s.vertex.clone(), 1}}
			return nil
		}
	}
	kernel.Scale(s.x, 1/float64(len(s.x)), s.x)
	return nil
}

func (s *solver) startFromAtoms(atoms []Atom) error {
	total := 0.0
	for k, a := range atoms {
		if !(a.Weight >= 0) {
			return fmt.Errorf("%w: atom %d of the start has the weight %v", ErrInfeasible, k, a.Weight)
		}
		if err := a.Vertex.check(len(s.x)); err != nil {
			return fmt.Errorf("atom %d of the start: %w", k, err)
		}
		a.Vertex.AddTo(s.spread, 1)
		if err := s.checkPoint(fmt.Sprintf("atom %d of the start", k), s.spread); err != nil {
			return err
		}
		s.clearSpread(&a.Vertex)
		a.Vertex.AddTo(s.x, a.Weight)
		total += a.Weight
	}
	if !(math.Abs(total-1) <= weightTolerance) {
		return fmt.Errorf("%w: the weights of the start sum to %v, not 1", ErrInfeasible, total)
	}
	s.atoms = atoms
	return nil
}

func (s *solver) checkPoint(name string, x []float64) error {
	if len(x) != len(s.x) {
		return fmt.Errorf("%w: %s has %d entries and the set %d", ErrDimension, name, len(x), len(s.x))
	}
	if i := kernel.FirstNonFinite(x); i >= 0 {
		return fmt.Errorf("%w: entry %d of %s is %v", ErrNotFinite, i, name, x[i])
	}
	if c, ok := s.set.(checker); ok {
		if err := c.Check(x); err != nil {
			return fmt.Errorf("%w: %s is outside the set: %w", ErrInfeasible, name, err)
		}
	}
	return nil
}

// decompose returns x as a convex combination: of vertices where those are
// known or easily found, and otherwise of x alone.
func (s *solver) decompose() []Atom {
	if s.atoms != nil {
		return s.atoms
	}
	axes, ok := s.set.(axial)
	if !ok {
		whole := Atom{Weight: 1}
		copy(whole.Vertex.SetDense(len(s.x)), s.x)
		return []Atom{whole}
	}
	var atoms []Atom
	rest := 1.0
	for i, x := range s.x {
		low, end := axes.Axis(i)
		if x < 0 {
			end = low
		}
		if x != 0 && end != 0 {
			a := Atom{Weight: x / end}
			a.Vertex.Append(i, end)
			atoms, rest = append(atoms, a), rest-a.Weight
		}
	}
	// A start on a simplex can leave no more than its tolerance, so the origin is never wrongly taken in.
	if rest > 2*weightTolerance {
		atoms = append(atoms, Atom{Weight: rest})
	}
	return atoms
}
