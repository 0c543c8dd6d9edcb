package lists

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/ledger"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
)

// Search chooses what is left open, by the NDCG of lists on held-out interactions.
type Search struct {
	*grid.Grid
	// Problem has what the fits share. Its Radius is open if it is 0.
	Problem lowrank.Problem
	// Given has the settings to keep, or to start from.
	Given                                                Settings
	Ridge                                                float64
	OpenWeighting, OpenCounts, OpenRefit, OpenNeighbours bool
	// Split, if not nil, has the latest events, which are then the ones to hold out. OnBest is not told of those fits.
	Split    *ledger.Split
	OpenFade bool
	// Ledger has the events of the Grid, if they have times.
	Ledger *ledger.Ledger
	// OnPath is told of each rank that is tried, and OnBest of the best fit so far, which it may leave unmade.
	OnPath func(grid.Point)
	OnBest func(func() Fit)

	used   *Settings // by the grid, under a Split
	hidden []lowrank.Cell
	tests  []test
	tested int // the users in the tests of all the ranks
	logs   map[bool]Log
	shares []float64 // of neighbours, that are still in the running
	work   float64   // of the neighbours, for one list
}

// Choice is the settings of a model, and how its lists did.
type Choice struct {
	Settings
	Rank int
	// RidgeShare is the refit's ridge over the price, or 0 for no refit.
	RidgeShare float64
	NDCG       float64
	// Basis is a start for the final fit.
	Basis kernel.Matrix
	path  []grid.Point
}

// Fit is a fit on the ball, which has not seen the hidden cells.
type Fit struct {
	*Matrix
	Whole      *lowrank.Whole
	RidgeShare float64
	Hidden     []lowrank.Cell
}

const (
	// About maxTested users have a tenth of their interactions held out. With fewer than minTested, scores would be chance.
	minTested, maxTested = 20, 5000
	// If their lists would take manyScores, half as many users have twice the share held out.
	manyScores = 100_000_000
	// Ranks are tried up to firstRanks, and then up to twice as many, but not beyond LastRank. A higher
	// one is taken if it gains the share rankGain of the NDCG, and a doubling must gain gainPerRank times its rank.
	firstRanks, LastRank, rankGain = 12, 768, 0.002
	gainPerRank                    = 1e-4
	// Lower shares of neighbours are tried no further once one has farAhead times the NDCG of the factors alone.
	farAhead = 1.5
	// Another weighting must gain weightingGain, to be more than chance. They are tried weightingStep apart.
	weightingGain, weightingStep = 0.01, 0.25
	// refitShare is the ridge that is tried beside no refit, over the price.
	refitShare = 1.0 / 3
	// The neighbours must gain neighbourGain, and gainPerCost more for each time that they would cost what the
	// factors of a list do, which is about factorWork for each item. They are not tried if that comes to maxNeighbourGain.
	neighbourGain, gainPerCost, factorWork, maxNeighbourGain = 0.005, 0.001, 8, 0.03
)

// Run returns what validation chooses.
func (v *Search) Run() Choice {
	if v.Split != nil && !v.planByTime() {
		v.Split, v.OpenFade = nil, false
	}
	if v.use(v.Given); v.Split == nil {
		v.hideAtRandom()
		defer v.Restore(v.hidden)
	}
	// Where validation cannot tell, a rank well below the shorter side keeps the main groups.
	c := Choice{Settings: v.Given, Rank: min(int(math.Ceil(math.Sqrt(float64(v.Cols)))), cmp.Or(v.Problem.MaxRank, LastRank))}
	if v.tested < minTested {
		return c
	}
	v.logs, v.shares = map[bool]Log{}, []float64{0, 0.5, 1}
	if v.OpenFade {
		c.HalfLife = v.scoutHalfLife()
	}
	x := v.matrix(c.Settings)
	v.work = x.neighbourWork()
	v.OpenNeighbours = v.OpenNeighbours && v.neighbourBar() < 1+maxNeighbourGain
	if s := x.Subspace(kernel.Matrix{}); v.Problem.Radius > 0 {
		c.Rank = rankAt(x, s, v.Problem.Radius)
		v.report(x, s, c)
		c = v.prefer(v.filters(v.lister(x, s, c.Rank), c, true))
		c.Basis = s.V
	} else {
		c = v.chooseRank(x, s, c)
	}
	return v.chooseWeights(c)
}

