package problem

import (
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Program is a joined set of polyhedra and limits, as one. Its bounds on the caller's variables are those of the first set.
type Program struct {
	Polyhedron
	// N counts the caller's variables.
	N int
	// Its rows are the Kept ones of the first set, within which the answer lies and a user's function is called; then the
	// Given ones, with the limits; and then those of each further set. From FirstPriced on they are the priced ones.
	// Stated has the given ones first, and then those of each set.
	Kept, Given, FirstPriced int
	// boundRows state the bounds that the caller gave to further sets.
	boundRows []int

	// Limits are the nonlinear constraints. The row of each has a place for every entry, and no bounds.
	Limits []Limit
	// PullIn is not nil if the first set is a limit too. It moves a point into that.
	PullIn func(x []float64)
	// Each priced row has auxiliary variables that take up its miss. Costs has their prices, and 0 for the other variables.
	Priced Priced
	Costs  []float64
}

// maxProbed is the most entries that rows which are known only by their products may have, to be written out.
const maxProbed = 1 << 26

// IsProgram reports whether the set can be stated as a Program.
func (j *Joined) IsProgram() bool {
	if j.Rows.Entries == nil && j.Rows.Count()*j.Sets[0].Dim > maxProbed {
		return false
	}
	// A ball by itself does better with its projection.
	if len(j.Sets) == 1 {
		return j.Sets[0].Polyhedron != nil
	}
	return !slices.ContainsFunc(j.Sets, func(s Set) bool { return s.Polyhedron == nil && s.Body == nil })
}

// IsCurved reports whether that has limits.
func (j *Joined) IsCurved() bool {
	return j.Limits != nil || slices.ContainsFunc(j.Sets, func(s Set) bool { return s.Body != nil })
}

// Program states the set as one. If stop ends that, the error is halt.ErrStopped.
func (j *Joined) Program(stop func() bool) (*Program, error) {
	if j.Stated != nil {
		return j.Stated, nil
	}
	n := j.Sets[0].Dim
	first, err := j.Sets[0].polyhedronOrBox()
	if err != nil {
		return nil, err
	}
	p := &Program{
		Polyhedron: *NewPolyhedron(first.Slice(0, n)), N: n, Kept: first.A.Rows(),
		Given: j.Rows.Count() + len(j.Limits), Priced: j.Priced,
	}
	p.Stated = Count(p.Kept, p.Given)
	p.include(first, 0, n)
	if j.Rows.Entries != nil {
		j.Rows.Entries(p.A)
	} else if err := p.probe(&j.Rows, stop); err != nil {
		return nil, err
	}
	p.RowBounds.Append(j.Rows.Bounds)
	for _, limit := range j.Limits {
		p.addLimit(limit)
	}
	if body := j.Sets[0].Body; body != nil {
		p.addBody(body)
		p.PullIn = body.PullIn
	}
	for _, set := range j.Sets[1:] {
		if err := p.addSet(set); err != nil {
			return nil, err
		}
	}
	p.addPriced()
	j.Stated = p
	return p, nil
}

func (s *Set) polyhedronOrBox() (*Polyhedron, error) {
	if s.Body == nil {
		return s.Polyhedron()
	}
	return NewPolyhedron(s.Body.Bounds()), nil
}

func (p *Program) addSet(set Set) error {
	if set.Body != nil {
		p.addBody(set.Body)
		return nil
	}
	part, err := set.Polyhedron()
	if err != nil {
		return err
	}
	p.include(part, 0, p.N)
	for _, j := range part.Open {
		p.boundRows = append(p.boundRows, p.A.Rows()+j)
	}
	for k := range p.N {
		p.A.Add(k, 1)
		p.EndRow(part.Lower[k], part.Upper[k])
	}
	return nil
}

func (p *Program) addBody(body *Body) {
	p.Stated = append(p.Stated, p.A.Rows())
	p.addLimit(body.Limit)
}

func (p *Program) addLimit(limit Limit) {
	limit.Row = p.A.Rows()
	p.Limits = append(p.Limits, limit)
	for k := range p.N {
		p.A.Add(k, 1)
	}
	p.EndRow(math.Inf(-1), math.Inf(1))
}

// addPriced writes lower ≤ a·x − over + under ≤ upper, with one variable from 0 up for each bound that there is.
func (p *Program) addPriced() {
	p.FirstPriced, p.Costs = p.A.Rows(), make([]float64, len(p.Lower))
	if p.Priced.Prices == nil {
		return
	}
	own := sparse.New(p.N)
	p.Priced.Entries(own)
	for i, price := range p.Priced.Prices {
		index, entries := own.Row(i)
		for k, j := range index {
			p.A.Add(int(j), entries[k])
		}
		lower, upper := p.Priced.Lower[i], p.Priced.Upper[i]
		if price == 0 {
			lower, upper = math.Inf(-1), math.Inf(1)
		}
		for side, bound := range [2]float64{upper, lower} {
			if kernel.Finite(bound) {
				p.A.Add(len(p.Lower), float64(2*side-1))
				p.Lower, p.Upper, p.Costs = append(p.Lower, 0), append(p.Upper, math.Inf(1)), append(p.Costs, price)
			}
		}
		p.EndRow(lower, upper)
	}
	p.A.Cols = len(p.Lower)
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

// NewProgram returns the program that has only a polyhedron, whose rows are all given.
func NewProgram(p Polyhedron) *Program {
	n, m := len(p.Lower), p.A.Rows()
	p.Stated = Count(0, m)
	return &Program{Polyhedron: p, N: n, Given: m, FirstPriced: m, Costs: make([]float64, n)}
}

// Multipliers picks the caller's from those of all the rows, in the given room, which may be nil.
func (p *Program) Multipliers(room, y []float64) []float64 {
	own := slices.Grow(room[:0], len(p.Stated))
	for _, i := range p.Stated {
		own = append(own, y[i])
	}
	return own
}

// ReducedCosts returns the multipliers of the caller's bounds, given those of the rows and the slopes that they leave.
// It is nil if the caller gave no bounds.
func (p *Program) ReducedCosts(room, y, slopes []float64) []float64 {
	if p.Open == nil {
		return nil
	}
	costs := kernel.Zeros(room, p.N)
	for _, j := range p.Open {
		costs[j] = p.Price(j, slopes[j])
	}
	for _, i := range p.boundRows {
		index, _ := p.A.Row(i)
		costs[index[0]] -= y[i]
	}
	return costs
}
