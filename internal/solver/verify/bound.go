package verify

import (
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/internal/exact"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/solver/problem"
)

// Dual is a proposed proof. For multipliers y of the right signs, the Lagrangian
//
//	f(z) + Σ yᵢ·(row i at z − the bound that yᵢ presses on)
//
// is nowhere above f on the set. Nor is a mixture of its tangents, and the least of that over the bounds is plain.
type Dual struct {
	// Y has one for each row: positive for its upper bound, and negative for its lower one.
	// Tail, unless it is nil, adds more digits to those of the linear rows.
	Y, Tail []float64
	// Each tangent after the first has one of the Weights, and the first has what they leave of 1.
	Tangents []*Tangent
	Weights  []float64
}

// Plane is that mixture. Its Slopes are the reduced costs.
type Plane struct {
	Slopes []exact.Sum
	// Y has the multipliers, less any part that the rows do not allow.
	Y []float64

	level    exact.Sum // at the first tangent's point
	rounding float64   // of the functions' own values
	rowTerms float64
	missed   bool // a row with a multiplier, at the first tangent's point
	// byRows is the part of each slope's terms that the multipliers bring, of which the share rowNoise may be rounding.
	byRows    []float64
	rowNoise  float64
	sampled   bool // f is known only by its calls
	first     *Tangent
	curvature []float64
}

// Lagrangian returns the plane of a proof. Without the cost, it is one for [Checker.Farkas].
func (c *Checker) Lagrangian(d Dual, withCost bool) *Plane {
	program, first, costShare := c.program, d.Tangents[0], 0.0
	n := len(first.at)
	p := room(&c.plane, c.Reuse)
	*p = Plane{Slopes: kernel.Zeros(p.Slopes, n), Y: append(p.Y[:0], d.Y...), first: first, byRows: kernel.Zeros(p.byRows, n)}
	if withCost {
		costShare, p.sampled = 1, c.f.Tangent == nil
		if len(d.Tangents) == 1 {
			p.curvature = c.f.LeastCurvature
		}
	}
	for j := program.N; j < n; j++ {
		p.Slopes[j].Add(costShare * program.Costs[j])
		p.level.AddProduct(costShare*program.Costs[j], first.at[j])
	}
	shares := []float64{costShare}
	for _, l := range c.f.Limits {
		shares = append(shares, max(0, d.Y[l.Row]))
	}
	for i := range p.Y {
		if i >= program.FirstPriced {
			price := costShare * program.Priced.Prices[i-program.FirstPriced]
			p.Y[i] = min(max(p.Y[i], -price), price)
		}
		if c.addRow(p, i, p.Y[i]); d.Tail != nil && p.Y[i] != 0 && math.Abs(d.Tail[i]) <= Noise*math.Abs(p.Y[i]) {
			c.addRow(p, i, d.Tail[i])
		}
	}
	for k, l := range c.f.Limits {
		p.Y[l.Row] = shares[k+1]
		p.level.AddProduct(-shares[k+1], l.Upper)
	}
	for j, slope := range p.Slopes {
		p.byRows[j] = slope.Terms
	}
	p.addTangent(first, shares, 1)
	left := 1.0
	for k, t := range d.Tangents[1:] {
		weight := max(0, min(d.Weights[k], left-Noise))
		p.addTangent(t, shares, weight)
		p.addTangent(first, shares, -weight)
		left -= weight
	}
	p.addHiddenTerms(d.Tangents, shares)
	p.rowNoise = Noise
	if withCost {
		p.rowNoise /= p.inflation()
	}
	return p
}

// inflation returns how many times larger the multipliers are than f's slopes call for. Where they are not unique they
// can grow without end, and must not make a real slope negligible by that. Their tails can cancel it far more closely.
func (p *Plane) inflation() float64 {
	const usual, most = 10, 1e6
	own := 0.0
	for j, slope := range p.Slopes {
		own += (slope.Terms - p.byRows[j]) * math.Abs(p.first.at[j])
	}
	if p.rowTerms <= usual*own {
		return 1
	}
	// Beside an f that is all but level, any would be vast. But what they excuse must stay negligible beside it, or beside 1.
	return max(min(most, p.rowTerms/usual/own), Noise*p.rowTerms/MostDoubt(own))
}

