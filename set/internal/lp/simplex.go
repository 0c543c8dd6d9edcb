package lp

import (
	"errors"
	"math"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// What a solve can end in.
var (
	ErrEmpty     = errors.New("no point meets all the constraints")
	ErrUnbounded = errors.New("the constraints leave a direction open")
	ErrNumerical = errors.New("the constraints are too nearly dependent to solve accurately")
)

const (
	// A variable may pass its bound by harris times its own size, for the sake of a larger pivot (Harris, 1973).
	harris = 1e-11
	// A pivot below doubtfulPivot of its column's largest entry is believed only after it has been verified.
	doubtfulPivot = 1e-8
	// rebuildAfter pivots, the tableau is computed anew.
	rebuildAfter = 2000
	// stuckAfter pivots with no progress, Bland's rule takes over: it cannot cycle.
	stuckAfter = 300
	// stop is asked once in this many entries' work.
	stopWork = 1 << 21
)

// simplex moves a tableau from vertex to vertex.
type simplex struct {
	*tableau
	stop func() bool

	reduced []float64 // the cost by the variables that are not basic
	lengths []float64 // their edges' squared lengths, as Devex estimates them
	rates   []float64 // of the basic variables, along the entering one
	breach  []float64 // −1 for a basic variable below its bounds, and +1 above
	stuck   int
	work    int
}

func newSimplex(t *tableau, stop func() bool) *simplex {
	m, n := t.a.Rows, t.a.Cols
	return &simplex{tableau: t, stop: stop, reduced: kernel.Vector(n), lengths: make([]float64, n), rates: make([]float64, m), breach: make([]float64, m)}
}

// markBreaches sets breach, and reports whether there is any.
func (s *simplex) markBreaches() (found bool) {
	for i, v := range s.basic {
		s.breach[i] = 0
		if gap := s.z[v] - s.clamped(v); math.Abs(gap) > rounding*math.Abs(s.z[v]) {
			s.breach[i], found = math.Copysign(1, gap), true
		}
	}
	return found
}

// price sets reduced from the cost of each variable or, if that is nil, for the total breach.
func (s *simplex) price(cost []float64) {
	clear(s.reduced)
	for j := 0; j < len(s.free) && cost != nil; j++ {
		s.reduced[j] = cost[s.free[j]]
	}
	for i, v := range s.basic {
		weight, noise := s.breach[i], cancelled
		if cost != nil {
			weight, noise = cost[v], rounding
		}
		if weight != 0 {
			kernel.AxpyFlush(s.reduced, weight, s.t.Row(i), noise)
		}
	}
}

func (s *simplex) bland() bool { return s.stuck > stuckAfter }

// entering returns the column to move, or -1 if none gains.
func (s *simplex) entering() int {
	best, steepest := -1, 0.0
	for j, d := range s.reduced {
		v := s.free[j]
		if !(d < 0 && s.z[v] < s.upper[v] || d > 0 && s.z[v] > s.lower[v]) {
			continue
		}
		steepness := d * d / s.lengths[j]
		if best < 0 || s.bland() && v < s.free[best] || !s.bland() && steepness > steepest {
			best, steepest = j, steepness
		}
	}
	return best
}

// limit returns the bound that row i's variable meets first, at its rate. One that is out of bounds stops on coming in.
func (s *simplex) limit(i int) float64 {
	v, rate, side := s.basic[i], s.rates[i], s.breach[i]
	switch {
	case side*rate > 0:
		return math.Copysign(math.Inf(1), rate)
	case side < 0 || side == 0 && rate < 0:
		return s.lower[v]
	}
	return s.upper[v]
}

// move is a step of one column: how far, and the row that ends it, or -1 if the column's own bound does.
type move struct {
	column, row  int
	sign, length float64
	doubtful     bool
}

// plan finds how far column j can go in the direction sign. Of the rows that block within a hair of the first, it takes the largest pivot.
func (s *simplex) plan(j int, sign float64) move {
	v := s.free[j]
	own := s.upper[v] - s.z[v]
	if sign < 0 {
		own = s.z[v] - s.lower[v]
	}
	reach, largest := own, 0.0
	for i, b := range s.basic {
		rate := sign * s.t.Row(i)[j]
		s.rates[i], largest = rate, max(largest, math.Abs(rate))
		if rate != 0 {
			distance := (s.limit(i) - s.z[b]) / rate
			reach = min(reach, max(0, distance)*(1+harris)+rounding*math.Abs(s.z[b]/rate))
		}
	}
	m := move{column: j, row: -1, sign: sign, length: own}
	if own <= reach {
		return m
	}
	for i, b := range s.basic {
		rate := s.rates[i]
		if rate == 0 {
			continue
		}
		room := max(0, (s.limit(i)-s.z[b])/rate)
		if room <= reach && (m.row < 0 || s.bland() && b < s.basic[m.row] || !s.bland() && math.Abs(rate) > math.Abs(s.rates[m.row])) {
			m.row, m.length, m.doubtful = i, room, math.Abs(rate) < doubtfulPivot*largest
		}
	}
	return m
}

// take makes a move of finite length.
func (s *simplex) take(m move) {
	for i, b := range s.basic {
		change := m.length * s.rates[i]
		if change == 0 && i != m.row {
			continue
		}
		limit := s.limit(i)
		s.z[b] += change
		if beyond := (s.z[b] - limit) * m.sign * s.t.Row(i)[m.column]; i == m.row || beyond > 0 || math.Abs(s.z[b]-limit) <= cancelled*math.Abs(change) {
			s.z[b] = limit
		}
	}
	v := s.free[m.column]
	if m.row < 0 {
		s.z[v] = math.Copysign(math.Inf(1), m.sign)
		s.z[v] = s.clamped(v)
		return
	}
	s.z[v] += m.sign * m.length
	s.pivot(m.row, m.column)
	s.breach[m.row] = 0
	row, entered := s.t.Row(m.row), s.lengths[m.column]
	substitute(s.reduced, m.column, row, rounding)
	for j, entry := range row {
		s.lengths[j] = max(s.lengths[j], entry*entry*entered)
	}
	s.lengths[m.column] = max(1, row[m.column]*row[m.column]*entered)
	if !(entered < maxLength) {
		s.resetLengths()
	}
}

// maxLength is where Devex's estimates, which only grow, start afresh.
const maxLength = 1e8

func (s *simplex) resetLengths() {
	for j := range s.lengths {
		s.lengths[j] = 1
	}
}

// descend moves until no column lowers ⟨cost, z⟩, and takes no notice of breaches.
// With a nil cost it lowers the total breach instead.
func (s *simplex) descend(cost []float64) error {
	s.stuck = 0
	s.resetLengths()
	clear(s.breach)
	priced := false
	for range 1000 + 200*len(s.z) {
		if err := s.checkStop(); err != nil {
			return err
		}
		if cost == nil && !s.markBreaches() {
			return nil
		}
		if cost == nil || !priced {
			s.price(cost)
		}
		j := s.entering()
		if j < 0 {
			return nil
		}
		m := s.plan(j, -math.Copysign(1, s.reduced[j]))
		// A doubtful pivot in a tableau that has had a rebuild's worth of pivots is more likely the noise of those. Verifying
		// would clear one column of it, and leave the rest to blur the vertices.
		sound := !m.doubtful || s.pivots <= len(s.basic)
		if m.doubtful && sound {
			sound = s.verify(j)
			s.price(cost)
			if gains := s.reduced[j]*m.sign < 0; !gains {
				continue
			}
			m = s.plan(j, m.sign)
		}
		endless := math.IsInf(m.length, 1)
		stale := s.pivots >= rebuildAfter || s.pivots > 0 && (!sound || endless)
		priced = !stale
		switch {
		case stale:
			s.rebuild(s.stop)
			s.snap(rounding)
		case endless:
			return ErrUnbounded
		default:
			s.take(m)
			s.stuck++
			if m.length > 0 {
				s.stuck = 0
			}
		}
	}
	return ErrNumerical
}

func (s *simplex) checkStop() error {
	s.work += len(s.t.Data)
	if s.work < stopWork {
		return nil
	}
	if s.stop() {
		return halt.ErrStopped
	}
	s.work = 0
	return nil
}
