package ldl

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/sparse"
)

// Order returns an order of elimination that keeps the factor sparse, for the symmetric matrix whose entries below the
// diagonal are those of lower. If stop ends the search, the error is halt.ErrStopped.
//
// It is the approximate minimum degree method (Amestoy, Davis and Duff, 1996). Eliminating a node joins all its
// neighbours. The quotient graph keeps that clique as one element, with the list of its members, so the graph never
// grows. Nodes with the same neighbours merge into one of greater weight.
//
// If dissect is set, the separators of a nested dissection come last. They count in the degrees of the others.
func Order(lower *sparse.Matrix, dissect bool, stop func() bool) (order []int32, err error) {
	g := newGraph(lower)
	var separators []int32
	if dissect {
		if separators, err = findSeparators(g, stop); err != nil {
			return nil, err
		}
	}
	for _, i := range separators {
		g.remove(i)
		g.nodes[i].waits = true
	}
	meter := halt.Meter{Stop: stop}
	for int(g.remaining) > len(separators) {
		pivot := g.takeLeast()
		members := g.formElement(pivot)
		g.measureElements(members)
		work := g.updateLists(pivot, members)
		g.mergeTwins(members)
		g.finishElement(pivot, members)
		if meter.After(8 * work) {
			return nil, halt.ErrStopped
		}
	}
	return append(append(g.order, separators...), g.dense...), nil
}

// node is a variable until it is eliminated, and an element from then on.
type node struct {
	// A variable lists so many elements, and then variables. An element lists its members.
	list     []int32
	elements int32
	// weight counts the variables that this one stands for: 0 once it is merged or eliminated.
	weight int32
	// degree is a variable's bound on the weight of its neighbours, or the weight of an element's members. It is −1 for
	// an element that another has absorbed.
	degree int32
	// outside is the weight of an element's members that the newest element lacks.
	outside int32
	// The stamps of the last pivot that met it, and of the last comparison of lists.
	met, compared int32

	next, previous int32 // in the list of its degree, or of its hash
	twin, lastTwin int32 // the chain of the variables that it stands for
	hash           int32
	// waits says that it is in a separator, and so in no list of a degree.
	waits bool
}

const none = -1

type graph struct {
	nodes            []node
	byDegree, byHash []int32 // the heads of those lists
	least            int32   // no variable has a lower degree
	remaining        int32
	stamp, compares  int32
	room             []int32 // for the members of new elements
	order, dense     []int32
}

func newGraph(lower *sparse.Matrix) *graph {
	n := lower.Rows()
	g := &graph{
		nodes: make([]node, n), order: make([]int32, 0, n),
		byDegree: slices.Repeat([]int32{none}, n+1), byHash: slices.Repeat([]int32{none}, n),
	}
	counts := make([]int32, n)
	for i := range n {
		index, _ := lower.Row(i)
		counts[i] += int32(len(index))
		for _, j := range index {
			counts[j]++
		}
	}
	// A node with very many neighbours would be scanned at nearly every step, and belongs at the end anyway.
	crowded := int32(max(16, 10*math.Sqrt(float64(n))))
	lists := make([]int32, 2*len(lower.Index))
	for i, count := range counts {
		g.nodes[i] = node{list: lists[:0:count], twin: none, lastTwin: int32(i)}
		lists = lists[count:]
		if count > crowded {
			g.dense = append(g.dense, int32(i))
		}
	}
	for i := range n {
		index, _ := lower.Row(i)
		for _, j := range index {
			if counts[i] <= crowded && counts[j] <= crowded {
				g.nodes[i].list = append(g.nodes[i].list, j)
				g.nodes[j].list = append(g.nodes[j].list, int32(i))
			}
		}
	}
	for i := n - 1; i >= 0; i-- {
		if v := &g.nodes[i]; counts[i] <= crowded {
			v.weight, v.degree = 1, int32(len(v.list))
			g.remaining++
			g.insert(int32(i))
		}
	}
	return g
}

// insert puts a variable in the list of its degree, and remove takes it out.
func (g *graph) insert(i int32) {
	v := &g.nodes[i]
	if v.waits {
		return
	}
	v.previous, v.next = none, g.byDegree[v.degree]
	if v.next != none {
		g.nodes[v.next].previous = i
	}
	g.byDegree[v.degree] = i
	g.least = min(g.least, v.degree)
}

func (g *graph) remove(i int32) {
	v := &g.nodes[i]
	if v.waits {
		return
	}
	if v.next != none {
		g.nodes[v.next].previous = v.previous
	}
	if v.previous != none {
		g.nodes[v.previous].next = v.next
	} else {
		g.byDegree[v.degree] = v.next
	}
}

func (g *graph) takeLeast() int32 {
	for g.byDegree[g.least] == none {
		g.least++
	}
	pivot := g.byDegree[g.least]
	g.remove(pivot)
	g.eliminate(pivot)
	return pivot
}

