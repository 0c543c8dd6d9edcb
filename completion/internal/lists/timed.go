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

// GridOf returns that of a ledger with times, whose cells are the strengths under the settings.
func GridOf(l *ledger.Ledger, s Settings, team *lowrank.Team) *grid.Grid {
	s.Timed = false
	now := l.Journal.Now(s.HalfLife)
	cells := l.Cells(func(k int) float64 { return s.Strength(l.Total[k]) * ledger.Fade(now-l.Last[k], s.HalfLife) })
	g, _ := grid.New(cells, true, team) // a ledger lists no id twice
	return g
}

// planByTime picks the users whose later events are to be foreseen. It reports whether there are enough whom any model
// could serve, which there are not if each user is one visit, or each item has one date.
func (v *Search) planByTime() bool {
	past := v.Split.Past
	var all []test
	known, servable := past.ItemCounts(len(past.Items)), 0
	for u, next := range v.Split.Next {
		relevant := slices.DeleteFunc(slices.Clone(next), func(i int32) bool {
			_, seen := past.Find(u, i)
			return seen
		})
		if len(past.Of(u)) == 0 || len(relevant) == 0 {
			continue
		}
		all = append(all, test{user: u, relevant: relevant})
		if slices.ContainsFunc(relevant, func(i int32) bool { return known[i] > 0 }) {
			servable++
		}
	}
	if servable < minTested {
		return false
	}
	sampled := grid.Sample(v.Problem.Seed+2, maxTested/float64(len(all)))
	for k, t := range all {
		if sampled(k) {
			v.tests = append(v.tests, t)
		}
	}
	v.tested, v.Ledger = len(v.tests), past
	return true
}

// use makes the grid and the tests those of the settings, if the latest events are held out.
func (v *Search) use(s Settings) {
	if v.Split == nil || v.used != nil && v.used.Log == s.Log && v.used.HalfLife == s.HalfLife {
		return
	}
	v.used, v.Grid = &s, GridOf(v.Ledger, s, v.Team)
	v.Problem.Observed = v.Observed
	clear(v.logs)
	byUser := grid.UserRows(v.Observed, v.Flipped, grid.Everyone)
	for k := range v.tests {
		t := &v.tests[k]
		t.seen, t.totals = byUser.Row(t.user)
	}
}

func (v *Search) matrix(s Settings) *Matrix {
	v.use(s)
	return NewMatrix(v.Grid, v.Ledger, v.Problem, s)
}

// scout scores half-lives on one split, by the factors alone at a few low ranks.
type scout struct {
	*Search
	basis kernel.Matrix
}

// score returns the best of those, or 0 if the search has to stop.
func (v *scout) score(halfLife float64) float64 {
	c := Choice{Settings: v.Given}
	c.HalfLife, c.Neighbours = halfLife, 0
	x := v.matrix(c.Settings)
	s, rank := x.Subspace(v.basis), min(cmp.Or(v.Problem.MaxRank, firstRanks), firstRanks, v.Cols)
	if refine(x, s, rank, warmDegree); len(s.Values) < rank || x.Stop() {
		return 0
	}
	var trials []*Choice
	for c.Rank = rank; c.Rank > 0; c.Rank /= 3 {
		trials = append(trials, new(c))
	}
	v.lister(x, s, rank).score(trials...)
	v.basis = s.V
	return slices.MaxFunc(trials, func(a, b *Choice) int { return cmp.Compare(a.NDCG, b.NDCG) }).NDCG
}

// scoutHalfLife returns the half-life that the rank is to be chosen under, or 0 if none gains clearly. The best rank depends
// on it: tastes that have changed blur into one under no fading, and a short half-life leaves little to fit.
func (v *Search) scoutHalfLife() float64 {
	// A smaller gain does not change which rank is best, and is left for the trials at that rank.
	const clearGain, clearLoss = 1.05, 0.98
	// A shorter half-life rests on fewer events, so each halving must gain this share to be more than chance.
	const gainPerHalving = 0.02
	scouts := []*scout{{Search: v}}
	for _, split := range v.Split.Later {
		later := &Search{Grid: v.Grid, Problem: v.Problem, Given: v.Given, Ridge: v.Ridge, Split: split}
		if later.planByTime() {
			scouts = append(scouts, &scout{Search: later})
		}
	}
	score := func(halfLife float64) (sum float64) {
		for _, s := range scouts {
			sum += s.score(halfLife)
		}
		return sum
	}
	none := score(0)
	best, most := 0.0, none
	try := func(halfLife float64) (goOn bool) {
		own := score(halfLife) * math.Pow(halfLife/v.Split.HalfLives[0], gainPerHalving/math.Ln2)
		if own > most {
			best, most = halfLife, own
		}
		return own >= clearLoss*most && own > 0
	}
	for _, halfLife := range v.Split.HalfLives {
		if !try(halfLife) {
			break
		}
	}
	if best == 0 || most < clearGain*none {
		return 0
	}
	// Those were a factor of 3 apart.
	rough := best
	try(grid.Typable(rough * math.Sqrt(3)))
	try(grid.Typable(rough / math.Sqrt(3)))
	return best
}