func (v *Search) hideAtRandom() {
	users, period := maxTested, grid.HeldPeriod
	if min(users, len(v.Users))*len(v.Items) > manyScores {
		users, period = users/2, period/2
	}
	tested := grid.Sample(v.Problem.Seed+2, float64(users)/float64(len(v.Users)))
	v.hidden = v.HoldOut(v.Observed, v.Problem.Seed, period, 0, func(user int, y float64) bool { return y > 0 && tested(user) })
	v.gather(tested)
}

// neighbourBar returns how many times the NDCG of the factors alone a model with neighbours must have.
func (v *Search) neighbourBar() float64 {
	return 1 + neighbourGain + gainPerCost*v.work/(factorWork*float64(len(v.Items)))
}

// rivals are the best choice with the given share of neighbours, and the best with another.
type rivals struct{ given, other Choice }

func (v *Search) prefer(r rivals) Choice {
	if r.other.NDCG > r.given.NDCG*v.neighbourBar() {
		return r.other
	}
	return r.given
}

// filters scores c with each refit that is open and, if all is set, with each other share of neighbours too.
func (v *Search) filters(l *lister, c Choice, all bool) (best rivals) {
	shares := []float64{c.Neighbours}
	if all && v.OpenNeighbours {
		shares = v.shares
	}
	var choices []*Choice
	for _, c.Neighbours = range shares {
		// With neighbours, the refit changes too little to be worth a trial of its own.
		if c.RidgeShare = 0; !v.OpenRefit || c.Neighbours == 0 || c.Neighbours == 1 {
			choices = append(choices, new(c))
		}
		if c.RidgeShare = refitShare; v.OpenRefit && c.Neighbours < 1 {
			choices = append(choices, new(c))
		}
	}
	l.score(choices...)
	best.given.NDCG = -1
	for _, c := range choices {
		side := &best.other
		if c.Neighbours == v.Given.Neighbours {
			side = &best.given
		}
		if c.NDCG > side.NDCG {
			*side = *c
		}
	}
	return best
}

// nextRank returns the one after rank in 1, 2, 3, 4, 6, 8, 12, 16, 24 and so on.
func nextRank(rank int) int {
	if rank&(rank-1) == 0 {
		return max(rank+1, rank*3/2)
	}
	return rank * 4 / 3
}

// nextStage returns the rank up to which to look next. Once the factors alone are out of the
// running, the best rank is a low one and the NDCG is flat around it, so the dear stages take shorter steps.
func (v *Search) nextStage(upTo int) int {
	if v.shares[0] > 0 && upTo >= 8*firstRanks {
		return nextRank(upTo)
	}
	return 2 * upTo
}

// chooseRank tries the factors alone at each rank while they lead, and all the filters at each doubling.
func (v *Search) chooseRank(x *Matrix, s *lowrank.Subspace, c Choice) Choice {
	highest, best := min(cmp.Or(v.Problem.MaxRank, LastRank), v.Cols), rivals{given: c}
	var path []grid.Point
	for rank, upTo, gained := 1, firstRanks, true; gained && rank <= highest && !x.Stop(); upTo = v.nextStage(upTo) {
		last := min(upTo, highest)
		if refine(x, s, last, coldDegree); len(s.Values) < last {
			break // it had to stop
		}
		l, before := v.lister(x, s, last), best
		for ; rank <= last && (path == nil || !x.Stop()); rank = nextRank(rank) {
			// With neighbours the rank matters far less, and a trial costs more.
			doubled := nextRank(rank) > last
			if !doubled && c.Neighbours > 0 && rank > firstRanks {
				continue
			}
			trial := c
			trial.Rank = rank
			now := v.filters(l, trial, doubled)
			if now.given.NDCG > best.given.NDCG*(1+rankGain) {
				best.given = now.given
			}
			if now.other.NDCG > best.other.NDCG*(1+max(rankGain, gainPerRank*float64(rank-best.other.Rank))) {
				best.other = now.other
			}
			c = v.prefer(best)
			path = append(path, grid.Point{Radius: radiusAt(s.Values, rank), Rank: rank, NDCG: v.prefer(now).NDCG})
			v.OnPath(path[len(path)-1])
			v.report(x, s, c)
		}
		if best.other.NDCG > farAhead*best.given.NDCG {
			v.shares = slices.DeleteFunc(v.shares, func(share float64) bool { return share < c.Neighbours })
		}
		// The work grows fourfold with each doubling, so high ranks must gain more to earn the next.
		// The factors alone get it too, if they would take the lead by gaining as much again.
		bar := 1 + max(rankGain, gainPerRank*float64(upTo))
		gained = c.NDCG > v.prefer(before).NDCG*bar || 2*best.given.NDCG-before.given.NDCG > c.NDCG*bar
	}
	c.Basis, c.path = s.V.Columns(0, min(lowrank.Width(c.Rank), s.V.Cols)), path
	return c
}

