// Package flow routes trips through a directed graph: all along their shortest paths, which is
// the oracle of the set of flows, or each along a few paths between which its flow can shift.
package flow

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
)

// Trip is set.Trip.
type Trip struct {
	From, To int
	Amount   float64
}

// Network is a graph with its trips. It does not change.
type Network struct {
	// Ends has the two nodes of each link, as the caller names them.
	Ends [][2]int

	names   []int  // of the nodes, by their places
	through []bool // the nodes that a path may pass
	// The arcs are the links in the order of their tails. Those from first[u] to first[u+1] leave u.
	first, tail, head, link []int32
	origins                 []origin
}

// origin is a node with the trips from it, in the order of their destinations.
type origin struct {
	node    int32
	to      []int32
	amounts []float64
}

// New returns the network, or what is wrong with it. Trips between the same nodes are added up.
func New(ends [][2]int, trips []Trip, terminals []int) (*Network, error) {
	if len(ends) == 0 || len(ends) > math.MaxInt32/2 {
		return nil, fmt.Errorf("%w: the network has %d links; it needs at least one, and fewer than 2³⁰",
			failure.ErrInvalid, len(ends))
	}
	n, place := &Network{Ends: ends}, map[int]int32{}
	for _, link := range ends {
		place[link[0]], place[link[1]] = 0, 0
	}
	n.names = slices.Sorted(maps.Keys(place))
	for k, name := range n.names {
		place[name] = int32(k)
	}
	n.through = slices.Repeat([]bool{true}, len(n.names))
	for _, name := range terminals {
		if k, ok := place[name]; ok {
			n.through[k] = false
		}
	}
	n.sortLinks(place)
	return n, n.addTrips(trips, place)
}

func (n *Network) sortLinks(place map[int]int32) {
	n.first = make([]int32, len(n.names)+1)
	for k := range n.Ends {
		n.link = append(n.link, int32(k))
	}
	slices.SortStableFunc(n.link, func(a, b int32) int { return cmp.Compare(n.Ends[a][0], n.Ends[b][0]) })
	for _, k := range n.link {
		tail := place[n.Ends[k][0]]
		n.tail, n.head = append(n.tail, tail), append(n.head, place[n.Ends[k][1]])
		n.first[tail+1]++
	}
	for u := range n.names {
		n.first[u+1] += n.first[u]
	}
}

func (n *Network) addTrips(trips []Trip, place map[int]int32) error {
	for k, t := range trips {
		if t.Amount < 0 || !kernel.Finite(t.Amount) {
			return fmt.Errorf("%w: trip %d, from node %d to node %d, has the amount %v; it must be 0 or more, "+
				"and finite", failure.ErrInvalid, k, t.From, t.To, t.Amount)
		}
	}
	trips = slices.DeleteFunc(slices.Clone(trips), func(t Trip) bool { return t.Amount == 0 || t.From == t.To })
	slices.SortStableFunc(trips, func(a, b Trip) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
	})
	for k, t := range trips {
		from, hasFrom := place[t.From]
		to, hasTo := place[t.To]
		if !hasFrom || !hasTo {
			return noRoute(t.From, t.To)
		}
		if k == 0 || t.From != trips[k-1].From {
			n.origins = append(n.origins, origin{node: from})
		}
		if o := &n.origins[len(n.origins)-1]; len(o.to) > 0 && t.To == trips[k-1].To {
			o.amounts[len(o.to)-1] += t.Amount
		} else {
			o.to, o.amounts = append(o.to, to), append(o.amounts, t.Amount)
		}
	}
	return nil
}

func noRoute(from, to int) error {
	return fmt.Errorf("%w: there is no route from node %d to node %d; add a link, or drop the trip", failure.ErrEmpty,
		from, to)
}

// Check reports flows that are negative, or that do not balance at a node, by more than a share of the trips. Flows
// that pass may still belong to other trips.
func (n *Network) Check(x []float64, share float64) error {
	leaving, arriving, total := make([]float64, len(n.names)), make([]float64, len(n.names)), 0.0
	for _, o := range n.origins {
		for k, to := range o.to {
			leaving[o.node] -= o.amounts[k]
			arriving[to] -= o.amounts[k]
			total += o.amounts[k]
		}
	}
	for arc, link := range n.link {
		if x[link] < -share*total {
			return fmt.Errorf("link %d has the flow %v, below 0", link, x[link])
		}
		leaving[n.tail[arc]] += x[link]
		arriving[n.head[arc]] += x[link]
	}
	for u, name := range n.names {
		if math.Abs(leaving[u]-arriving[u]) > share*total || leaving[u] < -share*total ||
			!n.through[u] && leaving[u] > share*total {
			return fmt.Errorf("at node %d, apart from its own trips, %v arrives and %v leaves", name, arriving[u],
				leaving[u])
		}
	}
	return nil
}
