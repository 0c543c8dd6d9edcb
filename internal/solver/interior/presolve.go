package interior

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/solver/sparse"
	"github.com/frankwolfe/frankwolfe/internal/space"
)

// presolved is a program without the rows that bounds can stand for (Andersen and Andersen, 1995). Besides being
// smaller, it has a point strictly inside more often, which the method needs to be quick.
type presolved struct {
	program *problem.Program
	// It has n variables, auxiliary ones included, and m rows, of which the first so many are kept.
	n, m, kept int
	// The rows from firstPriced on may be missed.
	firstPriced int
	a           *sparse.Matrix
	// Bounds are those of the variables, and then those of the rows.
	problem.Bounds

	source []int // the program's row for each of these
	// Where each variable's bounds came from.
	lowerFrom, upperFrom []origin
	// opposite has, for a row whose lower bound came from its negative, that row.
	opposite map[int]int
	removed  []int // in their order
}

// origin is the program's row that gave a bound, or −1, and the rounding that this has left in the bound.
type origin struct {
	row   int
	noise float64
}

// presolve keeps the first so many of the program's rows: f is called only within those.
func presolve(program *problem.Program, kept int) *presolved {
	n := len(program.Lower)
	p := &presolved{
		program: program, n: n, a: program.A, Bounds: program.Infinite(),
		lowerFrom: slices.Repeat([]origin{{row: -1}}, n), upperFrom: slices.Repeat([]origin{{row: -1}}, n),
	}
	rows := program.RowBounds.Infinite()
	for i, limit := range program.Limits {
		rows.Upper[i] = limit.Upper
		_, entries := program.A.Row(i)
		clear(entries) // until there is a tangent
	}
	p.source = make([]int, len(rows.Lower))
	for i := range p.source {
		p.source[i] = i
	}
	// A variable that one row fixes may let another go.
	const maxPasses = 8
	for pass, before := 0, -1; pass < maxPasses && len(p.removed) > before; pass++ {
		before = len(p.removed)
		p.source = slices.DeleteFunc(p.source, func(i int) bool {
			return !p.isLimit(i) && p.absorb(i, rows.Lower[i], rows.Upper[i])
		})
	}
	p.mergeOpposites(rows, kept)
	for _, i := range p.source {
		p.Append(rows.Slice(i, i+1))
		if i < kept {
			p.kept++
		}
	}
	p.m = len(p.source)
	p.firstPriced, _ = slices.BinarySearch(p.source, program.FirstPriced)
	if p.m < program.A.Rows() {
		p.a = program.A.Select(p.source)
	}
	return p
}

// absorb turns row i into bounds, and reports whether it could. It leaves a row that contradicts the bounds, so that
// the method proves the set empty.
func (p *presolved) absorb(i int, lower, upper float64) bool {
	if math.IsInf(lower, -1) && math.IsInf(upper, 1) {
		return true
	}
	index, entries := p.program.A.Row(i)
	// The row's value is constant, plus something from least to most.
	var constant, least, most, noise float64
	moving, last := 0, 0
	for k, j := range index {
		one, other := entries[k]*p.Lower[j], entries[k]*p.Upper[j]
		if p.fixed(int(j)) {
			constant += one
			noise += 4*kernel.Epsilon*math.Abs(one) + math.Abs(entries[k])*max(p.lowerFrom[j].noise, p.upperFrom[j].noise)
			continue
		}
		if one > other {
			one, other = other, one
		}
		least, most, moving, last = least+one, most+other, moving+1, k
	}
	lower, upper = lower-constant, upper-constant
	switch {
	case moving == 0:
		return lower <= noise && upper >= -noise
	case moving == 1:
		a := entries[last]
		return p.tighten(int(index[last]), lower/a, upper/a, origin{i, noise / math.Abs(a)})
	case least == upper:
		p.force(i, 1)
	case most == lower:
		p.force(i, -1)
	default:
		return false
	}
	return true
}

