package step

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// OpenLoop is the rule η = g(t)/(t + g(t)) of Wirth, Peña and Pokutta (2025).
// It never looks at f. The paper's rates need two assumptions, which are
// checked at every step:
//
//	A1  g(t) ≥ 2, and g does not decrease
//	A2  t/g(t) ≤ (t+1)/g(t+1), so that steps do not grow
type OpenLoop struct {
	G func(t int) float64
	// Name appears in results. The default is "open-loop".
	Name string
	// Unchecked turns off the checks of A1 and A2. G must still be positive.
	// The certificate holds for any steps; only the rates are lost.
	Unchecked bool
}

var _ Rule = OpenLoop{}

// LogAdaptive returns the paper's rule, g(t) = 2 + log(t+1). It matches every
// fixed ℓ up to logarithmic factors, and under strong growth beats them all.
func LogAdaptive() OpenLoop {
	return OpenLoop{G: func(t int) float64 { return 2 + logOf(t+1) }, Name: "log", Unchecked: true}
}

// Fixed returns the rule η = ℓ/(t+ℓ), for ℓ > 0. The classical choice is 2,
// and the paper's rates need ℓ ≥ 2.
func Fixed(ell float64) OpenLoop {
	return OpenLoop{G: func(int) float64 { return ell }, Name: strconv.FormatFloat(ell, 'g', -1, 64), Unchecked: true}
}

// String implements [Rule].
func (r OpenLoop) String() string {
	if r.Name == "" {
		return "open-loop"
	}
	return r.Name
}

// assumptionSlack forgives the rounding in a g that meets A1 or A2 with equality.
const assumptionSlack = 1 + 8*kernel.Epsilon

// Start implements [Rule].
func (r OpenLoop) Start() (Func, error) {
	if r.G == nil {
		return nil, errors.New("step: OpenLoop.G is nil")
	}
	if g := r.G(0); !positive(g) {
		return nil, notPositive(0, g)
	}
	last, lastG := -2, 0.0
	return func(t int, _ Line) (float64, error) {
		g := r.G(t)
		if !positive(g) {
			return 0, notPositive(t, g)
		}
		if !r.Unchecked {
			if t != last+1 {
				lastG = g
			}
			if err := checkAssumptions(t, lastG, g); err != nil {
				return 0, err
			}
			last, lastG = t, g
		}
		return g / (float64(t) + g), nil
	}, nil
}

func positive(g float64) bool { return g > 0 && g <= math.MaxFloat64 }

func notPositive(t int, g float64) error {
	return fmt.Errorf("%w: A1 at t = %d: g(t) = %v, but it must be positive and finite", ErrAssumption, t, g)
}

func checkAssumptions(t int, before, g float64) error {
	var broken string
	switch {
	case g < 2:
		broken = fmt.Sprintf("A1 at t = %d: g(t) = %v is below 2", t, g)
	case g*assumptionSlack < before:
		broken = fmt.Sprintf("A1 at t = %d: g falls from %v to %v", t, before, g)
	case float64(t-1)*g > float64(t)*before*assumptionSlack:
		broken = fmt.Sprintf("A2 at t = %d: g rises from %v to %v, so the step grows", t, before, g)
	default:
		return nil
	}
	return fmt.Errorf("%w: %s; change g, or set Unchecked", ErrAssumption, broken)
}
