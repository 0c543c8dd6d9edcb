package completion

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/frankwolfe/frankwolfe"
	"github.com/frankwolfe/frankwolfe/completion/internal/grid"
	"github.com/frankwolfe/frankwolfe/internal/fitting"
	"github.com/frankwolfe/frankwolfe/internal/kernel"
	"github.com/frankwolfe/frankwolfe/internal/ranks"
)

// Ratings lists observed cells: Users[User[k]] gave Items[Item[k]] the rating
// Value[k]. Ids are any text, and each appears once in its list. A click or a
// purchase has the value 1, or its count.
type Ratings struct {
	Users, Items []string
	User, Item   []int32
	Value        []float64
	// Time, if not nil, has when each was given, in any one unit. Validation then holds out the latest.
	Time []float64
	// Reading says how they were read from a file. A model keeps it, for reading further events alike.
	Reading Reading
}

// Reading is how a log was read. Package dataset fills it in, and follows it.
type Reading struct {
	// Layout is the file's arrangement, and Columns are all its columns. User, Item, Rating and Time name those that were taken as such.
	Layout  string   `json:"layout,omitempty"`
	Columns []string `json:"columns,omitempty"`
	User    string   `json:"user,omitempty"`
	Item    string   `json:"item,omitempty"`
	Rating  string   `json:"rating,omitempty"`
	Time    string   `json:"time,omitempty"`
	// TimeUnit says how the times were written, such as "dates" or "seconds". They have become days since 1970, unless it is "numbers" or empty.
	TimeUnit string `json:"time_unit,omitempty"`
	// DayFirst is nil unless some date has had the year last.
	DayFirst *bool `json:"day_first,omitempty"`
	// MaxGap, if positive, is a pause between events that is no sign of a wrong time, in the unit of Ratings.Time.
	MaxGap float64 `json:"max_gap,omitempty"`
	// NA, Missing and KeepSentinels are those of dataset.Options.
	NA            string `json:"na,omitempty"`
	Missing       string `json:"missing,omitempty"`
	KeepSentinels bool   `json:"keep_sentinels,omitempty"`
}

// with returns the reading of a log that a further file has been added to. What it knew stays.
func (r Reading) with(more Reading) Reading {
	if r.Layout == "" {
		r.Layout, r.Columns, r.User, r.Item, r.Rating = more.Layout, more.Columns, more.User, more.Item, more.Rating
	}
	r.Time, r.TimeUnit, r.DayFirst = cmp.Or(r.Time, more.Time), cmp.Or(r.TimeUnit, more.TimeUnit), cmp.Or(r.DayFirst, more.DayFirst)
	return r
}

func (r *Ratings) listed() *grid.Listed {
	return &grid.Listed{Users: r.Users, Items: r.Items, User: r.User, Item: r.Item, Value: r.Value}
}

// Rating is one observed cell.
type Rating struct {
	User, Item string
	Value      float64
}

// Collect returns the Ratings that hold the given cells.
func Collect(cells []Rating) *Ratings {
	r := &Ratings{}
	users, items := map[string]int32{}, map[string]int32{}
	intern := func(index map[string]int32, ids *[]string, id string) int32 {
		k, ok := index[id]
		if !ok {
			k = int32(len(*ids))
			index[id], *ids = k, append(*ids, id)
		}
		return k
	}
	for _, c := range cells {
		r.User = append(r.User, intern(users, &r.Users, c.User))
		r.Item = append(r.Item, intern(items, &r.Items, c.Item))
		r.Value = append(r.Value, c.Value)
	}
	return r
}

// check reports ratings that cannot be fitted, together with those of the other ranks.
func (r *Ratings) check(others ranks.Ranks) error {
	if !others.Any(r != nil && len(r.Value) > 0) {
		return fmt.Errorf("%w: there are no ratings", frankwolfe.ErrDimension)
	}
	if err := others.Agree(r.checkCells()); err != nil {
		return err
	}
	if top := slices.Max(ranks.Each(others, kernel.AbsMax(r.Value))); top > maxRating || top != 0 && top < 1/maxRating {
		return fitting.Invalid("the largest rating is %g in size; rescale the ratings to lie between %g and %g", top, 1/maxRating, maxRating)
	}
	return nil
}

func (r *Ratings) checkCells() error {
	if len(r.User) != len(r.Value) || len(r.Item) != len(r.Value) {
		return fmt.Errorf("%w: %d users and %d items for %d ratings", frankwolfe.ErrDimension, len(r.User), len(r.Item), len(r.Value))
	}
	if max(len(r.Users), len(r.Items)) >= math.MaxInt32 {
		return fmt.Errorf("%w: there may be at most 2³¹−2 users, and as many items", frankwolfe.ErrDimension)
	}
	for k, user := range r.User {
		if item := r.Item[k]; uint(user) >= uint(len(r.Users)) || uint(item) >= uint(len(r.Items)) {
			return fmt.Errorf("%w: rating %d has user %d of %d and item %d of %d", frankwolfe.ErrDimension, k, user, len(r.Users), item, len(r.Items))
		}
	}
	if r.Time != nil && len(r.Time) != len(r.Value) {
		return fmt.Errorf("%w: %d times for %d ratings", frankwolfe.ErrDimension, len(r.Time), len(r.Value))
	}
	if k := slices.IndexFunc(r.Time, func(time float64) bool { return !(math.Abs(time) <= maxRating) }); k >= 0 {
		return fmt.Errorf("%w: time %d is %v", frankwolfe.ErrNotFinite, k, r.Time[k])
	}
	if k := kernel.FirstNonFinite(r.Value); k >= 0 {
		return fmt.Errorf("%w: rating %d is %v", frankwolfe.ErrNotFinite, k, r.Value[k])
	}
	return nil
}

// maxRating keeps the fourth powers that the oracle forms within range.
const maxRating = 1e50
