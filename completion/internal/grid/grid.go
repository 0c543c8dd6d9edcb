// Package grid holds what the model of ratings and the model of lists stand on: the cells in
// an order of their own, their shares among several processes, and holding some of them out.
package grid

import (
	"cmp"
	"math"

	"github.com/frankwolfe/frankwolfe/completion/internal/lowrank"
)

// Grid is cells in an order that does not depend on how they were listed.
type Grid struct {
	Users, Items []string
	// Flipped says that items are the rows. The shorter side makes the columns.
	Flipped bool
	*lowrank.Observed
	Team *lowrank.Team
	// These describe the values as they were given, before any centering.
	Span
	Mean        float64
	Fingerprint uint64
}

// Listed is completion.Ratings.
type Listed struct {
	Users, Items []string
	User, Item   []int32
	Value        []float64
}

// New sorts the cells of all the team's ranks. Repeats are added up if sum is set, and else averaged.
func New(r *Listed, sum bool, team *lowrank.Team) (*Grid, error) {
	users, errUsers := JoinIDs(team.Ranks, "user", r.Users)
	items, errItems := JoinIDs(team.Ranks, "item", r.Items)
	if err := cmp.Or(errUsers, errItems); err != nil {
		return nil, err
	}
	x := &Grid{Users: users.All, Items: items.All, Flipped: len(users.All) < len(items.All), Team: team}
	rows, cols := Orient(x.Flipped, users, items)
	l := &lowrank.Listing{Y: r.Value, RowPlace: rows.Place, ColPlace: cols.Place, Sum: sum}
	if l.Row, l.Col = Orient(x.Flipped, r.User, r.Item); !team.Ranks.Alone() {
		deal(team.Ranks, l, len(rows.All), len(cols.All))
	}
	x.Observed = l.Sort(team.Pool).Join(team.Ranks)
	x.summarize()
	return x, nil
}

// Orient turns a pair for users and items into one for rows and columns, and back.
func Orient[T any](flipped bool, a, b T) (T, T) {
	if flipped {
		return b, a
	}
	return a, b
}

// Span is the range of some values, and how many lie at each end.
type Span struct {
	Low, High   float64
	lows, highs int
}

// NoSpan is that of no values.
var NoSpan = Span{Low: math.Inf(1), High: math.Inf(-1)}

// Add takes in a value.
func (s *Span) Add(y float64) {
	if y < s.Low {
		s.Low, s.lows = y, 0
	}
	if y > s.High {
		s.High, s.highs = y, 0
	}
	if y == s.Low {
		s.lows++
	}
	if y == s.High {
		s.highs++
	}
}

// Join takes in the values of another.
func (s *Span) Join(other Span) {
	if other.Low < s.Low {
		s.Low, s.lows = other.Low, 0
	}
	if other.High > s.High {
		s.High, s.highs = other.High, 0
	}
	if other.Low == s.Low {
		s.lows += other.lows
	}
	if other.High == s.High {
		s.highs += other.highs
	}
}

// Limits returns the range that predictions are clipped to. An end that only one
// value reaches is no bound of the scale, and a model that is exact may pass it.
func (s Span) Limits(exact bool) (low, high float64) {
	low, high = s.Low, s.High
	if exact && s.lows == 1 {
		low -= s.High - s.Low
	}
	if exact && s.highs == 1 {
		high += s.High - s.Low
	}
	return low, high
}
