package interior

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/halt"
	"github.com/frankwolfe/frankwolfe/internal/solver/sparse"
)

// enterKeptRows finds a point inside the rows within which f must be called. Its steps are the method's own, with a
// pull towards the present x in place of f. The barrier holds that off the bounds by a tenth of the given share of a
// unit.
func (s *Solver) enterKeptRows(share float64) error {
	const maxSteps = 200
	defer s.mute()()
	clear(s.grad)
	clear(s.y)
	diagonal := make([]float64, s.program.N)
	for j := range diagonal {
		diagonal[j] = s.fUnit / s.unit[j] / s.unit[j]
	}
	for k := range s.sides {
		s.sides[k].z = keptMargin * share * share * s.fUnit / s.sides[k].s
	}
	if err := s.setHessian(sparse.NewDiagonal(diagonal)); err != nil {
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
		if err := s.proveEmpty(); err != nil {
			return err
		}
		d, err := s.findDirection(true)
		if s.Pool.Stopped() {
			return halt.ErrStopped
		}
		if d == nil || err != nil {
			return cmp.Or(err, ErrUnsuited)
		}
		primal, dual := d.lengths()
		s.advance(d, primal, dual)
	}
	return ErrUnsuited
}

// mute empties the rows of the limits and of the prices, and holds all that belongs to them, until the returned function
// is called. The priced rows then take up their misses.
func (s *Solver) mute() (back func()) {
	bounds, entries := s.Bounds, s.a.Value
	s.Bounds, s.a.Value, s.tangents = bounds.Clone(), slices.Clone(entries), nil
	for i, source := range s.source {
		if i >= s.firstPriced || s.isLimit(source) {
			_, row := s.a.Row(i)
			clear(row)
			s.t[s.n+i], s.Lower[s.n+i], s.Upper[s.n+i] = 0, 0, 0
		}
	}
	for j, cost := range s.program.Costs {
		if cost > 0 {
			s.Lower[j], s.Upper[j] = s.t[j], s.t[j]
		}
	}
	return func() {
		s.Bounds, s.a.Value = bounds, entries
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
	s.a.Multiply(s.at.values, s.x())
	for i, value := range s.at.values[:s.kept] {
		t[s.n+i] = s.Nearest(s.n+i, value)
	}
	for _, e := range s.sides {
		if e.sign*(t[e.j]-s.t[e.j]) < -e.s/2 {
			return false
		}
	}
	for k := range s.sides {
		e := &s.sides[k]
		e.s += e.sign * (t[e.j] - s.t[e.j])
	}
	s.t = t
	return true
}

// seatPriced sets the auxiliary variables of each priced row so that it is met, with a margin of the mean miss.
func (s *Solver) seatPriced() {
	first := s.firstPriced
	misses, x := make([]float64, s.m), s.x()
	s.a.Multiply(misses, append(slices.Clone(x[:s.program.N]), make([]float64, s.n-s.program.N)...))
	var cost mean
	for i := first; i < s.m; i++ {
		price, _ := s.price(i)
		misses[i] -= s.Upper[s.n+i]
		cost.add(price * math.Abs(misses[i]))
	}
	for i := first; i < s.m; i++ {
		price, _ := s.price(i)
		margin := max(cost.or(0)/price, keptMargin*s.unit[s.n+i])
		index, entries := s.a.Row(i)
		for k, j := range index {
			if int(j) >= s.program.N {
				x[j] = max(0, -entries[k]*misses[i]) + margin
			}
		}
		s.t[s.n+i] = s.Nearest(s.n+i, s.Upper[s.n+i]+min(0, misses[i])-margin)
	}
	for k := range s.sides {
		if e := &s.sides[k]; int(e.j) >= s.n+first || int(e.j) < s.n && s.program.Costs[e.j] > 0 {
			e.s = e.sign * (s.t[e.j] - s.bound(e))
		}
	}
}
