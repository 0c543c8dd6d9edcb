package lists

import (
	"slices"

	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/ledger"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
)

// GridOf returns that of a ledger with times, whose cells are the strengths under the settings.
func GridOf(l *ledger.Ledger, s Settings, team *lowrank.Team) *grid.Grid {
	s.Timed = false
	cells := l.Cells(func(k int) float64 {
		return s.Strength(l.Total[k]) * ledger.Fade(l.Latest-l.Last[k], s.HalfLife)
	})
	g, _ := grid.New(cells, true, team) // a ledger lists no id twice
	return g
}

// use makes the grid and the tests those of the settings, if the latest events are held out.
func (v *Search) use(s Settings) {
	if v.Split == nil || v.used != nil && v.used.Log == s.Log && v.used.HalfLife == s.HalfLife {
		return
	}
	v.used, v.Grid, v.tests = &s, GridOf(v.Split.Past, s, v.Team), nil
	v.Problem.Observed = v.Observed
	clear(v.logs)
	byUser := grid.UserRows(v.Observed, v.Flipped, grid.Everyone)
	for u, next := range v.Split.Next {
		var t test
		t.seen, t.totals = byUser.Row(u)
		t.relevant = slices.DeleteFunc(slices.Clone(next), func(i int32) bool {
			_, seen := v.Split.Past.Find(u, i)
			return seen
		})
		if len(t.seen) > 0 && len(t.relevant) > 0 {
			v.tests = append(v.tests, t)
		}
	}
	sampled, all := grid.Sample(v.Problem.Seed+2, maxTested/float64(len(v.tests))), v.tests
	v.tests = nil
	for k, t := range all {
		if sampled(k) {
			v.tests = append(v.tests, t)
		}
	}
	v.tested = len(v.tests)
}
