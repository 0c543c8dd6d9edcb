package problem

import (
	"fmt"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/project"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/flow"
	"github.com/frankwolfe/frankwolfe/internal/solver/vertex"
)

// Oracle stores in v a point of a set that minimizes ⟨grad, v⟩.
type Oracle func(v *vertex.Vertex, grad []float64) error

// Set lists what a convex set offers. Only Dim and Oracle are certain to be there.
type Set struct {
	Dim int
	// Oracle checks the set's parameters, and returns an oracle for one run. Once the pool is stopped, that may answer
	// early and with more slack.
	Oracle func(pool *kernel.Pool) (Oracle, error)
	// Check reports why x is not in the set. A long test gives up with halt.ErrStopped once stop is true.
	Check func(stop func() bool, x []float64) error
	// DearCheck says that it is a linear program, which a mixture of the oracle's own vertices is spared.
	DearCheck bool
	// Projector returns a new one, for a set whose parameters have been checked.
	Projector func() project.Projector
	// ProjectorWait is how many calls of the oracle cost as much as setting that up. It is not used before them.
	ProjectorWait int
	// Points belongs to a set that is the hull of these rows.
	Points *kernel.Matrix

	// Axis belongs to a set whose vertices lie on the axes: at those of low and high that are not 0, and perhaps at
	// the origin.
	Axis func(i int) (low, high float64)
	// Ball belongs to the Euclidean ball around the origin, and is its radius.
	Ball *float64
	// Groups belongs to a ball whose vertices each lie within one group of coordinates.
	Groups *Groups
	// Faces belongs to a polytope whose faces are where coordinates meet these bounds, and whose edges change
	// coordinates by equal amounts.
	Faces func() (lower, upper []float64)
	// Blocks returns sets that this one is the product of. Factors has them too, if it was built as a product.
	Blocks  func() []Set
	Factors []Set
	// Box is the set itself, if it has only bounds on its coordinates.
	Box *Bounds
	// Polyhedron states the set as bounds and rows.
	Polyhedron func() (*Polyhedron, error)
	// Body states the set as a smooth limit. Endless says that it is unbounded, and so is of use only as that.
	Body    *Body
	Endless bool
	// Prices belongs to a set whose rows and bounds the caller gave. It returns the multipliers of the rows at the least
	// point of ⟨slope, x⟩, and leaves in slope those of the bounds.
	Prices func(slope []float64) []float64
	// Network belongs to a set of flows.
	Network func() (*flow.Network, error)

	// Open belongs to a set that may be unbounded. It stores the set's bounds in walls, and a point of it in inside;
	// both are NaN for a factor that cannot be opened. It returns the set for one run, cut to whatever walls holds at
	// each call of its oracle. If stop ends the search for a point, the error is halt.ErrStopped.
	Open func(stop func() bool, walls Bounds, inside []float64) (Set, error)

	// Joined is not nil for the points of several sets that meet some rows. Such a set offers nothing else.
	Joined func() (*Joined, error)
}

// Groups describes a ball whose vertices have the Radius as their Euclidean length, within one of the groups.
type Groups struct {
	Members [][]int
	Radius  float64
	// Signed is false if the ball has only the points with no negative entry.
	Signed bool
}

// Joined is the points of all the Sets that meet the Rows and the Limits. The objective is called only within the first
// set, and the cost of the Priced rows adds to it.
type Joined struct {
	Sets   []Set
	Rows   Rows
	Limits []Limit
	Priced Priced
	// Stated is all that as a program, once it has been needed.
	Stated *Program
}

// SetOf resolves a frankwolfe.Set, given its Oracle method in the types of this package.
func SetOf(set interface{ Dim() int }, oracle func() (Oracle, error)) Set {
	d := Set{Dim: set.Dim()}
	d.Oracle = func(*kernel.Pool) (Oracle, error) {
		own, err := oracle()
		if err == nil && own == nil {
			err = fmt.Errorf("%w: the set's oracle is nil", failure.ErrInvalid)
		}
		return own, err
	}
	if s, ok := set.(interface{ Check([]float64) error }); ok {
		d.Check = func(_ func() bool, x []float64) error { return s.Check(x) }
	}
	if s, ok := set.(project.Projector); ok {
		d.Projector = func() project.Projector { return project.Function(s.Project) }
	}
	if s, ok := set.(interface{ Describe(*Set) }); ok {
		s.Describe(&d)
	}
	return d
}

// Contains reports why x is not in the set, if the set can tell.
func (s *Set) Contains(stop func() bool, x []float64) error {
	if s.Check == nil {
		return nil
	}
	return s.Check(stop, x)
}
