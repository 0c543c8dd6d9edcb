// Package transport solves transportation problems by the network simplex method, each from the basis of the last.
package transport

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// amount is whole units, so that no pivot rounds, and a multiple of a tiny ε. Every node but the
// root sends one ε more to it, so no basis is degenerate and none comes back (Cunningham, 1976).
type amount struct{ units, epsilons int64 }

func (a amount) less(b amount) bool {
	return a.units < b.units || a.units == b.units && a.epsilons < b.epsilons
}
func (a amount) plus(b amount) amount  { return amount{a.units + b.units, a.epsilons + b.epsilons} }
func (a amount) minus(b amount) amount { return amount{a.units - b.units, a.epsilons - b.epsilons} }

// node is a row or a column in the basis, which is a tree. The rows come first.
type node struct {
	parent, child, next, previous int32 // none is -1; the last two are siblings
	depth                         int32
	cost                          float64 // of the cell that joins it to its parent
}

// Simplex is the solver for one pair of margins.
type Simplex struct {
	rows, cols int
	margins    []int64 // in units
	unit       float64

	nodes []node
	flows []amount  // in the cell that joins each node to its parent
	price []float64 // a row's and a column's sum to the cost of a cell in the basis
	root  int32

	queue []int32
	gain  []float64 // of the cells of one row
}

// New returns the solver for margins that are not negative, and have the same positive total up to rounding.
func New(supply, demand []float64) *Simplex {
	const bits = 61
	m, n := len(supply), len(demand)
	s := &Simplex{rows: m, cols: n, flows: make([]amount, m+n), price: make([]float64, m+n), gain: kernel.Vector(n)}
	_, exponent := math.Frexp(kernel.LpNorm(supply, 1))
	s.unit = math.Ldexp(1, max(exponent-bits, -1070))
	var excess int64
	largest := m
	for k, x := range append(supply[:m:m], demand...) {
		s.margins = append(s.margins, max(1, int64(math.Round(x/s.unit))))
		if k < m {
			excess += s.margins[k]
		} else if excess -= s.margins[k]; s.margins[k] > s.margins[largest] {
			largest = k
		}
	}
	s.margins[largest] += excess
	s.root = int32(largest)
	return s
}

// Solve finds the cheapest plan, and returns how much dearer than that it may be. It asks halted after each pass over the costs.
func (s *Simplex) Solve(cost []float64, halted func() bool) (slack float64) {
	if s.nodes == nil {
		s.start(cost)
	}
	for k := range s.nodes {
		if int32(k) != s.root {
			s.nodes[k].cost = cost[s.cell(int32(k), s.nodes[k].parent)]
		}
	}
	for top := s.nodes[s.root].child; top >= 0; top = s.nodes[top].next {
		s.reprice(top)
	}
	// The rounding of the prices could lead round in a circle, which this many passes never are without.
	for pass, pivoted := 0, true; pivoted && pass < 100*len(s.nodes) && (pass == 0 || !halted()); pass++ {
		pivoted = s.pass(cost)
	}
	return s.slack(cost)
}

// cell returns the place in the plan of a row and a column, given in either order.
func (s *Simplex) cell(a, b int32) int { return int(min(a, b))*s.cols + int(max(a, b)) - s.rows }

// pass looks at each row once, and brings in the best cell of each block of them. It reports whether there was any.
func (s *Simplex) pass(cost []float64) (pivoted bool) {
	// A pivot costs about as much as a look at rows + cols cells.
	block := max(1, (s.rows+s.cols)/s.cols)
	noise := 8 * kernel.Epsilon * kernel.AbsMax(s.price)
	for first := 0; first < s.rows; first += block {
		best, row, col := noise, -1, 0
		for i := first; i < min(first+block, s.rows); i++ {
			kernel.Axpby(s.gain, 1, s.price[s.rows:], -1, cost[i*s.cols:])
			for j, bar := 0, best-s.price[i]; ; j++ {
				if j += kernel.FirstAbove(s.gain[j:], bar); j == s.cols {
					break
				}
				if bar = s.gain[j]; bar+s.price[i] > best {
					best, row, col = bar+s.price[i], i, j
				}
			}
		}
		if row >= 0 && s.nodes[row].parent != int32(s.rows+col) && s.nodes[s.rows+col].parent != int32(row) {
			s.pivot(int32(row), int32(s.rows+col), cost[row*s.cols+col])
			pivoted = true
		}
	}
	return pivoted
}

// pivot brings a cell into the basis. Flow goes round the cycle that it closes, until another cell is empty.
func (s *Simplex) pivot(row, col int32, cost float64) {
	// On the way up from the row, the cells above rows lose; on the way up from the column, those above columns.
	ends, isRow := [2]int32{row, col}, func(k int32) bool { return int(k) < s.rows }
	most, leaving, side := amount{units: math.MaxInt64}, int32(-1), 0
	at := ends
	for at[0] != at[1] {
		deeper := 0
		if s.nodes[at[1]].depth > s.nodes[at[0]].depth {
			deeper = 1
		}
		k := at[deeper]
		if isRow(k) == (deeper == 0) && s.flows[k].less(most) {
			most, leaving, side = s.flows[k], k, deeper
		}
		at[deeper] = s.nodes[k].parent
	}
	for end, k := range ends {
		for ; k != at[0]; k = s.nodes[k].parent {
			if isRow(k) == (end == 0) {
				s.flows[k] = s.flows[k].minus(most)
			} else {
				s.flows[k] = s.flows[k].plus(most)
			}
		}
	}
	// What hung from the leaving cell now hangs from the new one, with the path between them turned over.
	for k, parent := ends[side], ends[1-side]; parent != leaving; {
		above := s.nodes[k].parent
		s.detach(k)
		s.attach(k, parent)
		s.flows[k], most, s.nodes[k].cost, cost = most, s.flows[k], cost, s.nodes[k].cost
		k, parent = above, k
	}
	s.reprice(ends[side])
}

