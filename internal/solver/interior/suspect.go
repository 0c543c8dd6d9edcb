package interior

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Suspects returns multipliers that seem to show that no point meets the rows. Where none does, the multipliers grow
// without end in the direction of a Farkas certificate. Each comes with the margin that it promises.
func (s *Solver) Suspects() (suspects [][]float64, margins []float64) {
	// What is small beside the rest may be left from the rows that have no part in the contradiction.
	const negligible = 1e-7
	// Most steps that come nearer to the rows show no such thing.
	if s.at.Rows.Share <= s.Tolerances.ForRows()/1e3 || s.at.Rows.Share < s.lastShare/2 && s.steps%5 != 0 && !s.isLevel() {
		return nil, nil
	}
	y := s.spare.rhs[:s.M]
	clear(y)
	for k, from := range [][]float64{s.last.solution[s.N:], s.at.y, s.at.y} {
		top := 0.0
		for i, weight := range from {
			if size := math.Abs(weight) * s.unit[s.N+i]; size > top {
				top = size
			}
		}
		scale := s.fUnit / top
		for i, weight := range from[:s.FirstPriced] {
			if y[i] = 0; k == 2 || math.Abs(weight)*s.unit[s.N+i] >= negligible*top {
				y[i] = -s.Bounds.Price(s.N+i, -weight) * scale
			}
		}
		if margin := s.promise(y); margin > 0 && !slices.Contains(margins, margin) {
			suspects, margins = append(suspects, slices.Clone(y)), append(margins, margin)
		}
	}
	return suspects, margins
}

// promise returns by how much a mixture of the rows exceeds what their bounds allow, everywhere within the walls.
func (s *Solver) promise(y []float64) float64 {
	allowed, _ := s.RowBounds().Support(y)
	margin := kernel.Dot(y, s.at.values) - allowed
	if !(margin > 0) {
		return 0
	}
	// A false alarm costs a repair. Where f is to be lowered it must hold further out, since the rows alone get a run of
	// their own if this one fails.
	further := nearBound
	if s.isLevel() {
		further = 1
	}
	slopes := s.at.room
	clear(slopes)
	s.A.AddTransposed(slopes, y)
	for j, slope := range slopes {
		distance := s.t[j] - s.Lower[j]
		if slope < 0 {
			distance = s.Upper[j] - s.t[j]
		}
		if wall := s.wall(j); distance > nearBound*wall {
			distance = further * wall
		}
		if margin -= math.Abs(slope) * distance; margin < 0 {
			break
		}
	}
	return margin
}

// Heading returns the last step, if the iterates seem to run away along it, and else nil.
func (s *Solver) Heading() []float64 {
	// A step is long from so many units, and runs away if the rows allow it to this share, or if it is endless.
	const long, nearly, endless = 1e4, 1e-4, 1e12
	top := 0.0
	for j, change := range s.last.dt[:s.N] {
		if math.Abs(change) > top*s.unit[j] {
			top = math.Abs(change) / s.unit[j]
		}
	}
	if !(top >= long) {
		return nil
	}
	ray := make([]float64, s.N)
	for j, change := range s.last.dt[:s.N] {
		isOpen := change > 0 && math.IsInf(s.implied.Upper[j], 1) || change < 0 && math.IsInf(s.implied.Lower[j], -1)
		if isOpen && math.Abs(change)/s.unit[j] > top/long {
			ray[j] = change / top
		}
	}
	if top > endless {
		return ray
	}
	rates, terms := make([]float64, s.M), make([]float64, s.M)
	s.A.Multiply(rates, ray)
	s.A.AbsMultiply(terms, ray)
	for i, rate := range rates {
		if math.Abs(rate) > nearly*terms[i] && s.Bounds.Price(s.N+i, -rate) != 0 {
			return nil
		}
	}
	if !(kernel.Dot(s.grad, ray) < 0) {
		return nil
	}
	return ray
}
