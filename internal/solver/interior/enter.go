package interior

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/solver/scaling"
	"github.com/frankwolfe/frankwolfe/internal/solver/symmetric"
)

// enterKeptRows finds a point inside the rows within which f must be called. Its steps are the method's own, with a
// pull towards the present x in place of f. The barrier holds that off the bounds by a tenth of the given share of a
// unit.
func (s *Solver) enterKeptRows(share float64) error {
	const maxSteps, patience = 200, 10
	doubts := 0 // steps at which the rows have seemed to have no point
	defer s.mute()()
	clear(s.grad)
	clear(s.y)
	diagonal := make([]float64, s.Program.N)
	for j := range diagonal {
		diagonal[j] = s.fUnit / s.unit[j] / s.unit[j]
	}
	for k := range s.sides {
		s.sides[k].Z = keptMargin * share * share * s.fUnit / s.sides[k].S
	}
	if err := s.kkt.SetHessian(symmetric.NewDiagonal(diagonal)); err != nil {
		return err
	}
	for before, steps := math.Inf(1), 0; steps < maxSteps; steps++ {
		s.assess()
		// What is allowed is a limit. The steps go on for as long as they come much nearer.
		const near = 1e-3
		if share := s.at.keptShare; (share <= near || share > before/2) && s.isInside() {
			return nil
		}
		before = s.at.keptShare
		if suspects, _ := s.Suspects(); suspects != nil {
			if doubts++; doubts > patience {
				break
			}
		}
		d, err := s.findDirection(true)
		if s.Pool.Stopped() {
			return halt.ErrStopped
		}
		if d == nil || err != nil {
			return cmp.Or(err, ErrUnsuited)
		}
		primal, dual := d.Lengths()
		s.advance(d, primal, dual)
	}
	return ErrUnsuited
}

// mute empties the rows of the limits and of the prices, and holds all that belongs to them, until the returned function
// is called. The priced rows then take up their misses.
func (s *Solver) mute() (back func()) {
	bounds, entries := s.Bounds, s.A.Value
	s.tangents = nil
	if s.actual == nil {
		s.actual = s.Center[:s.Program.N]
	}
	s.Bounds, s.A.Value = bounds.Clone(), slices.Clone(entries)
	for i := range s.M {
		if i >= s.FirstPriced || slices.ContainsFunc(s.limits, func(l limit) bool { return l.row == i }) {
			_, row := s.A.Row(i)
			clear(row)
			s.t[s.N+i], s.Lower[s.N+i], s.Upper[s.N+i] = 0, 0, 0
		}
	}
	for j, cost := range s.Program.Costs {
		if cost > 0 {
			s.Lower[j], s.Upper[j] = s.t[j], s.t[j]
		}
	}
	return func() {
		s.Bounds, s.A.Value = bounds, entries
		s.seatPriced()
	}
}

// isInside reports whether x meets the kept rows, with about the slacks that t has. If so, t takes the rows' own
// values.
func (s *Solver) isInside() bool {
	if s.keptShare(s.x()) > 1 {
		return false
	}
	t := slices.Clone(s.t)
	s.A.Multiply(s.at.values, s.x())
	for i, value := range s.at.values[:s.Kept] {
		t[s.N+i] = s.Nearest(s.N+i, value)
	}
	for _, e := range s.sides {
		if e.Sign*(t[e.J]-s.t[e.J]) < -e.S/2 {
			return false
		}
	}
	for k := range s.sides {
		e := &s.sides[k]
		e.S += e.Sign * (t[e.J] - s.t[e.J])
	}
	s.t = t
	return true
}

// seatPriced sets the auxiliary variables of each priced row so that it is met, with a margin of the mean miss.
func (s *Solver) seatPriced() {
	first := s.FirstPriced
	misses, x := make([]float64, s.M), s.x()
	s.A.Multiply(misses, append(slices.Clone(x[:s.Program.N]), make([]float64, s.N-s.Program.N)...))
	var cost scaling.Mean
	for i := first; i < s.M; i++ {
		price := s.Price(i)
		misses[i] -= s.Upper[s.N+i]
		cost.Add(price * math.Abs(misses[i]))
	}
	for i := first; i < s.M; i++ {
		price := s.Price(i)
		margin := max(cost.Or(0)/price, keptMargin*s.unit[s.N+i])
		index, entries := s.A.Row(i)
		for k, j := range index {
			if int(j) >= s.Program.N {
				x[j] = max(0, -entries[k]*misses[i]) + margin
			}
		}
		s.t[s.N+i] = s.Nearest(s.N+i, s.Upper[s.N+i]+min(0, misses[i])-margin)
	}
	for k := range s.sides {
		if e := &s.sides[k]; int(e.J) >= s.N+first || int(e.J) < s.N && s.Program.Costs[e.J] > 0 {
			e.S = e.Sign * (s.t[e.J] - e.Bound(s.Bounds))
		}
	}
}