// eliminate appends a variable to the order, with all that it stands for.
func (g *graph) eliminate(i int32) {
	g.remaining -= g.nodes[i].weight
	g.nodes[i].weight = 0
	for ; i != none; i = g.nodes[i].twin {
		g.order = append(g.order, i)
	}
}

// formElement returns the variables next to the pivot, directly or through an element. Those elements are absorbed.
func (g *graph) formElement(pivot int32) []int32 {
	g.stamp++
	p := &g.nodes[pivot]
	if cap(g.room) < int(g.remaining) {
		g.room = make([]int32, 0, 4*g.remaining)
	}
	members := g.room[:0]
	gather := func(variables []int32) {
		for _, i := range variables {
			if v := &g.nodes[i]; v.weight > 0 && v.met != g.stamp {
				v.met = g.stamp
				g.remove(i)
				members = append(members, i)
			}
		}
	}
	for _, e := range p.list[:p.elements] {
		if element := &g.nodes[e]; element.degree >= 0 {
			gather(element.list)
			element.degree, element.list = -1, nil
		}
	}
	gather(p.list[p.elements:])
	g.room = members[len(members):]
	return members
}

// measureElements sets outside for each element that shares a member with the new one.
func (g *graph) measureElements(members []int32) {
	for _, i := range members {
		v := &g.nodes[i]
		for _, e := range v.list[:v.elements] {
			element := &g.nodes[e]
			if element.met != g.stamp {
				element.met, element.outside = g.stamp, element.degree
			}
			element.outside -= v.weight
		}
	}
}

// updateLists takes from each member's list what the new element covers, and adds that element. It leaves as the
// member's degree the part that lies outside the element, and returns the work done.
func (g *graph) updateLists(pivot int32, members []int32) (work int) {
	for _, i := range members {
		v := &g.nodes[i]
		work += len(v.list)
		kept, outside, hash := v.list[:0], int32(0), uint32(0)
		for _, e := range v.list[:v.elements] {
			element := &g.nodes[e]
			if element.degree < 0 || element.outside == 0 {
				element.degree, element.list = -1, nil
				continue
			}
			kept = append(kept, e)
			outside += element.outside
			hash += uint32(e)
		}
		elements := len(kept)
		for _, j := range v.list[v.elements:] {
			if other := &g.nodes[j]; other.weight > 0 && other.met != g.stamp {
				kept = append(kept, j)
				outside += other.weight
				hash += uint32(j)
			}
		}
		if len(kept) == 0 && !v.waits {
			g.eliminate(i) // all its neighbours are the pivot's, so it adds no entry to the factor
			continue
		}
		// There is room, since the list has lost the pivot or one of the pivot's elements.
		kept = append(kept, pivot)
		kept[elements], kept[len(kept)-1] = pivot, kept[elements]
		v.list, v.elements, v.degree = kept, int32(elements+1), min(v.degree, outside)
		if !v.waits {
			v.hash = int32(hash % uint32(len(g.byHash)))
			v.next, g.byHash[v.hash] = g.byHash[v.hash], i
		}
	}
	return work
}

// mergeTwins merges the members that have the same lists.
func (g *graph) mergeTwins(members []int32) {
	for _, member := range members {
		if g.nodes[member].weight == 0 || g.nodes[member].waits {
			continue
		}
		hash := g.nodes[member].hash
		for i := g.byHash[hash]; i != none && g.nodes[i].next != none; i = g.nodes[i].next {
			if g.nodes[i].weight > 0 {
				g.absorbTwins(&g.nodes[i])
			}
		}
		g.byHash[hash] = none
	}
}

// absorbTwins merges into v those that follow it in the list of its hash and have its neighbours.
func (g *graph) absorbTwins(v *node) {
	g.compares++
	for _, k := range v.list {
		g.nodes[k].compared = g.compares
	}
	differs := func(k int32) bool { return g.nodes[k].compared != g.compares }
	for j := v.next; j != none; j = g.nodes[j].next {
		twin := &g.nodes[j]
		if twin.weight == 0 || len(twin.list) != len(v.list) || slices.ContainsFunc(twin.list, differs) {
			continue
		}
		v.weight += twin.weight
		twin.weight = 0
		g.nodes[v.lastTwin].twin, v.lastTwin = j, twin.lastTwin
	}
}

// finishElement makes the pivot the element of the members that are left, and gives them their new degrees.
func (g *graph) finishElement(pivot int32, members []int32) {
	members = slices.DeleteFunc(members, func(i int32) bool { return g.nodes[i].weight == 0 })
	total := int32(0)
	for _, i := range members {
		total += g.nodes[i].weight
	}
	for _, i := range members {
		v := &g.nodes[i]
		v.degree = min(v.degree+total, g.remaining) - v.weight
		g.insert(i)
	}
	p := &g.nodes[pivot]
	p.list, p.degree = members, total
}
