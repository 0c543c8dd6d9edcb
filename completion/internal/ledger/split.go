package ledger

import (
	"cmp"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/completion/internal/topn"
)

// Split is a log cut in two at a time, for validation.
type Split struct {
	// Past has the events up to Cut, and the ids of all.
	Past *Ledger
	Cut  float64
	// Next has the items that each user picks later, in order.
	Next [][]int32
	// HalfLives are those that are worth a trial, each a third of the one before.
	HalfLives []float64
	// Later are splits at further times, if the log is so small that they cost little and one alone would leave much to chance.
	Later []*Split
}

// sample returns some of the times, in order.
func (j *Journal) sample() (times []float64) {
	const most = 1 << 16
	for k := 0; k < len(j.Time); k += 1 + len(j.Time)/most {
		times = append(times, j.Time[k])
	}
	slices.Sort(times)
	return times
}

// Cut returns the time after which a tenth of the events come, or as near as equal times allow. It reports false if they are all equal.
func (l *Ledger) Cut() (cut float64, ok bool) {
	times := l.Journal.sample()
	before, _ := slices.BinarySearch(times, times[len(times)-1])
	if before == 0 {
		return 0, false
	}
	return times[min(len(times)-1-len(times)/grid.HeldPeriod, before-1)], true
}

// Split takes interactions with times. It returns nil if those are all equal.
func (l *Ledger) Split() *Split {
	cut, ok := l.Cut()
	if !ok {
		return nil
	}
	s := l.splitAt(cut)
	// They run from a third of the log's span down to where hardly any event would be left. A few strays do not stretch the span.
	const strays, fewestLeft, mostTrials = 1000, 50, 7
	all, past := l.Journal.sample(), s.Past.Journal.sample()
	span := all[len(all)-1-len(all)/strays] - all[len(all)/strays]
	shortest := cut - past[max(0, len(past)-1-fewestLeft*len(past)/len(s.Past.Journal.Time))]
	for life := span / 3; life > shortest && len(s.HalfLives) < mostTrials; life /= 3 {
		s.HalfLives = append(s.HalfLives, grid.Typable(life))
	}
	const smallLog, laterSplits = 100_000, 3
	for k := laterSplits; k > 0 && len(l.Journal.Time) <= smallLog; k-- {
		if later := all[len(all)-1-k*len(all)/(grid.HeldPeriod*(laterSplits+1))]; later > cut && later < all[len(all)-1] {
			cut, s.Later = later, append(s.Later, l.splitAt(later))
		}
	}
	return s
}

func (l *Ledger) splitAt(cut float64) *Split {
	s := &Split{Past: l.Until(cut), Cut: cut, Next: make([][]int32, len(l.Users))}
	for u := range l.Users {
		for at, i := range l.Of(u) {
			if l.Last[int(l.Start[u])+at] > cut {
				s.Next[u] = append(s.Next[u], i)
			}
		}
	}
	return s
}

// HabitLife returns the half-life, or 0, under which users' counts best foretell what they pick next.
func (s *Split) HabitLife() (best float64) {
	most := s.foresight(s.Past.Count)
	for _, life := range s.HalfLives {
		gain := s.foresight(s.Past.WithHabitLife(life).Count)
		if gain <= most {
			break
		}
		best, most = life, gain
	}
	return best
}

// foresight returns the sum of the NDCG of each user's items with the highest counts.
func (s *Split) foresight(counts []float64) (sum float64) {
	const length = 10
	for u, next := range s.Next {
		var list []topn.Pick
		bar := math.Inf(-1)
		for at, i := range s.Past.Of(u) {
			if count := counts[int(s.Past.Start[u])+at]; count > bar && next != nil {
				list = append(list, topn.Pick{Item: i, Score: count})
				slices.SortStableFunc(list, func(a, b topn.Pick) int { return cmp.Compare(b.Score, a.Score) })
				if len(list) >= length {
					list, bar = list[:length], list[length-1].Score
				}
			}
		}
		if list != nil {
			ndcg, _ := topn.Quality(list, length, next, len(next))
			sum += ndcg
		}
	}
	return sum
}
