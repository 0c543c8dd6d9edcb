package frankwolfe

import (
	"fmt"

	"github.com/frankwolfe/frankwolfe/step"
)

// Method is a variant of Frank-Wolfe.
type Method int

const (
	// Vanilla is the paper's Algorithm 1: step towards the oracle's vertex.
	Vanilla Method = iota
)

type methodSpec struct {
	name string
	rule func() step.Rule
	// start returns the method's Stepper, or says why it does not apply.
	start func(*solver) (Stepper, error)
}

func logAdaptive() step.Rule { return step.LogAdaptive() }

var methods = [...]methodSpec{
	Vanilla: {"vanilla", logAdaptive, startVanilla},
}

func (m Method) known() bool { return m >= 0 && int(m) < len(methods) }

// String returns the method's name on the command line.
func (m Method) String() string {
	if !m.known() {
		return fmt.Sprintf("Method(%d)", int(m))
	}
	return methods[m].name
}
