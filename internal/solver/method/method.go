// Package method holds the variants of Frank-Wolfe, one in a file, and the guards that are put around them.
package method

import (
	"fmt"

	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/flow"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// Stepper is a method at work. It is frankwolfe.Stepper, in the types below that package.
type Stepper interface {
	Measure(m *certificate.Measurement, confirm bool) error
	Step(t int) (moved bool, err error)
}

// Rules is the kind of step rule that a method takes.
type Rules int

// The kinds of rule.
const (
	AnyRule Rules = iota
	OpenLoopRules
	DescentRules
	LineSearchOnly
)

// Method describes one.
type Method struct {
	Name  string
	Rules Rules
	// ChangesRule says that it may take other steps than those of the run's rule.
	ChangesRule bool
	// Begin returns the method's Stepper, or says why it does not apply.
	Begin func(*iterate.State) (Stepper, error)
}

// The methods, which package frankwolfe describes.
var (
	Vanilla         = Method{Name: "vanilla", Rules: AnyRule, Begin: startPaper}
	Away            = Method{Name: "away", Rules: DescentRules, Begin: startAway}
	Pairwise        = Method{Name: "pairwise", Rules: DescentRules, Begin: startPairwise}
	Blended         = Method{Name: "blended", Rules: DescentRules, Begin: startBlended}
	Lazy            = Method{Name: "lazy", Rules: DescentRules, Begin: startLazy}
	LazyBlended     = Method{Name: "lazy-blended", Rules: DescentRules, Begin: startLazyBlended}
	Corrective      = Method{Name: "fully-corrective", Rules: LineSearchOnly, Begin: StartCorrective}
	Invariant       = Method{Name: "decomposition-invariant", Rules: DescentRules, Begin: StartInvariant}
	Block           = Method{Name: "block-coordinate", Rules: AnyRule, Begin: StartBlock}
	Stochastic      = Method{Name: "stochastic", Rules: OpenLoopRules, Begin: startStochastic}
	VarianceReduced = Method{Name: "variance-reduced", Rules: OpenLoopRules, Begin: startVarianceReduced}
	Momentum        = Method{Name: "momentum", Rules: OpenLoopRules, Begin: startMomentum}
	Averaging       = Method{Name: "primal-averaging", Rules: OpenLoopRules, Begin: startAveraging}
)

// Start returns the method at work on s, under the watch for steps that gain nothing.
func (m Method) Start(s *iterate.State) (Stepper, error) {
	stepper, err := m.Begin(s)
	if err != nil || s.OpenLoop && !m.ChangesRule {
		return stepper, err
	}
	return watch(stepper, s), nil
}

// Reviser is a Stepper that can do more before its run ends. It has no say in the status.
type Reviser interface {
	Revise(j *certificate.Judge, e Ending) (Revision, error)
}

// Ending describes a run that would end.
type Ending struct {
	T           int
	Measurement *certificate.Measurement
	// Converged says that the gap is within the tolerance, if only within walls. AtLimit says that a limit ends the run.
	Converged, AtLimit bool
}

// Revision is what a [Reviser] has done.
type Revision int

// The revisions.
const (
	// Stands lets the run end.
	Stands Revision = iota
	// Remeasure says that there is more to tell of the iterate.
	Remeasure
	// Restarted says that the method has begun again, at a lower point.
	Restarted
)

// Outcome is what a method adds to the result of a run.
type Outcome struct {
	// Method and Step name what ran.
	Method, Step string
	Active       []vertex.Atom
	Paths        []flow.Path
	// Factors is not nil if the point was made from them, and so is in the set.
	Factors *Factors
	// Note says why there is no bound on the whole set, if a proof was sought in vain.
	Note string
}

// Factors is frankwolfe.Factors.
type Factors struct {
	Values      []float64
	Left, Right [][]float64
}

// Finisher is a Stepper that has something to add to the result.
type Finisher interface{ Finish(*Outcome) }

// Finish lets a stepper add what it has.
func Finish(stepper Stepper, o *Outcome) {
	if f, ok := stepper.(Finisher); ok {
		f.Finish(o)
	}
}

// Findings are what a stage of Auto has learnt of the problem, for the choice of the next.
type Findings struct {
	Steps   int  // that it has taken
	Blocked bool // its kind of step does not work here at all
	Crowded bool // the optimum mixes too many vertices for an active set
	Barrier bool // f's slope shoots up where a coordinate reaches 0
	Free    int  // the coordinates that move within the iterate's face
}

// Reporter is a stage that has some.
type Reporter interface{ Report(*Findings) }

func incompatible(reason string) error { return fmt.Errorf("%w: %s", failure.ErrIncompatible, reason) }