func (s *Simplex) detach(k int32) {
	n := &s.nodes[k]
	if n.previous >= 0 {
		s.nodes[n.previous].next = n.next
	} else {
		s.nodes[n.parent].child = n.next
	}
	if n.next >= 0 {
		s.nodes[n.next].previous = n.previous
	}
}

func (s *Simplex) attach(k, parent int32) {
	n := &s.nodes[k]
	if n.parent, n.previous, n.next = parent, -1, s.nodes[parent].child; n.next >= 0 {
		s.nodes[n.next].previous = k
	}
	s.nodes[parent].child = k
}

// reprice sets the depths and the prices of a node and of all below it.
func (s *Simplex) reprice(top int32) {
	queue := s.queue[:0]
	queue = append(queue, top)
	for at := 0; at < len(queue); at++ {
		k := queue[at]
		n := &s.nodes[k]
		n.depth, s.price[k] = s.nodes[n.parent].depth+1, n.cost-s.price[n.parent]
		for child := n.child; child >= 0; child = s.nodes[child].next {
			queue = append(queue, child)
		}
	}
	s.queue = queue
}

// slack holds the plan against a bound that is true for any prices of the columns: each row sends all it has at its least reduced cost.
func (s *Simplex) slack(cost []float64) (slack float64) {
	for i := range s.rows {
		kernel.Axpby(s.gain, 1, s.price[s.rows:], -1, cost[i*s.cols:])
		most := -s.price[i]
		for j := kernel.FirstAbove(s.gain, most); j < s.cols; j += kernel.FirstAbove(s.gain[j:], most) {
			most = s.gain[j]
		}
		slack += float64(s.margins[i]) * (most + s.price[i])
	}
	for k, margin := range s.margins {
		slack += float64(margin) * kernel.Epsilon * math.Abs(s.price[k])
	}
	return slack * s.unit
}

// Each calls visit for the cells of the plan that are not empty, in their order.
func (s *Simplex) Each(visit func(cell int, amount float64)) {
	// Margins that differ by rounding leave such a share of themselves in cells that are otherwise empty.
	const crumb = 1 << 44
	used := s.queue[:0]
	for k, flow := range s.flows {
		if int32(k) != s.root && flow.units > 1+min(s.margins[k], s.margins[s.nodes[k].parent])/crumb {
			used = append(used, int32(k))
		}
	}
	cell := func(k int32) int { return s.cell(k, s.nodes[k].parent) }
	slices.SortFunc(used, func(a, b int32) int { return cell(a) - cell(b) })
	for _, k := range used {
		visit(cell(k), float64(s.flows[k].units)*s.unit)
	}
}

// start builds the first basis: each row in turn fills the cheapest columns that still have room.
func (s *Simplex) start(cost []float64) {
	s.nodes = slices.Repeat([]node{{parent: -1, child: -1}}, len(s.margins))
	left := make([]amount, len(s.margins))
	for k, margin := range s.margins {
		if left[k] = (amount{margin, 1}); k >= s.rows {
			left[k].epsilons = -1
		}
	}
	left[s.root].epsilons = int64(len(left) - 1)
	// Taking off each column's least cost keeps the first rows from the columns that are cheap for all. A full one gains −Inf.
	offset := slices.Clone(cost[:s.cols])
	for i := range s.rows {
		for j, c := range cost[i*s.cols:][:s.cols] {
			if c < offset[j] {
				offset[j] = c
			}
		}
	}
	for i := range int32(s.rows) {
		kernel.Axpby(s.gain, 1, offset, -1, cost[int(i)*s.cols:])
		// The one that is used up hangs from the other.
		for col := range descending(s.gain) {
			done, other := i, int32(s.rows+col)
			if left[other].less(left[i]) {
				done, other, offset[col] = other, i, math.Inf(-1)
			}
			s.flows[done], left[other] = left[done], left[other].minus(left[done])
			if s.attach(done, other); done == i {
				break
			}
		}
	}
	s.hang(s.root)
}

// descending yields the places of x from its largest entry down, and overwrites it. It sorts only if more than a few are wanted.
func descending(x []float64) iter.Seq[int] {
	const few = 16
	return func(yield func(int) bool) {
		for range few {
			k := floats.MaxIdx(x)
			if !yield(k) {
				return
			}
			x[k] = math.Inf(-1)
		}
		order := make([]int, len(x))
		floats.ArgsortStable(x, order)
		for _, k := range slices.Backward(order) {
			if !yield(k) {
				return
			}
		}
	}
}

// hang turns the tree so that it hangs from the given node.
func (s *Simplex) hang(root int32) {
	var flow amount
	for k, parent := root, int32(-1); k >= 0; {
		above := s.nodes[k].parent
		if above >= 0 {
			s.detach(k)
		}
		if s.nodes[k].parent = -1; parent >= 0 {
			s.attach(k, parent)
		}
		s.flows[k], flow = flow, s.flows[k]
		k, parent = above, k
	}
}
