package lowrank

import (
	"math"

	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// The optimum on a ball is also that of the summed loss plus price·‖Z‖, for one
// price. Searching for a radius is easier by way of the price: a pair belongs to
// the optimum just if it gains more than that, and a perfect fit is approached
// as the price falls, where it would be passed as the radius grows.

const (
	// maxRounds of taking in pairs limit the work at one price.
	maxRounds = 6
	// A price keeps out the pairs that it is EdgeMargin above, since Ritz values fall a
	// little short. At wideMargin, the bound takes half the steps.
	EdgeMargin, wideMargin = 1.02, 1.12
	// maxShrink is the share of the norm that the final fit may give up for such a margin. The refit makes up for most of it.
	maxShrink = 0.25
	// A round is followed by another if more than a share of lacking of the rank beats the price by tolerated, or one pair by glaring.
	lacking, tolerated, glaring = 0.25, 1.02, 1.2
)

// Effort limits a descent to a number of steps, and ends it once a step gains less than a share of the loss.
type Effort struct {
	Steps int
	Gain  float64
}

// Relax moves close to the optimum of the penalized problem. The radius must be +Inf.
func (m *Corrective) Relax(price float64, e Effort) {
	if m.mostlyShrinking() {
		m.Polish(price, e)
	}
	for range maxRounds {
		m.round(price, e)
		if m.problem.Stop() || m.z.Rank >= m.maxRank || m.complete(price) {
			return
		}
	}
}

// mostlyShrinking reports whether most of the loss comes from the price, and not from
// noise. The outside pairs then fall with the price, and must be looked at afterwards.
func (m *Corrective) mostlyShrinking() bool {
	part := 0.0
	for c, curvature := range m.evenCurvatures() {
		part += m.gains[c] * m.gains[c] / curvature / 2
	}
	return part > m.sums.loss/2
}

// Finish is Relax from a z that was fitted to most of the cells, for a fit whose
// bound will be measured. Top is the price at which Z is 0.
func (m *Corrective) Finish(z Factors, price, top float64, first, last Effort) {
	// A price far below what the new cells leave would not keep small pairs from fitting them, so it is approached from above.
	const highest, stride = 0.01, 8
	m.scout = m.products
	at := max(price, highest*top)
	m.correct(z, goal{m.radius, at, first}, true)
	for at > price {
		at = max(price, at/stride)
		m.Polish(at, last)
	}
	m.round(m.clearOfEdge(price), last)
}

// clearOfEdge returns the price, raised above the outside pairs as far as that costs
// little. Pairs that barely beat it are slow to settle and predict nothing, and
// those that barely miss it are slow to rule out.
func (m *Corrective) clearOfEdge(price float64) float64 {
	shrinking := 0.0
	for _, curvature := range m.evenCurvatures() {
		shrinking += 1 / curvature
	}
	// Raising the price by room takes about maxShrink off the norm, or adds as much to the shrinking.
	room := min(maxShrink*m.Norm()/max(shrinking, math.SmallestNonzeroFloat64), maxShrink*price)
	if narrow := price+room/2 < wideMargin*price; narrow {
		m.effort = 2
	}
	edge := kernel.AbsMax(m.Outside().Values)
	wanted := EdgeMargin * edge
	if m.Count > cheapCells {
		wanted = max(wanted, min(wideMargin*edge, price+room/2))
	}
	return max(price, min(wanted, price+room))
}

func (m *Corrective) round(price float64, e Effort) {
	z := m.retuned(price)
	count := min(m.Outside().above(price), m.mostPairs(), m.maxRank-z.Rank)
	m.correct(z.joined(m.team, m.newPairs(count, price)), goal{m.radius, price, e}, true)
}

// Polish is Relax for a Z that has all the pairs that it needs.
func (m *Corrective) Polish(price float64, e Effort) {
	m.correct(m.retuned(price), goal{m.radius, price, e}, true)
}

// complete reports whether Z lacks no pairs that matter at this price.
func (m *Corrective) complete(price float64) bool {
	s := m.Outside()
	return s.above(glaring*price) == 0 && s.Admitting(max(lacking*float64(m.z.Rank), 2)) < tolerated*price
}

// newPairs returns the first count outside pairs, each of about the size at which it alone would gain the price.
func (m *Corrective) newPairs(count int, price float64) Factors {
	if count == 0 {
		return Factors{}
	}
	z, gains := m.scout.pairs(m.Outside(), m.r, count)
	roots := m.curvatures(z)
	for c, curvature := range roots {
		roots[c] = math.Sqrt(max(gains[c]-price, 0) / max(curvature, math.SmallestNonzeroFloat64))
	}
	z.scaleColumns(m.team, roots, roots)
	return z
}

// Enclose sets the radius, which must be at least the norm of Z, for the steps that follow.
func (m *Corrective) Enclose(radius float64) {
	m.radius, m.steps, m.scout = radius, 2*firstDescent, m.products
}