// chooseWeights tries the counts, the fading, and then the neighbouring weightings, at the rank of c.
func (v *Search) chooseWeights(c Choice) Choice {
	var last float64 // the NDCG of the last trial
	trySettings := func(settings Settings, gain float64) bool {
		trial := c
		trial.Settings = settings
		if min(trial.UserWeighting, trial.ItemWeighting) < 0 || max(trial.UserWeighting, trial.ItemWeighting) > 1 || v.Problem.Stop() {
			return false
		}
		x := v.matrix(settings)
		s := x.Subspace(c.Basis)
		if refine(x, s, c.Rank, warmDegree); len(s.Values) < c.Rank {
			return false
		}
		trial = v.prefer(v.filters(v.lister(x, s, c.Rank), trial, false))
		last = trial.NDCG
		better := last > c.NDCG*(1+gain)
		if better {
			c, c.Basis = trial, s.V
			v.report(x, s, c)
		}
		return better
	}
	try := func(users, items, gain float64) bool {
		s := c.Settings
		s.UserWeighting, s.ItemWeighting = s.UserWeighting+users, s.ItemWeighting+items
		return trySettings(s, gain)
	}
	if s := c.Settings; v.OpenCounts && v.totalsDiffer() {
		s.Log = true
		trySettings(s, 0)
	}
	for k, open := 0, v.OpenFade && c.HalfLife == 0; open && k < len(v.Split.HalfLives); k++ {
		s := c.Settings
		s.HalfLife = v.Split.HalfLives[k]
		open = trySettings(s, weightingGain/2)
	}
	const step = weightingStep
	switch {
	case !v.OpenWeighting:
	case c.Neighbours == 0:
		// The factors alone gain next to nothing from weightings that differ.
		_ = try(step, step, weightingGain) || try(-step, -step, weightingGain)
	default:
		// A step that is clearly worse one way may be better the other. One that changes little says that this weighting is settled.
		for _, way := range [][2]float64{{0, step}, {step, 0}} {
			if !try(way[0], way[1], weightingGain/2) && last < c.NDCG*(1-weightingGain) {
				try(-way[0], -way[1], weightingGain/2)
			}
		}
	}
	return c
}

func (v *Search) totalsDiffer() bool {
	totals, high := v.Y, v.High
	if v.Split != nil {
		totals, high = v.Split.Past.Total, slices.Max(v.Split.Past.Total)
	}
	return v.Ranks.Any(slices.ContainsFunc(totals, func(total float64) bool { return total != 0 && total != high }))
}

// report offers the fit of a choice.
func (v *Search) report(x *Matrix, s *lowrank.Subspace, c Choice) {
	if v.Split != nil {
		return
	}
	v.OnBest(func() Fit {
		p, own := *x.Problem, *x
		own.Problem, own.Settings = &p, c.Settings
		p.Radius = cmp.Or(v.Problem.Radius, radiusAt(s.Values, min(c.Rank, len(s.Values))), s.Values[0]/2)
		return Fit{&own, lowrank.NewWhole(&p, s), c.RidgeShare, v.hidden}
	})
}

// Points returns the path for a model of the given radius, with the radii scaled to match. The chosen point has the
// NDCG of the settings as they were tuned at its rank.
func (c *Choice) Points(radius float64) []grid.Point {
	k := slices.IndexFunc(c.path, func(p grid.Point) bool { return p.Rank == c.Rank })
	if k < 0 || c.path[k].Radius == 0 {
		return nil
	}
	points := slices.Clone(c.path)
	for at, p := range c.path {
		points[at].Radius = p.Radius / c.path[k].Radius * radius
	}
	points[k].NDCG = c.NDCG
	return points
}
