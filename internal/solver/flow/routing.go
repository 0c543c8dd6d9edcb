package flow

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Path is frankwolfe.Path.
type Path struct {
	From, To int
	Flow     float64
	Links    []int32
}

// route is a path of a known trip.
type route struct {
	flow  float64
	links []int32
}

// Routing keeps a few paths for each trip, and their flows.
type Routing struct {
	*Router
	routes [][][]route // by origin and trip
}

// NewRouting returns one with no paths.
func NewRouting(n *Network, pool *kernel.Pool) *Routing {
	r := &Routing{Router: NewRouter(n, pool), routes: make([][][]route, len(n.origins))}
	for k, o := range n.origins {
		r.routes[k] = make([][]route, len(o.to))
	}
	return r
}

// Adopt takes those of the paths that are paths of the trips here, scaled to their amounts. Their links are
// numbered as in ends, or as here if that is nil. Trips that are left with none get their cheapest under costs.
func (r *Routing) Adopt(paths []Path, ends [][2]int, costs []float64) error {
	if ends == nil {
		ends = r.Ends
	}
	renumber := Renumber(ends, r.Ends)
	arcs, seen := make([]int32, len(r.Ends)), make([]int, len(r.names))
	for arc, link := range r.link {
		arcs[link] = int32(arc)
	}
	for mark, p := range paths {
		k, hasOrigin := slices.BinarySearchFunc(r.origins, p.From, func(o origin, name int) int {
			return cmp.Compare(r.names[o.node], name)
		})
		if !hasOrigin || !(p.Flow > 0) || math.IsInf(p.Flow, 1) {
			continue
		}
		j, hasTrip := slices.BinarySearchFunc(r.origins[k].to, p.To, func(to int32, name int) int {
			return cmp.Compare(r.names[to], name)
		})
		if links := r.follow(p, renumber, arcs, seen, mark+1); hasTrip && links != nil {
			r.routes[k][j] = append(r.routes[k][j], route{p.Flow, links})
		}
	}
	if !slices.ContainsFunc(r.routes, func(trips [][]route) bool {
		return slices.ContainsFunc(trips, func(t []route) bool { return t == nil })
	}) {
		return nil
	}
	_, err := r.route(nil, costs, func(t *tree, k int) {
		for j, to := range r.origins[k].to {
			if r.routes[k][j] == nil {
				r.routes[k][j] = []route{{r.origins[k].amounts[j], t.path(to)}}
			}
		}
	})
	return err
}

// Renumber returns the place in now of each link of ends, or -1. Links between the same nodes keep their order.
func Renumber(ends, now [][2]int) []int32 {
	between := map[[2]int][]int32{}
	for link, pair := range now {
		between[pair] = append(between[pair], int32(link))
	}
	numbers := make([]int32, len(ends))
	for link, pair := range ends {
		numbers[link] = -1
		if len(between[pair]) > 0 {
			numbers[link], between[pair] = between[pair][0], between[pair][1:]
		}
	}
	return numbers
}

// follow returns the links of p here, or nil if they are no path between its ends that passes each node once.
// It leaves its mark in seen for each node that it passes.
func (r *Routing) follow(p Path, renumber, arcs []int32, seen []int, mark int) []int32 {
	links, at := make([]int32, len(p.Links)), p.From
	for k, old := range p.Links {
		if old < 0 || int(old) >= len(renumber) || renumber[old] < 0 {
			return nil
		}
		links[k] = renumber[old]
		tail, head := r.tail[arcs[links[k]]], r.head[arcs[links[k]]]
		seen[tail] = mark
		if r.names[tail] != at || k > 0 && !r.through[tail] || seen[head] == mark {
			return nil
		}
		at = r.names[head]
	}
	if at != p.To {
		return nil
	}
	return links
}

// Clear forgets the paths.
func (r *Routing) Clear() {
	for _, trips := range r.routes {
		clear(trips)
	}
}

// Sum makes each trip's flows add up to its amount, and stores the links' flows in x.
func (r *Routing) Sum(x []float64) {
	_ = r.each(false, func(c *chunk, k int) error {
		for j, routes := range r.routes[k] {
			total := 0.0
			for _, p := range routes {
				total += p.flow
			}
			for i := range routes {
				p := &routes[i]
				p.flow = p.flow / total * r.origins[k].amounts[j]
				for _, link := range p.links {
					c.flows[link] += p.flow
				}
			}
		}
		return nil
	})
	r.collect(x)
}

// Extend is Route. It also gives each trip its cheapest path, with no flow as yet, and drops the others that have none.
func (r *Routing) Extend(flows, costs []float64) (float64, error) {
	// A path that is cheaper by less than this share is so by rounding.
	const cheaper = 16 * kernel.Epsilon
	return r.route(flows, costs, func(t *tree, k int) {
		for j, to := range r.origins[k].to {
			routes, best := slices.DeleteFunc(r.routes[k][j], func(p route) bool { return p.flow <= 0 }), math.Inf(1)
			for _, p := range routes {
				best = min(best, sum(costs, p.links))
			}
			if r.distance(t, to) < best-cheaper*math.Abs(best) {
				links := t.path(to)
				if !slices.ContainsFunc(routes, func(p route) bool { return slices.Equal(p.links, links) }) {
					routes = append(routes, route{0, links})
				}
			}
			r.routes[k][j] = routes
		}
	})
}

func sum(values []float64, links []int32) float64 {
	var even, odd float64
	for ; len(links) >= 2; links = links[2:] {
		even, odd = even+values[links[0]], odd+values[links[1]]
	}
	if len(links) == 1 {
		even += values[links[0]]
	}
	return even + odd
}

// Paths returns those that have flow, in the order of their origins and destinations.
func (r *Routing) Paths() []Path {
	paths := []Path{}
	for k, o := range r.origins {
		for j, to := range o.to {
			for _, p := range r.routes[k][j] {
				if p.flow > 0 {
					paths = append(paths, Path{r.names[o.node], r.names[to], p.flow, p.links})
				}
			}
		}
	}
	return paths
}
