package step

import (
	"errors"
	"fmt"
)

// Short returns the rule η = gap/(L·‖d‖²), the minimizer of the upper bound
// that an L-Lipschitz gradient puts on f. With lipschitz = 0 it takes the
// constant that the objectives of package loss compute. It is safe and often
// timid: prefer [Adaptive] unless L is tight.
func Short(lipschitz float64) Rule { return short(lipschitz) }

type short float64

func (short) String() string { return "short" }

func (r short) Start() (Func, error) {
	lipschitz := float64(r)
	if lipschitz != 0 && !positive(lipschitz) {
		return nil, fmt.Errorf("step: Short needs a positive, finite constant, not %v", lipschitz)
	}
	known := lipschitz != 0
	return func(_ int, line Line) (float64, error) {
		if !known {
			if lipschitz, known = line.Smoothness(); !known {
				return 0, errors.New("step: this objective has no known smoothness constant; pass one to Short, or use Adaptive")
			}
		}
		return parabola(line.Gap(), lipschitz*line.SquaredLength(), line.Max()), nil
	}, nil
}
