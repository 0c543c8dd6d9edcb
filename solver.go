package frankwolfe

import (
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/internal/stepsize"
	"github.com/frankwolfe/frankwolfe/step"
)

const (
	// gapRounding times ⟨|g|, |x|+|v|⟩ is taken as the rounding error of a gap.
	// It covers the sum, and a few units of error in each of its three vectors.
	gapRounding = 4 * kernel.Epsilon
	// wrongVertex is how negative a gap may be, on the same scale, before the
	// oracle is blamed. It is well above the 1e-9 by which a start may be infeasible.
	wrongVertex = 1e-7
)

// solver is what the methods on vectors share: the iterate, its gradient and
// the oracle's vertex there.
type solver struct {
	f        Objective
	set      Set // as the methods see it: within the fence, if there is one
	given    Set
	fence    *fence
	limits   limits
	settings *Settings
	pool     *kernel.Pool
	oracle   Oracle
	rule     step.Rule
	blind    bool // the rule is open-loop
	point    space.Point
	hasValue bool

	x, grad []float64
	value   float64
	vertex  Vertex
	descent float64   // ⟨grad, x − vertex⟩
	largest float64   // the largest size of a gap's terms so far
	spread  []float64 // room to write out a vertex; zero between uses
	ray     ray
	// jolt asks a pairwise method for a plain step. Where f curves sharply in one small
	// coordinate, that one can be an end of every pair, and every step next to nothing.
	jolt bool
	// firstVertex is kept for a user's function, which is probed once.
	firstVertex *Vertex
	probed      bool
	// atoms is x as a convex combination, while that is known.
	atoms []Atom
}

func (s *solver) useRule(rule step.Rule) error {
	size, err := stepsize.Start(rule)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	s.rule, s.ray.size = rule, size
	_, s.blind = rule.(step.OpenLoop)
	return nil
}

// Measure implements half of [Stepper] for every method.
func (s *solver) Measure(m *Measurement, confirm bool) error {
	if confirm {
		s.limits.Clamp(s.x)
		s.point.Refresh()
	}
	if err := s.evaluate(); err != nil {
		return err
	}
	if err := s.oracle(&s.vertex, s.grad); err != nil {
		return err
	}
	v := &s.vertex
	if !v.fits(len(s.x)) {
		return v.check(len(s.x))
	}
	var size float64
	if v.shape == dense {
		s.descent, size = kernel.Gap(s.grad, s.x, v.value)
		s.limits.learn(0, v.value)
	} else {
		v.AddTo(s.spread, 1)
		s.descent, size = kernel.Gap(s.grad, s.x, s.spread)
		s.limits.learn(0, s.spread)
		s.clearSpread(v)
	}
	gap := s.descent + v.Slack
	if size > s.largest {
		s.largest = size
	}
	if !(gap >= 0 && size+gap <= math.MaxFloat64) {
		if err := s.explain(gap, size); err != nil {
			return err
		}
		gap = 0
	}
	m.Objective, m.Gap, m.Rounding, m.X = s.value, gap, gapRounding*size, s.x
	if !s.ray.trusted {
		s.watchConvexity(confirm)
		m.NotConvex = s.notConvex()
	}
	return nil
}

func (s *solver) clearSpread(v *Vertex) {
	if v.shape != sparse {
		clear(s.spread)
	}
	for _, i := range v.index {
		s.spread[i] = 0
	}
}

// evaluate sets value and grad at x.
func (s *solver) evaluate() error {
	s.value = s.point.Eval(s.grad)
	return s.checkValues()
}

func (s *solver) checkValues() error {
	if kernel.Finite(s.value) && s.ray.trusted {
		return nil
	}
	if s.hasValue && !kernel.Finite(s.value) {
		return fmt.Errorf("%w: the objective's value is %v", ErrNotFinite, s.value)
	}
	return checkGradient(s.grad)
}

func checkGradient(grad []float64) error {
	if i := kernel.FirstNonFinite(grad); i >= 0 {
		return fmt.Errorf("%w: entry %d of the gradient is %v", ErrNotFinite, i, grad[i])
	}
	return nil
}

// explain says what is wrong with a gap that is negative or not finite, unless it is rounding.
func (s *solver) explain(gap, size float64) error {
	if err := checkGradient(s.grad); err != nil {
		return err
	}
	if err := s.vertex.check(len(s.x)); err != nil {
		return err
	}
	if !kernel.Finite(size + gap) {
		return fmt.Errorf("%w: the gap overflows; scale the objective or the set down", ErrNotFinite)
	}
	// The rounding in x is that of the largest numbers that it has been made of.
	if gap < -wrongVertex*max(s.largest, kernel.LpNorm(s.grad, 1)*kernel.AbsMax(s.x)) {
		return fmt.Errorf("%w: its vertex is worse than the iterate by %.3g; it must minimize ⟨grad, v⟩, and the start must be in the set", ErrOracle, -gap)
	}
	return nil
}

// ask calls the oracle for a direction other than the gradient.
func (s *solver) ask(v *Vertex, direction []float64) error {
	if err := s.oracle(v, direction); err != nil {
		return err
	}
	if err := v.check(len(s.x)); err != nil {
		return err
	}
	s.learnVertex(v)
	return nil
}
