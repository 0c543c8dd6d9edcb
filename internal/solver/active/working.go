package active

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
	"github.com/frankwolfe/frankwolfe/internal/weights"
)

// constraint is one side of an entry: 1 for its upper bound, and −1 for its lower one. Its multiplier has that sign.
type constraint struct {
	entry int
	side  float64
}

// working is the working set.
type working struct {
	most        int
	held        []constraint
	multipliers []float64
	isHeld      []bool // by entry
	// gram is the factor of G, where Gⱼₖ is how far held entry j falls for each unit of the multiplier of k.
	gram weights.Factor
	// row is L⁻¹ times the column of G for an entry that is about to be held, and rates is G⁻¹ times that.
	row, rates []float64

	// Each of the columns says how u falls with the multiplier of its owner. Slots has each entry's place there, or −1.
	columns       [][]float64
	owners, slots []int
	oldest        int
}

func newWorking(most, entries int) working {
	kept := min(2*most+1, entries)
	w := working{
		most: most, held: make([]constraint, 0, most), multipliers: make([]float64, 0, most), isHeld: make([]bool, entries),
		row: make([]float64, most), rates: make([]float64, most),
		columns: make([][]float64, kept), owners: make([]int, 0, kept), slots: slices.Repeat([]int{-1}, entries),
	}
	w.gram.Reserve(most)
	return w
}

// Reserve makes the room for all the columns, so that no later round allocates.
func (w *working) Reserve() {
	all := kernel.NewMatrix(len(w.columns), len(w.slots))
	for slot := range w.columns {
		w.columns[slot] = all.Row(slot)
	}
}

func (s *Solver) bound(c constraint) float64 {
	if c.side > 0 {
		return s.bounds.Upper[c.entry]
	}
	return s.bounds.Lower[c.entry]
}

// mayPull reports whether the multiplier of a constraint may have either sign.
func (s *Solver) mayPull(c constraint) bool {
	return s.bounds.Lower[c.entry] == s.bounds.Upper[c.entry]
}

// column returns that of an entry. A new one takes the place of the oldest that is not held, if there is no other.
func (s *Solver) column(entry int) []float64 {
	if slot := s.slots[entry]; slot >= 0 {
		return s.columns[slot]
	}
	slot := len(s.owners)
	if slot < len(s.columns) {
		s.owners = append(s.owners, entry)
	} else {
		for slot = s.oldest; s.isHeld[s.owners[slot]]; {
			slot = (slot + 1) % len(s.owners)
		}
		s.slots[s.owners[slot]], s.owners[slot], s.oldest = -1, entry, (slot+1)%len(s.owners)
	}
	column := kernel.Zeros(s.columns[slot], len(s.u))
	s.slots[entry], s.columns[slot] = slot, column
	s.addNormal(column, entry, 1)
	s.solve(column[:s.eq])
	s.others.Multiply(column[s.eq:], column)
	return column
}

// project sets row and rates for an entry. It returns how far that falls with its multiplier while the held ones stay,
// and whether that is more than the base's regularization explains.
func (s *Solver) project(entry int) (pivot float64, independent bool) {
	const least = 10 * equationShare
	column, row := s.column(entry), s.row[:len(s.held)]
	for k, held := range s.held {
		row[k] = column[held.entry]
	}
	s.gram.Forward(row)
	s.gram.Backward(s.rates[:copy(s.rates, row)])
	pivot = column[entry] - kernel.Dot(row, row)
	return pivot, pivot > least/s.firmness[entry]/s.firmness[entry] && pivot > 1e4*kernel.Epsilon*column[entry]
}

// hold adds the constraint that was projected last.
func (s *Solver) hold(c constraint, pivot, multiplier float64) {
	s.gram.Grow(s.row[:len(s.held)], pivot)
	s.held, s.multipliers, s.isHeld[c.entry] = append(s.held, c), append(s.multipliers, multiplier), true
}

// release takes constraint k out of the working set.
func (s *Solver) release(k int) {
	s.gram.Remove(k)
	s.isHeld[s.held[k].entry] = false
	s.held, s.multipliers = slices.Delete(s.held, k, k+1), slices.Delete(s.multipliers, k, k+1)
}

// push adds a multiple of the rates to the multipliers, and moves u with them.
func (s *Solver) push(times float64) {
	for k, held := range s.held {
		s.multipliers[k] += times * s.rates[k]
		kernel.Axpy(s.u, -times*s.rates[k], s.column(held.entry))
	}
}

// settle puts the held entries on their bounds, and releases those that pull, until none does.
func (s *Solver) settle() {
	for len(s.held) > 0 {
		for k, held := range s.held {
			s.rates[k] = s.u[held.entry] - s.bound(held)
		}
		s.gram.Solve(s.rates[:len(s.held)])
		s.push(1)
		before := len(s.held)
		for k, held := range slices.Backward(s.held) {
			if held.side*s.multipliers[k] < 0 && !s.mayPull(held) {
				kernel.Axpy(s.u, s.multipliers[k], s.column(held.entry))
				s.release(k)
			}
		}
		if len(s.held) == before {
			return
		}
	}
}

// meetAll takes in the constraint that is missed most, until none is.
func (s *Solver) meetAll() error {
	// A miss counts from this share of x, and from less in each round, as the errors that it might come from fall.
	const firstShare, narrowing = 1e-7, 1e-4
	noise := firstShare * math.Pow(narrowing, float64(s.rounds-1)) * s.size()
	for ; kernel.Finite(noise) && !s.pool.Stopped(); s.budget-- {
		worst, count := s.findMissed(noise)
		if count == 0 {
			return nil
		}
		// Meeting one often meets several others, but no more than all the variables can be held.
		if min(count/2, s.n/2) >= s.budget || !s.meet(worst) {
			break
		}
	}
	return ErrUnsuited
}

func (s *Solver) findMissed(noise float64) (worst constraint, count int) {
	most, lower, upper, firmness := noise, s.bounds.Lower[:len(s.u)], s.bounds.Upper[:len(s.u)], s.firmness[:len(s.u)]
	for j, value := range s.u {
		miss := max(value-upper[j], lower[j]-value) * firmness[j]
		if miss > noise {
			count++
		}
		if miss > most && !s.isHeld[j] {
			most, worst.entry = miss, j
		}
	}
	if most == noise {
		return worst, 0
	}
	worst.side = math.Copysign(1, s.u[worst.entry]-lower[worst.entry])
	return worst, count
}

// meet raises the multiplier of a constraint until that is met, and releases those whose own fall to 0 on the way.
// It reports false if nothing brings it nearer.
func (s *Solver) meet(c constraint) bool {
	for multiplier := 0.0; math.Abs(s.bound(c)) < problem.NoLimit; {
		pivot, independent := s.project(c.entry)
		length, blocker := math.Inf(1), -1
		if independent {
			length = max(0, c.side*(s.u[c.entry]-s.bound(c))) / pivot
		}
		for k, held := range s.held {
			rate, room := c.side*held.side*s.rates[k], max(0, held.side*s.multipliers[k])
			if rate > 0 && room < rate*length && !s.mayPull(held) {
				length, blocker = room/rate, k
			}
		}
		if !kernel.Finite(length) || blocker < 0 && len(s.held) == s.most {
			return false
		}
		multiplier += c.side * length
		kernel.Axpy(s.u, -c.side*length, s.column(c.entry))
		s.push(-c.side * length)
		if blocker < 0 {
			s.hold(c, pivot, multiplier)
			return true
		}
		s.release(blocker)
	}
	return false
}
