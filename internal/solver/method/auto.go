package method

import (
	"math"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/step"
)

// auto runs a ladder of methods, and moves on from one when it is too slow. It
// counts iterations and never time, so that its result is repeatable.
type auto struct {
	*iterate.State
	current      Stepper
	ladder       []rung
	names, rules []string

	steps, check int     // taken on this rung, and when to look next
	best, before float64 // the least gap so far, and at the last look
}

// rung is a method that is kept while each doubling of its steps, from first
// on, divides the gap by factor. The constants come from bench/methods.
type rung struct {
	method Method
	rule   step.Rule
	first  int
	factor float64
}

// groupSteps is a rung that is no method of its own.
var groupSteps = Method{"groupwise", LineSearchOnly, startGroupwise}

// smallModel is the size of problem up to which the corrective method beats the cheaper iterations of the others.
const smallModel = 1000

func startAuto(s *iterate.State) (Stepper, error) {
	m := &auto{State: s, best: math.Inf(1)}
	// The paper's method is kept while its rate beats t⁻²·⁵, which takes strong
	// growth. Its first steps would throw a given start away.
	if s.Options.RuleGiven || !s.Options.Started() && s.Fence == nil {
		m.ladder = []rung{{Vanilla, s.Rule, 4, 5.7}}
	}
	_, isAxial := s.Set.Shape.(iterate.Axial)
	_, isGrouped := s.Set.Shape.(iterate.Grouped)
	_, isFaceted := s.Set.Shape.(iterate.Faceted)
	isBlocked := s.Set.Blocks != nil
	search := step.LineSearch()
	switch {
	case isAxial, s.Fence != nil:
	case isGrouped && s.HasValue:
		m.ladder = append(m.ladder, rung{groupSteps, search, 64, 2})
	case isGrouped:
	case isBlocked && s.Trusted:
		m.ladder = append(m.ladder, rung{Block, search, 16, 4})
	case !isFaceted:
		m.ladder = append(m.ladder, rung{Vanilla, search, 8, 10})
	case len(s.X) > smallModel:
		m.ladder = append(m.ladder, rung{Invariant, search, 32, 4})
	}
	m.ladder = append(m.ladder, rung{method: Corrective, rule: search})
	return m, m.climb()
}

// climb starts the next rung.
func (m *auto) climb() error {
	next := m.ladder[0]
	err := m.UseRule(next.rule)
	if err != nil {
		return err
	}
	m.names, m.rules = append(m.names, next.method.Name), append(m.rules, m.Rule.String())
	m.steps, m.check, m.before = 0, next.first, math.Inf(1)
	m.current, err = next.method.start(m.State)
	return err
}

func (m *auto) Measure(out *certificate.Measurement, confirm bool) error {
	return m.current.Measure(out, confirm)
}

func (m *auto) Step(t int) (bool, error) {
	slow := false
	if m.best = min(m.best, m.Descent); m.steps == m.check {
		slow = m.best*m.ladder[0].factor > m.before
		m.check, m.before = 2*m.check, m.best
	}
	for {
		if last := len(m.ladder) == 1; !slow || last {
			moved, err := m.current.Step(t)
			if moved || err != nil || last || m.Options.Stop() {
				m.steps, m.Atoms = m.steps+1, nil
				return moved, err
			}
		}
		m.ladder, slow = m.ladder[1:], false
		if err := m.climb(); err != nil {
			return false, err
		}
	}
}

func (m *auto) finish(o *Outcome) {
	Finish(m.current, o)
	o.Method, o.Step = strings.Join(slices.Compact(m.names), "+"), strings.Join(slices.Compact(m.rules), "+")
}
