package interior

import (
	"cmp"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/sparse"
)

// unitPasses are enough for the units to settle within a factor of a few, which is all that they are needed to.
const unitPasses = 10

// findUnits sets a unit u for each variable, v for each row and F for f, in which the problem's numbers are near 1:
//
//	|aᵢⱼ|·uⱼ ≈ vᵢ,   |bound| ≈ its unit,   |gⱼ|·uⱼ ≈ F,   Hⱼⱼ·uⱼ² ≈ F.
//
// They are the least squares of the logarithms of those (Curtis and Reid, 1972), and so change with the user's units
// as they should. The gradient and the diagonal of the Hessian may be nil, and a 0 says nothing.
func (s *Solver) findUnits(grad, diagonal []float64) {
	if s.recallUnits() {
		return
	}
	n := s.n
	l := unitFit{
		n: n, slopes: logarithms(s.tellingSlopes(grad, diagonal)), bends: logarithms(diagonal),
		unit: make([]float64, n+s.m), sums: make([]float64, n+s.m),
	}
	l.takeEntries(s.a, s.limits)
	bounds := make([]float64, n+s.m)
	for j := range bounds {
		bounds[j] = s.leastBound(j)
	}
	// The corner of one priced row may be near 0 by chance. Their prices make them comparable.
	var cost mean
	for i := s.firstPriced; i < s.m; i++ {
		price, _ := s.price(i)
		cost.add(price * bounds[n+i])
	}
	for i := s.firstPriced; i < s.m; i++ {
		price, _ := s.price(i)
		bounds[n+i] = cost.or(0) / price
	}
	l.bounds = logarithms(bounds)
	for _, limit := range s.limits {
		l.bounds[n+limit.row] = math.NaN()
	}
	l.weights = make([]float64, n+s.m)
	for pass := range unitPasses {
		for j, bound := range l.bounds {
			l.weights[j] = 1
			if pass >= trustingPasses && s.Nearest(j, 0) == 0 {
				l.weights[j] = credence(bound - l.unit[j])
			}
		}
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
	for j, unit := range l.unit[:n] {
		// Where f is all but flat it suggests units without end, and no variable can go further than its range.
		if width := s.implied.Upper[j] - s.implied.Lower[j]; width > 0 {
			l.unit[j] = min(unit, max(width, math.Abs(s.implied.Upper[j])))
		}
	}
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
	// The tangent of a limit may be level.
	for k, t := range s.tangents {
		j := n + s.limits[k].row
		s.unit[j] = max(s.unit[j], s.limits[k].Upper-t.Value)
	}
}

// tellingSlopes returns the sizes of the gradient's entries, where they say something of a unit. One that vanishes with
// the margin of the start does not. Near an optimum they all cancel, and their terms Hⱼⱼ·xⱼ tell more.
func (s *Solver) tellingSlopes(grad, diagonal []float64) []float64 {
	slopes := make([]float64, len(grad))
	for j, slope := range grad {
		if s.vanishing == nil || !s.vanishing[j] {
			slopes[j] = math.Abs(slope)
		}
		if j < len(diagonal) && s.Start != nil {
			slopes[j] = max(slopes[j], diagonal[j]*math.Abs(s.Start[j]))
		}
	}
	return slopes
}

// A bound that lets its entry be 0 may be far larger than any value that matters. After trustingPasses, it counts by
// its credence, given the logarithm of its ratio to the unit: half at a ratio of 20, and next to nothing at 1,000.
const trustingPasses = 3

func credence(excess float64) float64 {
	if !(excess > 0) {
		return 1
	}
	square := excess * excess / 9
	return 1 / (1 + square*square*square)
}

// maxLog keeps the square of a unit within range.
const maxLog = 300

// leastBound returns the least size, other than 0, of the two bounds of an entry of t and of the range between them.
// A larger bound is likelier not to bind.
func (s *Solver) leastBound(j int) (least float64) {
	const narrow = 1e-6 // below this share of the bounds, their range is an equation with some play
	width := s.Upper[j] - s.Lower[j]
	if width < narrow*math.Abs(s.Upper[j]) {
		width = 0
	}
	for _, size := range []float64{math.Abs(s.Lower[j]), math.Abs(s.Upper[j]), width} {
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
	n int
	// pattern has a 1 for each entry that says something. Entries has their sum in each column, and then in each row.
	pattern               sparse.Matrix
	entries               []mean
	bounds, slopes, bends []float64
	weights               []float64 // of the bounds

	unit []float64
	f    float64
	sums []float64
}

func (l *unitFit) takeEntries(a *sparse.Matrix, limits []limit) {
	logs := logarithms(a.Value)
	for _, limit := range limits {
		// A tangent's entries are an accident of the start.
		for k := a.Start[limit.row]; k < a.Start[limit.row+1]; k++ {
			logs[k] = math.NaN()
		}
	}
	l.pattern, l.entries = *a, make([]mean, len(l.unit))
	l.pattern.Value = make([]float64, len(logs))
	for i := range a.Rows() {
		for k := a.Start[i]; k < a.Start[i+1]; k++ {
			if !math.IsNaN(logs[k]) {
				l.pattern.Value[k] = 1
				l.entries[a.Index[k]].add(logs[k])
				l.entries[l.n+i].add(logs[k])
			}
		}
	}
}

// mean gathers what is said of one unknown.
type mean struct{ sum, count float64 }

func (m *mean) add(x float64) { m.weigh(x, 1) }

func (m *mean) weigh(x, weight float64) {
	if !math.IsNaN(x) {
		m.sum += weight * x
		m.count += weight
	}
}

// The entries of a row or a column together count as at most maxEntries, or they would drown its bounds and f.
const maxEntries = 4

// limit scales the weights so far down to a total of most.
func (m *mean) limit(most float64) {
	if m.count > most {
		m.sum, m.count = m.sum*most/m.count, most
	}
}

func (m *mean) or(otherwise float64) float64 {
	if m.count == 0 {
		return otherwise
	}
	return m.sum / m.count
}

func (l *unitFit) fitRows() {
	l.pattern.Multiply(l.sums[l.n:], l.unit)
	for j := l.n; j < len(l.unit); j++ {
		m := mean{l.sums[j] + l.entries[j].sum, l.entries[j].count}
		m.limit(maxEntries)
		m.weigh(l.bounds[j], l.weights[j])
		l.unit[j] = m.or(0)
	}
}

// shift moves all the units together, which turns alone would take long over.
func (l *unitFit) shift() {
	var m mean
	for j, bound := range l.bounds {
		m.weigh(bound-l.unit[j], l.weights[j])
	}
	// A slope over a curvature is a length too.
	for j, bend := range l.bends {
		m.add(l.slopes[j] - bend - l.unit[j])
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
	l.pattern.AddTransposed(l.sums, l.unit[l.n:])
	for j := range l.n {
		m := mean{l.sums[j] - l.entries[j].sum, l.entries[j].count}
		m.limit(maxEntries)
		m.weigh(l.bounds[j], l.weights[j])
		if j < len(l.slopes) {
			m.add(l.f - l.slopes[j])
		}
		if j < len(l.bends) {
			m.add((l.f - l.bends[j]) / 2)
		}
		l.unit[j] = m.or(l.unit[j])
	}
}
