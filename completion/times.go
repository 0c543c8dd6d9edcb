package completion

import (
	"math"

	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/ledger"
	"github.com/frankwolfe/frankwolfe/completion/internal/lists"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

func (f *fit) checkTimes(r *Ratings, others ranks.Ranks) error {
	switch timed := others.Any(r.Time != nil); {
	case timed && !others.Alone():
		return fitting.Invalid("events with times are fitted by one process only")
	case !timed && f.Resume != nil && f.Resume.Timed():
		return fitting.Invalid("the model was fitted to events with times, and these have none; name their column")
	case !timed && f.HalfLife != nil && *f.HalfLife > 0:
		return fitting.Invalid("a half-life needs the events' times; name their column")
	}
	return nil
}

// enter makes the ledger of a fit's events, and with times what validation needs.
func (f *fit) enter(events *ledger.Events) (err error) {
	rule := ledger.Rule{Interactions: f.Implicit}
	if events.Time != nil {
		var ok bool
		if f.cut, ok = ledger.CutOf(events.Time); !ok {
			return fitting.Invalid("the events all have the same time, so none are the latest; leave the times out")
		}
	}
	if events.Time != nil && f.Implicit {
		if f.split, err = ledger.NewSplit(events, f.cut); err != nil {
			return err
		}
		rule.HabitLife = f.split.HabitLife()
	}
	f.ledger, err = ledger.Empty(rule).Plus(events, math.Inf(1))
	return err
}

// takeLedger makes the cells those of the ledger, which sums up so many events.
func (f *fit) takeLedger(team *lowrank.Team, events int) {
	l := f.ledger
	if f.Implicit && l.Last != nil {
		f.Grid = lists.GridOf(l, listsFit{f}.given(), team)
	} else {
		cells := l.Cells(func(k int) float64 {
			if f.Implicit {
				return l.Total[k]
			}
			return l.Total[k] / l.Count[k]
		})
		f.Grid, _ = grid.New(cells, f.Implicit, team) // a ledger lists no id twice
	}
	if f.Repeats = events - len(l.Total); l.Last != nil {
		f.Fingerprint = l.Fingerprint()
	}
}

// late returns a test for the ratings that validation by time holds out, or nil if they have no times.
func (f *fit) late() func(user int, item int32) bool {
	l := f.ledger
	if l == nil || l.Last == nil {
		return nil
	}
	late := 0
	for _, time := range l.Last {
		if time > f.cut {
			late++
		}
	}
	if 2*late > len(l.Last) {
		return nil // most have been rated again since, and too few would be left
	}
	return func(user int, item int32) bool {
		k, _ := l.Find(user, item)
		return l.Last[k] > f.cut
	}
}
