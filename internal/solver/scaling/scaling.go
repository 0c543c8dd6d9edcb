// Package scaling finds the units of a program: u for each variable, v for each row and F for f, in which its numbers
// are near 1,
//
//	|aᵢⱼ|·uⱼ ≈ vᵢ,   |bound| ≈ its unit,   |gⱼ|·uⱼ ≈ F,   Hⱼⱼ·uⱼ² ≈ F.
//
// They are the least squares of the logarithms of those (Curtis and Reid, 1972), and so change with the user's units
// as they should. Nothing is rescaled, since neither Newton's step nor a factorization depends on units. They serve what
// does: the start, the regularization, and the length of a difference.
package scaling

import (
	"cmp"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/presolve"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// unitPasses are enough for the units to settle within a factor of a few, which is all that they are needed to.
const unitPasses = 10

// Units are those of a program.
type Units struct {
	// Of has that of each variable, and then that of each row.
	Of []float64
	// F is that of the objective.
	F float64
}

// Problem is what they are found from.
type Problem struct {
	*presolve.Reduced
	// Implied are the bounds of the variables, with those that the rows imply.
	Implied problem.Bounds
	// Slopes and Bends are the sizes of f's gradient and of its Hessian's diagonal. Either may be nil, and a 0 says nothing.
	Slopes, Bends []float64
	// Tangents lists the rows that are those of limits. Their entries are an accident of the start.
	Tangents []int
}

// Find returns the units.
func Find(p Problem) Units {
	n, size := p.N, p.N+p.M
	l := unitFit{
		n: n, slopes: logarithms(p.Slopes), bends: logarithms(p.Bends),
		unit: make([]float64, size), sums: make([]float64, size),
	}
	l.takeEntries(p.A, p.Tangents)
	bounds := make([]float64, size)
	for j := range bounds {
		bounds[j] = leastBound(p.Lower[j], p.Upper[j])
	}
	// The corner of one priced row may be near 0 by chance. Their prices make them comparable.
	var cost Mean
	for i := p.FirstPriced; i < p.M; i++ {
		cost.Add(p.Price(i) * bounds[n+i])
	}
	for i := p.FirstPriced; i < p.M; i++ {
		bounds[n+i] = cost.Or(0) / p.Price(i)
	}
	l.bounds = logarithms(bounds)
	for _, row := range p.Tangents {
		l.bounds[n+row] = math.NaN()
	}
	l.weights = make([]float64, size)
	for pass := range unitPasses {
		for j, bound := range l.bounds {
			l.weights[j] = 1
			if pass >= trustingPasses && p.Nearest(j, 0) == 0 {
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
		if width := p.Implied.Upper[j] - p.Implied.Lower[j]; width > 0 {
			l.unit[j] = min(unit, max(width, math.Abs(p.Implied.Upper[j])))
		}
	}
	// A row's unit is its largest term, so that no entry is above 1.
	for i := range p.M {
		index, value := p.A.Row(i)
		largest := 0.0
		for k, j := range index {
			largest = max(largest, math.Abs(value[k])*l.unit[j])
		}
		l.unit[n+i] = cmp.Or(largest, bounds[n+i], 1)
	}
	return Units{l.unit, math.Exp(l.f)}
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

// leastBound returns the least size, other than 0, of the two bounds and of the range between them.
// A larger bound is likelier not to bind.
func leastBound(lower, upper float64) (least float64) {
	const narrow = 1e-6 // below this share of the bounds, their range is an equation with some play
	width := upper - lower
	if width < narrow*math.Abs(upper) {
		width = 0
	}
	for _, size := range []float64{math.Abs(lower), math.Abs(upper), width} {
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
	entries               []Mean
	bounds, slopes, bends []float64
	weights               []float64 // of the bounds

	unit []float64
	f    float64
	sums []float64
}

func (l *unitFit) takeEntries(a *sparse.Matrix, tangents []int) {
	logs := logarithms(a.Value)
	for _, row := range tangents {
		for k := a.Start[row]; k < a.Start[row+1]; k++ {
			logs[k] = math.NaN()
		}
	}
	l.pattern, l.entries = *a, make([]Mean, len(l.unit))
	l.pattern.Value = make([]float64, len(logs))
	for i := range a.Rows() {
		for k := a.Start[i]; k < a.Start[i+1]; k++ {
			if !math.IsNaN(logs[k]) {
				l.pattern.Value[k] = 1
				l.entries[a.Index[k]].Add(logs[k])
				l.entries[l.n+i].Add(logs[k])
			}
		}
	}
}

// Mean gathers what is said of one unknown. A NaN says nothing.
type Mean struct{ sum, count float64 }

// Add takes in a number.
func (m *Mean) Add(x float64) { m.weigh(x, 1) }

func (m *Mean) weigh(x, weight float64) {
	if !math.IsNaN(x) {
		m.sum += weight * x
		m.count += weight
	}
}

// The entries of a row or a column together count as at most maxEntries, or they would drown its bounds and f.
const maxEntries = 4

// limit scales the weights so far down to a total of most.
func (m *Mean) limit(most float64) {
	if m.count > most {
		m.sum, m.count = m.sum*most/m.count, most
	}
}

// Or returns the mean, or the given number if nothing was said.
func (m *Mean) Or(otherwise float64) float64 {
	if m.count == 0 {
		return otherwise
	}
	return m.sum / m.count
}

func (l *unitFit) fitRows() {
	l.pattern.Multiply(l.sums[l.n:], l.unit)
	for j := l.n; j < len(l.unit); j++ {
		m := Mean{l.sums[j] + l.entries[j].sum, l.entries[j].count}
		m.limit(maxEntries)
		m.weigh(l.bounds[j], l.weights[j])
		l.unit[j] = m.Or(0)
	}
}

// shift moves all the units together, which turns alone would take long over.
func (l *unitFit) shift() {
	var m Mean
	for j, bound := range l.bounds {
		m.weigh(bound-l.unit[j], l.weights[j])
	}
	// A slope over a curvature is a length too.
	for j, bend := range l.bends {
		m.Add(l.slopes[j] - bend - l.unit[j])
	}
	by := m.Or(0)
	for j := range l.unit {
		l.unit[j] += by
	}
}

func (l *unitFit) fitObjective() {
	var m Mean
	for j, slope := range l.slopes {
		m.Add(slope + l.unit[j])
	}
	for j, bend := range l.bends {
		m.Add(bend + 2*l.unit[j])
	}
	l.f = m.Or(0)
}

func (l *unitFit) fitVariables() {
	clear(l.sums)
	l.pattern.AddTransposed(l.sums, l.unit[l.n:])
	for j := range l.n {
		m := Mean{l.sums[j] - l.entries[j].sum, l.entries[j].count}
		m.limit(maxEntries)
		m.weigh(l.bounds[j], l.weights[j])
		if j < len(l.slopes) {
			m.Add(l.f - l.slopes[j])
		}
		if j < len(l.bends) {
			m.Add((l.f - l.bends[j]) / 2)
		}
		l.unit[j] = m.Or(l.unit[j])
	}
}
