package flow

import (
	"math"
	"math/bits"
	"slices"
)

// Shifts are the moves of flow between a trip's main path and each of its others (Jayakrishnan and others, 1994).
// Many trips have paths that differ in the same links. Those moves are one shift, as in the paired segments of
// Bar-Gera (2010). Each shift has a range of its own, so choosing their sizes is a problem on a box.
type Shifts struct {
	routing *Routing
	parts   []part // one for each chunk
	list
	live []int32
	// Work counts the links that Descend has passed.
	Work int
}

// list is shifts that can be found by their links.
type list struct {
	shifts []shift
	places map[uint64]int32
}

// part is the pairs of some origins, and their shifts.
type part struct {
	list
	pairs []pair
	// The shifts' links lie in blocks, which serve again: early in a run they are most of its memory.
	blocks [][]int32
	filled int
	room   []int32
	marks  []bool
}

// pair is two paths of one trip.
type pair struct {
	main, other *route
	spare       float64 // its part of the main path's flow
	shift       int32
}

type shift struct {
	gains, loses []int32
	hash         uint64
	low, high    float64 // the range of its size
	size, trial  float64
	slope, bend  float64 // of f along it, at size
}

// NewShifts returns room for those of a routing.
func NewShifts(r *Routing) *Shifts {
	s := &Shifts{routing: r, parts: make([]part, len(r.chunks)), list: list{places: map[uint64]int32{}}}
	for k := range s.parts {
		s.parts[k] = part{list: list{places: map[uint64]int32{}}, marks: make([]bool, len(r.Ends))}
	}
	return s
}

// Find lists the shifts between the routing's paths, each of size 0. It returns about the work of finding new paths, in
// the units of Work.
func (s *Shifts) Find() int {
	r := s.routing
	r.pool.Run(len(s.parts), func(at int) {
		p := &s.parts[at]
		p.reset()
		for _, trips := range r.routes[at*len(r.routes)/len(s.parts) : (at+1)*len(r.routes)/len(s.parts)] {
			for k := 0; k < len(trips) && (k > 0 || !r.pool.Stopped()); k++ {
				p.pairUp(trips[k])
			}
		}
	})
	clear(s.places)
	clear(s.shifts)
	s.shifts, s.Work = s.shifts[:0], 0
	for _, p := range s.parts {
		places := make([]int32, len(p.shifts))
		for k, h := range p.shifts {
			places[k], _ = s.join(h)
		}
		for k := range p.pairs {
			p.pairs[k].shift = places[p.pairs[k].shift]
		}
	}
	return r.work()
}

// join adds the range of h to the shift that has the same links, and returns its place and whether it is new.
func (l *list) join(h shift) (int32, bool) {
	if k, ok := l.places[h.hash]; ok && slices.Equal(l.shifts[k].gains, h.gains) &&
		slices.Equal(l.shifts[k].loses, h.loses) {
		l.shifts[k].low += h.low
		l.shifts[k].high += h.high
		return k, false
	}
	l.places[h.hash], l.shifts = int32(len(l.shifts)), append(l.shifts, h)
	return int32(len(l.shifts) - 1), true
}

func (p *part) reset() {
	clear(p.places)
	clear(p.pairs)
	clear(p.shifts)
	p.blocks = slices.Delete(p.blocks, min(p.filled+1, len(p.blocks)), len(p.blocks))
	p.shifts, p.pairs, p.filled = p.shifts[:0], p.pairs[:0], 0
	for k := range p.blocks {
		p.blocks[k] = p.blocks[k][:0]
	}
}

// keep returns a copy of some links.
func (p *part) keep(links []int32) []int32 {
	const smallest, doublings = 1 << 10, 8
	for ; ; p.filled++ {
		if p.filled == len(p.blocks) {
			p.blocks = append(p.blocks, make([]int32, 0, smallest<<min(p.filled, doublings)+len(links)))
		}
		if block := p.blocks[p.filled]; len(block)+len(links) <= cap(block) {
			p.blocks[p.filled] = append(block, links...)
			return p.blocks[p.filled][len(block):]
		}
	}
}

// pairUp adds the pairs of one trip.
func (p *part) pairUp(routes []route) {
	main := &routes[0]
	for k := range routes {
		if routes[k].flow > main.flow {
			main = &routes[k]
		}
	}
	for k := range routes {
		if other := &routes[k]; other != main {
			h := p.difference(other.links, main.links)
			h.low, h.high = -other.flow, main.flow/float64(len(routes)-1)
			place, isNew := p.join(h)
			if isNew {
				p.shifts[place].gains, p.shifts[place].loses = p.keep(h.gains), p.keep(h.loses)
			}
			p.pairs = append(p.pairs, pair{main, other, h.high, place})
		}
	}
}