// tighten takes in the two ends that a row allows variable j. It reports false if they leave it no value.
func (p *presolved) tighten(j int, one, other float64, from origin) bool {
	lower, upper := max(p.Lower[j], min(one, other)), min(p.Upper[j], max(one, other))
	lowerNoise, upperNoise := p.lowerFrom[j].noise, p.upperFrom[j].noise
	if lower > p.Lower[j] {
		lowerNoise = from.noise
	}
	if upper < p.Upper[j] {
		upperNoise = from.noise
	}
	switch width := upper - lower; {
	case kernel.Finite(width) && math.Abs(width) <= max(lowerNoise, upperNoise)+8*kernel.Epsilon*math.Abs(upper):
		// The ends differ by rounding, either way. One that was there before stays.
		if upper == p.Upper[j] {
			lower = upper
		}
		lower = p.Nearest(j, lower)
		upper = lower
	case width < 0:
		return false
	}
	if lower > p.Lower[j] {
		p.Lower[j], p.lowerFrom[j] = lower, from
	}
	if upper < p.Upper[j] {
		p.Upper[j], p.upperFrom[j] = upper, from
	}
	p.removed = append(p.removed, from.row)
	return true
}

// force fixes the variables of a row that can be met only with sign times its value at the least.
func (p *presolved) force(row int, sign float64) {
	index, entries := p.program.A.Row(row)
	for k, j := range index {
		switch {
		case p.fixed(int(j)):
		case sign*entries[k] > 0:
			p.Upper[j], p.upperFrom[j] = p.Lower[j], origin{row, p.lowerFrom[j].noise}
		default:
			p.Lower[j], p.lowerFrom[j] = p.Upper[j], origin{row, p.upperFrom[j].noise}
		}
	}
	p.removed = append(p.removed, row)
}

// mergeOpposites joins a·x ≤ b and −a·x ≤ c into one row, which is how a range or an equation is often written.
// As two rows, an equation would leave no point strictly inside.
func (p *presolved) mergeOpposites(rows problem.Bounds, kept int) {
	a := p.program.A
	p.opposite = map[int]int{}
	waiting := map[uint64]int{} // rows with only an upper bound, by their hash
	p.source = slices.DeleteFunc(p.source, func(i int) bool {
		if !math.IsInf(rows.Lower[i], -1) || p.isLimit(i) || i >= p.program.FirstPriced {
			return false
		}
		first, found := waiting[a.RowHash(i, -1)]
		if found && (first < kept) == (i < kept) && a.IsNegative(first, i) {
			if _, taken := p.opposite[first]; !taken && -rows.Upper[i] <= rows.Upper[first] {
				p.opposite[first], rows.Lower[first] = i, -rows.Upper[i]
				return true
			}
		}
		waiting[a.RowHash(i, 1)] = i
		return false
	})
}

// restore returns the multipliers of the program's rows. From the last row removed to the first, each takes over the
// reduced costs that press on the bounds that it gave.
func (p *presolved) restore(y, reduced []float64) []float64 {
	all := make([]float64, p.program.A.Rows())
	for k, i := range p.source {
		if other, merged := p.opposite[i]; merged && y[k] < 0 {
			all[other] = -y[k]
		} else {
			all[i] = y[k]
		}
	}
	reduced = slices.Clone(reduced)
	for _, row := range slices.Backward(p.removed) {
		index, entries := p.program.A.Row(row)
		for k, j := range index {
			presses := reduced[j] > 0 && p.lowerFrom[j].row == row || reduced[j] < 0 && p.upperFrom[j].row == row
			if needed := -reduced[j] / entries[k]; presses && math.Abs(needed) > math.Abs(all[row]) {
				all[row] = needed
			}
		}
		for k, j := range index {
			reduced[j] += all[row] * entries[k]
		}
	}
	return all
}

// isLimit reports whether a row of the program stands for one.
func (p *presolved) isLimit(row int) bool {
	_, ok := p.program.Limits[row]
	return ok
}

// linearPart returns the polyhedron without the limits.
func (p *presolved) linearPart() *problem.Polyhedron {
	part := p.polyhedron()
	part.RowBounds = part.RowBounds.Clone()
	for i, source := range p.source {
		if p.isLimit(source) {
			part.RowBounds.Upper[i] = math.Inf(1)
		}
	}
	return part
}

func (p *presolved) fixed(j int) bool { return p.Lower[j] == p.Upper[j] }

func (p *presolved) rowBounds() problem.Bounds { return p.Slice(p.n, p.n+p.m) }

func (p *presolved) polyhedron() *problem.Polyhedron {
	return &problem.Polyhedron{Bounds: p.Slice(0, p.n), A: p.a, RowBounds: p.rowBounds()}
}

// Clamp takes from x the rounding that has led it past its bounds.
func (p *presolved) Clamp(x []float64) { space.Limits(p.Slice(0, p.n)).Clamp(x) }
