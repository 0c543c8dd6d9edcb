package frankwolfe

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/flow"
	"github.com/frankwolfe/frankwolfe/internal/solver/iterate"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Path is a part of the trips between two nodes of a set.Flows, with the way that it takes.
type Path struct {
	From, To int
	Flow     float64
	// Links are places in the network's list of links, in the order of travel.
	Links []int32
}

// route gives a run on a set of flows its paths. Unless the caller has given a point, they are its
// start: those of the result to resume that still exist, and for the other trips those of fewest links.
func (s *Settings) route(o *iterate.Options, set problem.Set, pool *kernel.Pool) error {
	if set.Network == nil {
		return nil
	}
	network, err := set.Network()
	if err != nil {
		return err
	}
	o.Routing = flow.NewRouting(network, pool)
	var paths []flow.Path
	var ends [][2]int
	if from := s.Resume; from != nil && from.Paths != nil {
		for _, p := range from.Paths {
			paths = append(paths, flow.Path(p))
		}
		ends = from.ends
	} else if o.Started() {
		return nil
	}
	if err := o.Routing.Adopt(paths, ends, slices.Repeat([]float64{1}, set.Dim)); err != nil {
		return err
	}
	o.Start, o.Atoms, o.Routed = make([]float64, set.Dim), nil, true
	o.Routing.Sum(o.Start)
	return nil
}
