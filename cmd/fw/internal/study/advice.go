package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/step"
)

// Timings decide between two rules only when they are long enough to trust, and clearly apart.
const (
	trustedTime = 20 * time.Millisecond
	clearRatio  = 1.5
)

// Rival returns the settings for the default method to reach what the best of the rules did.
func (s *Study) Rival(settings frankwolfe.Settings) frankwolfe.Settings {
	rival := s.Reference(settings)
	rival.Tol, _ = s.bestReach()
	return rival
}

// bestReach returns the least gap that the rules are compared at, and the quickest time to it.
func (s *Study) bestReach() (gap float64, at frankwolfe.Record) {
	gap = math.Inf(1)
	for _, run := range s.Runs {
		own, record := run.PrimalDual, frankwolfe.Record{T: run.Iterations, Elapsed: run.Elapsed}
		if n := len(run.Reached); n > 0 {
			own, record = Tolerances[n-1], run.furthest()
		}
		if own < gap || own == gap && record.Elapsed < at.Elapsed {
			gap, at = own, record
		}
	}
	return gap, at
}

// Advice says in plain words which of the rules to use on this problem, and whether the default method beats them all.
func (s *Study) Advice() string {
	const farFewer = 10
	gap, rule := s.bestReach()
	d := s.Default
	if d == nil || d.Status != frankwolfe.Converged {
		return s.bestRule()
	}
	isQuicker := float64(rule.Elapsed) > clearRatio*float64(d.Elapsed)
	if !isQuicker && (d.Elapsed > trustedTime || rule.T < farFewer*d.Iterations) {
		return s.bestRule()
	}
	return fmt.Sprintf("%s But the default method, auto, brought the bound below %.2g in %s, so for speed give no --step.",
		s.bestRule(), gap, cost(frankwolfe.Record{T: d.Iterations, Elapsed: d.Elapsed}))
}

func (s *Study) bestRule() string {
	if len(s.Runs) < 2 {
		return "Only one rule ran, so there is nothing to choose between."
	}
	runs := slices.Clone(s.Runs)
	slices.SortStableFunc(runs, func(a, b *Run) int {
		if n := len(a.Reached); n != len(b.Reached) || n == 0 {
			return cmp.Or(len(b.Reached)-n, cmp.Compare(a.PrimalDual, b.PrimalDual))
		}
		return a.furthest().T - b.furthest().T
	})
	best, next := runs[0], runs[1]
	level := len(best.Reached)
	if level == 0 {
		return fmt.Sprintf("Use %s here: no rule brought the gap below %g, and it ended with the smallest bound, %.2g against %.2g for %s.%s",
			best.Label(), Tolerances[0], best.PrimalDual, next.PrimalDual, next.Label(), best.reason())
	}
	against := fmt.Sprintf("which no other rule did in %s", iterations(next.Iterations))
	if len(next.Reached) == level {
		slow, quick := best.furthest().Elapsed, next.furthest().Elapsed
		if slow > trustedTime && float64(slow) > clearRatio*float64(quick) {
			best, next = next, best
		} else if best.furthest().T == next.furthest().T {
			return fmt.Sprintf("Use %s or %s here: both brought the gap below %g in %s.",
				best.Label(), next.Label(), Tolerances[level-1], iterations(best.furthest().T))
		}
		against = fmt.Sprintf("against %s for %s", cost(next.furthest()), next.Label())
	}
	return fmt.Sprintf("Use %s here: it brought the gap below %g in %s, %s.%s",
		best.Label(), Tolerances[level-1], cost(best.furthest()), against, best.reason())
}

func (r *Run) furthest() frankwolfe.Record { return r.Reached[len(r.Reached)-1] }

func iterations(n int) string {
	if n == 1 {
		return "1 iteration"
	}
	return fmt.Sprintf("%d iterations", n)
}

func cost(r frankwolfe.Record) string { return iterations(r.T) + " (" + Duration(r.Elapsed) + ")" }

func (r *Run) reason() string {
	switch _, openLoop := r.Rule.(step.OpenLoop); {
	case r.Strong == nil || !openLoop:
		return ""
	case r.Strong.R >= 0.8:
		return " Its run shows strong growth, where a larger g means a faster rate."
	case r.Strong.R <= 0.3:
		return " Its run shows little or no strong growth, so a larger g gains nothing."
	}
	return " Its run shows some strong growth, which caps the rate that any g can be shown to reach."
}
