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
	// start returns the method's Stepper, or says why it does not apply.
	start func(*iterate.State) (Stepper, error)
}

// The methods, which package frankwolfe describes.
var (
	Vanilla         = Method{Name: "vanilla", Rules: AnyRule, start: startPaper}
	Auto            = Method{Name: autoName, Rules: AnyRule, start: startAuto}
	Away            = Method{Name: "away", Rules: DescentRules, start: startAway}
	Pairwise        = Method{Name: "pairwise", Rules: DescentRules, start: startPairwise}
	Blended         = Method{Name: "blended", Rules: DescentRules, start: startBlended}
	Lazy            = Method{Name: "lazy", Rules: DescentRules, start: startLazy}
	LazyBlended     = Method{Name: "lazy-blended", Rules: DescentRules, start: startLazyBlended}
	Corrective      = Method{Name: "fully-corrective", Rules: LineSearchOnly, start: startCorrective}
	Invariant       = Method{Name: "decomposition-invariant", Rules: DescentRules, start: startInvariant}
	Block           = Method{Name: "block-coordinate", Rules: AnyRule, start: startBlock}
	Stochastic      = Method{Name: "stochastic", Rules: OpenLoopRules, start: startStochastic}
	VarianceReduced = Method{Name: "variance-reduced", Rules: OpenLoopRules, start: startVarianceReduced}
	Momentum        = Method{Name: "momentum", Rules: OpenLoopRules, start: startMomentum}
	Averaging       = Method{Name: "primal-averaging", Rules: OpenLoopRules, start: startAveraging}
)

const autoName = "auto"

// Start returns the method at work on s, within its guards.
func (m Method) Start(s *iterate.State) (Stepper, error) {
	start := func() (Stepper, error) {
		stepper, err := m.start(s)
		if err != nil || s.OpenLoop && m.Name != autoName {
			return stepper, err
		}
		return watch(stepper, s), nil
	}
	stepper, err := start()
	if err != nil || s.Walls == nil {
		return stepper, err
	}
	return &walled{Stepper: stepper, s: s, restart: start}, nil
}

// Reviser is a Stepper that has a say before its run ends.
type Reviser interface {
	Revise(j *certificate.Judge, e Ending) (Revision, error)
}

// Ending describes a run that would end.
type Ending struct {
	T           int
	Measurement *certificate.Measurement
	// Converged is the judge's verdict, and Last says that no step will follow unless the method starts afresh.
	Converged, Last bool
}

// Revision is what a [Reviser] has done.
type Revision int

// The revisions.
const (
	// Stands lets the run end.
	Stands Revision = iota
	// Unproven lets it end, but not as converged.
	Unproven
	// Remeasure says that the region has changed.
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
}

// Factors is frankwolfe.Factors.
type Factors struct {
	Values      []float64
	Left, Right [][]float64
}

// Finish lets a stepper add what it has.
func Finish(stepper Stepper, o *Outcome) {
	if f, ok := stepper.(interface{ finish(*Outcome) }); ok {
		f.finish(o)
	}
}

func incompatible(reason string) error { return fmt.Errorf("%w: %s", failure.ErrIncompatible, reason) }
