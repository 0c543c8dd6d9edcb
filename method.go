package frankwolfe

import (
	"fmt"

	"github.com/frankwolfe/frankwolfe/internal/solver/method"
	"github.com/frankwolfe/frankwolfe/internal/solver/plan"
	"github.com/frankwolfe/frankwolfe/step"
)

// Method is a variant of Frank-Wolfe. In each, an iteration ends with one full
// gradient and one call of the oracle, which give the certificate.
//
// The zero value leaves the choice open: see [Settings.ChosenMethod].
type Method int

const (
	// Vanilla is the paper's Algorithm 1: step towards the oracle's vertex. It
	// is superb under strong growth, and slow on polytopes.
	Vanilla Method = iota + 1
	// Auto chooses its steps by the set and by the progress that it sees: Frank-Wolfe
	// steps where the optimum mixes few vertices or the set has only an oracle, and
	// projected or factored ones elsewhere. It is the default.
	Auto
	// Away can also step away from the worst active vertex, and so converges
	// linearly on polytopes (Wolfe, 1970; Lacoste-Julien and Jaggi, 2015).
	Away
	// Pairwise moves weight from the worst active vertex to the oracle's
	// (Lacoste-Julien and Jaggi, 2015).
	Pairwise
	// Blended moves weight within the active set while that gains more than a
	// new vertex would, which keeps the set small (Tsuji, Tanaka and Pokutta, 2022).
	Blended
	// Lazy is Vanilla that reuses earlier vertices while they gain enough. It is
	// for costly oracles (Braun, Pokutta and Zink, 2017).
	Lazy
	// LazyBlended is Blended that calls the oracle only when the active set is used up.
	LazyBlended
	// FullyCorrective reoptimizes all the active weights in each iteration: on
	// a quadratic exactly, with an updated Cholesky factor, and otherwise by
	// Newton or spectral steps. It suffers least from ill-conditioning.
	FullyCorrective
	// DecompositionInvariant is Pairwise with no active set: it steps away from
	// the worst vertex of the iterate's face. It needs a simplex, a capped
	// simplex, a box or the Birkhoff polytope (Garber and Meshi, 2016).
	DecompositionInvariant
	// BlockCoordinate updates the parts of a product, or the coordinates of a
	// box, one at a time in random order (Lacoste-Julien et al., 2013).
	BlockCoordinate
	// Stochastic steps on a running mean of mini-batch gradients, for objectives
	// that are sums of many terms. An iteration is one pass over them
	// (Mokhtari, Hassani and Karbasi, 2020).
	Stochastic
	// VarianceReduced is Stochastic with each mini-batch corrected by the full
	// gradient at the start of the pass (Hazan and Luo, 2016).
	VarianceReduced
	// Momentum gives the oracle a running mean of gradients taken a step ahead
	// (Li, Coutiño, Giannakis and Leus, 2021).
	Momentum
	// PrimalAveraging gives the oracle the gradient a step ahead (Lan, 2013).
	PrimalAveraging
)

var methods = [...]method.Method{
	Vanilla: method.Vanilla, Auto: plan.Auto, Away: method.Away, Pairwise: method.Pairwise, Blended: method.Blended,
	Lazy: method.Lazy, LazyBlended: method.LazyBlended, FullyCorrective: method.Corrective,
	DecompositionInvariant: method.Invariant, BlockCoordinate: method.Block,
	Stochastic: method.Stochastic, VarianceReduced: method.VarianceReduced, Momentum: method.Momentum,
	PrimalAveraging: method.Averaging,
}

func (m Method) known() bool { return m >= Vanilla && int(m) < len(methods) }

// String returns the method's name on the command line, such as "lazy-blended".
func (m Method) String() string {
	if m == 0 {
		return "default"
	} else if !m.known() {
		return fmt.Sprintf("Method(%d)", int(m))
	}
	return methods[m].Name
}

func (m Method) defaultRule() step.Rule {
	if methods[m].Rules >= method.DescentRules || m == BlockCoordinate {
		return step.LineSearch()
	}
	return step.LogAdaptive()
}

func (m Method) accepts(rule step.Rule) error {
	_, openLoop := rule.(step.OpenLoop)
	var reason string
	switch kind := methods[m].Rules; {
	case rule == nil:
		return nil
	case kind == method.OpenLoopRules && !openLoop:
		reason = "its direction need not descend, so it needs an open-loop rule"
	case kind == method.DescentRules && openLoop:
		reason = "it needs a rule that looks at f: line search, short or adaptive"
	case kind == method.LineSearchOnly && rule != step.LineSearch():
		reason = "it minimizes exactly, so line search is its only rule"
	default:
		return nil
	}
	return fmt.Errorf("%w: %v does not take the step %v: %s", ErrIncompatible, m, rule, reason)
}
