package main

import (
	"container/heap"
	"fmt"
	"math"

	"github.com/frankwolfe/frankwolfe"
)

// A road takes free + slope·flow^power minutes.
type road struct {
	from, to           int
	free, slope, power float64
}

type trip struct {
	to      int
	drivers float64
}

type network struct {
	roads []road
	trips [][]trip // from each node
	// Nodes below firstThrough are zones: a trip may start or end at one, but not pass through it.
	firstThrough int
}

// potential is Beckmann's, which the equilibrium minimizes. Its gradient is the travel times.
func (n *network) potential(flow []float64) (sum float64) {
	for k, r := range n.roads {
		sum += flow[k] * (r.free + r.slope*math.Pow(flow[k], r.power)/(r.power+1))
	}
	return sum
}

func (n *network) times(minutes, flow []float64) {
	for k, r := range n.roads {
		minutes[k] = r.free + r.slope*math.Pow(flow[k], r.power)
	}
}

// router is the oracle: it sends everyone along the quickest route.
type router struct {
	*network
	leaving    [][]int // the roads from each node
	time, load []float64
	via, order []int
	queue      arrivals
}

func newRouter(n *network) *router {
	nodes := len(n.trips)
	r := &router{network: n, leaving: make([][]int, nodes), time: make([]float64, nodes), load: make([]float64, nodes), via: make([]int, nodes)}
	for k, road := range n.roads {
		r.leaving[road.from] = append(r.leaving[road.from], k)
	}
	return r
}

func (r *router) route(v *frankwolfe.Vertex, minutes []float64) error {
	flow := v.SetDense(len(r.roads))
	clear(flow)
	for origin, trips := range r.trips {
		if len(trips) == 0 {
			continue
		}
		if err := r.explore(origin, minutes); err != nil {
			return err
		}
		clear(r.load)
		for _, t := range trips {
			if math.IsInf(r.time[t.to], 1) {
				return fmt.Errorf("there is no route from node %d to node %d", origin+1, t.to+1)
			}
			r.load[t.to] += t.drivers
		}
		for k := len(r.order) - 1; k > 0; k-- {
			node := r.order[k]
			flow[r.via[node]] += r.load[node]
			r.load[r.roads[r.via[node]].from] += r.load[node]
		}
	}
	return nil
}

// explore finds the quickest routes from origin, by Dijkstra's method, and lists the nodes in order of arrival.
func (r *router) explore(origin int, minutes []float64) error {
	for node := range r.time {
		r.time[node] = math.Inf(1)
	}
	r.time[origin], r.order, r.queue = 0, r.order[:0], append(r.queue[:0], arrival{origin, 0})
	for len(r.queue) > 0 {
		at := r.queue[0]
		heap.Pop(&r.queue)
		if at.time > r.time[at.node] {
			continue
		}
		r.order = append(r.order, at.node)
		if at.node < r.firstThrough && at.node != origin {
			continue
		}
		for _, k := range r.leaving[at.node] {
			if minutes[k] < 0 {
				return fmt.Errorf("road %d takes %v minutes", k+1, minutes[k])
			}
			if to, t := r.roads[k].to, at.time+minutes[k]; t < r.time[to] {
				r.time[to], r.via[to], r.queue = t, k, append(r.queue, arrival{to, t})
				heap.Fix(&r.queue, len(r.queue)-1)
			}
		}
	}
	return nil
}

type arrival struct {
	node int
	time float64
}

// arrivals is a heap, earliest first. Its user appends and reads the top itself, which spares an allocation for each.
type arrivals []arrival

func (q *arrivals) Len() int           { return len(*q) }
func (q *arrivals) Less(i, j int) bool { return (*q)[i].time < (*q)[j].time }
func (q *arrivals) Swap(i, j int)      { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (q *arrivals) Push(a any)         { *q = append(*q, a.(arrival)) }

func (q *arrivals) Pop() any {
	*q = (*q)[:len(*q)-1]
	return nil
}
