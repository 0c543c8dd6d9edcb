// Package region lets the methods work on an unbounded set, over which a gap would be infinite.
//
// It puts artificial bounds, the [Walls], around the coordinates that have none, so that the oracle has an answer.
// A gap within them says nothing of what lies beyond: package unbounded sees to that.
package region

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/failure"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

const (
	// Methods that choose for themselves also put walls around a coordinate whose range is Wide or more.
	Wide = 1e7
	// A set's own bound serves as the wall once it is within nearBound rooms.
	nearBound = 1e4
	// A wall that the iterate comes near moves out by the factor growth. Beyond endless times its first room, f falls
	// without end.
	growth, endless = 8, 1e25
)

// Walls stand around the coordinates that have no bounds, or distant ones. The distance from a wall to the start is
// its room. A method sees the set within them, and they move out as its iterate comes near.
// The vertices that it has met stay in the set, so nothing that it has learnt is lost.
type Walls struct {
	problem.Bounds                // the walls, which the set's oracle reads
	own            problem.Bounds // the set's bounds
	center, room   []float64
	limit          float64 // of a coordinate's distance from its center
	moves          int     // of the walls so far
}

// New returns nil if no coordinate's range reaches least. It takes over walls, which hold the set's bounds.
func New(walls problem.Bounds, center []float64, least float64) *Walls {
	w := &Walls{Bounds: walls, own: walls.Clone(), center: slices.Clone(center), room: make([]float64, len(center))}
	size := 0.0
	for j, x := range center {
		w.room[j] = math.Inf(1)
		if walls.Upper[j]-walls.Lower[j] >= least {
			w.room[j], size = 0, max(size, math.Abs(x), 1)
		}
	}
	if size == 0 {
		return nil
	}
	w.limit = endless * size
	w.resize(size)
	return w
}

// Moves counts those of the walls so far. Nil Walls have made none.
func (w *Walls) Moves() int {
	if w == nil {
		return 0
	}
	return w.moves
}

// Renew counts a move although the walls stay, so that what was found within them is forgotten.
func (w *Walls) Renew() { w.moves++ }

// Fit shrinks new walls, if x is at their center and f turns upwards within a sliver of the way to a
// vertex. An iterate made of distant vertices has only the digits that they leave it.
func (w *Walls) Fit(x []float64, rises func(share float64) bool) {
	const sliver, margin = 1e-4, 1e3
	share := 1.0
	for share > 1/endless && rises(share) {
		share /= growth
	}
	if room := w.limit / endless; share < sliver && slices.Equal(x, w.center) {
		w.resize(margin * share * room)
	}
}

// resize gives every walled coordinate the same room, or at least enough to tell from its center.
func (w *Walls) resize(room float64) {
	const resolved = 1e-6
	for j, x := range w.center {
		if kernel.Finite(w.room[j]) {
			w.setRoom(j, max(room, resolved*math.Abs(x)))
		}
	}
}

func (w *Walls) setRoom(j int, room float64) {
	w.room[j] = room
	w.Lower[j], w.Upper[j] = w.own.Lower[j], w.own.Upper[j]
	if w.center[j]-w.Lower[j] > nearBound*room {
		w.Lower[j] = w.center[j] - room
	}
	if w.Upper[j]-w.center[j] > nearBound*room {
		w.Upper[j] = w.center[j] + room
	}
	w.moves++
}

// Near reports whether coordinate j is more than half way to a wall that is not the set's own bound.
func (w *Walls) Near(j int, x float64) bool {
	return w.Lower[j] > w.own.Lower[j] && x < w.center[j]-w.room[j]/2 ||
		w.Upper[j] < w.own.Upper[j] && x > w.center[j]+w.room[j]/2
}

// MakeRoom moves out the walls that x is near, and reports whether there were any.
func (w *Walls) MakeRoom(x []float64) (moved bool, err error) {
	for j, value := range x {
		for w.Near(j, value) && !w.escaped(j, value) {
			w.setRoom(j, growth*w.room[j])
			moved = true
		}
		if w.escaped(j, value) {
			return false, failure.UnboundedError{Entry: j, Rises: value > w.center[j]}
		}
	}
	return moved, nil
}

// escaped reports whether coordinate j has gone on for ever, or as far as a bound that stands for none.
func (w *Walls) escaped(j int, x float64) bool {
	gone, end := x-w.center[j], w.own.Upper[j]-w.center[j]
	if gone < 0 {
		gone, end = -gone, w.center[j]-w.own.Lower[j]
	}
	if kernel.Finite(end) {
		return end >= problem.NoLimit/2 && math.Abs(w.center[j]) < end/nearBound && gone >= end*(1-1/nearBound)
	}
	return gone > w.limit
}

// Standing reports whether any wall is not the set's own bound.
func (w *Walls) Standing() bool {
	for j := range w.room {
		if w.Lower[j] > w.own.Lower[j] || w.Upper[j] < w.own.Upper[j] {
			return true
		}
	}
	return false
}

// Touched reports whether a point is near a wall. A vertex that is not would be the best without them too.
func (w *Walls) Touched(x []float64) bool {
	for j, v := range x {
		if w.Near(j, v) {
			return true
		}
	}
	return false
}

// Result returns the walls for a result: nil if no wall stands.
func (w *Walls) Result() *problem.Bounds {
	if w == nil || !w.Standing() {
		return nil
	}
	r := w.Clone()
	for j, lower := range r.Lower {
		if math.IsNaN(lower) {
			r.Lower[j], r.Upper[j] = math.Inf(-1), math.Inf(1)
		}
	}
	return &r
}
