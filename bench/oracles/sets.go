package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/set"
)

// rising returns the places of the costs, from the least on.
func rising(costs []float64) []int {
	order := make([]int, len(costs))
	floats.Argsort(slices.Clone(costs), order)
	return order
}

// spanningTrees are those of a complete graph, by Kruskal's method.
func spanningTrees(nodes int) frankwolfe.Set {
	var edges [][2]int
	for k := range nodes * nodes {
		if k%nodes < k/nodes {
			edges = append(edges, [2]int{k / nodes, k % nodes})
		}
	}
	return set.New(len(edges), func(v *frankwolfe.Vertex, costs []float64) error {
		parent, tree := slices.Repeat([]int{-1}, nodes), v.SetDense(len(edges))
		clear(tree)
		for _, e := range rising(costs) {
			roots := edges[e]
			for end := range roots {
				for parent[roots[end]] >= 0 {
					roots[end] = parent[roots[end]]
				}
			}
			if roots[0] != roots[1] {
				parent[roots[0]], tree[e] = roots[1], 1
			}
		}
		return nil
	})
}

// matchings are the perfect ones between two sides, by shortest augmenting paths.
func matchings(side int) frankwolfe.Set {
	return set.New(side*side, func(v *frankwolfe.Vertex, costs []float64) error {
		// The last column stands for the row that is being placed.
		rowOf, prices := slices.Repeat([]int{-1}, side+1), make([]float64, side+1)
		for row := range side {
			rowOf[side] = row
			augment(costs, rowOf, prices)
		}
		v.SetZero()
		for row := range side {
			v.Append(row*side+slices.Index(rowOf, row), 1)
		}
		return nil
	})
}

// augment places a row by Dijkstra's method on the costs less the columns' prices.
func augment(costs []float64, rowOf []int, prices []float64) {
	side := len(rowOf) - 1
	distance, from, done := slices.Repeat([]float64{math.Inf(1)}, side+1), make([]int, side), make([]bool, side+1)
	at := side
	for distance[at] = 0; rowOf[at] >= 0; {
		done[at] = true
		row, base, next := costs[rowOf[at]*side:][:side], distance[at], -1
		if at < side {
			base -= row[at] - prices[at]
		}
		for j, cost := range row {
			if through := base + cost - prices[j]; !done[j] && through < distance[j] {
				distance[j], from[j] = through, at
			}
			if !done[j] && (next < 0 || distance[j] < distance[next]) {
				next = j
			}
		}
		at = next
	}
	for j := range side {
		if done[j] {
			prices[j] += distance[j] - distance[at]
		}
	}
	for ; at < side; at = from[at] {
		rowOf[at] = rowOf[from[at]]
	}
}

// layeredPaths cross so many layers of nodes, each of which is linked to all of the next.
func layeredPaths(layers, width int) frankwolfe.Set {
	link := func(layer, from, to int) int { return (layer*width+from)*width + to }
	return set.New(layers*width*width, func(v *frankwolfe.Vertex, costs []float64) error {
		rest, next := make([]float64, (layers+1)*width), make([]int, layers*width)
		for node := layers*width - 1; node >= 0; node-- {
			rest[node] = math.Inf(1)
			for to, after := range rest[(node/width+1)*width:][:width] {
				if total := costs[node*width+to] + after; total < rest[node] {
					rest[node], next[node] = total, to
				}
			}
		}
		v.SetZero()
		for layer, at := 0, floats.MinIdx(rest[:width]); layer < layers; layer++ {
			to := next[layer*width+at]
			v.Append(link(layer, at, to), 1)
			at = to
		}
		return nil
	})
}

// cutBase is the base polytope of a random graph's cuts plus a sum over the nodes, by Edmonds's greedy method.
func (s source) cutBase(nodes int) frankwolfe.Set {
	own, ends := s.normal(nodes, 3), make([][2]int, 3*nodes)
	for e := range ends {
		ends[e] = [2]int{s.IntN(nodes), s.IntN(nodes)}
	}
	weights := s.uniform(len(ends), 1)
	return set.New(nodes, func(v *frankwolfe.Vertex, costs []float64) error {
		rank, gains := make([]int, nodes), v.SetDense(nodes)
		for k, node := range rising(costs) {
			rank[node] = k
		}
		copy(gains, own)
		for e, end := range ends {
			weight := math.Copysign(weights[e], float64(rank[end[1]]-rank[end[0]]))
			gains[end[0]] += weight
			gains[end[1]] -= weight
		}
		return nil
	})
}

// rankings is the permutahedron of n evenly spaced scores.
func rankings(n int) frankwolfe.Set {
	scores := floats.Span(make([]float64, n), 3, -3)
	return set.New(n, func(v *frankwolfe.Vertex, costs []float64) error {
		ranked := v.SetDense(n)
		for k, i := range rising(costs) {
			ranked[i] = scores[k]
		}
		return nil
	})
}