// addRow adds y times the miss of the bound that row i presses on.
func (c *Checker) addRow(p *Plane, i int, y float64) {
	bound := c.rows.Lower[i]
	if p.Y[i] > 0 {
		bound = c.rows.Upper[i]
	}
	if p.Y[i] == 0 || math.IsInf(bound, 0) {
		p.Y[i] = 0
		return
	}
	miss := c.rowsAt(p.first)[i]
	miss.Add(-bound)
	p.level.AddProduct(y, miss.Value())
	p.rowTerms += math.Abs(y) * miss.Terms
	p.missed = p.missed || p.Y[i]*miss.Value() > 0
	index, entries := c.program.A.Row(i)
	exact.Scatter(p.Slopes, index, entries, y)
}

// addTangent adds its planes, each times its share and the weight.
func (p *Plane) addTangent(t *Tangent, shares []float64, weight float64) {
	const ownRounding = 4 * kernel.Epsilon
	for k, own := range t.planes {
		if shares[k] == 0 {
			continue
		}
		share := weight * shares[k]
		p.level.AddProduct(share, own.value)
		p.rounding += math.Abs(share) * ownRounding * own.terms
		for j, slope := range own.slope {
			p.Slopes[j].AddTimes(share, slope)
			if t != p.first {
				p.level.AddProduct(share*slope.Value(), p.first.at[j]-t.at[j])
			}
		}
	}
}

// addHiddenTerms adds to the terms of the slopes those inside a function that is known by its calls. Its gradient has the
// rounding of H·x, and a change h of that along d shows terms of at least |h|·⟨|h|, |x|⟩/⟨h, d⟩.
func (p *Plane) addHiddenTerms(tangents []*Tangent, shares []float64) {
	if len(tangents) == 1 {
		return
	}
	const aligned = 1e-3 // a change that is less so with its step may be noise
	n := len(p.first.planes[0].slope)
	most, d := make([]float64, n), make([]float64, n)
	for _, t := range tangents[1:] {
		h := make([]float64, n)
		kernel.Axpby(d, 1, t.at, -1, p.first.at)
		for k, own := range t.planes {
			for j, slope := range own.slope {
				h[j] += shares[k] * (slope.Value() - p.first.planes[k].slope[j].Value())
			}
		}
		if rise := kernel.Dot(h, d); rise > aligned*kernel.AbsDot(h, d) {
			reach := kernel.AbsDot(h, p.first.at) / rise
			for j, change := range h {
				most[j] = max(most[j], math.Abs(change)*reach)
			}
		}
	}
	for j, terms := range most {
		p.Slopes[j].Terms += terms
	}
}

// Level returns the plane's value at the first tangent's point.
func (p *Plane) Level() float64 { return p.level.Value() }

// Fall returns how far the plane can fall as variable j moves within the bounds. A negligible slope is followed no
// further than the variable is from 0, and that part of a fall is in doubt. Vast multipliers that cancel each other make
// any slope negligible, so one that owes that to them is in doubt over a distance of at least 1.
func (p *Plane) Fall(j int, within problem.Bounds) (fall, doubt float64) {
	slope, x, tail := p.Slopes[j].Value(), p.first.at[j], 0.0
	if slope == 0 {
		return 0, 0
	}
	if j < len(p.first.tail) {
		tail = p.first.tail[j]
	}
	move := within.Lower[j] - x
	if slope < 0 {
		move = within.Upper[j] - x
	}
	fall = -slope * move
	size, ownNoise := math.Abs(x)+math.Abs(tail), Noise*(p.Slopes[j].Terms-p.byRows[j])
	if math.Abs(move) > size && math.Abs(slope) <= ownNoise+p.rowNoise*p.byRows[j] {
		if fall = math.Abs(slope) * size; math.Abs(slope) > ownNoise {
			size = max(size, 1)
		}
		doubt = math.Abs(slope) * size
	}
	if j < len(p.curvature) && p.curvature[j] > 0 {
		// f rises above its tangent by at least this parabola, whose vertex ends the fall. That leaves no doubt.
		bend := p.curvature[j]
		move = min(max(-slope/bend, within.Lower[j]-x-tail), within.Upper[j]-x-tail)
		if curved := -slope*tail - move*(slope+bend*move/2); doubt == 0 || curved <= max(doubt, MostDoubt(p.Level())) {
			return curved, 0
		}
	}
	return fall, doubt
}

