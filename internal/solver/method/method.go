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
	Vanilla         = Method{"vanilla", AnyRule, startVanilla}
	Auto            = Method{autoName, AnyRule, startAuto}
	Away            = Method{"away", DescentRules, startAway}
	Pairwise        = Method{"pairwise", DescentRules, startPairwise}
	Blended         = Method{"blended", DescentRules, startBlended}
	Lazy            = Method{"lazy", DescentRules, startLazy}
	LazyBlended     = Method{"lazy-blended", DescentRules, startLazyBlended}
	Corrective      = Method{"fully-corrective", LineSearchOnly, startCorrective}
	Invariant       = Method{"decomposition-invariant", DescentRules, startInvariant}
	Block           = Method{"block-coordinate", AnyRule, startBlock}
	Stochastic      = Method{"stochastic", OpenLoopRules, startStochastic}
	VarianceReduced = Method{"variance-reduced", OpenLoopRules, startVarianceReduced}
	Momentum        = Method{"momentum", OpenLoopRules, startMomentum}
	Averaging       = Method{"primal-averaging", OpenLoopRules, startAveraging}
)

const autoName = "auto"

// Start returns the method at work on s, within its guards.
func (m Method) Start(s *iterate.State) (Stepper, error) {
	stepper, err := m.start(s)
	if err != nil {
		return nil, err
	}
	if !s.Blind || m.Name == autoName {
		stepper = watch(stepper, s)
	}
	if s.Fence != nil {
		stepper = &Fenced{Stepper: stepper, s: s}
	}
	return stepper, nil
}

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
