package ratings

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
)

// trial is a point of a path, with what it takes to go back to it.
type trial struct {
	grid.Point
	price, ridge float64
}

// path is the trials under one weighting, by falling price. The first has X = 0.
type path []trial

const (
	// minGain is the share of the error that a step along the path must gain for another to follow.
	minGain = 1e-3
	// Below lowRank a step costs little, and one without gain may be followed by one with.
	lowRank = 16
	// A step divides the price by at most longStep, and by at least shortStep.
	longStep, shortStep = 2, 1.01
	// The path ends at an error of perfectError times that of the biases alone, or after maxTrials.
	perfectError, maxTrials = 1e-4, 40
)

// best returns the place of the trial to choose. A higher rank has to earn its cost.
func (p path) best() (k int) {
	for at, t := range p {
		if !t.OverBudget && t.RMSE < p[k].RMSE*(1-minGain/2) {
			k = at
		}
	}
	return k
}

// gain returns the share of the error that the step to trial k gained.
func (p path) gain(k int) float64 { return 1 - p[k].RMSE/p[k-1].RMSE }

// ended reports whether a lower price is of no use, whatever pairs are left.
func (p path) ended() bool {
	n := len(p) - 1
	last := p[n]
	if n >= maxTrials || last.OverBudget || last.RMSE <= perfectError*p[0].RMSE {
		return true
	}
	if n == 0 || p.gain(n) >= minGain {
		return false
	}
	patient := last.Rank < lowRank && p.gain(n) > -minGain && (n == 1 || p.gain(n-1) >= minGain)
	return !patient
}

// next returns the price to go on with, or 0 to stop. It lets the rank about
// double, or grow by fewest. Where the noise begins, a slightly lower price would let in hundreds of
// pairs; so there the steps get short, and promise too little to be taken.
func (p path) next(outside *lowrank.Spectrum, fewest int) float64 {
	n := len(p) - 1
	last := p[n]
	joining := float64(max(last.Rank, fewest))
	price := max(last.price/longStep, lowrank.EdgeMargin*outside.Admitting(joining))
	if n == 0 {
		// Data with no clear structure can still have a weak one.
		return min(price, last.price/lowrank.EdgeMargin)
	}
	promise := p.gain(n) * math.Log(last.price/price) / math.Log(p[n-1].price/last.price)
	if price*shortStep > last.price || last.Rank >= lowRank/2 && p.best() > 0 && promise < minGain {
		return 0
	}
	return price
}

// between returns the price at the lowest point of a parabola through the best trial
// and its neighbours, or 0 if that promises too little.
func (p path) between() float64 {
	k := p.best()
	if k == 0 || k == len(p)-1 || p[k+1].OverBudget {
		return 0
	}
	at := func(k int) [2]float64 { return [2]float64{math.Log(p[k].price), p[k].RMSE} }
	x, y := vertex(at(k+1), at(k), at(k-1))
	if y > p[k].RMSE*(1-minGain/2) {
		return 0
	}
	return math.Exp(x)
}

// vertex returns the lowest point, between the outer two, of the parabola through three points with rising x.
func vertex(a, b, c [2]float64) (x, y float64) {
	left, right := (b[1]-a[1])/(b[0]-a[0]), (c[1]-b[1])/(c[0]-b[0])
	bend := (right - left) / (c[0] - a[0])
	x = (a[0]+b[0])/2 - left/(2*bend)
	if !(bend > 0 && x > a[0] && x < c[0]) {
		return b[0], b[1]
	}
	return x, a[1] + (x-a[0])*(left+bend*(x-b[0]))
}

func (p path) with(t trial) path {
	p = append(p, t)
	slices.SortStableFunc(p, func(a, b trial) int { return cmp.Compare(b.price, a.price) })
	return p
}

// Points returns the path for a model of the given radius. A fit to all the
// ratings has a larger norm than one to a fold, so the radii are scaled to match.
func (p path) Points(radius float64) []grid.Point {
	points, chosen := make([]grid.Point, len(p)), p[p.best()].Radius
	for k, t := range p {
		points[k] = t.Point
		if chosen > 0 {
			points[k].Radius = t.Radius / chosen * radius
		}
	}
	return points
}
