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
	// Past has the events up to Cut, and the ids of all. Span is the time that the whole log takes.
	Past      *Ledger
	Cut, Span float64
	// Next has the items that each user picks later, in order.
	Next [][]int32

	events       *Events
	users, items []int32 // the places in Past of the events' ids
}

// CutOf returns the time after which a tenth of the events come, or as near as equal times allow. It reports false if
// they are all equal.
func CutOf(times []float64) (cut float64, ok bool) {
	const sampled = 1 << 16
	var sample []float64
	for k := 0; k < len(times); k += 1 + len(times)/sampled {
		sample = append(sample, times[k])
	}
	slices.Sort(sample)
	last := sample[len(sample)-1]
	before, _ := slices.BinarySearch(sample, last)
	if before == 0 {
		return 0, false
	}
	return sample[min(len(sample)-1-len(sample)/grid.HeldPeriod, before-1)], true
}

// NewSplit takes interactions with times.
func NewSplit(e *Events, cut float64) (*Split, error) {
	past, err := Empty(Rule{Interactions: true}).Plus(e, cut)
	if err != nil {
		return nil, err
	}
	s := &Split{
		Past: past, Cut: cut, Span: slices.Max(e.Time) - slices.Min(e.Time), Next: make([][]int32, len(e.Users)),
		events: e,
	}
	_, _, s.users, _ = joinIDs("user", nil, e.Users) // Plus has checked them
	_, _, s.items, _ = joinIDs("item", nil, e.Items)
	for k, time := range e.Time {
		if u := s.users[e.User[k]]; time > cut && e.Value[k] > 0 {
			s.Next[u] = append(s.Next[u], s.items[e.Item[k]])
		}
	}
	for u := range s.Next {
		slices.Sort(s.Next[u])
		s.Next[u] = slices.Compact(s.Next[u])
	}
	return s, nil
}

// HalfLives returns those that are worth a trial, from the longest.
func (s *Split) HalfLives() []float64 {
	return []float64{grid.Typable(s.Span / 3), grid.Typable(s.Span / 9), grid.Typable(s.Span / 27)}
}

// HabitLife returns the half-life, or 0, under which users' counts best foretell what they pick next.
func (s *Split) HabitLife() (best float64) {
	e, places := s.events, make([]int32, len(s.events.Time))
	for k, time := range e.Time {
		if places[k] = -1; time <= s.Cut && e.Value[k] > 0 {
			at, _ := s.Past.Find(int(s.users[e.User[k]]), s.items[e.Item[k]])
			places[k] = int32(at)
		}
	}
	most, counts := s.foresight(s.Past.Count), make([]float64, len(s.Past.Count))
	for _, life := range s.HalfLives() {
		clear(counts)
		for k, at := range places {
			if at >= 0 {
				counts[at] += Fade(s.Cut-e.Time[k], life)
			}
		}
		gain := s.foresight(counts)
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
