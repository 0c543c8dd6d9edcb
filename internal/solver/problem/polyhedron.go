package problem

import (
	"math"

	"github.com/frankwolfe/frankwolfe/sparse"
)

// Polyhedron is the points within the Bounds for which A·x is within the RowBounds. It may have auxiliary variables,
// which come after those of the set that it states.
type Polyhedron struct {
	Bounds
	A         *sparse.Matrix
	RowBounds Bounds
	// Stated lists the rows that the caller gave, and Open the variables whose bounds the caller gave. The rest only
	// describe a set, and appear in no result.
	Stated, Open []int
}

// Count returns the numbers from first on, so many of them.
func Count(first, count int) []int {
	numbers := make([]int, count)
	for k := range numbers {
		numbers[k] = first + k
	}
	return numbers
}

// NewPolyhedron returns one with no rows yet.
func NewPolyhedron(bounds Bounds) *Polyhedron {
	return &Polyhedron{Bounds: bounds, A: sparse.New(len(bounds.Lower))}
}

// EndRow completes the row of A that is being written, and gives it its bounds.
func (p *Polyhedron) EndRow(lower, upper float64) {
	p.A.EndRow()
	p.RowBounds.Lower = append(p.RowBounds.Lower, lower)
	p.RowBounds.Upper = append(p.RowBounds.Upper, upper)
}

// include adds the rows and the auxiliary variables of a part, whose own n variables are those from first on.
func (p *Polyhedron) include(part *Polyhedron, first, n int) {
	auxiliary := len(p.Lower)
	for _, i := range part.Stated {
		p.Stated = append(p.Stated, p.A.Rows()+i)
	}
	for _, j := range part.Open {
		p.Open = append(p.Open, first+j)
	}
	p.Append(part.Slice(n, len(part.Lower)))
	p.A.Cols = len(p.Lower)
	for i := range part.A.Rows() {
		index, entries := part.A.Row(i)
		for k, j := range index {
			place := first
			if int(j) >= n {
				place = auxiliary - n
			}
			p.A.Add(place+int(j), entries[k])
		}
		p.A.EndRow()
	}
	p.RowBounds.Append(part.RowBounds)
}

// Implied are the bounds of a polyhedron's variables, with a reason for each that a row has given, in their order.
type Implied struct {
	Bounds
	Reasons []Reason
}

// Reason says that the upper bound of a row, or with a Sign of −1 its lower one, bounds the variable with this Entry.
type Reason struct {
	Row, Column int
	Entry, Sign float64
}

// Implied returns the bounds, with those that the rows imply in place of infinite ones. Each row, with all its other
// variables at their most helpful bounds, bounds the last; what that finds may let other rows do the same.
func (p *Polyhedron) Implied() Implied {
	const maxPasses = 20
	b := Implied{Bounds: p.Infinite()}
	for pass, found := 0, true; found && pass < maxPasses; pass++ {
		found = false
		for i := range p.A.Rows() {
			index, value := p.A.Row(i)
			found = b.imply(i, index, value, 1, p.RowBounds.Upper[i]) || found
			found = b.imply(i, index, value, -1, -p.RowBounds.Lower[i]) || found
		}
	}
	return b
}

// imply replaces infinite bounds by those that sign·⟨a, x⟩ ≤ limit gives, and reports whether there were any.
func (b *Implied) imply(row int, index []int32, a []float64, sign, limit float64) (found bool) {
	if !(limit < NoLimit) {
		return false
	}
	// lowest returns the least that term k can be.
	lowest := func(k int) float64 {
		if sign*a[k] > 0 {
			return sign * a[k] * b.Lower[index[k]]
		}
		return sign * a[k] * b.Upper[index[k]]
	}
	least, size, endless := 0.0, math.Abs(limit), 0
	for k := 0; k < len(index) && endless <= 1; k++ {
		if term := lowest(k); math.IsInf(term, -1) {
			endless++
		} else {
			least += term
			size += math.Abs(term)
		}
	}
	for k := 0; k < len(index) && endless <= 1; k++ {
		side := &b.Upper[index[k]]
		if sign*a[k] < 0 {
			side = &b.Lower[index[k]]
		}
		if !math.IsInf(*side, 0) {
			continue
		}
		others := least
		if term := lowest(k); !math.IsInf(term, -1) {
			if endless > 0 {
				continue
			}
			others -= term
		}
		if bound := (limit - others + Drift*size) / (sign * a[k]); math.Abs(bound) < NoLimit {
			*side, found = bound, true
			b.Reasons = append(b.Reasons, Reason{Row: row, Column: int(index[k]), Entry: a[k], Sign: sign})
		}
	}
	return found
}
