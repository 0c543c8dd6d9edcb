package step

import "github.com/frankwolfe/frankwolfe/internal/bracket"

// LineSearch returns the rule that minimizes f along the step: in closed form
// on a quadratic, and otherwise by a secant search on the slope, which needs no
// values of f. It wins when the optimum is inside the set.
func LineSearch() Rule { return lineSearch{} }

type lineSearch struct{}

// slopeTolerance ends the search, as a share of the slope at 0. It leaves
// about its square of the possible decrease.
const slopeTolerance = 1e-5

func (lineSearch) String() string { return "line-search" }

func (lineSearch) Start() (Func, error) {
	var line Line
	slope := func(eta float64) float64 { return line.Slope(eta) }
	return func(_ int, l Line) (float64, error) {
		line = l
		gap, limit := line.Gap(), line.Max()
		if gap <= 0 {
			return 0, nil
		}
		if curvature, ok := line.Curvature(); ok {
			return parabola(gap, curvature, limit), nil
		}
		end := line.Slope(limit)
		if end <= 0 {
			return limit, nil
		}
		return bracket.Root(slope, 0, -gap, limit, end, slopeTolerance*gap), nil
	}, nil
}
