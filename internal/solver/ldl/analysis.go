// Package ldl factors a sparse symmetric matrix as L·D·Lᵀ, with no pivoting.
//
// That exists in any order of elimination for a quasi-definite matrix [P Aᵀ; A −Q], where P and Q are positive definite
// (Vanderbei, 1995). So the order can be chosen once, for sparsity alone: [Order] finds it, [Analyze] lays out the
// factor, and a [Factor] is computed anew for each set of values. Columns of L with nearly the same pattern form
// supernodes, which update each other by dense products (Ng and Peyton, 1993).
package ldl

import (
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/memory"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Analysis is the layout of the factor of one pattern in one order.
type Analysis struct {
	// Order lists the rows in the order of their elimination.
	Order []int32
	// Work is the number of multiplications in a factorization.
	Work float64

	supernodes      []supernode
	owner           []int32 // the supernode of each column
	size            int     // of all the panels
	places          []place // of each entry of the matrix
	thinPlaces      []place // of each update by a thin column
	updates         []update
	tallest, widest int
	// The branches, and then the trunk, list the supernodes in the order in which they are factored.
	branches [][]int32
	trunk    []int32
}

// supernode is the columns first to first+width−1. Its panel holds them one after another, each with an entry for all
// its rows, of which the first are its own columns.
type supernode struct {
	first, width int
	rows         []int32
	start        int // of the panel
	// siblings says that its columns have no entries in each other's rows.
	siblings bool
	thin     bool
	// places is where those of a thin one begin, and lastUpdate is where the updates that it takes end.
	places, lastUpdate int
}

// place is one in the panels.
type place uint32

// maxWidth keeps a panel's product within the second-level cache.
const maxWidth = 128

// Analyze lays out the factor of the matrix whose entries below the diagonal are those of lower. It refuses one that
// cannot fit in memory from its count, before any of it is made. Once stop is true, it may return halt.ErrStopped.
// If the order is nil, it finds one.
func Analyze(lower *sparse.Matrix, order []int32, stop func() bool) (*Analysis, error) {
	const workPerEntry = 50 // of each pass
	if isDense(lower) {
		return analyzeDense(lower), nil
	}
	late := halt.Each(workPerEntry*len(lower.Index), stop)
	t, err := bestTree(lower, order, stop)
	if err != nil {
		return nil, err
	}
	a := &Analysis{Order: t.order, Work: t.work}
	// Supernodes add some zeros, and each has its list of rows.
	const bytesPerEntry = 12
	err = memory.Check(bytesPerEntry*t.entries, "the factor of the constraints and the Hessian",
		"give fewer or sparser ones")
	if err != nil {
		return nil, err
	}
	a.group(t.parent, t.counts)
	for _, pass := range []func(*sparse.Matrix){a.listRows, a.locate, func(*sparse.Matrix) { a.schedule() }} {
		if late() {
			return nil, halt.ErrStopped
		}
		if pass(t.byColumn); a.size > math.MaxUint32 {
			return nil, fmt.Errorf("%w: the factor of the constraints and the Hessian has over 2³² entries; give fewer or sparser ones",
				memory.ErrShort)
		}
	}
	return a, nil
}

// bestTree returns that of the given order or, if that is nil, of the best that it finds.
func bestTree(lower *sparse.Matrix, order []int32, stop func() bool) (best tree, err error) {
	if order != nil {
		return newTree(lower, order), nil
	}
	if order, err = Order(lower, false, stop); err != nil {
		return best, err
	}
	// A second search costs about as much as this much work for each entry, in each of some ten factorizations.
	const workPerEntry = 1000
	if best = newTree(lower, order); best.work < workPerEntry*float64(len(lower.Index)) || len(order) <= smallPart {
		return best, nil
	}
	if order, err = Order(lower, true, stop); err != nil {
		return best, err
	}
	if other := newTree(lower, order); other.work < best.work {
		return other, nil
	}
	return best, nil
}

// isDense reports whether a matrix is so small, or so full, that no order would repay the search for it.
func isDense(lower *sparse.Matrix) bool {
	const tiny, share = 12, 0.4
	n := lower.Rows()
	return n > 1 && n <= maxWidth && (n <= tiny || float64(len(lower.Index)) >= share*float64(n*n/2))
}

// analyzeDense makes the whole one supernode.
func analyzeDense(lower *sparse.Matrix) *Analysis {
	n := lower.Rows()
	a := &Analysis{
		Order: make([]int32, n), Work: float64(n*n*n) / 6, owner: make([]int32, n), size: n * n, tallest: n, widest: n,
		trunk: []int32{0}, places: make([]place, len(lower.Index)),
	}
	for i := range n {
		a.Order[i] = int32(i)
		for k := lower.Start[i]; k < lower.Start[i+1]; k++ {
			a.places[k] = place(int(lower.Index[k])*n + i)
		}
	}
	a.supernodes = []supernode{{width: n, rows: a.Order}}
	return a
}

// permute returns the entries below the diagonal in the new order, by rows or by columns. By columns, the value of each is
// its place in lower.
func permute(lower *sparse.Matrix, order []int32, byColumn bool) *sparse.Matrix {
	n, position := len(order), inverse(order)
	p := &sparse.Matrix{Cols: n, Start: make([]int, n+2), Index: make([]int32, len(lower.Index))}
	if byColumn {
		p.Value = make([]float64, len(lower.Index))
	}
	ends := func(p, q int32) (int32, int32) {
		if byColumn {
			return min(p, q), max(p, q)
		}
		return max(p, q), min(p, q)
	}
	// This is sparse.Collect, whose two calls for each entry would cost as much as the rest of the analysis.
	for i, own := range position {
		for _, j := range lower.Index[lower.Start[i]:lower.Start[i+1]] {
			line, _ := ends(own, position[j])
			p.Start[line+2]++
		}
	}
	for i := range n {
		p.Start[i+2] += p.Start[i+1]
	}
	for i, own := range position {
		for k := lower.Start[i]; k < lower.Start[i+1]; k++ {
			line, other := ends(own, position[lower.Index[k]])
			at := p.Start[line+1]
			if p.Index[at], p.Start[line+1] = other, at+1; byColumn {
				p.Value[at] = float64(k)
			}
		}
	}
	p.Start = p.Start[:n+1]
	return p
}

func inverse(order []int32) []int32 {
	position := make([]int32, len(order))
	for k, i := range order {
		position[i] = int32(k)
	}
	return position
}

func gather(values, order []int32) []int32 {
	gathered := make([]int32, len(order))
	for k, j := range order {
		gathered[k] = values[j]
	}
	return gathered
}

// group divides the columns into supernodes. A column joins the one before it if it is that one's parent and adds few
// zeros, or if the two are tall siblings with nearly all the rows of their parent.
func (a *Analysis) group(parent, counts []int32) {
	const tall, zeroShare, siblingShare, maxSiblings = 8, 0.2, 0.7, 16
	a.owner, a.supernodes = make([]int32, len(parent)), make([]supernode, 0, len(parent))
	zeros := 0
	for j := range parent {
		joins := false
		if j > 0 {
			last, count := &a.supernodes[len(a.supernodes)-1], int(counts[j])
			if p := parent[j]; parent[j-1] == int32(j) && last.width < maxWidth {
				added := last.width * (count + 1 - int(counts[j-1]))
				zeros += added
				joins = added == 0 || count >= tall && float64(zeros) <= zeroShare*float64(last.width*count)
				last.siblings = last.siblings && !joins
			} else if p != none && p == parent[j-1] && last.width < maxSiblings && count >= tall {
				joins = float64(min(counts[j], counts[j-1])) >= siblingShare*float64(counts[p])
			}
		}
		if !joins {
			a.supernodes = append(a.supernodes, supernode{first: j, siblings: true})
			zeros = 0
		}
		a.supernodes[len(a.supernodes)-1].width++
		a.owner[j] = int32(len(a.supernodes) - 1)
	}
}

// listRows gives each supernode the rows of its own entries, and those that its children pass up.
func (a *Analysis) listRows(byColumn *sparse.Matrix) {
	listed := slices.Repeat([]int32{none}, len(a.owner))
	firstChild := slices.Repeat([]int32{none}, len(a.supernodes))
	sibling := make([]int32, len(a.supernodes))
	var rows, room []int32
	for k := range int32(len(a.supernodes)) {
		s := &a.supernodes[k]
		end := int32(s.first + s.width)
		rows = rows[:0]
		for j := int32(s.first); j < end; j++ {
			rows = append(rows, j)
		}
		add := func(more []int32) {
			for _, i := range more {
				if i >= end && listed[i] != k {
					listed[i] = k
					rows = append(rows, i)
				}
			}
		}
		for child := firstChild[k]; child != none; child = sibling[child] {
			add(a.supernodes[child].rows[a.supernodes[child].width:])
		}
		add(byColumn.Index[byColumn.Start[s.first]:byColumn.Start[end]])
		slices.Sort(rows[s.width:])

		if len(room) < len(rows) {
			room = make([]int32, len(rows)+2*len(a.owner))
		}
		s.rows, room = room[:copy(room, rows)], room[len(rows):]
		s.start = a.size
		a.size += s.width * len(rows)
		a.tallest, a.widest = max(a.tallest, len(rows)), max(a.widest, s.width)
		if len(rows) > s.width {
			above := a.owner[rows[s.width]]
			sibling[k], firstChild[above] = firstChild[above], k
		}
	}
}

// locate finds the place in the panels of each entry of the matrix.
func (a *Analysis) locate(byColumn *sparse.Matrix) {
	a.places = make([]place, len(byColumn.Index))
	position := make([]int, len(a.owner))
	for _, s := range a.supernodes {
		for k, i := range s.rows {
			position[i] = k
		}
		for c := range s.width {
			index, entries := byColumn.Row(s.first + c)
			for k, i := range index {
				a.places[int(entries[k])] = place(s.start + c*len(s.rows) + position[i])
			}
		}
	}
}
