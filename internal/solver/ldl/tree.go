package ldl

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/sparse"
)

// tree is that of an order of elimination, with the size of its factor.
type tree struct {
	order, parent, counts []int32
	byColumn              *sparse.Matrix
	entries, work         float64
}

// newTree returns that of an order with the same factor as the given one, in which the columns of each supernode are
// neighbours.
func newTree(lower *sparse.Matrix, order []int32) tree {
	parent := eliminationTree(permute(lower, order, false))
	post := postorder(parent) // which the counts need
	t := tree{order: gather(order, post), parent: relabel(parent, post)}
	t.byColumn = permute(lower, t.order, true)
	t.counts = columnCounts(t.byColumn, t.parent)
	if first := leavesFirst(t.parent, t.counts); !slices.IsSorted(first) {
		t.order, t.parent, t.counts = gather(t.order, first), relabel(t.parent, first), gather(t.counts, first)
		t.byColumn = permute(lower, t.order, true)
	}
	for _, count := range t.counts {
		t.entries += float64(count)
		t.work += float64(count) * float64(count) / 2
	}
	return t
}

// eliminationTree returns the parent of each column: the first row below the diagonal in which L has an entry
// (Liu, 1986).
func eliminationTree(byRow *sparse.Matrix) []int32 {
	n := byRow.Rows()
	parent := slices.Repeat([]int32{none}, n)
	ancestor := slices.Repeat([]int32{none}, n) // a short cut towards the root
	for i := range int32(n) {
		for _, j := range byRow.Index[byRow.Start[i]:byRow.Start[i+1]] {
			for j != none && j != i {
				above := ancestor[j]
				ancestor[j] = i
				if above == none {
					parent[j] = i
				}
				j = above
			}
		}
	}
	return parent
}

// postorder lists the nodes so that each subtree is a run that ends with its root.
func postorder(parent []int32) []int32 {
	n := len(parent)
	size := subtreeSizes(parent)
	// A parent comes after its children, so going down from the last node, each subtree is placed before its parts.
	post, free, roots := make([]int32, n), make([]int32, n), int32(n)
	for j := n - 1; j >= 0; j-- {
		end := &roots
		if parent[j] != none {
			end = &free[parent[j]]
		}
		free[j] = *end - 1
		post[free[j]] = int32(j)
		*end -= size[j]
	}
	return post
}

func subtreeSizes(parent []int32) []int32 {
	size := make([]int32, len(parent))
	for j, p := range parent {
		size[j]++
		if p != none {
			size[p] += size[j]
		}
	}
	return size
}

// columnCounts returns the number of entries in each column of L, its diagonal included, for a tree in postorder.
//
// Row i of L is a subtree under i. Put +1 at each of its leaves, and −1 at the common ancestor of each two in turn and
// above i: then the sum under a column is 1 if the row has it, and else 0 (Gilbert, Ng and Peyton, 1994).
func columnCounts(byColumn *sparse.Matrix, parent []int32) []int32 {
	n := len(parent)
	size := subtreeSizes(parent)
	counts := make([]int32, n)
	lastLeaf := slices.Repeat([]int32{none}, n) // by row
	lastSeen := slices.Repeat([]int32{none}, n)
	ancestor := slices.Repeat([]int32{none}, n) // among the columns done
	for j := range int32(n) {
		if size[j] == 1 {
			counts[j]++
		}
		index, _ := byColumn.Row(int(j))
		for _, i := range index {
			isLeaf := lastSeen[i] <= j-size[j]
			lastSeen[i] = j
			if !isLeaf {
				continue
			}
			counts[j]++
			if lastLeaf[i] != none {
				counts[root(ancestor, lastLeaf[i])]--
			}
			lastLeaf[i] = j
		}
		ancestor[j] = parent[j]
		if parent[j] != none {
			counts[parent[j]]--
		}
	}
	for j, p := range parent {
		if p != none {
			counts[p] += counts[j]
		}
	}
	return counts
}

// root follows the links from j to their end, and shortens them.
func root(link []int32, j int32) int32 {
	top := j
	for link[top] != none {
		top = link[top]
	}
	for j != top {
		j, link[j] = link[j], top
	}
	return top
}

// leavesFirst returns an order with the same factor, which begins with the short columns that nothing updates. The slack
// of a row is one. Left in place, such columns would stand between rows that could share a supernode.
func leavesFirst(parent, counts []int32) []int32 {
	const short = 2
	size := subtreeSizes(parent)
	order := make([]int32, 0, len(parent))
	for _, first := range []bool{true, false} {
		for j, count := range counts {
			if (size[j] == 1 && count <= short) == first {
				order = append(order, int32(j))
			}
		}
	}
	return order
}

// relabel returns the tree with its nodes in another order.
func relabel(parent, order []int32) []int32 {
	position, parent := inverse(order), gather(parent, order)
	for j, p := range parent {
		if p != none {
			parent[j] = position[p]
		}
	}
	return parent
}
