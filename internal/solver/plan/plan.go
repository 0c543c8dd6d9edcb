// Package plan is the one table of stages: which method takes a problem first, and which goes on when that falls short.
//
// A stage says what it needs and lists its exits, of which the first that is open is taken. Those of runs.go are whole
// runs, each with its own kind of iterate. Those of stages.go follow each other within a first-order run of [Auto].
package plan

import (
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/method"
	"github.com/frankwolfe/frankwolfe/step"
)

// Stage is one way to take steps.
type Stage struct {
	// Run describes one that is a whole run.
	Run

	name  string
	start func(*iterate.State) (method.Stepper, error)
	// rule is nil for the run's own. A stage that chooses its steps without it names them in stepName.
	rule     step.Rule
	stepName string
	// jumps says that it sets the iterate directly, and not along rays between points of the set.
	jumps bool
	// noVertex says that it measures the gap without one, so that the next stage must measure again.
	noVertex bool

	// needs reports whether the iterate offers what the stage works with. Nil means that any does.
	needs func(*iterate.State) bool
	// The stage is slow unless each doubling of its steps, from window on, divides the gap by gain.
	window int
	gain   float64
	// When it is slow or cannot move, it takes the first of its exits that is open. An eager one tries at every step.
	exits []exit
	eager bool
}

// exit is open if the problem has what the next stage needs, and when holds or is nil.
type exit struct {
	to   *Stage
	when func(findings) bool
}

// findings are what is known when the next stage is chosen.
type findings struct {
	// These are for a whole run.
	problem *Problem
	outcome Outcome

	// These are for a stage within one.
	*iterate.State
	method.Findings
	stuck bool // it cannot move
}

func follow(exits []exit, f findings) *Stage {
	for _, e := range exits {
		if (e.to.needs == nil || e.to.needs(f.State)) && (e.when == nil || e.when(f)) {
			return e.to
		}
	}
	return nil
}
