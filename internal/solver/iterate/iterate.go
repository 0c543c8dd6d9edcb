// Package iterate holds what the methods on vectors share: the iterate with its gradient and its vertex, the ray
// along which it moves, its start, and the guards on where f is called and on what f is.
package iterate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/region"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/internal/stepsize"
	"github.com/frankwolfe/frankwolfe/step"
)

// wrongVertex is how negative a gap may be, as a share of ⟨|g|, |x|+|v|⟩, before the
// oracle is blamed. It is well above the 1e-9 by which a start may be infeasible.
const wrongVertex = 1e-7

// State is the iterate of one run.
type State struct {
	F       problem.Objective
	Set     problem.Set   // as the methods see it: within the Walls, if there are any
	Walls   *region.Walls // or nil
	Options *Options
	Pool    *kernel.Pool
	// HasValue says that f has values, and Trusted that it is one of package loss: convex, and finite where its value
	// is.
	HasValue, Trusted bool

	// X moves along the Ray. Point follows it, in the space that f sees.
	X     []float64
	Ray   Ray
	Point space.Point
	// Atoms is X as a convex combination, while that is known.
	Atoms []vertex.Atom

	// Measure sets these. Descent is ⟨Grad, X − Vertex⟩.
	Grad           []float64
	Vertex         vertex.Vertex
	Value, Descent float64

	// Rule chooses the steps, and OpenLoop says that it does not look at f.
	Rule     step.Rule
	OpenLoop bool
	// ForcePlain asks a pairwise method for a plain step. Where f curves sharply in one small
	// coordinate, that one can be an end of every pair, and every step next to nothing.
	ForcePlain bool

	given   problem.Set
	user    *space.Opaque // the Point, unless f is Trusted
	oracle  problem.Oracle
	limits  limits
	jumps   jumps
	probe   probe
	scale   scaleProbe
	largest float64   // the largest size of a gap's terms so far
	spread  []float64 // room to write out a vertex; zero between uses
}

// UseRule makes the rule choose the steps from now on.
func (s *State) UseRule(rule step.Rule) error {
	size, err := stepsize.Start(rule)
	if err != nil {
		return fmt.Errorf("%w: %w", failure.ErrInvalid, err)
	}
	s.Rule, s.Ray.size = rule, size
	_, s.OpenLoop = rule.(step.OpenLoop)
	return nil
}

// Measure describes X. To confirm, it starts again from the data.
func (s *State) Measure(m *certificate.Measurement, confirm bool) error {
	if confirm {
		s.limits.Clamp(s.X)
		s.Point.Refresh()
	}
	if err := s.Evaluate(); err != nil {
		return err
	}
	return s.Assess(m, confirm)
}

// Assess is Measure for an X that has been evaluated.
func (s *State) Assess(m *certificate.Measurement, confirm bool) error {
	if err := s.oracle(&s.Vertex, s.Grad); err != nil {
		return err
	}
	v := &s.Vertex
	if !v.Fits(len(s.X)) {
		return v.Check(len(s.X))
	}
	var size float64
	if entries := v.Dense(); entries != nil {
		s.Descent, size = kernel.Gap(s.Grad, s.X, entries)
		s.limits.learn(0, entries)
	} else {
		v.AddTo(s.spread, 1)
		s.Descent, size = kernel.Gap(s.Grad, s.X, s.spread)
		s.limits.learn(0, s.spread)
		v.Erase(s.spread)
	}
	return s.Describe(m, size, confirm)
}

// Describe is Assess for a caller that has set Vertex and Descent too. The terms of that sum have the given size.
func (s *State) Describe(m *certificate.Measurement, size float64, confirm bool) error {
	gap := s.Descent + s.Vertex.Slack
	if size > s.largest {
		s.largest = size
	}
	if !(gap >= 0 && size+gap <= math.MaxFloat64) {
		if err := s.explain(gap, size); err != nil {
			return err
		}
		gap = 0
	}
	*m = certificate.Measurement{
		Objective: s.Value, Gap: gap, Rounding: certificate.GapRounding * size, X: s.X, Scale: s.scale.measure,
		NotNegative: s.F.NotNegative,
	}
	if !s.Trusted {
		s.watchConvexity(confirm)
		m.NotConvex = s.NotConvex()
	}
	return nil
}

// Evaluate sets Value and Grad at X.
func (s *State) Evaluate() error {
	s.Value = s.Point.Eval(s.Grad)
	return s.checkValues()
}

// EvaluatePart is Evaluate for a caller that needs only Grad[lo:hi].
func (s *State) EvaluatePart(lo, hi int) error {
	s.Value = s.Point.EvalPart(s.Grad, lo, hi)
	return s.checkValues()
}

func (s *State) checkValues() error {
	if kernel.Finite(s.Value) && s.Trusted {
		s.Options.Calls.Value++
		s.Options.Calls.Gradient++
		return nil
	}
	if s.HasValue && !kernel.Finite(s.Value) {
		return fmt.Errorf("%w: the objective's value is %v", failure.ErrNotFinite, s.Value)
	}
	return checkGradient(s.Grad)
}

func checkGradient(grad []float64) error {
	if i := kernel.FirstNonFinite(grad); i >= 0 {
		return fmt.Errorf("%w: entry %d of the gradient is %v", failure.ErrNotFinite, i, grad[i])
	}
	return nil
}

// explain says what is wrong with a gap that is negative or not finite, unless it is rounding.
func (s *State) explain(gap, size float64) error {
	if err := checkGradient(s.Grad); err != nil {
		return err
	}
	if err := s.Vertex.Check(len(s.X)); err != nil {
		return err
	}
	if !kernel.Finite(size + gap) {
		return fmt.Errorf("%w: the gap overflows; scale the objective or the set down", failure.ErrNotFinite)
	}
	// The rounding in x is that of the largest numbers that it has been made of.
	if gap < -wrongVertex*max(s.largest, kernel.LpNorm(s.Grad, 1)*kernel.AbsMax(s.X)) {
		return fmt.Errorf("%w: its vertex is worse than the iterate by %.3g; it must minimize ⟨grad, v⟩, "+
			"and the start and any projection must be in the set", failure.ErrOracle, -gap)
	}
	return nil
}

// Ask calls the oracle for a direction other than the gradient.
func (s *State) Ask(v *vertex.Vertex, direction []float64) error {
	if err := checkGradient(direction); err != nil {
		return err
	}
	if err := s.oracle(v, direction); err != nil {
		return err
	}
	if err := v.Check(len(s.X)); err != nil {
		return err
	}
	s.learnVertex(v)
	return nil
}

// Rebuild lets sum store X anew, free of the rounding of its steps, unless that would leave the domain.
func (s *State) Rebuild(sum func(x []float64)) {
	before := slices.Clone(s.X)
	sum(s.X)
	s.limits.Clamp(s.X)
	if !s.Defined() {
		copy(s.X, before)
	}
}

// MoveTo replaces X by another point of the set.
func (s *State) MoveTo(x []float64) {
	copy(s.X, x)
	s.Atoms = nil
	s.limits.learn(0, s.X)
	s.Point.Forget()
}

// Random returns the run's source of randomness. A resumed run does not repeat the draws of the first.
func (s *State) Random() *rand.Rand {
	return rand.New(rand.NewPCG(s.Options.Seed, uint64(s.Options.Resumed)))
}
