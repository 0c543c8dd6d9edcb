// Package stepsize runs a step rule, and holds it to its range. A rule can be a user's own.
package stepsize

import (
	"fmt"

	"github.com/frankwolfe/frankwolfe/step"
)

// Chooser is a rule at work in one run.
type Chooser struct {
	rule step.Rule
	size step.Func
}

// Start checks the rule's parameters.
func Start(rule step.Rule) (Chooser, error) {
	size, err := rule.Start()
	return Chooser{rule, size}, err
}

// Choose returns the size of step t, between 0 and line.Max().
func (c *Chooser) Choose(t int, line step.Line) (float64, error) {
	eta, err := c.size(t, line)
	if limit := line.Max(); err == nil && !(eta >= 0 && eta <= limit) {
		return 0, fmt.Errorf("the rule %v chose the step %v, outside [0, %v]", c.rule, eta, limit)
	}
	return eta, err
}
