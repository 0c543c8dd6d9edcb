package bridge

import (
	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/solver/flow"
	"github.com/frankwolfe/frankwolfe/set"
)

func (c *call) network(s *shape) set.Network {
	n := set.Network{Terminals: view[int](c, s.Terminals)}
	for _, link := range view[[2]int](c, s.Links) {
		n.Links = append(n.Links, set.Link{From: link[0], To: link[1]})
	}
	amounts := c.floats(s.Amounts)
	for k, trip := range view[[2]int](c, s.Trips) {
		n.Trips = append(n.Trips, set.Trip{From: trip[0], To: trip[1], Amount: amounts[k]})
	}
	return n
}

// paths are those of an earlier result: for each its two ends and its flow, its links in
// compressed rows, and the ends of the links of the network that they were found on.
type paths struct{ Trips, Flows, Starts, Links, Ends array }

// resume returns a result that holds the paths, with their links numbered as in today's set.
func (c *call) resume(p *paths, today *shape) (*frankwolfe.Result, error) {
	trips, flows, starts, links := view[[2]int](c, p.Trips), c.floats(p.Flows), view[int](c, p.Starts), view[int](c, p.Links)
	numbers := flow.Renumber(view[[2]int](c, p.Ends), view[[2]int](c, today.Links))
	r := &frankwolfe.Result{X: []float64{}, Paths: make([]frankwolfe.Path, len(trips))}
	for k, trip := range trips {
		if len(flows) != len(trips) || len(starts) != len(trips)+1 || starts[k] < 0 || starts[k] > starts[k+1] || starts[k+1] > len(links) {
			return nil, fitting.Invalid("the trips, flows and links of the paths do not fit each other")
		}
		r.Paths[k] = frankwolfe.Path{From: trip[0], To: trip[1], Flow: flows[k]}
		for _, link := range links[starts[k]:starts[k+1]] {
			if link < 0 || link >= len(numbers) {
				return nil, fitting.Invalid("path %d has the link %d, of %d", k, link, len(numbers))
			}
			r.Paths[k].Links = append(r.Paths[k].Links, numbers[link])
		}
	}
	return r, nil
}

func (c *call) putPaths(paths []frankwolfe.Path) fields {
	var trips, flows, links []float64
	starts := []float64{0}
	for _, p := range paths {
		for _, link := range p.Links {
			links = append(links, float64(link))
		}
		trips, flows, starts = append(trips, float64(p.From), float64(p.To)), append(flows, p.Flow), append(starts, float64(len(links)))
	}
	return fields{"trips": c.put(trips), "flows": c.put(flows), "starts": c.put(starts), "links": c.put(links)}
}
