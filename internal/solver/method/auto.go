package method

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/frankwolfe/frankwolfe/internal/solver/certificate"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
)

// auto climbs the ladder, and moves on from a rung when it is too slow. It
// counts iterations and never time, so that its result is repeatable.
type auto struct {
	*iterate.State
	current      Stepper
	rung         int
	names, rules []string

	steps, check int     // taken on this rung, and when to look next
	best, before float64 // the least gap so far, and at the last look
	stuck        bool    // the rung cannot move
}

func startAuto(s *iterate.State) (Stepper, error) {
	m := &auto{State: s, rung: -1, best: math.Inf(1)}
	_, err := m.climb()
	return m, err
}

// climb starts the next rung that suits the run, and reports whether there was one.
func (m *auto) climb() (bool, error) {
	skipped := slices.IndexFunc(ladder[m.rung+1:], func(r rung) bool { return r.suits(m) })
	if skipped < 0 {
		return false, nil
	}
	if m.leaping() {
		m.Land(false)
	}
	m.rung += 1 + skipped
	next := ladder[m.rung]
	err := m.UseRule(cmp.Or(next.rule, m.Rule))
	if err == nil {
		m.current, err = next.method.start(m.State)
	}
	rule := m.Rule.String()
	switch m.current.(type) {
	case *paths, *own:
		rule = "newton"
	case *projected, *factored, *mirror:
		rule = "spectral"
	}
	m.names, m.rules = append(m.names, next.method.Name), append(m.rules, rule)
	m.steps, m.check, m.before, m.stuck = 0, next.first, math.Inf(1), false
	return true, err
}

func (m *auto) leaping() bool {
	switch m.current.(type) {
	case *projected, *factored, *mirror, *paths, *own:
		return true
	}
	return false
}

func (m *auto) Measure(out *certificate.Measurement, confirm bool) error {
	return m.current.Measure(out, confirm)
}

func (m *auto) Step(t int) (bool, error) {
	factor := ladder[m.rung].factor
	slow := math.IsInf(factor, 1)
	if m.best = min(m.best, m.Descent); m.steps == m.check {
		slow = slow || m.best*factor > m.before
		m.check, m.before = 2*m.check, m.best
	}
	if slow {
		if _, err := m.climb(); err != nil {
			return false, err
		}
	}
	for {
		moved, err := m.current.Step(t)
		if m.stuck = !moved; m.stuck && err == nil && !m.Options.Stop() {
			var climbed bool
			if climbed, err = m.climb(); climbed && err == nil {
				continue
			}
		}
		m.steps, m.Atoms = m.steps+1, nil
		return moved, err
	}
}

func (m *auto) finish(o *Outcome) {
	Finish(m.current, o)
	o.Method, o.Step = strings.Join(slices.Compact(m.names), "+"), strings.Join(slices.Compact(m.rules), "+")
}
