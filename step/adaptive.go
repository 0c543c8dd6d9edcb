package step

import "math"

// Adaptive returns the backtracking rule of Pedregosa, Negiar, Askari and Jaggi
// (2020): a short step with a local estimate M in place of L, lowered before
// each step and doubled until
//
//	φ(η) ≤ φ(0) − η·gap + ½·η²·M·‖d‖².
//
// Choose it when values of f cost less than gradients. Where rounding would
// decide that test, or f has no values, it tests the slope at η instead.
func Adaptive() Rule { return adaptive{} }

type adaptive struct{}

const (
	// The factors and the first probe are the ones that the rule's authors recommend.
	lowering, raising, firstProbe = 0.9, 2, 1e-3
	// visibleDecrease is the least share of |f| that a difference of values resolves to several digits.
	visibleDecrease = 1e-10
	// maxRaisings takes the step below any that could move x.
	maxRaisings = 200
)

func (adaptive) String() string { return "adaptive" }

func (adaptive) Start() (Func, error) {
	var estimate float64
	return func(_ int, line Line) (float64, error) {
		gap, limit, length := line.Gap(), line.Max(), line.SquaredLength()
		if gap <= 0 || length == 0 || limit == 0 {
			return 0, nil
		}
		if estimate == 0 {
			probe := firstProbe * limit
			estimate = (line.Slope(probe) + gap) / (probe * length)
		}
		if !positive(estimate) {
			estimate = gap / (limit * length)
		}
		estimate *= lowering
		for range maxRaisings {
			eta := parabola(gap, estimate*length, limit)
			if underModel(line, eta, estimate*length) {
				return eta, nil
			}
			estimate = raising * max(estimate, gap/(limit*length))
		}
		estimate = 0
		return 0, nil
	}, nil
}

// underModel reports whether φ(η) lies below the parabola of the given curvature.
func underModel(line Line, eta, curvature float64) bool {
	if exact, ok := line.Curvature(); ok {
		return exact <= curvature
	}
	gap, start := line.Gap(), line.Value(0)
	if decrease := eta * (gap - eta*curvature/2); decrease > visibleDecrease*math.Abs(start) {
		return line.Value(eta) <= start-decrease
	}
	return line.Slope(eta) <= eta*curvature-gap
}
