// Package growth is the theory of Wirth, Peña and Pokutta (2025) as a tool:
// it evaluates their bounds, and measures rates and growth along a run.
//
// With v the oracle's vertex at x and D the [Bregman] divergence, a problem has
//
//	strong (M, r)-growth if  D(x + η(v−x), x)                 ≤ ½·M·η²·gap(x)ʳ
//	weak (M, r)-growth if    D(x + η(v−x), x)·subopt(x)¹⁻ʳ ≤ ½·M·η²·gap(x)
//
// for all x in the set and η in [0, 1]. The larger r, the faster open-loop
// steps converge: [Theorem] has the bounds, and [StrongRate] and [WeakRate]
// their exponents.
//
// To see what your own problem does, run it with a [Probe] as the step rule, and
// give the trace to [FitRate].
package growth

import (
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Function is an objective with values.
type Function interface {
	frankwolfe.Objective
	Func(x []float64) float64
}

// resolved is the least share of the values that a difference of them must be, to keep about eight digits.
const resolved = 1e-8

// Bregman returns D(y, x) = f(y) − f(x) − ⟨∇f(x), y − x⟩. When y is so near x
// that this would cancel, it integrates the change in the gradient instead.
func Bregman(f Function, y, x []float64) (float64, error) {
	if s, ok := f.(interface{ Dim() int }); len(x) != len(y) || ok && s.Dim() != len(x) {
		return 0, fmt.Errorf("%w: the points have %d and %d entries; both must fit the objective", frankwolfe.ErrDimension, len(y), len(x))
	}
	d, point, grad := make([]float64, len(x)), make([]float64, len(x)), make([]float64, len(x))
	kernel.Axpby(d, 1, y, -1, x)
	slope := func(eta float64) float64 {
		kernel.Axpby(point, eta, d, 1, x)
		clear(grad)
		f.Grad(grad, point)
		return kernel.Dot(grad, d)
	}
	start, fy, fx := slope(0), f.Func(y), f.Func(x)
	divergence := fy - fx - start
	if math.Abs(divergence) < resolved*(math.Abs(fy)+math.Abs(fx)) {
		divergence = simpson(0, slope(0.5)-start, slope(1)-start)
	}
	if !kernel.Finite(divergence) {
		return 0, fmt.Errorf("%w: the divergence is %v", frankwolfe.ErrNotFinite, divergence)
	}
	return divergence, nil
}

// simpson returns the mean of a function over an interval, from its ends and middle.
func simpson(low, middle, high float64) float64 { return (low + 4*middle + high) / 6 }

// Theorem holds the parameters of the paper's bounds for the steps η = G(t)/(t + G(t)).
// G must meet assumptions A1 and A2, as step.LogAdaptive().G does.
//
// The paper states its bounds for every Epsilon below G(S), but the lemma that
// they rest on is false above G(S) − 1: with G = 2, S = t = 1 and Epsilon = 1.75,
// the product is 0.9167 and the bound 0.9036. So that range is refused.
type Theorem struct {
	G func(t int) float64
	// M > 0 and R in [0, 1) are the constants of the growth property.
	M, R float64
	// S ≥ 1 is the iteration from which the bounds hold.
	S int
	// Epsilon lies in (0, G(S) − 1]. The paper takes 1.
	Epsilon float64
}

func (th Theorem) eta(t int) float64 { return th.G(t) / (float64(t) + th.G(t)) }

func (th Theorem) check(t int) error {
	switch {
	case th.G == nil:
		return fitting.Invalid("G is nil")
	case th.S < 1 || t < th.S:
		return fitting.Invalid("the bounds need 1 ≤ S ≤ t, not S = %d and t = %d", th.S, t)
	case !(th.G(th.S-1) >= 2 && th.G(th.S) >= th.G(th.S-1) && th.G(t) >= th.G(th.S) && kernel.Finite(th.G(t))):
		return fitting.Invalid("G breaks assumption A1: it must be at least 2, and not decrease")
	case th.eta(t) > th.eta(t-1):
		return fitting.Invalid("G breaks assumption A2 at t = %d: the step grows", t)
	}
	return checkEpsilon(th.Epsilon, th.G(th.S))
}

func checkEpsilon(epsilon, g float64) error {
	if !(epsilon > 0 && epsilon <= g-1) {
		return fitting.Invalid("ε is %v, but the bounds are proven only for 0 < ε ≤ g(S) − 1 = %v", epsilon, g-1)
	}
	return nil
}

// Product returns the bound of Lemma 3.1 on the product over i = S..t of
// 1 − (1 − ε/g(i))·ηᵢ. It does not use M and R.
func (th Theorem) Product(t int) (float64, error) {
	if err := th.check(t); err != nil {
		return 0, err
	}
	return th.decay(t), nil
}

func (th Theorem) decay(t int) float64 {
	return math.Pow(th.eta(t)/th.eta(th.S-1), th.G(th.S)-th.Epsilon)
}

// Strong returns the bound of Theorem 3.2 on primaldual at t, under strong
// (M, R)-growth, given its value at S.
func (th Theorem) Strong(t int, primalDualAtS float64) (float64, error) {
	return th.bound(t, primalDualAtS, math.Inf(1), 0)
}

// Weak returns the bound of Theorem 4.1 on subopt at t, under strong (M, 0)-
// and weak (M, R)-growth, given its value at S.
func (th Theorem) Weak(t int, suboptAtS float64) (float64, error) {
	return th.bound(t, suboptAtS, 2, th.M/2)
}

func (th Theorem) bound(t int, atS, maxRate, extra float64) (float64, error) {
	if err := th.check(t); err != nil {
		return 0, err
	}
	if !(th.M > 0 && kernel.Finite(th.M) && th.R >= 0 && th.R < 1) {
		return 0, fitting.Invalid("the bounds need a finite M > 0 and 0 ≤ r < 1, not M = %v and r = %v", th.M, th.R)
	}
	if err := fitting.NotNegative("the value at S", atS); err != nil {
		return 0, err
	}
	power, eta := 1/(1-th.R), th.eta(t-1)
	k := min(th.G(th.S)-th.Epsilon, power, maxRate)
	// In logarithms, since either factor alone can leave the range as R nears 1.
	main := math.Exp(power*math.Log(th.M*th.G(t-1)/(2*th.Epsilon)) + k*math.Log(eta))
	return max(atS*th.decay(t-1), main+extra*math.Pow(eta, k)), nil
}

// StrongRate returns the k of the rate O(t⁻ᵏ) that Table 1 gives under strong
// growth with r in [0, 1], for the steps ℓ/(t+ℓ). For the log-adaptive rule,
// pass ell = math.Inf(1): its rates hold up to logarithmic factors, and k = +Inf
// means faster than every power. Epsilon is as in [Theorem].
func StrongRate(ell, r, epsilon float64) (float64, error) {
	if !(ell >= 2 && r >= 0 && r <= 1) {
		return 0, fitting.Invalid("the rates need ℓ ≥ 2 and 0 ≤ r ≤ 1, not ℓ = %v and r = %v", ell, r)
	}
	if err := checkEpsilon(epsilon, ell); err != nil {
		return 0, err
	}
	if r == 1 {
		return ell, nil
	}
	return min(ell-epsilon, 1/(1-r)), nil
}

// WeakRate is [StrongRate] under weak growth, where k is at most 2 and bounds subopt alone.
func WeakRate(ell, r, epsilon float64) (float64, error) {
	k, err := StrongRate(ell, r, epsilon)
	if err != nil {
		return 0, err
	}
	return min(k, ell-epsilon, 2), nil
}
