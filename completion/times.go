package completion

import (
	"fmt"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/lists"
	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/notice"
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
	return checkFar(r, fitting.Timeline{Ratings: !f.Implicit, Unit: r.Reading.TimeUnit, MaxGap: r.Reading.MaxGap})
}

// checkFar reports an event whose time is far from the others.
func checkFar(r *Ratings, line fitting.Timeline) error {
	if k, why := line.Far(r.Time); k >= 0 {
		return fmt.Errorf("%w: %w", frankwolfe.ErrInvalid, &notice.Error{Message: notice.New(notice.Doubted, "the time of event %d %v", k, why)})
	}
	return nil
}

// splitByTime prepares validation for interactions, and lets the latest of them choose how habits fade.
func (f *fit) splitByTime() {
	if !f.ledger.Interactions || f.ledger.Journal == nil {
		return
	}
	if f.split = f.ledger.Split(); f.split != nil {
		f.ledger = f.ledger.WithHabitLife(f.split.HabitLife())
	}
}

// takeLedger makes the cells those of the ledger, which sums up so many events.
func (f *fit) takeLedger(team *lowrank.Team, events int) {
	l := f.ledger
	if f.Implicit && l.Last != nil {
		f.Grid = lists.GridOf(l, listsFit{f}.given(), team)
	} else {
		f.Grid, _ = grid.New(l.Cells(l.Value), f.Implicit, team) // a ledger lists no id twice
	}
	if f.Repeats = events - len(l.Total); l.Last != nil {
		f.Fingerprint = l.Fingerprint()
	}
}

// late returns a test for the ratings that validation by time holds out, or nil if that cannot be done. They are the latest
// of the users who have earlier ones: no setting changes what is predicted for the others.
func (f *fit) late() func(user int, item int32) bool {
	// Fewer would leave the choice to chance.
	const fewestAmong = 100
	l := f.ledger
	if l == nil || l.Last == nil {
		return nil
	}
	cut, ok := l.Cut()
	isLate, count := make([]bool, len(l.Last)), 0
	for u := range l.Users {
		own := l.Last[l.Start[u]:l.Start[u+1]]
		if !ok || !slices.ContainsFunc(own, func(time float64) bool { return time <= cut }) {
			continue
		}
		for at, time := range own {
			if time > cut {
				isLate[int(l.Start[u])+at] = true
				count++
			}
		}
	}
	if fewestAmong*count < len(isLate) || 2*count > len(isLate) {
		return nil
	}
	return func(user int, item int32) bool {
		k, _ := l.Find(user, item)
		return isLate[k]
	}
}
