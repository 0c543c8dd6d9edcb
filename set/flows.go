package set

import (
	"errors"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/flow"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Network is a directed graph, and the trips that must be made on it. Any numbers will do to name the nodes.
type Network struct {
	Links []Link
	Trips []Trip
	// Terminals are nodes at which a trip may start or end, but which none may pass through, such as the zones of a
	// road model.
	Terminals []int
}

// Link leads one way. Several may join the same nodes.
type Link struct{ From, To int }

// Trip is an amount that must get from one node to another, by any paths.
type Trip struct {
	From, To int
	Amount   float64
}

// Flows returns the flows on the links that carry all the trips of a network: the set of traffic assignment, and of
// multicommodity flow. There is a variable for each link, and the oracle sends each trip along its shortest path. A
// trip with no path is [ErrEmpty], and a gradient that makes a negative cycle is an error.
//
// frankwolfe.Auto keeps a few paths for each trip, and returns them. It is quickest on an objective from
// loss.Separable.
// A start can be checked only for its balance at each node.
func Flows(n Network) frankwolfe.Set {
	ends, trips := make([][2]int, len(n.Links)), make([]flow.Trip, len(n.Trips))
	for k, link := range n.Links {
		ends[k] = [2]int{link.From, link.To}
	}
	for k, trip := range n.Trips {
		trips[k] = flow.Trip(trip)
	}
	s := &flows{links: len(ends)}
	s.network, s.err = flow.New(ends, trips, n.Terminals)
	return s
}

type flows struct {
	links   int
	network *flow.Network
	err     error
}

func (s *flows) Dim() int { return s.links }

func (s *flows) Describe(d *problem.Set) {
	d.Network = func() (*flow.Network, error) { return s.network, s.err }
	d.Oracle = func(pool *kernel.Pool) (problem.Oracle, error) { return internalOracle(s.oracleOn(pool)) }
}

func (s *flows) Oracle() (frankwolfe.Oracle, error) { return s.oracleOn(nil) }

// oracleOn returns an oracle that shares the origins among the threads of a pool.
func (s *flows) oracleOn(pool *kernel.Pool) (frankwolfe.Oracle, error) {
	if s.err != nil {
		return nil, s.err
	}
	if pool == nil {
		pool = kernel.NewPool(1)
	}
	router := flow.NewRouter(s.network, pool)
	var last []float64
	return func(v *frankwolfe.Vertex, grad []float64) error {
		out := v.SetDense(s.links)
		least, err := router.Route(out, grad)
		if errors.Is(err, halt.ErrStopped) && last != nil {
			copy(out, last)
			v.Slack = max(0, kernel.Dot(last, grad)-least)
			return nil
		}
		if err == nil {
			last = append(last[:0], out...)
		}
		return err
	}, nil
}

func (s *flows) Check(x []float64) error {
	if s.err != nil {
		return s.err
	}
	return s.network.Check(x, tolerance)
}
