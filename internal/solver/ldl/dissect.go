package ldl

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
)

// dissection is nested dissection by level sets (George and Liu, 1978). A separator cuts a part of the graph in two,
// and is eliminated after both halves. On a mesh that leaves far less fill than the least degree does.
type dissection struct {
	nodes []node
	// part labels the nodes of each part, and level is their distance in its last search.
	part, level []int32
	labels      int32
	queue       []int32
	// separators has them all, the outer ones first.
	separators []int32
	meter      halt.Meter
}

// A part of up to smallPart nodes is left to the least degree.
const smallPart = 600

// findSeparators returns those of a graph that has not been touched yet, in the order of their elimination.
func findSeparators(g *graph, stop func() bool) ([]int32, error) {
	n := len(g.nodes)
	d := dissection{nodes: g.nodes, part: make([]int32, n), level: make([]int32, n), meter: halt.Meter{Stop: stop}}
	var all []int32
	for i, v := range g.nodes {
		if v.weight > 0 {
			all = append(all, int32(i))
		}
	}
	for parts := [][]int32{all}; len(parts) > 0; parts = parts[1:] {
		if len(parts[0]) > smallPart {
			parts = append(parts, d.split(parts[0])...)
		}
		if d.meter.After(100 * len(parts[0])) {
			return nil, halt.ErrStopped
		}
	}
	slices.Reverse(d.separators)
	return d.separators, nil
}

// search lists the nodes of root's part that it is joined to, by their distance, and gives them a label of their own.
func (d *dissection) search(root int32) []int32 {
	d.labels++
	was, found := d.part[root], d.queue[:0]
	found = append(found, root)
	d.part[root], d.level[root] = d.labels, 0
	for k := 0; k < len(found); k++ {
		for _, j := range d.nodes[found[k]].list {
			if d.part[j] == was {
				d.part[j], d.level[j], found = d.labels, d.level[found[k]]+1, append(found, j)
			}
		}
	}
	d.queue = found
	return found
}

// split cuts each large component of a part, whose nodes have one label. It returns the halves.
func (d *dissection) split(part []int32) (halves [][]int32) {
	label := d.part[part[0]]
	for _, root := range part {
		if d.part[root] != label {
			continue
		}
		found := d.search(root)
		if len(found) <= smallPart {
			continue
		}
		// The levels are thinnest from an end of the graph. Both ends are tried.
		one := found[len(found)-1]
		found = d.search(one)
		_, _, cost := d.thinnest(found)
		found = d.search(found[len(found)-1])
		lo, hi, other := d.thinnest(found)
		if cost < other {
			found = d.search(one)
			lo, hi, _ = d.thinnest(found)
		}
		if lo < hi {
			halves = append(halves, d.cut(found, lo, hi)...)
		}
	}
	return halves
}

// thinnest returns where the level lies that is smallest beside the halves that it leaves, and that ratio.
// None will do that leaves too little on one side, or that is no thinner than a good share of the part.
func (d *dissection) thinnest(found []int32) (lo, hi int, cost float64) {
	const leastShare, mostCost = 0.15, 1.0
	n := float64(len(found))
	cost = mostCost
	for start, end := 0, 0; start < len(found); start = end {
		for end < len(found) && d.level[found[end]] == d.level[found[start]] {
			end++
		}
		before, after := float64(start)/n, 1-float64(end)/n
		if own := float64(end-start) / n / before / after; min(before, after) >= leastShare && own < cost {
			lo, hi, cost = start, end, own
		}
	}
	return lo, hi, cost
}

// cut makes a separator of those nodes of a level that have a neighbour beyond it, and returns the two halves.
func (d *dissection) cut(found []int32, lo, hi int) [][]int32 {
	near, far := slices.Clone(found[:lo]), slices.Clone(found[hi:])
	d.labels++
	for _, i := range far {
		d.part[i] = d.labels
	}
	for _, i := range found[lo:hi] {
		if slices.ContainsFunc(d.nodes[i].list, func(j int32) bool { return d.part[j] == d.labels }) {
			d.separators, d.part[i] = append(d.separators, i), none
		} else {
			near = append(near, i)
		}
	}
	return [][]int32{near, far}
}
