package regression

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/linear"
)

// alike is the relative difference within which two columns' random projections count as equal.
const alike = 1e-11

// redundant lists the constant columns, and each column that repeats an earlier
// one on the scale of the fit. Two random projections tell columns apart at the cost of one pass.
func (p *problem) redundant() (constant []int, repeats [][2]int) {
	marks := p.projections()
	var order []int
	signs := linear.Constant(len(p.held), 1)
	for k, mark := range marks[0] {
		if mark < 0 {
			signs[k], marks[0][k], marks[1][k] = -1, -mark, -marks[1][k]
		}
	}
	for j, isConstant := range p.columns.constant {
		if isConstant {
			constant = append(constant, j)
		}
	}
	for k, j := range p.held {
		if !p.columns.constant[j] {
			order = append(order, k)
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
		if n > 1 {
			repeats = append(repeats, p.sortOut(order[:n], signs)...)
		}
		order = order[n:]
	}
	slices.SortFunc(repeats, func(a, b [2]int) int { return a[0] - b[0] })
	return constant, repeats
}

// signed is a held column, or its negative.
type signed struct {
	place int
	sign  float64
}

// sortOut returns the repeats among columns that are the same but for their signs, and records them as mirrors if those differ.
func (p *problem) sortOut(places []int, signs []float64) (repeats [][2]int) {
	var all []signed
	first := map[float64]int{}
	for _, k := range places {
		if earlier, ok := first[signs[k]]; ok {
			repeats = append(repeats, [2]int{p.held[k], earlier})
		} else {
			first[signs[k]] = p.held[k]
		}
		all = append(all, signed{k, signs[k]})
	}
	if len(first) > 1 {
		p.mirrors = append(p.mirrors, all)
	}
	return repeats
}

// evenOut shares a coefficient evenly among mirrors, such as the two indicators of a column with two values. Any other
// share would depend on the order of the columns. The scores stay as they are, and neither the norm nor the ridge grows.
func (p *problem) evenOut(x []float64) {
	if p.p == 0 || p.Nonnegative || p.groups != nil || p.ridges != nil && p.Ridge > 0 {
		return
	}
	for output := range slices.Chunk(x, len(p.held)) {
		for _, mirrors := range p.mirrors {
			total := 0.0
			for _, m := range mirrors {
				total += m.sign * output[m.place]
			}
			for _, m := range mirrors {
				output[m.place] = m.sign * total / float64(len(mirrors))
			}
		}
	}
}

func (p *problem) projections() (marks [2][]float64) {
	const block = 8 // rows stay in cache for the second projection
	rows, cols := p.scaled.Dims()
	var random [len(marks)][]float64
	rng := rand.New(rand.NewPCG(1, 2))
	for k := range marks {
		marks[k], random[k] = kernel.Vector(cols), make([]float64, rows)
		total := 0.0
		for i := range rows {
			random[k][i] = rng.Float64() - 0.5
			total += random[k][i]
		}
		if p.center != nil {
			kernel.Scale(marks[k], -total, p.center)
		}
	}
	pool := kernel.NewPool(p.settings.Threads)
	defer pool.Close()
	byColumns(pool, p.scaled, func(part linear.Design, lo, hi int) {
		for i := 0; i < rows; i += block {
			for k, mark := range marks {
				part.AddTransRows(mark[lo:hi], random[k][i:], i, min(i+block, rows))
			}
		}
	})
	return marks
}

// minCounted is the least number of rows in which even steps are not likely to be chance.
const minCounted = 5

// counters lists the columns that only rise or only fall from row to row, mostly by the same step.
// A ball is for prediction, where a trend is a fair feature, so it has none.
func (p *problem) counters() (found []int) {
	dense, isDense := p.a.(linear.Dense)
	if p.p > 0 || !isDense || dense.Rows < minCounted {
		return nil
	}
	for _, j := range p.held {
		var steps []float64
		for i := 1; i < dense.Rows && len(steps) == i-1; i++ {
			if step := dense.Row(i)[j] - dense.Row(i - 1)[j]; step != 0 && (i == 1 || (step > 0) == (steps[0] > 0)) {
				steps = append(steps, step)
			}
		}
		if len(steps) == dense.Rows-1 && mostlyEqual(steps) {
			found = append(found, j)
		}
	}
	return found
}

func mostlyEqual(steps []float64) bool {
	const rounding = 1e-6
	slices.Sort(steps)
	median := steps[len(steps)/2]
	others := slices.DeleteFunc(slices.Clone(steps), func(step float64) bool { return math.Abs(step-median) <= rounding*math.Abs(median) })
	return 2*len(others) < len(steps)
}
