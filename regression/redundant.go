package regression

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// alike is the relative difference within which two columns' random projections count as equal.
const alike = 1e-11

// redundant lists the constant columns, and each column that repeats an earlier
// one on the scale of the fit. Two random projections tell columns apart at the cost of two passes.
func (p *problem) redundant() (constant []int, repeats [][2]int) {
	rows, cols := p.f.A.Dims()
	rng, r := rand.New(rand.NewPCG(1, 2)), make([]float64, rows)
	var marks [2][]float64
	for k := range marks {
		total := 0.0
		for i := range r {
			r[i] = rng.Float64() - 0.5
			total += r[i]
		}
		marks[k] = kernel.Vector(cols)
		if p.f.A.AddTransRows(marks[k], r, 0, rows); p.f.Center != nil {
			kernel.Axpy(marks[k], -total, p.f.Center)
		}
	}
	var order []int
	for j, isConstant := range p.columns.constant {
		if isConstant {
			constant = append(constant, j)
		} else {
			order = append(order, j)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(marks[0][a], marks[0][b]) })
	for len(order) > 0 {
		a, n := order[0], 1
		for size := alike * math.Hypot(marks[0][a], marks[1][a]); n < len(order); n++ {
			if b := order[n]; math.Hypot(marks[0][a]-marks[0][b], marks[1][a]-marks[1][b]) > size {
				break
			}
		}
		slices.Sort(order[:n])
		for _, j := range order[1:n] {
			repeats = append(repeats, [2]int{j, order[0]})
		}
		order = order[n:]
	}
	slices.SortFunc(repeats, func(a, b [2]int) int { return a[0] - b[0] })
	return constant, repeats
}
