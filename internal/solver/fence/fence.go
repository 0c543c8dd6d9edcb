// Package fence puts walls around the coordinates of a set that have no bounds, so that its oracle has an answer.
package fence

import (
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
)

// Box is bounds on each coordinate.
type Box struct{ Lower, Upper []float64 }

const (
	// A bound of NoLimit or more in size counts as none, as in the files of other solvers.
	NoLimit = 1e20
	// Methods that choose for themselves also fence in a coordinate whose range is Wide or more.
	Wide = 1e7
	// A set's own bound serves as the wall once it is within nearBound rooms.
	nearBound = 1e4
	// A wall that the iterate comes near moves out by the factor growth. Beyond endless times its first room, f falls without end.
	growth, endless = 8, 1e25
)

// Fence is walls around the coordinates that have no bounds, or distant ones. A
// method sees the set within them, and they move out as its iterate comes near.
// The vertices that it has met stay in the set, so nothing that it has learnt is lost.
type Fence struct {
	Box              // the walls, which the set's oracle reads
	own          Box // the set's bounds
	center, room []float64
	limit        float64 // of a coordinate's distance from its center
	moves        int     // of the walls so far
	bounded      bool
}

// New returns nil if no coordinate's range reaches least. It takes over walls, which hold the set's bounds.
func New(walls Box, center []float64, least float64) *Fence {
	f := &Fence{Box: walls, own: walls.Clone(), center: slices.Clone(center), room: make([]float64, len(center))}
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
	f.limit, f.bounded = endless*size, max(kernel.AbsMax(f.own.Lower), kernel.AbsMax(f.own.Upper)) < NoLimit
	f.resize(size)
	return f
}

// Clone returns a copy.
func (r Box) Clone() Box { return Box{slices.Clone(r.Lower), slices.Clone(r.Upper)} }

// Moves counts those of the walls so far. A nil Fence has made none.
func (f *Fence) Moves() int {
	if f == nil {
		return 0
	}
	return f.moves
}

// Rooms returns how far each wall is from the center.
func (f *Fence) Rooms() []float64 { return slices.Clone(f.room) }

// Fit shrinks a new fence, if x is at its center and f turns upwards within a sliver of the way to a
// vertex. An iterate made of distant vertices has only the digits that they leave it.
func (f *Fence) Fit(x []float64, rises func(share float64) bool) {
	const sliver, margin = 1e-4, 1e3
	share := 1.0
	for share > 1/endless && rises(share) {
		share /= growth
	}
	if room := f.limit / endless; share < sliver && slices.Equal(x, f.center) {
		f.resize(margin * share * room)
	}
}

// WellInside reports whether x is within half of those earlier rooms that have grown since.
func (f *Fence) WellInside(x, rooms []float64) bool {
	for j, room := range rooms {
		if room < f.room[j] && math.Abs(x[j]-f.center[j]) > room/2 {
			return false
		}
	}
	return true
}

// Stretch moves out the wall of coordinate j by a factor, unless its room has reached limit and the set has no bound to take over.
func (f *Fence) Stretch(j int, factor, limit float64) {
	if f.room[j] < limit || f.Bounded() {
		f.setRoom(j, factor*f.room[j])
	}
}

// resize gives every fenced coordinate the same room, or at least enough to tell from its center.
func (f *Fence) resize(room float64) {
	const resolved = 1e-6
	for j, x := range f.center {
		if kernel.Finite(f.room[j]) {
			f.setRoom(j, max(room, resolved*math.Abs(x)))
		}
	}
}

func (f *Fence) setRoom(j int, room float64) {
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

// Near reports whether coordinate j is more than half way to a wall that is not the set's own bound.
func (f *Fence) Near(j int, x float64) bool {
	return f.Lower[j] > f.own.Lower[j] && x < f.center[j]-f.room[j]/2 || f.Upper[j] < f.own.Upper[j] && x > f.center[j]+f.room[j]/2
}

// MakeRoom moves out the walls that x is near, and reports whether there were any.
func (f *Fence) MakeRoom(x []float64) (moved bool, err error) {
	for j, value := range x {
		for f.Near(j, value) && !f.escaped(j, value) {
			f.setRoom(j, growth*f.room[j])
			moved = true
		}
		if f.escaped(j, value) {
			return false, fmt.Errorf("%w: the objective is still falling with entry %d at %.3g; bound that entry", failure.ErrUnbounded, j, value)
		}
	}
	return moved, nil
}

// escaped reports whether coordinate j has gone on for ever, or as far as a bound that stands for none.
func (f *Fence) escaped(j int, x float64) bool {
	gone, end := x-f.center[j], f.own.Upper[j]-f.center[j]
	if gone < 0 {
		gone, end = -gone, f.center[j]-f.own.Lower[j]
	}
	if kernel.Finite(end) {
		return end >= NoLimit/2 && math.Abs(f.center[j]) < end/nearBound && gone >= end*(1-1/nearBound)
	}
	return gone > f.limit
}

// SetRooms goes back to earlier rooms.
func (f *Fence) SetRooms(rooms []float64) {
	for j, room := range rooms {
		if room != f.room[j] {
			f.setRoom(j, room)
		}
	}
}

// standing reports whether any wall is not the set's own bound.
func (f *Fence) standing() bool {
	for j := range f.room {
		if f.Lower[j] > f.own.Lower[j] || f.Upper[j] < f.own.Upper[j] {
			return true
		}
	}
	return false
}

// Bounded reports whether the set's own bounds could serve.
func (f *Fence) Bounded() bool { return f.bounded }

// Remove takes down the walls around a set that is bounded.
func (f *Fence) Remove() {
	if f.Bounded() && f.standing() {
		f.SetRooms(slices.Repeat([]float64{math.Inf(1)}, len(f.room)))
	}
}

// Result returns the walls for a result: nil if no wall stands.
func (f *Fence) Result() *Box {
	if f == nil || !f.standing() {
		return nil
	}
	r := f.Clone()
	for j, lower := range r.Lower {
		if math.IsNaN(lower) {
			r.Lower[j], r.Upper[j] = math.Inf(-1), math.Inf(1)
		}
	}
	return &r
}