// least returns that of the plane within the bounds, and how much of its fall is in doubt.
func (p *Plane) least(within problem.Bounds) (least, doubt float64) {
	sum := p.level
	for j := range p.Slopes {
		fall, part := p.Fall(j, within)
		sum.Add(-fall)
		doubt += part
	}
	if least = sum.Value() - 4*kernel.Epsilon*sum.Terms - p.rounding; !kernel.Finite(least) {
		return math.Inf(-1), 0
	}
	return least, doubt
}

// MostDoubt returns how much of a bound may be in doubt. More is a sign of terms that have run away, beside which a real
// slope has become negligible.
func MostDoubt(bound float64) float64 { return 1e-10 * (math.Abs(bound) + 1) }

// Bound returns a lower bound on f over the points of the set within the given bounds, or −Inf.
func (p *Plane) Bound(within problem.Bounds) float64 {
	least, doubt := p.least(within)
	if doubt > MostDoubt(min(math.Abs(least), math.Abs(p.first.Value()))) {
		return math.Inf(-1)
	}
	// So far from the optimum, rounding may have swallowed a slope that leads on for ever: here, or in a user's gradient.
	if value := p.first.Value(); (doubt > 0 || p.sampled) && value-least > max(1, math.Abs(value)) && within.IsOpen() {
		return math.Inf(-1)
	}
	// Rows that contradict each other by their rounding would prove any bound, with multipliers far beyond f's slopes.
	// Those that a point meets exactly do not.
	const usual = 1e15
	terms := math.Abs(p.first.Value())
	for j, slope := range p.first.planes[0].slope {
		terms += math.Abs(slope.Value() * p.first.at[j])
	}
	if rounding := kernel.Epsilon * p.rowTerms; p.missed && p.rowTerms > usual*terms && terms > 0 {
		return least - rounding
	}
	return max(least-kernel.Epsilon*p.rowTerms, min(least, p.first.Value()))
}

// Bound returns a lower bound on f over the whole set, or −Inf.
func (c *Checker) Bound(d Dual) float64 { return c.Lagrangian(d, true).Bound(c.Implied()) }

// Farkas returns a margin by which the mixture of the rows exceeds what their bounds allow, at every point within the
// bounds of the variables. If that is positive, the set is empty.
func (c *Checker) Farkas(d Dual) float64 {
	p := c.Lagrangian(d, false)
	margin, doubt := p.least(c.bounds)
	if margin <= Horizon*doubt+Noise*p.rowTerms {
		return 0 // so data that were rounded from those of a feasible program are not called infeasible
	}
	return margin - Noise*p.rowTerms
}

// Unfold changes a plane into one that leans on no implied bound, so that its multipliers are the prices of the caller's
// own constraints. From the last such bound to the first, the row that gave it takes over the slope that presses on it.
// The plane is then of no use for a bound.
func (c *Checker) Unfold(p *Plane) {
	for _, r := range slices.Backward(c.implied.Reasons) {
		slope := p.Slopes[r.Column]
		if y := -slope.Value() / r.Entry; y*r.Sign > 0 && !Negligible(slope) && r.Row < c.program.FirstPriced {
			index, entries := c.program.A.Row(r.Row)
			exact.Scatter(p.Slopes, index, entries, y)
			p.Y[r.Row] += y
		}
	}
}
