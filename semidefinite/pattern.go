package semidefinite

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/memory"
)

// pattern is a program on the cells that any of its matrices has, which include the diagonal.
type pattern struct {
	n     int
	cells kernel.Cells
	cost  []float64 // by cell
	// rows are those that the Lagrangian holds, and places where each is in the program. The last may be that of the
	// trace, which is not.
	rows   [][]term
	places []int
	// fixed, unless it is nil, has the row that fixes each entry of the diagonal, with that entry in diagonal and the
	// row's coefficient in weights.
	fixed             []int
	diagonal, weights []float64
	count             int // of the program's rows
	trace, costNorm   float64
}

// term is an entry of a row, with its cell and that of its mirror.
type term struct {
	Entry
	cell, mirror int
}

// times returns how often an entry counts in a product of matrices.
func (e Entry) times() float64 {
	if e.I == e.J {
		return 1
	}
	return 2
}

func (p *Program) check() error {
	if p.N < 1 || p.N > math.MaxInt32 || p.Trace < 0 || !kernel.Finite(p.Trace) {
		return fmt.Errorf("%w: N is %d and Trace %v; N must be at least 1, and Trace finite and not negative",
			frankwolfe.ErrInvalid, p.N, p.Trace)
	}
	for k, row := range append([]Row{{A: p.Cost}}, p.Rows...) {
		name := "the cost"
		if k > 0 {
			name = fmt.Sprint("row ", k-1)
		}
		for _, e := range row.A {
			if min(e.I, e.J) < 0 || max(e.I, e.J) >= p.N {
				return fmt.Errorf("%w: %s has the entry (%d, %d), outside 0 to %d", frankwolfe.ErrDimension, name,
					e.I, e.J, p.N-1)
			} else if !kernel.Finite(e.Value) {
				return fmt.Errorf("%w: entry (%d, %d) of %s is %v", frankwolfe.ErrNotFinite, e.I, e.J, name, e.Value)
			}
		}
	}
	return memory.Check(8*vectors*firstRank*float64(p.N), "the program", "make it smaller")
}

func newPattern(p Program) (*pattern, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	t := &pattern{n: p.N, count: len(p.Rows)}
	t.layOut(p)
	for _, e := range t.locate(p.Cost) {
		t.add(t.cost, e, 1)
	}
	t.costNorm = kernel.Norm(t.cost)
	t.findDiagonal(p)
	t.trace = impliedTrace(p)
	if p.Trace > 0 && p.Trace < t.trace {
		t.trace, t.fixed = p.Trace, nil
	}
	if math.IsInf(t.trace, 1) {
		return nil, fmt.Errorf("%w: the rows do not limit the trace in a way that can be seen; give Program.Trace",
			frankwolfe.ErrInvalid)
	}
	for k, row := range p.Rows {
		if t.fixed == nil || len(row.A) != 1 || t.fixed[row.A[0].I] != k {
			t.rows, t.places = append(t.rows, t.locate(row.A)), append(t.places, k)
		}
	}
	if t.trace == p.Trace && t.fixed == nil {
		identity := make([]Entry, p.N)
		for i := range identity {
			identity[i] = Entry{i, i, 1}
		}
		t.rows = append(t.rows, t.locate(identity))
	}
	return t, nil
}

func (t *pattern) layOut(p Program) {
	cols := make([][]int32, p.N)
	for _, row := range append([]Row{{A: p.Cost}}, p.Rows...) {
		for _, e := range row.A {
			cols[e.I], cols[e.J] = append(cols[e.I], int32(e.J)), append(cols[e.J], int32(e.I))
		}
	}
	t.cells.Start = []int{0}
	for i, own := range cols {
		own = append(own, int32(i))
		slices.Sort(own)
		t.cells.Col = append(t.cells.Col, slices.Compact(own)...)
		t.cells.Start = append(t.cells.Start, len(t.cells.Col))
	}
	t.cost = make([]float64, len(t.cells.Col))
}

func (t *pattern) cell(i, j int) int {
	k, _ := slices.BinarySearch(t.cells.Col[t.cells.Start[i]:t.cells.Start[i+1]], int32(j))
	return t.cells.Start[i] + k
}

// locate returns the entries with their cells, and with repeats added up.
func (t *pattern) locate(entries []Entry) (terms []term) {
	for _, e := range entries {
		e.I, e.J = min(e.I, e.J), max(e.I, e.J)
		terms = append(terms, term{e, t.cell(e.I, e.J), t.cell(e.J, e.I)})
	}
	slices.SortStableFunc(terms, func(a, b term) int { return cmp.Compare(a.cell, b.cell) })
	merged := terms[:0]
	for _, e := range terms {
		if last := len(merged) - 1; last >= 0 && merged[last].cell == e.cell {
			merged[last].Value += e.Value
		} else {
			merged = append(merged, e)
		}
	}
	return merged
}

// add adds a multiple of an entry to the values of the cells.
func (t *pattern) add(values []float64, e term, weight float64) {
	values[e.cell] += weight * e.Value
	if e.I != e.J {
		values[e.mirror] += weight * e.Value
	}
}

// findDiagonal sets fixed, if each entry of the diagonal has an equation of its own.
func (t *pattern) findDiagonal(p Program) {
	t.fixed, t.diagonal, t.weights = slices.Repeat([]int{-1}, p.N), make([]float64, p.N), make([]float64, p.N)
	for k, row := range p.Rows {
		if len(row.A) == 1 && row.A[0].I == row.A[0].J && row.Lower == row.Upper {
			if e := row.A[0]; row.Upper/e.Value > 0 && kernel.Finite(row.Upper/e.Value) {
				t.fixed[e.I], t.diagonal[e.I], t.weights[e.I] = k, row.Upper/e.Value, e.Value
			}
		}
	}
	if slices.Contains(t.fixed, -1) {
		t.fixed = nil
	}
}

// impliedTrace returns the least limit that rows on the diagonal alone put on the trace, or +Inf.
func impliedTrace(p Program) float64 {
	least, each := math.Inf(1), slices.Repeat([]float64{math.Inf(1)}, p.N)
	for _, row := range p.Rows {
		sign, bound := 1.0, row.Upper
		if len(row.A) > 0 && row.A[0].Value < 0 {
			sign, bound = -1, -row.Lower
		}
		if slices.ContainsFunc(row.A, func(e Entry) bool {
			return e.I != e.J || sign*e.Value <= 0
		}) || !(bound < 1e20) {
			continue
		}
		weights, lightest := map[int]float64{}, math.Inf(1)
		for _, e := range row.A {
			weights[e.I] += sign * e.Value
		}
		for i, weight := range weights {
			each[i], lightest = min(each[i], max(0, bound)/weight), min(lightest, weight)
		}
		if len(weights) == p.N {
			least = min(least, max(0, bound)/lightest)
		}
	}
	sum := 0.0
	for _, limit := range each {
		sum += limit
	}
	return min(least, sum)
}
