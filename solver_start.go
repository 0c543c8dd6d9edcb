package frankwolfe

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// weightTolerance is how far from 1 the weights of a start may sum.
const weightTolerance = 1e-9

// placeStart sets x to the start and, if it is known as a combination, atoms. An
// opened set, of which walls and inside tell, gets its fence around the start.
func (s *solver) placeStart(ctx context.Context, walls Region, inside []float64) error {
	given, err := s.takeStart()
	if s.settings.Repair && given && (errors.Is(err, errOutside) || err == nil && !s.checkable()) {
		err = s.repair(ctx)
	}
	if err != nil {
		return err
	}
	if !given {
		copy(s.x, inside)
	}
	if !s.limits.learnt {
		s.limits.Clamp(s.x)
	}
	if err := s.enclose(walls, s.x); err != nil {
		return err
	}
	if !given && (s.fence == nil || kernel.FirstNonFinite(s.x) >= 0 || !s.inDomain()) {
		if err := s.findStart(); err != nil {
			return fmt.Errorf("finding a start, with costs that are no gradient (give a Start to avoid that): %w", err)
		}
	}
	s.limits.learn(0, s.x)
	s.limits.Clamp(s.x)
	if !s.inDomain() {
		return fmt.Errorf("%w: the start is outside the objective's domain; give a Start inside it", ErrInfeasible)
	}
	return nil
}

var errOutside = errors.New("outside the set")

// takeStart sets x from the settings, and reports whether they give a start. If that is only outside the set, x is set all the same.
func (s *solver) takeStart() (given bool, err error) {
	start, atoms := s.settings.Start, s.settings.Active
	if from := s.settings.Resume; from != nil {
		if start, atoms = from.X, from.Active; start == nil {
			return true, fmt.Errorf("%w: Resume has no point X", ErrInvalid)
		}
	}
	switch {
	case atoms != nil:
		return true, s.startFromAtoms(atoms)
	case start != nil:
		copy(s.x, start)
		return true, s.checkPoint("the start", start)
	}
	return false, nil
}

func (s *solver) checkable() bool {
	_, ok := s.given.(checker)
	return ok
}

// repair replaces x by a point of the set that is about as near as any. Finding
// that is itself a run, so it takes nothing but the oracle.
func (s *solver) repair(ctx context.Context) error {
	// A start need not be exact, and one that is all but inside is reached once its distance is lost in that of x.
	const roughly, negligible, steps = 0.1, 1e-14, 2000
	target := nearness(slices.Clone(s.x))
	nearest, err := Minimize(ctx, target, s.given, &Settings{
		Method: Auto, RelTol: roughly, Tol: negligible * kernel.Dot(target, target), Iterations: steps, Threads: 1,
	})
	if err != nil {
		return fmt.Errorf("repairing the start: %w", err)
	}
	copy(s.x, nearest.X)
	s.atoms = nil
	return nil
}

// nearness is half the squared distance from a point.
type nearness []float64

func (p nearness) Grad(grad, x []float64) { kernel.Axpby(grad, 1, x, -1, p) }

func (p nearness) Func(x []float64) (sum float64) {
	for i, target := range p {
		sum += (x[i] - target) * (x[i] - target) / 2
	}
	return sum
}

func (s *solver) inDomain() bool { return s.ray.domain == nil || s.ray.domain.InDomain(s.x) }

// findStart takes the point furthest along the first coordinate or, if that is
// outside the domain, the mean of such points over all the coordinates.
func (s *solver) findStart() error {
	clear(s.x)
	for i := range s.x {
		s.grad[i] = -1
		err := s.ask(&s.vertex, s.grad)
		s.grad[i] = 0
		// An oracle for shortest paths takes no negative cost.
		if err != nil && (i > 0 || s.ask(&s.vertex, slices.Repeat([]float64{1}, len(s.x))) != nil) {
			return err
		}
		s.vertex.AddTo(s.x, 1)
		if i == 0 && s.inDomain() {
			s.atoms = []Atom{{s.vertex.clone(), 1}}
			return nil
		}
	}
	kernel.Scale(s.x, 1/float64(len(s.x)), s.x)
	return nil
}

func (s *solver) startFromAtoms(atoms []Atom) (outside error) {
	total := 0.0
	for k, a := range atoms {
		if !(a.Weight >= 0) {
			return fmt.Errorf("%w: atom %d of the start has the weight %v", ErrInfeasible, k, a.Weight)
		}
		if err := a.Vertex.check(len(s.x)); err != nil {
			return fmt.Errorf("atom %d of the start: %w", k, err)
		}
		a.Vertex.AddTo(s.spread, 1)
		if outside == nil {
			outside = s.checkPoint(fmt.Sprintf("atom %d of the start", k), s.spread)
		}
		if outside == nil {
			s.limits.learn(0, s.spread)
		}
		s.clearSpread(&a.Vertex)
		a.Vertex.AddTo(s.x, a.Weight)
		total += a.Weight
	}
	if !(math.Abs(total-1) <= weightTolerance) {
		return fmt.Errorf("%w: the weights of the start sum to %v, not 1", ErrInfeasible, total)
	}
	s.atoms = atoms
	return outside
}

func (s *solver) checkPoint(name string, x []float64) error {
	if len(x) != len(s.x) {
		return fmt.Errorf("%w: %s has %d entries and the set %d", ErrDimension, name, len(x), len(s.x))
	}
	if i := kernel.FirstNonFinite(x); i >= 0 {
		return fmt.Errorf("%w: entry %d of %s is %v", ErrNotFinite, i, name, x[i])
	}
	if err := s.checkMember(x); err != nil {
		return fmt.Errorf("%w: %s is %w: %w; Settings.Repair moves it in", ErrInfeasible, name, errOutside, err)
	}
	return nil
}

// decompose returns x as a convex combination: of vertices where those are
// known or easily found, and otherwise of x alone.
func (s *solver) decompose() []Atom {
	if s.atoms != nil {
		return s.atoms
	}
	if groups, ok := s.set.(grouped); ok {
		return splitByGroup(s.x, groups)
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
	return withOrigin(atoms, rest)
}

func splitByGroup(x []float64, ball grouped) (atoms []Atom) {
	groups, radius, _ := ball.Groups()
	rest := 1.0
	for _, members := range groups {
		norm := 0.0
		for _, i := range members {
			norm = math.Hypot(norm, x[i])
		}
		if norm > 0 && radius > 0 {
			a := Atom{Weight: norm / radius}
			for _, i := range members {
				a.Vertex.Append(i, radius*(x[i]/norm))
			}
			atoms, rest = append(atoms, a), rest-a.Weight
		}
	}
	return withOrigin(atoms, rest)
}

func withOrigin(atoms []Atom, rest float64) []Atom {
	// A start on a simplex can leave no more than its tolerance, so the origin is never wrongly taken in.
	if rest > 2*weightTolerance {
		atoms = append(atoms, Atom{Weight: rest})
	}
	return atoms
}
