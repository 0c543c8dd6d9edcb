package frankwolfe

import (
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Region is the box within which a result's bound holds, where the set has
// infinite bounds, or finite ones so far from the answer that rounding keeps
// the gap over them from closing.
//
// The bound is then of the best point of the set in Lower ≤ x ≤ Upper. It still
// limits what lies beyond: a point of the set that is k times as far from X as
// the edge of the box, in its own direction, has a value of at least
// Objective − k·PrimalDual. Each edge that is not the set's own is at least as far from
// X as X is from the start. A run that had not settled inside its box has a LowerBound of −Inf.
type Region struct{ Lower, Upper []float64 }

const (
	// A bound of noLimit or more in size counts as none, as in the files of other solvers.
	noLimit = 1e20
	// Methods that choose for themselves also fence in a coordinate whose range is wide or more.
	wide = 1e7
	// A set's own bound serves as the wall once it is within nearBound rooms.
	nearBound = 1e4
	// A wall that the iterate comes near moves out by the factor growth. Beyond endless times its first room, f falls without end.
	growth, endless = 8, 1e25
)

// fence is walls around the coordinates that have no bounds, or distant ones. A
// method sees the set within them, and they move out as its iterate comes near.
// The vertices that it has met stay in the set, so nothing that it has learnt is lost.
type fence struct {
	Region              // the walls, which the set's oracle reads
	own          Region // the set's bounds
	center, room []float64
	limit        float64 // of a coordinate's distance from its center
	moves        int     // of the walls so far
}

// newFence returns nil if no coordinate's range reaches least. It takes over walls, which hold the set's bounds.
func newFence(walls Region, center []float64, least float64) *fence {
	f := &fence{Region: walls, own: walls.clone(), center: slices.Clone(center), room: make([]float64, len(center))}
	size := 0.0
	for j, x := range center {
		f.room[j] = math.Inf(1)
		if walls.Upper[j]-walls.Lower[j] >= least {
			f.room[j], size = 0, max(size, math.Abs(x), 1)
		}
	}
	if size == 0 {
		return nil
	}
	f.limit = endless * size
	f.resize(size)
	return f
}

func (r Region) clone() Region { return Region{slices.Clone(r.Lower), slices.Clone(r.Upper)} }

// resize gives every fenced coordinate the same room, or at least enough to tell from its center.
func (f *fence) resize(room float64) {
	const resolved = 1e-6
	for j, x := range f.center {
		if kernel.Finite(f.room[j]) {
			f.setRoom(j, max(room, resolved*math.Abs(x)))
		}
	}
}

func (f *fence) setRoom(j int, room float64) {
	f.room[j] = room
	f.Lower[j], f.Upper[j] = f.own.Lower[j], f.own.Upper[j]
	if f.center[j]-f.Lower[j] > nearBound*room {
		f.Lower[j] = f.center[j] - room
	}
	if f.Upper[j]-f.center[j] > nearBound*room {
		f.Upper[j] = f.center[j] + room
	}
	f.moves++
}

// near reports whether coordinate j is more than half way to a wall that is not the set's own bound.
func (f *fence) near(j int, x float64) bool {
	return f.Lower[j] > f.own.Lower[j] && x < f.center[j]-f.room[j]/2 || f.Upper[j] < f.own.Upper[j] && x > f.center[j]+f.room[j]/2
}

// makeRoom moves out the walls that x is near, and reports whether there were any.
func (f *fence) makeRoom(x []float64) (moved bool, err error) {
	for j, value := range x {
		for f.near(j, value) && !f.escaped(j, value) {
			f.setRoom(j, growth*f.room[j])
			moved = true
		}
		if f.escaped(j, value) {
			return false, fmt.Errorf("%w: the objective is still falling with entry %d at %.3g; bound that entry", ErrUnbounded, j, value)
		}
	}
	return moved, nil
}

// escaped reports whether coordinate j has gone on for ever, or as far as a bound that stands for none.
func (f *fence) escaped(j int, x float64) bool {
	gone, end := x-f.center[j], f.own.Upper[j]-f.center[j]
	if gone < 0 {
		gone, end = -gone, f.center[j]-f.own.Lower[j]
	}
	if kernel.Finite(end) {
		return end >= noLimit/2 && math.Abs(f.center[j]) < end/nearBound && gone >= end*(1-1/nearBound)
	}
	return gone > f.limit
}

// setRooms goes back to earlier rooms.
func (f *fence) setRooms(rooms []float64) {
	for j, room := range rooms {
		if room != f.room[j] {
			f.setRoom(j, room)
		}
	}
}

// standing reports whether any wall is not the set's own bound.
func (f *fence) standing() bool {
	for j := range f.room {
		if f.Lower[j] > f.own.Lower[j] || f.Upper[j] < f.own.Upper[j] {
			return true
		}
	}
	return false
}

// bounded reports whether the set's own bounds could serve.
func (f *fence) bounded() bool {
	return max(kernel.AbsMax(f.own.Lower), kernel.AbsMax(f.own.Upper)) < noLimit
}

// remove takes down the walls around a set that is bounded.
func (f *fence) remove() {
	if f.bounded() && f.standing() {
		f.setRooms(slices.Repeat([]float64{math.Inf(1)}, len(f.room)))
	}
}

// result returns the Region of a result: nil if no wall stands.
func (f *fence) result() *Region {
	if f == nil || !f.standing() {
		return nil
	}
	r := f.clone()
	for j, lower := range r.Lower {
		if math.IsNaN(lower) {
			r.Lower[j], r.Upper[j] = math.Inf(-1), math.Inf(1)
		}
	}
	return &r
}