// difference returns the shift from path b to path a. Its links last until the next call.
func (p *part) difference(a, b []int32) shift {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	p.room = appendOwn(p.room[:0], a, b, p.marks)
	gained := len(p.room)
	p.room = appendOwn(p.room, b, a, p.marks)
	hash := uint64(gained)
	for _, link := range p.room {
		hash = (bits.RotateLeft64(hash, 29) ^ uint64(link)) * 0x9e3779b97f4a7c15
	}
	return shift{gains: p.room[:gained], loses: p.room[gained:], hash: hash}
}

// appendOwn appends the links of a that b lacks.
func appendOwn(links, a, b []int32, marks []bool) []int32 {
	for _, link := range b {
		marks[link] = true
	}
	for _, link := range a {
		if !marks[link] {
			links = append(links, link)
		}
	}
	for _, link := range b {
		marks[link] = false
	}
	return links
}

// room returns how far the shift can go downhill from a size, given its slope there.
func (h *shift) room(size, slope float64) float64 {
	if slope < 0 {
		return h.high - size
	}
	return size - h.low
}

// Gap takes in f's gradient at the present sizes, and returns the Frank-Wolfe gap over the shifts.
func (s *Shifts) Gap(grad []float64) (gap float64) {
	for k := range s.shifts {
		h := &s.shifts[k]
		h.slope = sum(grad, h.gains) - sum(grad, h.loses)
		gap += math.Abs(h.slope) * h.room(h.size, h.slope)
		s.Work += len(h.gains) + len(h.loses)
	}
	return gap
}

// Descend finds trial sizes, after Gap, by Newton steps along one shift at a time. They are steps on the model of f
// that has the given gradient, which they overwrite, and the given diagonal Hessian. It ends when the model's gap is
// enough, or after so many sweeps.
// It stores the change in the links' flows in d, and returns f's slope along that.
func (s *Shifts) Descend(d, grad, curvature []float64, enough float64, sweeps int) (slope float64) {
	s.live = s.live[:0]
	for k := range s.shifts {
		h := &s.shifts[k]
		h.trial = h.size
		if h.room(h.size, h.slope) > 0 {
			h.bend, s.live = sum(curvature, h.gains)+sum(curvature, h.loses), append(s.live, int32(k))
		}
	}
	for sweep, gap := 0, math.Inf(1); sweep < sweeps && gap > enough && !s.routing.pool.Stopped(); sweep++ {
		gap = s.sweep(grad, curvature)
	}
	clear(d)
	for _, k := range s.live {
		if h := &s.shifts[k]; h.trial != h.size {
			slope += h.slope * (h.trial - h.size)
			for _, link := range h.gains {
				d[link] += h.trial - h.size
			}
			for _, link := range h.loses {
				d[link] -= h.trial - h.size
			}
		}
	}
	return slope
}

func (s *Shifts) sweep(grad, curvature []float64) (gap float64) {
	for _, k := range s.live {
		h := &s.shifts[k]
		slope := sum(grad, h.gains) - sum(grad, h.loses)
		room := h.room(h.trial, slope)
		s.Work += len(h.gains) + len(h.loses)
		if room <= 0 || slope == 0 {
			continue
		}
		gap += math.Abs(slope) * room
		next := max(h.low, min(h.trial-slope/h.bend, h.high))
		change := next - h.trial
		h.trial = next
		for _, link := range h.gains {
			grad[link] += change * curvature[link]
		}
		for _, link := range h.loses {
			grad[link] -= change * curvature[link]
		}
	}
	return gap
}

// Accept moves the sizes a share of the way to the trial ones.
func (s *Shifts) Accept(share float64) {
	for _, k := range s.live {
		if h := &s.shifts[k]; share == 1 {
			h.size = h.trial
		} else {
			h.size += share * (h.trial - h.size)
		}
	}
}

// Apply moves the paths' flows. It uses up one trip of a shift before the next, which keeps the paths few.
func (s *Shifts) Apply() {
	for _, part := range s.parts {
		for _, p := range part.pairs {
			h := &s.shifts[p.shift]
			moved := max(-p.other.flow, min(h.size, p.spare))
			switch h.size {
			case h.low:
				moved = -p.other.flow
			case h.high:
				moved = p.spare
			default:
				h.size, h.low, h.high = h.size-moved, math.Inf(-1), math.Inf(1)
			}
			p.other.flow, p.main.flow = p.other.flow+moved, max(0, p.main.flow-moved)
		}
	}
}
