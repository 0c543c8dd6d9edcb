package interior

import (
	"cmp"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/sparse"
)

// unitPasses are enough for the units to settle within a factor of a few, which is all that they are needed to.
const unitPasses = 8

// findUnits sets a unit u for each variable, v for each row and F for f, in which the problem's numbers are near 1:
//
//	|aᵢⱼ|·uⱼ ≈ vᵢ,   |bound| ≈ its unit,   |gⱼ|·uⱼ ≈ F,   Hⱼⱼ·uⱼ² ≈ F.
//
// They are the least squares of the logarithms of those (Curtis and Reid, 1972), and so change with the user's units
// as they should. The gradient and the diagonal of the Hessian may be nil, and a 0 says nothing.
func (s *Solver) findUnits(grad, diagonal []float64) {
	n := s.n
	l := unitFit{
		a: s.a, n: n, entries: logarithms(s.a.Value), slopes: logarithms(grad), bends: logarithms(diagonal),
		unit: make([]float64, n+s.m), sums: make([]float64, n), counts: make([]float64, n),
	}
	bounds := make([]float64, n+s.m)
	for j := range bounds {
		bounds[j] = s.leastBound(j)
	}
	l.bounds = logarithms(bounds)
	for range unitPasses {
		l.fitRows()
		l.shift()
		l.fitObjective()
		l.fitVariables()
	}
	l.fitObjective()
	for j, log := range l.unit[:n] {
		l.unit[j] = min(max(log, -maxLog), maxLog)
	}
	kernel.Exp(l.unit[:n])
	s.unit, s.fUnit = l.unit, math.Exp(l.f)
	// A row's unit is its largest term, so that no entry is above 1.
	for i := range s.m {
		index, value := s.a.Row(i)
		largest := 0.0
		for k, j := range index {
			largest = max(largest, math.Abs(value[k])*s.unit[j])
		}
		s.unit[n+i] = cmp.Or(largest, bounds[n+i], 1)
	}
}

// maxLog keeps the square of a unit within range.
const maxLog = 300

// leastBound returns the least size, other than 0, of the two bounds of an entry of t and of the range between them.
// A larger bound is likelier not to bind.
func (s *Solver) leastBound(j int) (least float64) {
	for _, size := range []float64{math.Abs(s.Lower[j]), math.Abs(s.Upper[j]), s.Upper[j] - s.Lower[j]} {
		if size > 0 && kernel.Finite(size) && (least == 0 || size < least) {
			least = size
		}
	}
	return least
}

// logarithms returns those of the sizes of x, with NaN for an entry that says nothing.
func logarithms(x []float64) []float64 {
	logs := make([]float64, len(x))
	for k, value := range x {
		logs[k] = min(max(math.Abs(value), 1e-300), 1e300)
	}
	kernel.Log(logs)
	for k, value := range x {
		if value == 0 || !kernel.Finite(value) {
			logs[k] = math.NaN()
		}
	}
	return logs
}

// unitFit solves those least squares by turns. All its numbers are logarithms.
type unitFit struct {
	a                              *sparse.Matrix
	n                              int
	entries, bounds, slopes, bends []float64

	unit         []float64
	f            float64
	sums, counts []float64
}

// mean gathers what is said of one unknown.
type mean struct{ sum, count float64 }

func (m *mean) add(x float64) {
	if !math.IsNaN(x) {
		m.sum += x
		m.count++
	}
}

func (m *mean) or(otherwise float64) float64 {
	if m.count == 0 {
		return otherwise
	}
	return m.sum / m.count
}

func (l *unitFit) fitRows() {
	for i := range l.a.Rows() {
		lo, hi := l.a.Start[i], l.a.Start[i+1]
		m := mean{count: float64(hi - lo)}
		for k := lo; k < hi; k++ {
			m.sum += l.entries[k] + l.unit[l.a.Index[k]]
		}
		m.add(l.bounds[l.n+i])
		l.unit[l.n+i] = m.or(0)
	}
}

// shift moves all the units together, which only the bounds resist, and which turns alone would take long over.
func (l *unitFit) shift() {
	var m mean
	for j, bound := range l.bounds {
		m.add(bound - l.unit[j])
	}
	by := m.or(0)
	for j := range l.unit {
		l.unit[j] += by
	}
}

func (l *unitFit) fitObjective() {
	var m mean
	for j, slope := range l.slopes {
		m.add(slope + l.unit[j])
	}
	for j, bend := range l.bends {
		m.add(bend + 2*l.unit[j])
	}
	l.f = m.or(0)
}

func (l *unitFit) fitVariables() {
	clear(l.sums)
	clear(l.counts)
	for i, row := range l.unit[l.n:] {
		for k := l.a.Start[i]; k < l.a.Start[i+1]; k++ {
			j := l.a.Index[k]
			l.sums[j] += row - l.entries[k]
			l.counts[j]++
		}
	}
	for j := range l.n {
		m := mean{l.sums[j], l.counts[j]}
		m.add(l.bounds[j])
		if j < len(l.slopes) {
			m.add(l.f - l.slopes[j])
		}
		if j < len(l.bends) {
			m.add((l.f - l.bends[j]) / 2)
		}
		l.unit[j] = m.or(l.unit[j])
	}
}
