package loss

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// ErrGradient marks a gradient that disagrees with its function's values.
var ErrGradient = errors.New("gradient does not match the values")

const (
	// differenceStep, the cube root of the rounding unit, balances the two errors of a central difference.
	differenceStep = 6e-6
	// gradientTolerance is generous for those errors, and strict for a mistake in a formula.
	gradientTolerance = 1e-5
)

// CheckGradient compares f's gradient at x with central differences of its
// values, and names the first entry that differs. A wrong gradient makes a
// wrong certificate, so call this once in a test. It evaluates f four times for
// each variable.
func CheckGradient(f frankwolfe.Objective, x []float64) error {
	d := problem.ObjectiveOf(f)
	if err := d.Check(len(x)); err != nil {
		return err
	}
	if d.Func == nil {
		return fmt.Errorf("%w: the objective has no Func to compare with", frankwolfe.ErrInvalid)
	}
	grad, probe := make([]float64, len(x)), slices.Clone(x)
	f.Grad(grad, probe)
	for i, g := range grad {
		difference := func(h float64) (slope, rounding float64) {
			probe[i] = x[i] + h
			up := d.Func(probe)
			probe[i] = x[i] - h
			down := d.Func(probe)
			probe[i] = x[i]
			return (up - down) / (2 * h), 16 * kernel.Epsilon * (math.Abs(up) + math.Abs(down)) / h
		}
		h := differenceStep * max(1, math.Abs(x[i]))
		slope, rounding := difference(h)
		coarse, _ := difference(2 * h)
		if !kernel.Finite(g + slope + coarse) {
			return fmt.Errorf("%w: entry %d of the gradient is %v, and its finite difference %v", frankwolfe.ErrNotFinite, i, g, slope)
		}
		if math.Abs(g-slope) > gradientTolerance*math.Abs(slope)+math.Abs(coarse-slope)+rounding {
			return fmt.Errorf("%w: entry %d is %v, but a finite difference gives %v", ErrGradient, i, g, slope)
		}
	}
	return nil
}
