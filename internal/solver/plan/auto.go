package plan

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/method"
)

// Auto is the method that takes the stages which share one iterate.
var Auto = method.Method{Name: "auto", Rules: method.AnyRule, ChangesRule: true, Begin: startAuto}

// auto goes through the stages of stages.go, and leaves one when it is slow or stuck. It counts iterations and never
// time, so that its result is repeatable.
type auto struct {
	*iterate.State
	stage   *Stage
	current method.Stepper
	// The stages so far, and their step rules.
	names, rules []string

	steps, nextReview int     // taken in this stage, and when to see whether it is slow
	best, reviewed    float64 // the least gap so far, and at the last review
}

func startAuto(s *iterate.State) (method.Stepper, error) {
	m := &auto{State: s, best: math.Inf(1)}
	return m, m.enter(firstStage(s))
}

func (m *auto) enter(next *Stage) error {
	if m.stage != nil && m.stage.noVertex {
		if err := m.State.Measure(new(certificate.Measurement), false); err != nil {
			return err
		}
	}
	if m.stage != nil && m.stage.jumps {
		m.EndJumps()
	}
	if err := m.UseRule(cmp.Or(next.rule, m.Options.Rule)); err != nil {
		return err
	}
	m.stage = next
	m.names = append(m.names, next.name)
	m.rules = append(m.rules, cmp.Or(next.stepName, m.Rule.String()))
	m.steps, m.nextReview, m.reviewed = 0, next.window, math.Inf(1)
	current, err := next.start(m.State)
	m.current = current
	return err
}

// leave enters the first stage that may follow this one, and reports whether there is any.
func (m *auto) leave(stuck bool) (bool, error) {
	f := findings{State: m.State, stuck: stuck, Findings: method.Findings{Steps: m.steps, Free: len(m.X)}}
	if r, ok := m.current.(method.Reporter); ok {
		r.Report(&f.Findings)
	}
	next := follow(m.stage.exits, f)
	if next == nil {
		return false, nil
	}
	return true, m.enter(next)
}

// slow reports whether a review is due, and finds that the gap has not fallen by the stage's gain since the last.
func (m *auto) slow() bool {
	m.best = min(m.best, m.Descent)
	if m.steps != m.nextReview {
		return false
	}
	before := m.reviewed
	m.nextReview, m.reviewed = 2*m.nextReview, m.best
	return m.best*m.stage.gain > before
}

func (m *auto) Measure(out *certificate.Measurement, confirm bool) error {
	return m.current.Measure(out, confirm)
}

func (m *auto) Step(t int) (bool, error) {
	if m.slow() || m.stage.eager {
		if _, err := m.leave(false); err != nil {
			return false, err
		}
	}
	for {
		moved, err := m.current.Step(t)
		left := false
		if !moved && err == nil && !m.Options.Stop() {
			left, err = m.leave(true)
		}
		if !left || err != nil {
			m.steps++
			m.Atoms = nil
			return moved, err
		}
	}
}

func (m *auto) Finish(o *method.Outcome) {
	method.Finish(m.current, o)
	o.Method = strings.Join(slices.Compact(m.names), "+")
	o.Step = strings.Join(slices.Compact(m.rules), "+")
}
