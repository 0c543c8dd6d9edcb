package iterate

import (
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/flow"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
	"github.com/frankwolfe/frankwolfe/internal/space"
	"github.com/frankwolfe/frankwolfe/step"
)

// Objective is f. It may have the further methods that frankwolfe.Objective lists.
type Objective interface{ Grad(grad, x []float64) }

// Oracle stores in v a point of a set that minimizes ⟨grad, v⟩.
type Oracle func(v *vertex.Vertex, grad []float64) error

// Set is a frankwolfe.Set in the types of this package.
type Set struct {
	// Shape is the set as it was given, whose optional methods show its structure.
	Shape any
	Dim   int
	// Oracle returns one for a run. Once the pool is stopped, it may answer early and with more slack.
	Oracle func(pool *kernel.Pool) (Oracle, error)
	// Blocks is nil unless the set is a product.
	Blocks func() []Set
	// Open is nil unless the set may be unbounded, or is slow to set up.
	Open func(stop func() bool, lower, upper, inside []float64) (Set, error)
}

// The sets of package set show their structure through these.
type (
	// Axial is a set whose vertices lie on the axes: at the low and high of each
	// that are not 0, and perhaps at the origin.
	Axial interface {
		Axis(i int) (low, high float64)
	}
	// Grouped is a ball whose vertices each lie within one group of coordinates, and have the radius
	// as their Euclidean length. Unless it is signed, it has only those with no negative entry.
	Grouped interface {
		Groups() (members [][]int, radius float64, signed bool)
	}
	// Faceted is a polytope whose faces are where coordinates meet their bounds,
	// and whose edges change coordinates by equal amounts.
	Faceted interface {
		Bounds() (lower, upper []float64)
	}

	checker interface{ Check(x []float64) error }
	// slowChecker gives up with halt.ErrStopped.
	slowChecker interface {
		CheckUntil(stop func() bool, x []float64) error
	}
)

type (
	valuer  interface{ Func(x []float64) float64 }
	sized   interface{ Dim() int }
	limited interface{ InDomain(x []float64) bool }
)

// Options are what the methods need of frankwolfe.Settings, which describes them.
type Options struct {
	Rule step.Rule
	// RuleGiven says that the Rule is the caller's, and no default.
	RuleGiven bool
	// Start or Atoms give the start, if either is set. Resumed counts the iterations of an earlier run.
	Start   []float64
	Atoms   []vertex.Atom
	Resumed int
	// Repair, if not nil, moves a start that is outside the set into it.
	Repair func(x []float64) error
	// Routing is not nil on a set of flows. Routed says that the Start is the sum of its paths.
	Routing *flow.Routing
	Routed  bool
	// Central, if not nil, says whether a run that has no start is to begin near the origin, by projection.
	Central func(*State) bool
	// Watched says that the caller sees every measurement.
	Watched bool
	// FenceWide asks for a fence around coordinates whose range is merely wide, too.
	FenceWide bool

	// Calls counts those of the run.
	Calls space.Calls

	NonConvex, RunAll bool
	Batch             int
	Seed              uint64
	// Stop reports whether the run has to end. A step that may take long must ask it.
	Stop func() bool
}

// Started reports whether the caller has given a start.
func (o *Options) Started() bool { return o.Start != nil || o.Atoms != nil }
