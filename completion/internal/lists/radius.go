package lists

import (
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
)

// A subspace is good enough to rank by after polynomials of coldDegree in all, or of warmDegree from that of a similar matrix.
const coldDegree, warmDegree = 8, 4

func refine(x *Matrix, s *lowrank.Subspace, rank, degree int) {
	if width := min(lowrank.Width(rank), x.Cols); width > s.V.Cols {
		s.Widen(width)
		degree = coldDegree
	}
	for degree > 0 && !x.Stop() {
		degree -= s.Improve(degree)
	}
}

// priceFor returns the price that keeps the given number of pairs.
func priceFor(values []float64, rank int) float64 {
	if rank >= len(values) {
		return values[len(values)-1] / 2
	}
	return values[rank]
}

// radiusAt returns the radius at which the optimum has the given rank.
func radiusAt(values []float64, rank int) (radius float64) {
	for _, value := range values[:rank] {
		radius += value - priceFor(values, rank)
	}
	return radius
}

// Radius returns the one at which the optimum has about the chosen rank.
func (c *Choice) Radius(x *Matrix, s *lowrank.Subspace) float64 {
	refine(x, s, c.Rank, coldDegree)
	price, top, radius := priceFor(s.Values, c.Rank), s.Values[0], 0.0
	// With nothing to go by, a low price would only repeat the data. Equal groups that
	// share nothing have equal values, and a price at the top would keep none.
	const tie = 0.999
	if c.path == nil && price < top/2 || price > tie*top {
		price = top / 2
	}
	// At a price of exactly the next value, rounding would decide whether that pair counts.
	const above = 1 + 1e-9
	for _, value := range s.Values {
		radius += max(0, value-above*price)
	}
	return radius
}

// rankAt returns about the rank of the optimum at a radius.
func rankAt(x *Matrix, s *lowrank.Subspace, radius float64) int {
	for upTo := firstRanks; ; upTo *= 2 {
		refine(x, s, upTo, coldDegree)
		sum := 0.0
		for k, value := range s.Values[:min(upTo, len(s.Values))] {
			sum += value
			if rank := k + 1; sum-float64(rank)*priceFor(s.Values, rank) >= radius || rank == min(x.Cols, LastRank) {
				return rank
			}
		}
		if len(s.Values) < upTo {
			return len(s.Values) // it had to stop
		}
	}
}
