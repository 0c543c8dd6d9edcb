package flow

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
)

// Router finds the shortest paths from all the origins, in fixed chunks of them. It serves one run.
type Router struct {
	*Network
	pool *kernel.Pool

	cost, height []float64 // the arcs' costs, reduced by a height for each node so that none within is negative
	negative     bool
	orders       [][]int32 // for each origin
	chunks       []chunk
}

type chunk struct {
	*tree
	flows []float64
	least float64
	err   error
}

// NewRouter returns one that runs on the pool, and ends a long search if that is stopped.
func NewRouter(n *Network, pool *kernel.Pool) *Router {
	const grain = 1 << 14
	r := &Router{
		Network: n, pool: pool, cost: make([]float64, len(n.link)), height: make([]float64, len(n.names)),
		orders: make([][]int32, len(n.origins)),
	}
	r.chunks = make([]chunk, max(1, min(len(n.origins), kernel.Chunks(r.work(), grain))))
	for k := range r.chunks {
		r.chunks[k] = chunk{tree: newTree(n, r.cost), flows: make([]float64, len(n.link))}
	}
	return r
}

// work counts the arcs that a search from all the origins looks at.
func (n *Network) work() int { return len(n.origins) * len(n.link) }

// each calls visit for every origin, and returns the first error. It may give up with halt.ErrStopped.
func (r *Router) each(mayStop bool, visit func(c *chunk, k int) error) error {
	r.pool.Run(len(r.chunks), func(at int) {
		c, n := &r.chunks[at], len(r.origins)
		halted := halt.Each(len(r.chunks)*len(r.link), r.pool.Stopped)
		c.least, c.err = 0, nil
		for k := at * n / len(r.chunks); k < (at+1)*n/len(r.chunks) && c.err == nil; k++ {
			c.err = visit(c, k)
			if mayStop && halted() {
				c.err = halt.ErrStopped
			}
		}
	})
	var err error
	for k := range r.chunks {
		err = cmp.Or(err, r.chunks[k].err)
	}
	return err
}

// collect stores the sum of the chunks' flows, and clears them.
func (r *Router) collect(flows []float64) {
	clear(flows)
	for _, c := range r.chunks {
		kernel.Axpy(flows, 1, c.flows)
		clear(c.flows)
	}
}

// Route sends every trip along its cheapest path, and returns what that costs. Unless flows is nil, it stores the
// links' flows there.
// If it has to stop, the error is halt.ErrStopped, and what it returns is a lower bound on the cost.
func (r *Router) Route(flows, costs []float64) (float64, error) { return r.route(flows, costs, nil) }

func (r *Router) route(flows, costs []float64, visit func(t *tree, k int)) (least float64, err error) {
	if err := r.reduce(costs); err != nil {
		return 0, err
	}
	err = r.each(!r.negative, func(c *chunk, k int) error {
		o, sum := &r.origins[k], 0.0
		r.orders[k] = c.grow(o.node, r.orders[k])
		for j, to := range o.to {
			if math.IsInf(c.distance[to], 1) {
				return noRoute(r.names[o.node], r.names[to])
			}
			sum += o.amounts[j] * r.distance(c.tree, to)
		}
		c.least += sum
		if flows != nil {
			c.load(c.flows, o)
		}
		if visit != nil {
			visit(c.tree, k)
		}
		return nil
	})
	if flows != nil {
		r.collect(flows)
	}
	for _, c := range r.chunks {
		least += c.least
	}
	return least, err
}

func (r *Router) distance(t *tree, to int32) float64 {
	return t.distance[to] + (r.height[to] - r.height[t.source])
}

// reduce sets the arcs' costs. If any is negative it finds heights by the method of Bellman and Ford (Johnson, 1977).
func (r *Router) reduce(costs []float64) error {
	if !kernel.Finite(kernel.AbsMax(costs) * float64(len(costs))) {
		return fmt.Errorf("%w: the costs of the links overflow; scale the objective down", failure.ErrNotFinite)
	}
	for arc, link := range r.link {
		r.cost[arc] = costs[link]
	}
	clear(r.height)
	r.negative = slices.Min(costs) < 0
	if !r.negative {
		return nil
	}
	inner := func(arc int) bool { return r.through[r.tail[arc]] && r.through[r.head[arc]] }
	via, halted := make([]int32, len(r.names)), halt.Each(len(costs), r.pool.Stopped)
	for round, fallen := 0, int32(0); fallen >= 0; round++ {
		if round > len(r.names) {
			return r.cycle(fallen, via)
		} else if halted() {
			return fmt.Errorf("some links have negative costs, and the search for a negative cycle had to end: %w",
				context.Canceled)
		}
		fallen = -1
		for arc, cost := range r.cost {
			from, to := r.tail[arc], r.head[arc]
			// A cycle that is negative only by rounding is none.
			if lower := r.height[from] + cost; lower < r.height[to]*(1+4*kernel.Epsilon) && inner(arc) {
				r.height[to], via[to], fallen = lower, from, to
			}
		}
	}
	for arc := range r.cost {
		r.cost[arc] += r.height[r.tail[arc]] - r.height[r.head[arc]]
		if inner(arc) {
			r.cost[arc] = max(0, r.cost[arc])
		}
	}
	return nil
}

// cycle describes the one that leads to a node whose height is still falling.
func (r *Router) cycle(node int32, via []int32) error {
	const shown = 10
	for range r.names {
		node = via[node]
	}
	names := []int{r.names[node]}
	for u := via[node]; u != node; u = via[u] {
		names = append(names, r.names[u])
	}
	slices.Reverse(names)
	return fmt.Errorf("%w: the gradient makes a negative cycle of %d links, through the nodes %v, "+
		"so there are no shortest paths; no cycle's costs may sum to less than 0",
		failure.ErrInvalid, len(names), names[:min(len(names), shown)])
}
