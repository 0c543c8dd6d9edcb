package problem

import (
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
)

// Program is a joined set of polyhedra, as one. Its bounds on the caller's variables are those of the first set.
type Program struct {
	Polyhedron
	// N counts the caller's variables.
	N int
	// Its rows are the Kept ones of the first set, within which the answer lies and a user's function is called; then
	// the Given ones; and then those of each further set, with its bounds, as far as that set's entry in ends.
	Kept, Given int
	ends        []int
}

// maxProbed is the most entries that rows which are known only by their products may have, to be written out.
const maxProbed = 1 << 26

// IsPolyhedral reports whether the set can be stated as a Program.
func (j *Joined) IsPolyhedral() bool {
	known := j.Rows.Entries != nil || j.Rows.Count()*j.Sets[0].Dim <= maxProbed
	return known && !slices.ContainsFunc(j.Sets, func(s Set) bool { return s.Polyhedron == nil })
}

// Program states a polyhedral set as one. If stop ends that, the error is halt.ErrStopped.
func (j *Joined) Program(stop func() bool) (*Program, error) {
	n := j.Sets[0].Dim
	first, err := j.Sets[0].Polyhedron()
	if err != nil {
		return nil, err
	}
	p := &Program{Polyhedron: *NewPolyhedron(first.Slice(0, n)), N: n, Kept: first.A.Rows(), Given: j.Rows.Count()}
	p.include(first, 0, n)
	if j.Rows.Entries != nil {
		j.Rows.Entries(p.A)
	} else if err := p.probe(&j.Rows, stop); err != nil {
		return nil, err
	}
	p.RowBounds.Append(j.Rows.Bounds)
	for _, set := range j.Sets[1:] {
		part, err := set.Polyhedron()
		if err != nil {
			return nil, err
		}
		p.include(part, 0, n)
		for k := range n {
			p.A.Add(k, 1)
			p.EndRow(part.Lower[k], part.Upper[k])
		}
		p.ends = append(p.ends, p.A.Rows())
	}
	return p, nil
}

// probe writes out rows from their products with the unit vectors.
func (p *Program) probe(rows *Rows, stop func() bool) error {
	y, row := make([]float64, rows.Count()), make([]float64, p.N)
	meter := halt.Meter{Stop: stop}
	for i := range y {
		clear(row)
		y[i] = 1
		rows.AddTransposed(row, y)
		y[i] = 0
		if kernel.FirstNonFinite(row) >= 0 {
			return fmt.Errorf("%w: row %d has a NaN, or an infinite coefficient", failure.ErrNotFinite, i)
		}
		for j, value := range row {
			p.A.Add(j, value)
		}
		p.A.EndRow()
		if meter.After(16 * p.N) {
			return halt.ErrStopped
		}
	}
	return nil
}

// Violation returns the most that a point, with its auxiliary variables, misses a row by that is not kept.
func (p *Program) Violation(x []float64) (most float64) {
	values := make([]float64, p.A.Rows())
	p.A.Multiply(values, x)
	for i := p.Kept; i < len(values); i++ {
		most = max(most, math.Abs(values[i]-p.RowBounds.Nearest(i, values[i])))
	}
	return most
}

// Multipliers turns those of the program's rows into the caller's: one for each given row, and then for each further
// set one for each variable, which make up that set's normal.
func (p *Program) Multipliers(y []float64) []float64 {
	from := p.Kept + p.Given
	own := slices.Clone(y[p.Kept:from])
	for _, end := range p.ends {
		only, normal := make([]float64, len(y)), make([]float64, p.A.Cols)
		copy(only[from:end], y[from:])
		p.A.AddTransposed(normal, only)
		own, from = append(own, normal[:p.N]...), end
	}
	return own
}
