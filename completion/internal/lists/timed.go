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

// scoutHalfLife returns the half-life, or 0, under which the factors alone do best at any of a few low ranks.
// The best rank depends on it: tastes that have changed blur into one under no fading, and a short half-life leaves little to fit.
func (v *Search) scoutHalfLife() float64 {
	// A smaller gain does not change which rank is best, and is left for the trials at that rank.
	const clearGain, clearLoss = 1.05, 0.98
	var basis kernel.Matrix
	var scores []float64
	lives, best := append([]float64{0}, v.Split.HalfLives...), 0
	for k, life := range lives {
		c := Choice{Settings: v.Given}
		c.HalfLife, c.Neighbours = life, 0
		x := v.matrix(c.Settings)
		s, rank := x.Subspace(basis), min(cmp.Or(v.Problem.MaxRank, firstRanks), firstRanks, v.Cols)
		if refine(x, s, rank, warmDegree); len(s.Values) < rank || x.Stop() {
			break
		}
		var trials []*Choice
		for c.Rank = rank; c.Rank > 0; c.Rank /= 3 {
			trials = append(trials, new(c))
		}
		v.lister(x, s, rank).score(trials...)
		score := slices.MaxFunc(trials, func(a, b *Choice) int { return cmp.Compare(a.NDCG, b.NDCG) }).NDCG
		basis, scores = s.V, append(scores, score)
		if score > scores[best] {
			best = k
		} else if score < clearLoss*scores[best] {
			break
		}
	}
	if best == 0 || scores[best] < clearGain*scores[0] {
		return 0
	}
	v.leaning = math.Sqrt(3)
	if best+1 < len(scores) && scores[best+1] > scores[best-1] {
		v.leaning = 1 / v.leaning
	}
	return lives[best]
}
